//! Σ wₖ|xₖ₊₁ − xₖ|, with an exact prox in linear time by Johnson's dynamic programme.
//!
//! Let mₖ(b) be the least cost of the entries up to k, given yₖ = b. With λ = step·w, its derivative
//! is mₖ'(b) = clamp(mₖ₋₁'(b), −λₖ₋₁, λₖ₋₁) + b − vₖ: rising and piecewise linear. Each entry adds
//! two knots, at the ends, and a knot is removed once. Going back, yₖ is yₖ₊₁ clamped to the
//! interval where |mₖ'| ≤ λₖ.

use crate::convex::missing;
use crate::facets::{Derivatives, Facets, JacobianProduct};
use crate::{Abilities, Convex, Function, Steps, Update, tolerance, update};
use dpg_linalg::vector::{self, clamp};
use dpg_linalg::{Result, Threads, Workspace, check, memory};

/// Σ weightsₖ·|xₖ₊₁ − xₖ| on `n` entries, with n − 1 weights ≥ 0. Accepts [`Update::Weights`].
pub fn total_variation_1d(n: usize, weights: &[f64]) -> Result<Function> {
    check::length("weights", weights.len(), n.saturating_sub(1))?;
    check::nonnegative("weights", weights)?;
    Function::new(TotalVariation { n, weights: memory::copy(weights)? })
}

struct TotalVariation {
    n: usize,
    weights: Vec<f64>,
}

struct Scratch {
    /// The place of each knot and the change of slope there: a queue that grows from the middle.
    knots: Vec<[f64; 2]>,
    /// Where mₖ' = λₖ. The places where it is −λₖ are kept in y.
    upper: Vec<f64>,
    /// The prox, for derivatives.
    y: Vec<f64>,
}

/// Walks a piecewise linear function that starts at `place` with slope 1 until it has risen by
/// `rise`, past `knots` in rising order. Returns the place, the slope there, and the knots passed.
#[inline(always)]
fn climb(
    mut place: f64,
    mut rise: f64,
    knots: impl Iterator<Item = [f64; 2]>,
) -> (f64, f64, usize) {
    let (mut slope, mut passed) = (1.0, 0);
    for [knot, change] in knots {
        let gain = slope * (knot - place);
        if !(gain < rise) {
            break;
        }
        (place, rise, slope, passed) = (knot, rise - gain, slope + change, passed + 1);
    }
    (place + rise / slope, slope, passed)
}

impl TotalVariation {
    /// Writes the prox, and returns the cap that it put on λ. No partial sum of v − y can reach
    /// that cap, so it changes nothing, except that a huge step does not round v away.
    fn denoise(&self, v: &[f64], step: f64, y: &mut [f64], work: &mut Workspace) -> f64 {
        let Some(last) = self.n.checked_sub(1) else { return 0.0 };
        let cap = 2.0 * self.n as f64 * vector::largest([v], |[entry]| entry - v[0]);
        let Scratch { knots, upper, .. } = work.get();
        let (mut front, mut back, mut before) = (self.n, self.n, 0.0);
        for k in 0..last {
            let lambda = cap.min(step * self.weights[k]);
            let rise = before - lambda;
            let (low, slope, passed) = climb(v[k], rise, knots[front..back].iter().copied());
            front = front + passed - 1;
            knots[front] = [low, slope];

            // The same walk from the right, in a mirror.
            let mirrored = knots[front + 1..back].iter().rev().map(|[at, change]| [-at, -change]);
            let (high, slope, passed) = climb(-v[k], rise, mirrored);
            back = back - passed + 1;
            (y[k], upper[k], before) = (low, low.max(-high), lambda);
            knots[back - 1] = [upper[k], -slope];
        }
        y[last] = climb(v[last], before, knots[front..back].iter().copied()).0;
        for k in (0..last).rev() {
            y[k] = clamp(y[k + 1], y[k], upper[k]);
        }
        cap
    }
}

impl Convex for TotalVariation {
    fn name(&self) -> &'static str {
        "total_variation_1d"
    }

    fn cost(&self) -> usize {
        20 * self.dimension()
    }

    fn dimension(&self) -> usize {
        self.n
    }

    fn abilities(&self) -> Abilities {
        Abilities::STANDARD | Abilities::FINITE
    }

    fn facets(&self) -> Facets<'_> {
        Facets { derivatives: Some(self), ..Facets::NONE }
    }
    fn workspace(&self, _: &Threads) -> Result<Workspace> {
        let (knots, upper) = (memory::zeros(2 * self.n)?, memory::zeros(self.n)?);
        Ok(Workspace::new(Scratch { knots, upper, y: memory::zeros(self.n)? }))
    }

    fn value(&self, x: &[f64], _: &mut Workspace) -> Result<f64> {
        let count = self.weights.len();
        Ok(vector::sum([&self.weights, &x[..count], &x[self.n - count..]], |[w, x, next]| {
            w * (next - x).abs()
        }))
    }

    fn conjugate_value(&self, _: &[f64], _: &mut Workspace) -> Result<f64> {
        Ok(0.0)
    }

    /// The partial sums of z are within the weights, and the last is 0.
    fn conjugate_contains(&self, z: &[f64], _: &mut Workspace) -> Result<bool> {
        let (mut sum, mut size) = (0.0, 0.0f64);
        Ok(z.iter().zip(self.weights.iter().chain([&0.0])).all(|(z, &w)| {
            sum += z;
            size = size.max(sum.abs());
            sum.abs() <= w + tolerance::MEMBERSHIP * (1.0 + size)
        }))
    }

    fn prox(&self, v: &[f64], step: f64, y: &mut [f64], work: &mut Workspace) -> Result<()> {
        self.denoise(v, step, y, work);
        Ok(())
    }

    /// zₖ = uₖ₋₁ − uₖ for the multipliers u of the differences, which are exactly ±w at a jump.
    fn decompose(
        &self,
        v: &[f64],
        step: f64,
        y: &mut [f64],
        z: &mut [f64],
        work: &mut Workspace,
    ) -> Result<()> {
        let cap = self.denoise(v, step, y, work) / step;
        let mut before = 0.0;
        for (k, weight) in self.weights.iter().enumerate() {
            let (limit, jump) = (weight.min(cap), y[k + 1] - y[k]);
            let flat = clamp(before - (v[k] - y[k]) / step, -limit, limit);
            let u = if jump == 0.0 { flat } else { limit.copysign(jump) };
            (z[k], before) = (before - u, u);
        }
        z[self.weights.len()..].fill(before);
        Ok(())
    }

    fn updatable_copy(&self) -> Result<Option<Function>> {
        total_variation_1d(self.n, &self.weights).map(Some)
    }

    fn update(&mut self, update: Update) -> Result<()> {
        match update {
            Update::Weights(weights) => update::assign_weights(weights, &mut self.weights),
            _ => update.refuse(self.name()),
        }
    }
}

impl Derivatives for TotalVariation {
    fn prox_derivative(
        &self,
        v: &[f64],
        steps: Steps,
        product: JacobianProduct,
        work: &mut Workspace,
    ) -> Result<()> {
        let mut y = std::mem::take(&mut work.get::<Scratch>().y);
        self.denoise(v, if v.is_empty() { 1.0 } else { steps.at(0) }, &mut y, work);
        product.pools(y.chunk_by(|a, b| a == b).map(<[f64]>::len));
        work.get::<Scratch>().y = y;
        Ok(())
    }

    fn argmin_derivative(&self, _: &[f64], _: JacobianProduct, _: &mut Workspace) -> Result<()> {
        missing(self.name(), "derivative of its argmin")
    }
}
