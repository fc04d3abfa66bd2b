//! Tseng's alternating minimization for f₁(x₁) + f₂(x₂) + g(A₁x₁ + A₂x₂):
//!
//! ```text
//! x₁      = argmin f₁(x₁) + z'A₁x₁
//! (x₂, y) = argmin f₂(x₂) + g(y) + (t/2)‖A₁x₁ + A₂x₂ − y + z/t‖²
//! z⁺      = z + t(A₁x₁ + A₂x₂ − y)
//! ```
//!
//! This is the dual proximal gradient method on f₁(x₁) + ĝ(A₁x₁), where
//! ĝ(v) = min f₂(x₂) + g(v + A₂x₂): the prox of ĝ is y − A₂x₂.

use super::dual_gradient::DualGradient;
use super::envelope::lbfgs;
use crate::methods::{Counts, Goal, Iteration, Step};
use crate::point::{Point, Start};
use crate::problem::Alternation;
use crate::terms::Terms;
use crate::{JointStep, Method, Problem, Settings, Term};
use dpg_linalg::{Result, Threads, Workspace, fail, memory, vector};
use dpg_operator::Applicator;
use dpg_prox::facets::{Facets, Separable, SumOfNorms};
use dpg_prox::{Abilities, Convex, Function, Update};
use std::sync::Arc;

/// The tolerance of inner solves, as a share of the outer residual or tolerance.
const INNER_SHARE: f64 = 0.01;
/// The outer residual counts as at most this.
const LOOSEST: f64 = 0.01;

/// ĝ.
struct Marginal(Alternation);

/// The workspace of ĝ, which keeps the latest joint step.
struct Joint {
    x2: Vec<f64>,
    y: Vec<f64>,
    a2: Applicator,
    work: Workspace,
}

impl Convex for Marginal {
    fn name(&self) -> &'static str {
        "joint step"
    }

    fn dimension(&self) -> usize {
        self.0.a2.rows()
    }

    fn abilities(&self) -> Abilities {
        Abilities::PROX
    }

    fn facets(&self) -> Facets<'_> {
        Facets { separable: Some(self), ..Facets::NONE }
    }
    fn workspace(&self, threads: &Threads) -> Result<Workspace> {
        let Alternation { a2, joint, .. } = &self.0;
        let (x2, y) = (memory::zeros(a2.cols())?, memory::zeros(a2.rows())?);
        Ok(Workspace::new(Joint {
            x2,
            y,
            a2: a2.applicator(threads)?,
            work: joint.workspace(threads)?,
        }))
    }

    fn prox(&self, v: &[f64], step: f64, out: &mut [f64], work: &mut Workspace) -> Result<()> {
        let Joint { x2, y, a2, work } = work.get();
        self.0.joint.minimize(v, step, x2, y, work)?;
        a2.apply(x2, out)?;
        vector::map(out, [y], |a2x2, [y]| y - a2x2);
        Ok(())
    }
}

impl Separable for Marginal {
    fn group_end(&self, _: usize) -> usize {
        self.dimension()
    }

    /// Calls the joint step even when there are no rows: x₂ still has to minimize f₂.
    fn decompose_groups(
        &self,
        _: usize,
        v: &[f64],
        steps: &[f64],
        (y, z): (&mut [f64], &mut [f64]),
        work: &mut Workspace,
    ) -> Result<()> {
        self.decompose(v, steps.first().copied().unwrap_or(1.0), y, z, work)
    }

    fn separable_argmin(&self) -> Option<&dyn dpg_linalg::SeparableArgmin> {
        None
    }

    fn as_sum_of_norms(&self) -> Option<SumOfNorms<'_>> {
        None
    }
}

pub(crate) struct Alternating {
    /// f₁, ĝ and A₁.
    terms: Terms,
    dual: Box<dyn Iteration>,
    point: Point,
    method: Method,
    joint: Arc<dyn JointStep>,
    /// The least residual and the least goal of this solve; infinite before its first step.
    residual: f64,
    tol: f64,
}

