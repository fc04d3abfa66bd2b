//! A problem made ready to evaluate: what methods and the certificate work on.

use crate::Problem;
use crate::problem::{Alternation, Half};
use crate::ranks::{Axis, Ranks, Whole};
use dpg_linalg::{Error, Matrix, Result, Threads, memory, vector};
use dpg_operator::Applicator;
use dpg_prox::{Abilities, Evaluator, Function};
use std::sync::Arc;

/// Whether its prox or `argmin` decomposes a matrix, whose Jacobian has no cheap form.
pub(crate) fn is_costly(function: &Function) -> bool {
    function.has(Abilities::BUILT_IN) && function.cost() > 100 * function.dimension()
}

pub(crate) struct Terms {
    pub f: Evaluator,
    pub g: Evaluator,
    /// This rank's block of A.
    pub a: Applicator,
    /// The h of f(x) + h(x) + g(Ax).
    pub smooth: Option<Evaluator>,
    pub alternation: Option<Arc<Alternation>>,
    pub halves: Option<Arc<[Half; 2]>>,
    pub restoration: Option<Arc<dyn crate::Restoration>>,
    pub threads: Threads,
    /// The Euclidean norm of each row of A, estimated if A hides its entries; 1 for a zero row.
    pub row_norms: Vec<f64>,
    pub ranks: Ranks,
    pub whole: Whole,
    hessian_changes: bool,
    n: usize,
}

impl Terms {
    /// Takes private copies of f and g, so that updating them allocates nothing.
    pub fn new(problem: &Problem, threads: &Threads) -> Result<Self> {
        Self::of_rank(problem, threads, &Ranks::default())
    }

    /// [`Terms::new`] for this rank's part of a problem.
    pub fn of_rank(problem: &Problem, threads: &Threads, ranks: &Ranks) -> Result<Self> {
        let (f, g) = (problem.f.private_copy()?, problem.g.private_copy()?);
        let mut own = Problem { f, g, ..problem.clone() };
        if own.a.is_changing() {
            own.a = dpg_operator::changing_matrix(own.a.to_matrix()?.private_copy()?)?;
        }
        Self::prepare(own, threads, ranks.clone())
    }

    /// Takes f and g as they are, for a problem that nobody else holds.
    pub fn sharing(problem: Problem, threads: &Threads) -> Result<Self> {
        Self::prepare(problem, threads, Ranks::default())
    }

    fn prepare(mut problem: Problem, threads: &Threads, ranks: Ranks) -> Result<Self> {
        let whole = ranks.survey(&mut problem)?;
        let (n, m) = (problem.primal_size(), problem.dual_size());
        let (a, row_norms) = (Applicator::new(problem.a, threads)?, memory::zeros(m)?);
        let mut terms = Self {
            f: Evaluator::new(problem.f, threads)?,
            g: Evaluator::new(problem.g, threads)?,
            a,
            smooth: problem.smooth.as_ref().map(|h| h.evaluator(threads)).transpose()?,
            alternation: problem.alternation,
            halves: problem.halves,
            restoration: problem.restoration,
            threads: threads.clone(),
            row_norms,
            ranks,
            whole,
            hessian_changes: problem.hessian_changes,
            n,
        };
        if terms.ranks.is_mixed() {
            let (ranks, side) = (terms.ranks.clone(), terms.ranks.shared());
            let shared = if side == Axis::Columns { &mut terms.f } else { &mut terms.g };
            shared.reconcile_by(Box::new(move |results| ranks.follow_first(results)));
        }
        terms.measure_rows().map(|()| terms)
    }

    /// Writes `row_norms`.
    pub fn measure_rows(&mut self) -> Result<()> {
        let (a, norms) = (&mut self.a, &mut self.row_norms);
        match a.operator().as_matrix() {
            Some(Matrix::Dense(dense)) => dense.row_squares(norms),
            Some(Matrix::Sparse(sparse)) if a.operator().is_changing() => {
                let square = |i| sparse.row(i).1.iter().map(|entry| entry * entry).sum();
                norms.iter_mut().enumerate().for_each(|(i, norm)| *norm = square(i));
            }
            _ => a.row_squares(&memory::filled(self.n, 1.0)?, norms)?,
        }
        self.ranks.add(Axis::Columns, [norms])?;
        vector::map(norms, [], |square, []| if square > 0.0 { square.sqrt() } else { 1.0 });
        Ok(())
    }

    /// The problem with its data as they are now.
    pub fn problem(&self) -> Problem {
        Problem {
            f: self.f.function().clone(),
            g: self.g.function().clone(),
            a: self.a.operator().clone(),
            smooth: self.smooth.as_ref().map(|h| h.function().clone()),
            alternation: self.alternation.clone(),
            halves: self.halves.clone(),
            restoration: self.restoration.clone(),
            model: None,
            hessian_changes: self.hessian_changes,
        }
    }

