//! The forward–backward step on φ + ψ, where φ is smooth and ψ has a prox. It is the proximal
//! gradient method, and the inner iteration of the methods that have one.
//!
//! ```text
//! w  = x + β(x − x₋)                   β = 0 for the plain method
//! x⁺ = prox of ψ at w − S∇φ(w)         with the diagonal steps S
//! ```

use crate::methods::Counts;
use crate::methods::common::divergence::{Halt, Outcome, finite};
use crate::methods::common::step_size::{MOST_BACKTRACKS, StepSize, momentum};
use crate::ranks::{Axis, Ranks};
use crate::terms::Terms;
use dpg_linalg::{Result, memory, vector};
use dpg_prox::Abilities;

/// φ + ψ.
pub(crate) trait Composite {
    /// The ranks, and the axis that x lies along.
    fn place(&self) -> (&Ranks, Axis);

    /// out = ∇φ(x). The last call of an iteration is at its result.
    fn gradient(&mut self, x: &[f64], out: &mut [f64]) -> Outcome<()>;

    /// v = x + steps·u with u ∈ ∂ψ(x). It may overwrite v.
    fn decompose(
        &mut self,
        v: &mut [f64],
        steps: &[f64],
        x: &mut [f64],
        u: &mut [f64],
    ) -> Outcome<()>;
}

pub(crate) struct Descent {
    pub x: Vec<f64>,
    /// The subgradient of ψ at x, after an iteration.
    pub u: Vec<f64>,
    /// S = step·unit/metric, where the step is adapted.
    pub metric: Vec<f64>,
    pub unit: f64,
    pub accelerated: bool,
    pub restart: bool,
    pub counts: Counts,
    step_size: StepSize,
    step: f64,
    longest: f64,
    theta: f64,
    /// Whether the latest step was lost in rounding.
    settled: bool,
    gradient: Vec<f64>,
    /// x₋, and during a step w.
    previous: Vec<f64>,
    spare: [Vec<f64>; 4],
}

impl Descent {
    pub fn new(metric: Vec<f64>, step_size: StepSize) -> Result<Self> {
        let [x, u, gradient, previous] = memory::vectors(metric.len())?;
        Ok(Self {
            x,
            u,
            spare: memory::vectors(metric.len())?,
            metric,
            unit: 1.0,
            accelerated: true,
            restart: true,
            counts: Counts::default(),
            step_size,
            step: 1.0,
            longest: f64::INFINITY,
            theta: 0.0,
            settled: false,
            gradient,
            previous,
        })
    }

    /// An inner iteration, which finds its own step. `metric` is the diagonal of its Hessian, so
    /// much longer steps than 1 would only run off along a ray.
    pub fn inner(metric: &[f64]) -> Result<Self> {
        Ok(Self {
            longest: 2.0,
            ..Self::new(memory::copy(metric)?, StepSize::searching(false, true))?
        })
    }

    /// Forgets the step that earlier solves found.
    pub fn reset(&mut self) {
        (self.step, self.counts) = (self.step_size.begin(), Counts::default());
    }

    /// Writes x − x₋.
    pub fn write_last_move(&self, out: &mut [f64]) {
        vector::map(out, [&self.x, &self.previous], |_, [now, before]| now - before);
    }

    /// Moves `x` to the result, and the next start as far again, so that a steady drift leaves
    /// nothing to solve.
    pub fn advance(&mut self, x: &mut [f64]) {
        x.swap_with_slice(&mut self.x);
        vector::map(&mut self.x, [x], |before, [now]| 2.0 * now - before);
    }

    /// Begins on a new φ, from `self.x`.
    pub fn begin(&mut self, problem: &mut impl Composite) -> Outcome<()> {
        self.theta = 0.0;
        problem.gradient(finite(&self.x)?, &mut self.gradient)
    }