impl Alternating {
    /// `method` is either kind of alternating minimization, or [`Method::QuasiNewton`].
    pub fn new(method: Method, whole: &Terms, settings: &Settings) -> Result<Self> {
        let alternation = whole.alternation.as_ref().expect("the needs of the method were checked");
        let marginal = Function::new(Marginal(Alternation::clone(alternation)))?;
        let problem = Problem::new(alternation.f1.clone(), marginal, alternation.a1.clone())?;
        let mut terms = Terms::new(&problem, &whole.threads)?;
        let accelerated = method == Method::AcceleratedAlternatingMinimization;
        let dual: Box<dyn Iteration> = match method {
            Method::QuasiNewton => Box::new(lbfgs::new(&mut terms, settings)?),
            _ => Box::new(DualGradient::new(&mut terms, settings, accelerated)?),
        };
        let (point, joint) = (Point::new(terms.n(), terms.m())?, alternation.joint.clone());
        let (residual, tol) = (f64::INFINITY, f64::INFINITY);
        Ok(Self { point, terms, dual, method, joint, residual, tol })
    }

    /// Asks inner solves for a share of `error`. Returns whether there are any.
    fn aim_at(&mut self, error: f64) -> Result<bool> {
        let Joint { work, .. } = self.terms.g.workspace_mut().get();
        let tol = INNER_SHARE * error.min(LOOSEST);
        self.joint.set_tolerance(tol, self.terms.f.workspace_mut(), work)
    }
}

impl Iteration for Alternating {
    fn method(&self) -> Method {
        self.method
    }

    fn start(&mut self, _: &mut Terms, start: Start) -> Result<()> {
        (self.residual, self.tol) = (f64::INFINITY, f64::INFINITY);
        self.aim_at(LOOSEST)?;
        self.dual.start(&mut self.terms, Start { x: None, z: start.z })
    }

    fn step(&mut self, _: &mut Terms, goal: Goal) -> Result<Step> {
        self.tol = self.tol.min(goal.tol);
        self.aim_at(self.residual.max(self.tol))?;
        let step = self.dual.step(&mut self.terms, goal)?;
        self.residual = self.residual.min(step.estimate);
        Ok(step)
    }

    /// The joint step's optimality conditions say z ∈ ∂g(y) and −A₂'z ∈ ∂f₂(x₂).
    fn candidate(&mut self, _: &mut Terms, point: &mut Point) -> Result<()> {
        // The certificate takes those conditions on trust, so inexact steps are followed by an
        // accurate one. Before the first step the tolerance is not known, and nothing may pass.
        if self.aim_at(self.tol)? {
            if self.tol.is_finite() {
                self.dual.step(&mut self.terms, Goal { tol: self.tol, budget: 1 })?;
            } else {
                point.defect = f64::INFINITY;
            }
        }
        self.dual.candidate(&mut self.terms, &mut self.point)?;
        let n1 = self.terms.n();
        let Joint { x2, y, a2, .. } = self.terms.g.workspace_mut().get();
        point.x[..n1].copy_from_slice(&self.point.x);
        point.u[..n1].copy_from_slice(&self.point.u);
        point.x[n1..].copy_from_slice(x2);
        point.y.copy_from_slice(y);
        point.z.copy_from_slice(&self.point.z);
        if vector::max_abs(&point.z).is_finite() {
            a2.apply_adjoint(&point.z, &mut point.u[n1..])?;
            vector::scale(-1.0, &mut point.u[n1..]);
        }
        Ok(())
    }

    fn counts(&self) -> Counts {
        self.dual.counts()
    }

    fn update(&mut self, term: Term, block: usize, update: Update) -> Result<()> {
        if (term, block) != (Term::F, 0) {
            fail!(
                Unsupported,
                "only f1, block 0 of f, can be updated: the joint step holds f2 and g"
            );
        }
        self.terms.f.update_block(0, update)
    }
}
