//! One block of an augmented Lagrangian: x = argmin f(x) + h(x) + (t/2)‖Ax − v‖², in the norm of W.
//! However roughly it is solved, u ∈ ∂f(x) holds exactly, so the error shows in the dual residual.

use super::Counts;
use super::descent::{Coupling, Descent, Primal, write_witness};
use super::fixed_point::Frame;
use super::gauge::column_squares;
use super::guard::{Halt, Outcome, finite};
use super::normal_system::NormalSystem;
use crate::BlockStep;
use crate::terms::Terms;
use dpg_linalg::{Result, Workspace, memory, vector};
use dpg_prox::Abilities;
use std::sync::Arc;

/// The weights of a proximal term at the previous x, relative to the diagonal. It makes a singular
/// system definite and leaves the fixed points where they are. The first that works is taken.
const SHIFTS: [f64; 3] = [1e-10, 1e-7, 1e-4];

/// The share of its residual that an inner iteration leaves, and its most steps.
pub(super) fn inner_effort(frame: &Frame) -> (f64, usize) {
    if frame.exact { (1e-12, 2000) } else { (0.01, 200) }
}

enum Kind {
    Prox,
    Given(Arc<dyn BlockStep>, Workspace),
    /// With the diagonal of A'WA, and the penalty of the factor.
    Factored(Box<NormalSystem>, Vec<f64>, f64),
    Inner(Box<Descent>),
}

pub(super) struct Block {
    pub x: Vec<f64>,
    pub u: Vec<f64>,
    pub ax: Vec<f64>,
    kind: Kind,
    z: Vec<f64>,
    spare: Vec<f64>,
    factorizations: usize,
}

/// Whether the step is a prox, which needs W = I.
pub(super) fn is_prox(terms: &Terms) -> bool {
    terms.smooth.is_none() && terms.a.operator().is_identity() && terms.f_has(Abilities::PROX)
}

/// Whether the step is a linear solve.
pub(super) fn is_factored(terms: &Terms) -> bool {
    let entries = terms.a.operator().entry_count().is_some();
    terms.smooth.is_none() && !is_prox(terms) && entries && terms.f_has(Abilities::QUADRATIC)
}

struct Penalty<'a> {
    v: &'a [f64],
    frame: &'a Frame,
}

impl Coupling for Penalty<'_> {
    fn gradient(&mut self, _: &mut Terms, ax: &[f64], z: &mut [f64]) -> Outcome<()> {
        let Frame { t, weights, .. } = self.frame;
        vector::map(z, [ax, self.v, &weights.rows], |_, [ax, v, weight]| t * weight * (ax - v));
        Ok(())
    }
}

impl Block {
    pub fn new(terms: &Terms, rows: &[f64], given: Option<Arc<dyn BlockStep>>) -> Result<Self> {
        let kind = if let Some(step) = given {
            let work = step.workspace(&terms.threads)?;
            Kind::Given(step, work)
        } else if is_prox(terms) {
            Kind::Prox
        } else if is_factored(terms) {
            let (p, a) = (terms.f.function().hessian()?, terms.a.operator().to_matrix()?);
            Kind::Factored(
                Box::new(NormalSystem::new(p, &a, rows)?),
                column_squares(terms, rows)?,
                0.0,
            )
        } else {
            Kind::Inner(Box::new(Descent::inner(&column_squares(terms, rows)?)?))
        };
        let ([x, u, spare], [ax, z]) = (memory::vectors(terms.n())?, memory::vectors(terms.m())?);
        Ok(Self { x, u, ax, kind, z, spare, factorizations: 0 })
    }

    /// Begins a solve from x.
    pub fn begin(&mut self, terms: &mut Terms, x: &[f64]) -> Result<()> {
        self.x.copy_from_slice(x);
        self.factorizations = 0;
        match &mut self.kind {
            Kind::Inner(descent) => descent.reset(),
            Kind::Factored(..) => terms.f.gradient(x, &mut self.u)?,
            Kind::Prox | Kind::Given(..) => {}
        }
        terms.a.apply(x, &mut self.ax)
    }

    pub fn minimize(&mut self, terms: &mut Terms, frame: &Frame, v: &[f64]) -> Outcome<()> {
        let Self { x, u, ax, z, spare, .. } = self;
        let (t, mut coupling) = (frame.t, Penalty { v: finite(v)?, frame });
        match &mut self.kind {
            Kind::Prox => {
                terms.f.decompose(v, t.recip(), x, u)?;
                ax.copy_from_slice(x);
            }
            Kind::Given(step, work) => {
                step.minimize(v, t.recip(), x, work)?;
                terms.a.apply(finite(x)?, ax)?;
                vector::map(z, [v, ax], |_, [v, ax]| t * (v - ax));
                terms.a.apply_adjoint(finite(z)?, u)?;
            }
            Kind::Factored(system, squares, factored) => {
                if *factored != t {
                    *factored = 0.0;
                    let mut attempt =
                        |share: f64| system.factor(t, |j, p| share * (p + t * squares[j]));
                    let failures = SHIFTS.iter().position(|&share| attempt(share));
                    self.factorizations += 1 + failures.ok_or(Halt::Diverged)?;
                    *factored = t;
                }
                // Solving for the change of x makes the error of the solve vanish with it.
                coupling.gradient(terms, ax, z)?;
                terms.a.apply_adjoint(finite(z)?, spare)?;
                vector::axpy(1.0, u, spare);
                system.solve(spare);
                vector::axpy(-1.0, spare, x);
                terms.a.apply(finite(x)?, ax)?;
                terms.f.gradient(x, u)?;
            }
            Kind::Inner(descent) => {
                let (share, most) = inner_effort(frame);
                descent.unit = t.recip();
                descent.x.copy_from_slice(x);
                let problem = &mut Primal { terms, coupling, ax, z, spare };
                descent.minimize(problem, most, |_, first| share * first)?;
                x.copy_from_slice(&descent.x);
                write_witness(terms, descent, u)?;
            }
        }
        Ok(())
    }

    pub fn counts(&self) -> Counts {
        Counts { factorizations: self.factorizations, ..Counts::default() }
    }
}