    /// One iteration. Returns ‖u + ∇φ(x)‖ in the inverse metric.
    pub fn iterate(&mut self, problem: &mut impl Composite) -> Outcome<f64> {
        let (theta, beta) = momentum(self.theta, self.accelerated);
        if beta > 0.0 {
            vector::map(&mut self.previous, [&self.x], |before, [x]| x + beta * (x - before));
            problem.gradient(finite(&self.previous)?, &mut self.gradient)?;
        }
        let w = if beta > 0.0 { &self.previous } else { &self.x };
        let [v, steps, next, next_gradient] = &mut self.spare;
        for _ in 0..MOST_BACKTRACKS {
            let scale = self.step * self.unit;
            vector::map(steps, [&self.metric], |_, [metric]| scale / metric);
            vector::map(v, [w, steps, &self.gradient], |_, [w, step, slope]| w - step * slope);
            finite(v)?;
            problem.decompose(v, steps, next, &mut self.u)?;
            problem.gradient(finite(next)?, next_gradient)?;
            let sums = vector::sums(
                [&self.metric, w, next, &self.x, next_gradient, &self.gradient, &self.u],
                |[metric, w, next, x, after, before, u]| {
                    let d = next - w;
                    [
                        metric * d * d,
                        metric * next * next,
                        metric * d * (x - next),
                        (after - before) * d,
                        (u + after) * (u + after) / metric,
                    ]
                },
            );
            let (ranks, side) = problem.place();
            let [length, size, against, curvature, residual] = ranks.sums(side, sums)?;
            // A step at the level of rounding says nothing about the curvature.
            let relative_step =
                if length > 1e-27 * size { scale * curvature / length } else { 0.4 };
            if let Some(shorter) = self.step_size.rejection(self.step, relative_step) {
                self.step = shorter;
                self.counts.backtracks += 1;
                continue;
            }
            self.step = self.step_size.next(self.step, relative_step).min(self.longest);
            let searching = self.step_size.is_searching() && self.step < self.longest;
            let restart = self.restart && beta > 0.0 && against > 0.0;
            self.counts.restarts += usize::from(restart);
            self.theta = if restart || searching { 1.0 } else { theta };
            self.settled = length <= 1e-31 * size;
            std::mem::swap(&mut self.previous, &mut self.x);
            std::mem::swap(&mut self.x, next);
            std::mem::swap(&mut self.gradient, next_gradient);
            return Ok(residual.sqrt());
        }
        Err(Halt::Diverged)
    }

    /// Iterates from `self.x` until the residual is at most `target(problem, first residual)`, and
    /// returns the iterations: from 1 to `most`.
    pub fn minimize<P: Composite>(
        &mut self,
        problem: &mut P,
        most: usize,
        target: impl Fn(&P, f64) -> f64,
    ) -> Outcome<usize> {
        self.begin(problem)?;
        let first = self.iterate(problem)?;
        let (mut residual, mut iterations) = (first, 1);
        while iterations < most && !self.settled && residual > target(problem, first) {
            (residual, iterations) = (self.iterate(problem)?, iterations + 1);
        }
        Ok(iterations)
    }
}

/// A smooth function of Ax.
pub(crate) trait SmoothTerm {
    /// Writes its gradient z at `ax`.
    fn gradient(&mut self, terms: &mut Terms, ax: &[f64], z: &mut [f64]) -> Outcome<()>;
}

/// The term (weight/2)‖x − center‖² in a diagonal metric.
pub(crate) struct ProximalTerm<'a> {
    pub center: &'a [f64],
    pub metric: &'a [f64],
    pub weight: f64,
}

/// f(x) + h(x) + coupling(Ax) + a proximal term. `ax` and `z` keep the latest evaluation.
pub(crate) struct PrimalObjective<'a, C> {
    pub terms: &'a mut Terms,
    pub coupling: C,
    pub proximal_term: Option<ProximalTerm<'a>>,
    pub ax: &'a mut [f64],
    pub z: &'a mut [f64],
    /// As long as x.
    pub spare: &'a mut [f64],
}

/// Whether f counts as smooth. A prox that is not entrywise may factor anew for each step.
pub(crate) fn takes_gradient_of_f(terms: &Terms) -> bool {
    terms.f_has(Abilities::GRADIENT) && !terms.f_has(Abilities::PROX | Abilities::ENTRYWISE)
}

/// Writes the subgradient of f that goes with the x of a descent on a [`PrimalObjective`].
pub(crate) fn write_subgradient(terms: &mut Terms, descent: &Descent, u: &mut [f64]) -> Result<()> {
    if takes_gradient_of_f(terms) {
        return terms.f.gradient(&descent.x, u);
    }
    u.copy_from_slice(&descent.u);
    Ok(())
}

impl<C: SmoothTerm> Composite for PrimalObjective<'_, C> {
    fn place(&self) -> (&Ranks, Axis) {
        (&self.terms.ranks, Axis::Columns)
    }

    fn gradient(&mut self, x: &[f64], out: &mut [f64]) -> Outcome<()> {
        self.terms.apply(x, self.ax)?;
        self.coupling.gradient(self.terms, finite(self.ax)?, self.z)?;
        self.terms.apply_adjoint(finite(self.z)?, out)?;
        if let Some(ProximalTerm { center, metric, weight }) = self.proximal_term {
            vector::map(out, [x, center, metric], |sum, [x, center, metric]| {
                sum + weight * metric * (x - center)
            });
        }
        let smooth_f = takes_gradient_of_f(self.terms).then_some(&mut self.terms.f);
        for term in smooth_f.into_iter().chain(&mut self.terms.smooth) {
            term.gradient(x, self.spare)?;
            vector::axpy(1.0, self.spare, out);
        }
        Ok(())
    }

    fn decompose(
        &mut self,
        v: &mut [f64],
        steps: &[f64],
        x: &mut [f64],
        u: &mut [f64],
    ) -> Outcome<()> {
        if takes_gradient_of_f(self.terms) {
            x.copy_from_slice(v);
            u.fill(0.0);
            return Ok(());
        }
        Ok(self.terms.f.decompose_groups(0, v, steps, (x, u))?)
    }
}
