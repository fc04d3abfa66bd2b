//! The statement of a problem.

use crate::Model;
use dpg_linalg::{Result, Threads, Workspace, check, fail, memory};
use dpg_operator::{Block, Operator};
use dpg_prox::rules::separable_sum;
use dpg_prox::{Abilities, Convex, Function};
use std::sync::Arc;

/// One of the two functions of a problem.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Term {
    /// The function of x.
    F,
    /// The function of Ax.
    G,
}

/// The second half of an iteration of alternating minimization.
pub trait JointStep: Send + Sync + 'static {
    /// The buffers that [`JointStep::minimize`] needs.
    fn workspace(&self, _threads: &Threads) -> Result<Workspace> {
        Ok(Workspace::default())
    }

    /// (x2, y) = argmin f₂(x2) + g(y) + ‖v + A₂x2 − y‖²/(2·step).
    fn minimize(
        &self,
        v: &[f64],
        step: f64,
        x2: &mut [f64],
        y: &mut [f64],
        work: &mut Workspace,
    ) -> Result<()>;

    /// For a joint step or an `argmin` of f₁ that iterates: sets the relative tolerance of their
    /// next calls, and returns true. `f1` is the workspace of f₁. The tolerance follows the outer
    /// residual, and is far below the solver's for every point that is judged.
    #[doc(hidden)]
    fn set_tolerance(&self, _tol: f64, _f1: &mut Workspace, _work: &mut Workspace) -> Result<bool> {
        Ok(false)
    }
}

/// The pieces of f₁(x₁) + f₂(x₂) + g(A₁x₁ + A₂x₂) that alternating minimization works on.
#[derive(Clone)]
pub(crate) struct Alternation {
    pub f1: Function,
    pub a1: Operator,
    pub a2: Operator,
    pub joint: Arc<dyn JointStep>,
}

/// A user's own step of ADMM, for one block of a [`Problem::two_block`].
pub trait BlockStep: Send + Sync + 'static {
    /// The buffers that [`BlockStep::minimize`] needs.
    fn workspace(&self, _threads: &Threads) -> Result<Workspace> {
        Ok(Workspace::default())
    }

    /// x = argmin f(x) + ‖Ax − v‖²/(2·step), for the function and the operator of the block. The
    /// certificate takes it on trust.
    fn minimize(&self, v: &[f64], step: f64, x: &mut [f64], work: &mut Workspace) -> Result<()>;
}

/// A way to meet some rows exactly, for a model whose answer is of no use without that.
#[doc(hidden)]
pub trait Restoration: Send + Sync + 'static {
    /// Whether those rows of Ax are within `tol` of y. Any sooner, a restored x would pass on the
    /// gap alone, which says less about its accuracy.
    fn is_due(&self, x: &[f64], y: &[f64], tol: f64) -> bool;

    /// Moves x within the domain of f, by about what it misses those rows by.
    fn restore(&self, x: &mut [f64]);
}

/// One block of f(x) + g(y) subject to Ax + By = c.
#[derive(Clone)]
pub(crate) struct Half {
    pub f: Function,
    pub a: Operator,
    pub step: Option<Arc<dyn BlockStep>>,
}

/// `minimize f(x) + g(Ax)`. It is immutable, and cheap to clone.
#[derive(Clone)]
pub struct Problem {
    pub(crate) f: Function,
    pub(crate) g: Function,
    pub(crate) a: Operator,
    pub(crate) smooth: Option<Function>,
    pub(crate) alternation: Option<Arc<Alternation>>,
    pub(crate) halves: Option<Arc<[Half; 2]>>,
    pub(crate) restoration: Option<Arc<dyn Restoration>>,
    pub(crate) model: Option<Arc<dyn Model>>,
    /// Whether f has room for a new P.
    pub(crate) hessian_changes: bool,
}

impl std::fmt::Debug for Problem {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.debug_struct("Problem")
            .field("f", &self.f)
            .field("g", &self.g)
            .field("a", &self.a)
            .finish_non_exhaustive()
    }
}

impl Problem {
    /// `minimize f(x) + g(Ax)`.
    pub fn new(f: Function, g: Function, a: Operator) -> Result<Self> {
        let (n, m, rows, cols) = (f.dimension(), g.dimension(), a.rows(), a.cols());
        if cols != n {
            fail!(SizeMismatch, "A has {cols} columns; expected {n}, the dimension of f");
        }
        if rows != m {
            fail!(SizeMismatch, "A has {rows} rows; expected {m}, the dimension of g");
        }
        Ok(Self {
            f,
            g,
            a,
            smooth: None,
            alternation: None,
            halves: None,
            restoration: None,
            model: None,
            hessian_changes: false,
        })
    }

    /// The same problem, whose last points are restored before they are judged.
    #[doc(hidden)]
    pub fn with_restoration(self, restoration: impl Restoration) -> Self {
        Self { restoration: Some(Arc::new(restoration)), ..self }
    }

    /// The same problem behind a model's own terms.
    #[doc(hidden)]
    pub fn with_model(self, model: impl Model) -> Self {
        Self { model: Some(Arc::new(model)), ..self }
    }

