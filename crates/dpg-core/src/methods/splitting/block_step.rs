//! One block of an augmented Lagrangian: x = argmin f(x) + h(x) + (t/2)‖Ax − v‖², in the norm of W.
//! However roughly it is solved, u ∈ ∂f(x) holds exactly, so the error shows in the dual residual.

use super::fixed_point::SweepSettings;
use super::normal_system::NormalSystem;
use crate::BlockStep;
use crate::methods::Counts;
use crate::methods::common::divergence::{Halt, Outcome, finite};
use crate::methods::primal::forward_backward::{
    Descent, PrimalObjective, ProximalTerm, SmoothTerm, write_subgradient,
};
use crate::scaling::weights::{column_squares, squared_distance};
use crate::terms::Terms;
use dpg_linalg::{Result, Workspace, memory, vector};
use dpg_prox::Abilities;
use std::sync::Arc;

/// The weights of a proximal term at the previous x, relative to the diagonal. It makes a singular
/// system definite and leaves the fixed points where they are. The first that works is taken,
/// and the least only with a fixed step.
const SHIFTS: [f64; 3] = [1e-10, 1e-6, 1e-3];

/// How an inner iteration is run.
pub(crate) struct Effort {
    /// The share of the residual that it may leave.
    pub share: f64,
    pub most_steps: usize,
    /// The weight of a proximal term at the previous x, so that there is always a minimizer.
    pub proximal_term: f64,
}

impl Effort {
    pub fn of(frame: &SweepSettings) -> Self {
        if frame.exact {
            Self { share: 1e-12, most_steps: 2000, proximal_term: 0.0 }
        } else {
            Self { share: 0.01, most_steps: 200, proximal_term: 0.01 * frame.t }
        }
    }
}

enum Kind {
    Prox,
    Given(Arc<dyn BlockStep>, Workspace),
    /// With the penalty of the factor.
    Factored(Box<NormalSystem>, f64),
    Inner(Box<Descent>),
}

pub(crate) struct Subproblem {
    pub x: Vec<f64>,
    pub u: Vec<f64>,
    pub ax: Vec<f64>,
    /// Twice the proximal term of the latest step, which is part of the residual of a sweep.
    pub moved: f64,
    kind: Kind,
    /// The diagonal of A'WA.
    squares: Vec<f64>,
    z: Vec<f64>,
    spare: Vec<f64>,
    factorizations: usize,
}

/// Whether the step is a prox, which needs W = I.
pub(crate) fn is_prox(terms: &Terms) -> bool {
    terms.smooth.is_none() && terms.a.operator().is_identity() && terms.f_has(Abilities::PROX)
}

/// Whether the step is a linear solve.
pub(crate) fn is_factored(terms: &Terms) -> bool {
    let entries = terms.a.operator().entry_count().is_some();
    terms.smooth.is_none() && !is_prox(terms) && entries && terms.f_has(Abilities::QUADRATIC)
}

struct Augmentation<'a> {
    v: &'a [f64],
    frame: &'a SweepSettings,
}

impl SmoothTerm for Augmentation<'_> {
    fn gradient(&mut self, _: &mut Terms, ax: &[f64], z: &mut [f64]) -> Outcome<()> {
        let SweepSettings { t, weights, .. } = self.frame;
        vector::map(z, [ax, self.v, &weights.rows], |_, [ax, v, weight]| t * weight * (ax - v));
        Ok(())
    }
}

impl Subproblem {
    pub fn new(terms: &Terms, rows: &[f64], given: Option<Arc<dyn BlockStep>>) -> Result<Self> {
        let squares = column_squares(terms, rows)?;
        let kind = if let Some(step) = given {
            let work = step.workspace(&terms.threads)?;
            Kind::Given(step, work)
        } else if is_prox(terms) {
            Kind::Prox
        } else if is_factored(terms) {
            let (p, a) = (terms.f.function().hessian()?, terms.a.operator().to_matrix()?);
            Kind::Factored(Box::new(NormalSystem::new(p, &a, rows)?), 0.0)
        } else {
            Kind::Inner(Box::new(Descent::inner(&squares)?))
        };
        let ([x, u, spare], [ax, z]) = (memory::vectors(terms.n())?, memory::vectors(terms.m())?);
        Ok(Self { x, u, ax, moved: 0.0, kind, squares, z, spare, factorizations: 0 })
    }

    /// Begins a solve from x.
    pub fn begin(&mut self, terms: &mut Terms, x: &[f64]) -> Result<()> {
        self.x.copy_from_slice(x);
        self.factorizations = 0;
        match &mut self.kind {
            Kind::Inner(descent) => {
                descent.x.copy_from_slice(x);
                descent.reset();
            }
            Kind::Factored(..) => terms.f.gradient(x, &mut self.u)?,
            Kind::Prox | Kind::Given(..) => {}
        }
        terms.a.apply(x, &mut self.ax)
    }

    pub fn minimize(&mut self, terms: &mut Terms, frame: &SweepSettings, v: &[f64]) -> Outcome<()> {
        let Self { x, u, ax, z, spare, squares, .. } = self;
        let (t, mut coupling) = (frame.t, Augmentation { v: finite(v)?, frame });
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
            Kind::Factored(system, factored) => {
                if *factored != t {
                    *factored = 0.0;
                    let mut attempt =
                        |share: f64| system.factor(t, |j, p| share * (p + t * squares[j]));
                    let failures = SHIFTS[usize::from(!frame.exact)..]
                        .iter()
                        .position(|&share| attempt(share));
                    self.factorizations += 1 + failures.ok_or(Halt::Diverged)?;
                    *factored = t;
                }
                // Solving for the change of x makes the error of the solve vanish with it.
                coupling.gradient(terms, ax, z)?;
                terms.a.apply_adjoint(finite(z)?, spare)?;
                vector::axpy(1.0, u, spare);
                system.solve(spare);
                vector::axpy(-1.0, spare, x);
                self.moved =
                    SHIFTS[1] * t * vector::sum([spare, squares], |[d, square]| square * d * d);
                terms.a.apply(finite(x)?, ax)?;
                terms.f.gradient(x, u)?;
            }
            Kind::Inner(descent) => {
                let Effort { share, most_steps, proximal_term: weight } = Effort::of(frame);
                descent.unit = t.recip();
                let proximal_term = Some(ProximalTerm { center: x, metric: squares, weight });
                let problem = &mut PrimalObjective { terms, coupling, proximal_term, ax, z, spare };
                descent.minimize(problem, most_steps, |_, first| share * first)?;
                self.moved = weight * squared_distance(&descent.x, x, squares);
                write_subgradient(terms, descent, u)?;
                descent.advance(x);
            }
        }
        Ok(())
    }

    pub fn iterates(&self) -> bool {
        matches!(self.kind, Kind::Inner(_))
    }

    pub fn counts(&self) -> Counts {
        Counts { factorizations: self.factorizations, ..Counts::default() }
    }
}
