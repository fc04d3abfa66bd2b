//! The step t of a gradient method, found without function values, and its momentum.
//!
//! F is the smooth term, which in a dual method is f*(−A'z). The relative step of a step d is
//! t·(∇F(z + d) − ∇F(z))'d/‖d‖². A step is safe if its relative step is at most ½, or at most 1 where F is
//! quadratic or t ≤ 1/L is known.

use crate::ranks::Axis::{Columns, Rows};
use crate::terms::Terms;
use crate::{Settings, StepRule};
use dpg_linalg::{Random, Result, Workspace, memory, vector};
use dpg_prox::Abilities;

/// The adaptive rule lengthens the step by `GROWTH` after `CALM` steps that could have been twice as long.
const GROWTH: f64 = 1.15;
const CALM: usize = 10;
/// A flat dual, as of an infeasible problem, would let the step grow without end.
const MOST_GROWTH: f64 = 1e12;
/// The rejections within one iteration after which it counts as diverged.
pub(crate) const MOST_BACKTRACKS: usize = 60;

/// The θ that follows `theta`, and the momentum β between the two.
#[inline]
pub(crate) fn momentum(theta: f64, accelerated: bool) -> (f64, f64) {
    let next = 0.5 + (0.25 + theta * theta).sqrt();
    (next, if accelerated { (theta - 1.0).max(0.0) / next } else { 0.0 })
}

pub(crate) struct StepSize {
    first: f64,
    /// The largest safe relative step; infinite for a fixed step.
    limit: f64,
    adaptive: bool,
    /// Whether the first step is a guess that may be far too short.
    guessed: bool,
    searching: bool,
    calm: usize,
}

impl StepSize {
    /// The rule of a dual method in the metric `diagonal`.
    pub fn new(terms: &mut Terms, settings: &Settings, diagonal: &[f64]) -> Result<Self> {
        if let Some(step) = settings.step {
            return Ok(Self::known(step, f64::INFINITY));
        }
        if settings.step_rule == StepRule::Norm
            && let Some(lipschitz) = lipschitz(terms, diagonal, settings.scaling)?
        {
            return Ok(Self::known(lipschitz.recip(), 1.0 + 1e-6));
        }
        // Scaling gives the dual Hessian a unit diagonal, so t = 1 is the right order.
        Ok(Self::searching(
            terms.f_has(Abilities::QUADRATIC),
            settings.step_rule == StepRule::Adaptive,
        ))
    }

    /// A step that is cut only if its relative step passes `limit`.
    pub fn known(first: f64, limit: f64) -> Self {
        Self { first, limit, adaptive: false, guessed: false, searching: false, calm: 0 }
    }

    /// A search from t = 1.
    pub fn searching(quadratic: bool, adaptive: bool) -> Self {
        let limit = if quadratic { 1.0 + 1e-6 } else { 0.5 };
        Self { adaptive, guessed: true, ..Self::known(1.0, limit) }
    }

    /// Whether the step is still growing by leaps, which momentum must wait for.
    pub fn is_searching(&self) -> bool {
        self.searching
    }

    /// The first step of a solve.
    pub fn begin(&mut self) -> f64 {
        (self.searching, self.calm) = (self.guessed, 0);
        self.first
    }

    /// A shorter step, if the step `t` with this relative step is not safe.
    pub fn rejection(&mut self, t: f64, relative_step: f64) -> Option<f64> {
        if !(relative_step > self.limit) {
            return None;
        }
        (self.searching, self.calm) = (false, 0);
        Some(t * (0.9 * self.limit / relative_step).clamp(1e-6, 0.8))
    }

    /// The step to try after an accepted one.
    pub fn next(&mut self, t: f64, relative_step: f64) -> f64 {
        let room = self.limit / relative_step.max(0.0);
        self.searching &= room > 4.0 && t < MOST_GROWTH;
        if self.searching {
            return t * (0.5 * room).min(100.0);
        }
        self.calm = if self.adaptive && room > 2.0 { self.calm + 1 } else { 0 };
        if self.calm < CALM || t >= MOST_GROWTH {
            return t;
        }
        self.calm = 0;
        t * GROWTH
    }
}

/// The Lipschitz constant of ∇F in the metric `diagonal`; `None` if μ is unknown.
fn lipschitz(terms: &mut Terms, diagonal: &[f64], scaled: bool) -> Result<Option<f64>> {
    const ROUNDS: usize = 200;
    let (mut mu, factor) =
        (terms.f.function().strong_convexity(), terms.f.function().hessian_factor());
    terms.f.reconcile(&mut [std::slice::from_mut(&mut mu)])?;
    if terms.ranks.any(Columns, mu == 0.0 && factor.is_none())? {
        return Ok(None);
    }
    // The bounds of the ranks' blocks add up.
    let norm = terms.a.operator().norm_bound().filter(|_| !scaled).unwrap_or(f64::NAN);
    let own = if terms.n().min(terms.m()) == 0 { 0.0 } else { norm * norm / mu };
    let [bound] = terms.ranks.sums(Rows, terms.ranks.sums(Columns, [own])?)?;
    if bound > 0.0 && bound.is_finite() {
        return Ok(Some(bound));
    }
    // Power iteration on D^(−½)·A·H·A'·D^(−½), where H bounds ∇²f*.
    let ([mut v, mut image], [mut x, mut curvature]) =
        (memory::vectors(terms.m())?, memory::vectors(terms.n())?);
    curvature.fill(mu);
    if terms.f_has(Abilities::ENTRYWISE) {
        terms.write_curvature(&mut curvature)?;
    }
    let mut work =
        factor.as_ref().map_or_else(|| Ok(Workspace::default()), |factor| factor.workspace())?;
    let mut random = Random::new(0);
    v.fill_with(|| random.normal());
    let mut estimate = 0.0;
    for _ in 0..ROUNDS {
        let norm = terms.ranks.norm(Rows, vector::norm(&v))?;
        vector::map(&mut image, [&v, diagonal], |_, [v, d]| v / (norm * d.sqrt()));
        terms.apply_adjoint(&image, &mut x)?;
        match &factor {
            Some(factor) => {
                factor.solve(&mut x, &mut work);
                terms.f.reconcile(&mut [&mut x])?;
            }
            None => vector::map(&mut x, [&curvature], |x, [curvature]| x / curvature),
        }
        terms.apply(&x, &mut image)?;
        vector::map(&mut v, [&image, diagonal], |_, [image, d]| image / d.sqrt());
        let previous = std::mem::replace(&mut estimate, terms.ranks.norm(Rows, vector::norm(&v))?);
        if !(estimate > previous * (1.0 + 1e-4)) {
            break;
        }
    }
    // Power iteration approaches from below.
    Ok(estimate.is_normal().then_some(1.02 * estimate))
}