    /// `minimize Σⱼ fⱼ(xⱼ) + Σᵢ gᵢ(Σⱼ Aᵢⱼxⱼ)`. x, y and z are their blocks one after another.
    pub fn blocks(f: &[Function], g: &[Function], a: &[Block]) -> Result<Self> {
        let sizes = |parts: &[Function]| memory::collect(parts.iter().map(|part| part.dimension()));
        let a = dpg_operator::blocks(&sizes(g)?, &sizes(f)?, a)?;
        Self::new(separable_sum(f)?, separable_sum(g)?, a)
    }

    /// `minimize f₁(x₁) + f₂(x₂) + g(A₁x₁ + A₂x₂)`, where only f₁ is strongly convex and `joint`
    /// minimizes over x₂ and y. x is (x₁, x₂).
    ///
    /// f₂ and g are optional: their values give the objective and the gap, and their domains a
    /// proof of infeasibility.
    pub fn alternating(
        (f1, a1): (Function, Operator),
        (f2, a2): (Option<Function>, Operator),
        g: Option<Function>,
        joint: impl JointStep,
    ) -> Result<Self> {
        let (m, n1) = (a1.rows(), f1.dimension());
        if a2.rows() != m {
            fail!(SizeMismatch, "A2 has {} rows; expected {m}, as A1 has", a2.rows());
        }
        let or_unknown =
            |given: Option<Function>, size| given.map_or_else(|| Function::new(Unknown(size)), Ok);
        let (f2, g) = (or_unknown(f2, a2.cols())?, or_unknown(g, m)?);
        for (index, f, a) in [(1, &f1, &a1), (2, &f2, &a2)] {
            let (cols, n) = (a.cols(), f.dimension());
            if cols != n {
                fail!(
                    SizeMismatch,
                    "A{index} has {cols} columns; expected {n}, the dimension of f{index}"
                );
            }
        }
        let block = |col, a: &Operator| Block { row: 0, col, operator: a.clone() };
        let a = dpg_operator::blocks(&[m], &[n1, a2.cols()], &[block(0, &a1), block(1, &a2)])?;
        let whole = Self::new(separable_sum(&[f1.clone(), f2])?, g, a)?;
        let alternation = Alternation { f1, a1, a2, joint: Arc::new(joint) };
        Ok(Self { alternation: Some(Arc::new(alternation)), ..whole })
    }

    /// `minimize f(x) + g(y)` subject to Ax + By = c, the general form of ADMM. The solver's x is
    /// (x, y), its f has the blocks f and g, and its g is the point c.
    ///
    /// A block needs its function, its step or both. With a step, the function serves only for
    /// values and proofs, and for methods other than ADMM.
    pub fn two_block(
        (f, a, x_step): (Option<Function>, Operator, Option<Arc<dyn BlockStep>>),
        (g, b, y_step): (Option<Function>, Operator, Option<Arc<dyn BlockStep>>),
        c: &[f64],
    ) -> Result<Self> {
        let half = |[name, map]: [&str; 2], f: Option<Function>, a: Operator, step: Option<_>| {
            let (rows, cols, m) = (a.rows(), a.cols(), c.len());
            if f.is_none() && step.is_none() {
                fail!(
                    InvalidArgument,
                    "{name} and its step are both missing; expected at least one"
                );
            }
            let f = f.map_or_else(|| Function::new(Unknown(cols)), Ok)?;
            let n = f.dimension();
            if cols != n {
                fail!(
                    SizeMismatch,
                    "{map} has {cols} columns; expected {n}, the dimension of {name}"
                );
            }
            if rows != m {
                fail!(SizeMismatch, "{map} has {rows} rows; expected {m}, the length of c");
            }
            Ok(Half { f, a, step })
        };
        check::finite("c", c)?;
        let halves = [half(["f", "A"], f, a, x_step)?, half(["g", "B"], g, b, y_step)?];
        let blocks = [0, 1].map(|col| Block { row: 0, col, operator: halves[col].a.clone() });
        let parts = halves.each_ref().map(|half| half.f.clone());
        Ok(Self {
            halves: Some(Arc::new(halves)),
            ..Self::blocks(&parts, &[dpg_prox::sets::point(c)?], &blocks)?
        })
    }

    /// The same problem plus a smooth h(x), which is used through its gradient.
    pub fn with_smooth(&self, h: Function) -> Result<Self> {
        let (size, n) = (h.dimension(), self.primal_size());
        if size != n {
            fail!(SizeMismatch, "h has dimension {size}; expected {n}, the dimension of f");
        }
        if !h.has(Abilities::GRADIENT) {
            fail!(Unsupported, "h ({}) has no gradient", h.name());
        }
        if self.smooth.is_some() || self.alternation.is_some() || self.halves.is_some() {
            fail!(
                Unsupported,
                "a smooth term cannot be added twice, or to an alternating or two-block problem"
            );
        }
        Ok(Self { smooth: Some(h), ..self.clone() })
    }

    /// The length of x.
    pub fn primal_size(&self) -> usize {
        self.f.dimension()
    }

    /// The length of y and z.
    pub fn dual_size(&self) -> usize {
        self.g.dimension()
    }
}

/// A term that only a user's step knows.
struct Unknown(usize);

impl Convex for Unknown {
    fn name(&self) -> &'static str {
        "unknown"
    }

    fn dimension(&self) -> usize {
        self.0
    }

    fn abilities(&self) -> Abilities {
        Abilities::THREAD_SAFE
    }
}