    /// Whether new values of P or of A are to be expected.
    pub fn matrices_change(&self) -> bool {
        self.hessian_changes || self.a.operator().is_changing()
    }

    /// Whether this is one rank's part of a problem. Only code that passes its sums and maxima
    /// through `ranks` may then work on it.
    #[inline]
    pub fn is_distributed(&self) -> bool {
        self.ranks.is_distributed()
    }

    /// out = Ax, for the whole A.
    #[inline]
    pub fn apply(&mut self, x: &[f64], out: &mut [f64]) -> Result<()> {
        self.a.apply(x, out)?;
        self.ranks.add(Axis::Columns, [out])
    }

    /// out = A'z, for the whole A.
    #[inline]
    pub fn apply_adjoint(&mut self, z: &[f64], out: &mut [f64]) -> Result<()> {
        self.a.apply_adjoint(z, out)?;
        self.ranks.add(Axis::Rows, [out])
    }

    /// [`Terms::apply`], or its adjoint for a v along the rows. If v is not finite, a user's
    /// operator is spared it and `out` is NaN.
    pub fn apply_if_finite(&mut self, side: Axis, v: &[f64], out: &mut [f64]) -> Result<()> {
        self.apply_block(side, v, out)?;
        self.ranks.add(side, [out])
    }

    /// The same with this rank's block of A alone.
    pub fn apply_block(&mut self, side: Axis, v: &[f64], out: &mut [f64]) -> Result<()> {
        match side {
            _ if !vector::is_finite(v) => out.fill(f64::NAN),
            Axis::Columns => self.a.apply(v, out)?,
            Axis::Rows => self.a.apply_adjoint(v, out)?,
        }
        Ok(())
    }

    /// x = argmin f(x) + c'x. Returns false if there is none, on any rank.
    pub fn try_argmin(&mut self, c: &[f64], x: &mut [f64]) -> Result<bool> {
        let is_missing = match self.f.argmin(c, x) {
            Err(Error::NoMinimizer) => true,
            done => done.map(|()| false)?,
        };
        Ok(!self.ranks.any(Axis::Columns, is_missing)?)
    }

    /// Writes the curvature that f states.
    pub fn write_curvature(&self, out: &mut [f64]) -> Result<()> {
        self.f.function().write_curvature(out);
        self.f.reconcile(&mut [out])
    }

    /// Writes the linear term that f states.
    pub fn write_linear(&self, out: &mut [f64]) -> Result<()> {
        self.f.function().write_linear(out);
        self.f.reconcile(&mut [out])
    }

    /// Whether the whole A is the identity. No rank knows that of the blocks of the others.
    pub fn a_is_identity(&self) -> bool {
        !self.is_distributed() && self.a.operator().is_identity()
    }

    /// What f, for the columns, or g can do on every rank.
    pub fn abilities(&self, side: Axis) -> Abilities {
        match side {
            Axis::Columns => self.f.function().abilities() & self.whole.f,
            Axis::Rows => self.g.function().abilities() & self.whole.g,
        }
    }

    /// This rank's entries along `side`.
    pub fn length(&self, side: Axis) -> usize {
        if side == Axis::Columns { self.n } else { self.m() }
    }

    /// The length of x.
    pub fn n(&self) -> usize {
        self.n
    }

    /// The length of y and z.
    pub fn m(&self) -> usize {
        self.row_norms.len()
    }

    /// False if the problem is surely feasible and bounded.
    pub fn may_have_no_solution(&self) -> bool {
        !(self.g_has(Abilities::FINITE) && self.f_has(Abilities::STRONGLY_CONVEX))
    }

    /// Whether the user gives a joint step, or a step of two-block ADMM.
    pub fn has_steps_of_its_own(&self) -> bool {
        self.alternation.is_some()
            || self.halves.as_deref().into_iter().flatten().any(|half| half.step.is_some())
    }

    /// Whether f, g and A are all there is: no third term, and no steps of the user's.
    pub fn is_plain(&self) -> bool {
        self.smooth.is_none() && !self.has_steps_of_its_own()
    }

    /// Whether every term offers its value.
    pub fn has_values(&self) -> bool {
        let smooth = self.smooth.as_ref().is_none_or(|h| h.function().has(Abilities::VALUE));
        smooth && self.f_has(Abilities::VALUE) && self.g_has(Abilities::VALUE)
    }

    /// Whether the data of f or g can change with no update.
    pub fn has_callbacks(&self) -> bool {
        let smooth = self.smooth.as_ref().is_some_and(|h| !h.function().has(Abilities::BUILT_IN));
        smooth || !(self.f_has(Abilities::BUILT_IN) && self.g_has(Abilities::BUILT_IN))
    }

    pub fn f_has(&self, abilities: Abilities) -> bool {
        self.f.function().has(abilities) && self.whole.f.contains(abilities)
    }

    pub fn g_has(&self, abilities: Abilities) -> bool {
        self.g.function().has(abilities) && self.whole.g.contains(abilities)
    }
}
