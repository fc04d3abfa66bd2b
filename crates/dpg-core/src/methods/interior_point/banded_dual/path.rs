//! The barrier path of the banded dual. A step takes five passes over the tiles.
//!
//! With slacks s = (z − lower, upper − z), their multipliers λ and a target τ for each product sλ,
//! Newton's direction solves (AP⁻¹A' + inverse_curvature + Σλ/s)dz = excess + τ₀/s₀ − τ₁/s₁. The changes in
//! s and λ follow from dz row by row, so they are formed where they are needed and never stored.

use super::box_qp::BoxQp;
use super::iterate::Iterate;
use crate::methods::interior_point::mehrotra::{self, Prediction};
use crate::methods::interior_point::tiles::{Steepest, TILE, tiles};
use dpg_linalg::simd::vectorized;
use dpg_linalg::{Result, memory, vector};
use std::ops::Range;

pub(super) struct Path {
    multipliers: [Vec<f64>; 2],
    /// dz towards τ = 0, and towards the corrected target.
    predicted: Vec<f64>,
    pub direction: Vec<f64>,
}

/// Rounding can put z on its bound, where the slack counts as a fraction of its last digit.
#[inline(always)]
fn slacks(z: f64, lower: f64, upper: f64) -> [f64; 2] {
    let least = 0.125 * f64::EPSILON * z.abs();
    [z - lower + least, upper - z + least]
}

#[inline(always)]
fn inverses([s0, s1]: [f64; 2]) -> [f64; 2] {
    let inverse = (s0 * s1).recip();
    [s1 * inverse, s0 * inverse]
}

/// τ/s on both sides: the `centre`, less the product of the predicted ds and dλ.
#[inline(always)]
fn targets(centre: f64, inverse: [f64; 2], multipliers: [f64; 2], predicted: f64) -> [f64; 2] {
    let target =
        |k: usize, ds: f64| (centre + ds * multipliers[k] * (1.0 + ds * inverse[k])) * inverse[k];
    [target(0, predicted), target(1, -predicted)]
}

/// dλ on both sides, from those targets.
#[inline(always)]
fn changes(targets: [f64; 2], inverse: [f64; 2], multipliers: [f64; 2], dz: f64) -> [f64; 2] {
    let change = |k: usize, ds: f64| targets[k] - multipliers[k] * (1.0 + ds * inverse[k]);
    [change(0, dz), change(1, -dz)]
}

/// The larger number, in one instruction.
#[inline(always)]
fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// The path with what one step of it needs.
struct Walk<'a> {
    path: &'a mut Path,
    qp: &'a mut BoxQp,
    at: &'a mut Iterate,
}

impl mehrotra::Path for Walk<'_> {
    // A box has no residuals to remove, so its steps can go nearer the boundary.
    const CENTERING: i32 = 2;
    const SHARES: [f64; 2] = [0.9, 0.995];

    fn predict(&mut self) -> Option<Prediction> {
        self.path.factor(self.qp, self.at);
        Some(self.path.predict(self.qp, self.at))
    }

    fn correct(&mut self, centre: f64) -> Option<[f64; 2]> {
        let longest = self.path.correct(self.qp, self.at, centre);
        (centre > 0.0 && longest[0] > 0.0 && vector::is_finite(&self.path.direction))
            .then_some(longest)
    }

    fn advance(&mut self, centre: f64, lengths: [f64; 2]) {
        self.path.advance(self.qp, self.at, centre, lengths);
    }
}

impl Path {
    pub fn new(m: usize) -> Result<Self> {
        let [below, above, predicted, direction] = memory::vectors(m)?;
        Ok(Self { multipliers: [below, above], predicted, direction })
    }

    /// Sets the multipliers for a z in the middle of the box: all products equal, and of the size
    /// that the excess suggests.
    pub fn start(&mut self, qp: &BoxQp, at: &Iterate) {
        let widths = |rows| [qp.lower.tile(&rows), qp.upper.tile(&rows)];
        let m = at.z.len();
        let total: f64 = tiles(m).map(|rows| vector::sum(widths(rows), |[l, u]| u - l)).sum();
        let product = 0.1 * vector::root_mean_square(&at.excess) * total / m as f64;
        for multipliers in &mut self.multipliers {
            for rows in tiles(m) {
                vector::map(&mut multipliers[rows.clone()], widths(rows), |_, [l, u]| {
                    product / (u - l)
                });
            }
        }
    }

    /// Moves z and the multipliers, and returns the length of the step along `direction`; `None`
    /// on breakdown, with nothing moved.
    pub fn step(&mut self, qp: &mut BoxQp, at: &mut Iterate) -> Option<f64> {
        mehrotra::step(&mut Walk { path: self, qp, at }).map(|lengths| lengths[0])
    }

    /// z, its bounds and their multipliers.
    #[inline(always)]
    fn state<'a>(
        [below, above]: &'a [Vec<f64>; 2],
        qp: &'a BoxQp,
        at: &'a Iterate,
        rows: &Range<usize>,
    ) -> [&'a [f64]; 5] {
        let (lower, upper) = (qp.lower.tile(rows), qp.upper.tile(rows));
        [&at.z[rows.clone()], lower, upper, &below[rows.clone()], &above[rows.clone()]]
    }

    /// Downwards: the factor, and the first half of the predictor's solve.
    fn factor(&mut self, qp: &mut BoxQp, at: &Iterate) {
        let mut shifts = [0.0; TILE];
        for rows in tiles(at.z.len()) {
            let [z, lower, upper, below, above] = Self::state(&self.multipliers, qp, at, &rows);
            let inputs = [z, lower, upper, below, above, qp.inverse_curvature.tile(&rows)];
            vector::map(
                &mut shifts[..rows.len()],
                inputs,
                |_, [z, l, u, below, above, inverse_curvature]| {
                    let inverse = inverses(slacks(z, l, u));
                    inverse_curvature + below * inverse[0] + above * inverse[1]
                },
            );
            self.predicted[rows.clone()].copy_from_slice(&at.excess[rows.clone()]);
            qp.factor(&rows, &shifts);
            qp.factored().forward(rows, &mut self.predicted);
        }
    }

    /// Upwards: the predictor.
    fn predict(&mut self, qp: &BoxQp, at: &Iterate) -> Prediction {
        let (mut sums, mut steepest) = ([[0.0; TILE]; 3], [Steepest::default(); 2]);
        for rows in tiles(at.z.len()).rev() {
            qp.factored().backward(rows.clone(), &mut self.predicted);
            let (n, state) = (rows.len().min(TILE), Self::state(&self.multipliers, qp, at, &rows));
            let (dz, sums) = (&self.predicted[rows], &mut sums);
            steepest = vectorized(
                #[inline(always)]
                move || {
                    let ([z, lower, upper, below, above], dz) = (vector::heads(state, n), &dz[..n]);
                    let [mut of_slacks, mut of_multipliers] = steepest;
                    for i in 0..n {
                        let s = slacks(z[i], lower[i], upper[i]);
                        let inverse = inverses(s);
                        // ds/s on both sides, and dλ/λ is −1 − ds/s.
                        let (r0, r1) = (dz[i] * inverse[0], -dz[i] * inverse[1]);
                        of_slacks = of_slacks.with(larger(-r0, -r1));
                        of_multipliers = of_multipliers.with(larger(r0, r1));
                        sums[0][i] += s[0] * below[i] + s[1] * above[i];
                        sums[1][i] += dz[i] * (below[i] - above[i]);
                        sums[2][i] += dz[i] * (below[i] * r0 - above[i] * r1);
                    }
                    [of_slacks, of_multipliers]
                },
            );
        }
        let [now, linear, square] = sums.each_ref().map(|sums| vector::sum([sums], |[term]| term));
        let (a, b) = (steepest[0].value().max(1.0).recip(), (1.0 + steepest[1].value()).recip());
        // Σ(s + a·ds)(λ + b·dλ).
        let after = now + a * linear - b * (now + linear) - a * b * (linear + square);
        Prediction { now, after, count: 2 * at.z.len() }
    }

    /// Down and up again: the corrected direction. Returns the longest steps in z and in λ.
    fn correct(&mut self, qp: &BoxQp, at: &Iterate, centre: f64) -> [f64; 2] {
        for rows in tiles(at.z.len()) {
            let [z, lower, upper, below, above] = Self::state(&self.multipliers, qp, at, &rows);
            let (predicted, excess) = (&self.predicted[rows.clone()], &at.excess[rows.clone()]);
            let inputs = [z, lower, upper, below, above, predicted, excess];
            vector::map(
                &mut self.direction[rows.clone()],
                inputs,
                #[inline(always)]
                |_, [z, l, u, below, above, predicted, excess]| {
                    let pull =
                        targets(centre, inverses(slacks(z, l, u)), [below, above], predicted);
                    excess + pull[0] - pull[1]
                },
            );
            qp.factored().forward(rows, &mut self.direction);
        }
        let mut steepest = [Steepest::default(); 2];
        for rows in tiles(at.z.len()).rev() {
            qp.factored().backward(rows.clone(), &mut self.direction);
            let (n, state) = (rows.len(), Self::state(&self.multipliers, qp, at, &rows));
            let steps = [&self.predicted[rows.clone()], &self.direction[rows]];
            steepest = vectorized(
                #[inline(always)]
                move || {
                    let [z, lower, upper, below, above] = vector::heads(state, n);
                    let ([predicted, dz], [mut of_slacks, mut of_multipliers]) =
                        (vector::heads(steps, n), steepest);
                    for i in 0..n {
                        let inverse = inverses(slacks(z[i], lower[i], upper[i]));
                        let multipliers = [below[i], above[i]];
                        let targets = targets(centre, inverse, multipliers, predicted[i]);
                        let ([d0, d1], [i0, i1]) =
                            (changes(targets, inverse, multipliers, dz[i]), inverses(multipliers));
                        of_slacks = of_slacks.with(larger(-dz[i] * inverse[0], dz[i] * inverse[1]));
                        of_multipliers = of_multipliers.with(larger(-d0 * i0, -d1 * i1));
                    }
                    [of_slacks, of_multipliers]
                },
            );
        }
        steepest.map(|steepest| steepest.value().recip())
    }

    fn advance(&mut self, qp: &BoxQp, at: &mut Iterate, centre: f64, [a, b]: [f64; 2]) {
        let [below, above] = &mut self.multipliers;
        for rows in tiles(at.z.len()) {
            let (n, lower, upper) = (rows.len(), qp.lower.tile(&rows), qp.upper.tile(&rows));
            let inputs =
                [lower, upper, &self.predicted[rows.clone()], &self.direction[rows.clone()]];
            let (z, below, above) =
                (&mut at.z[rows.clone()], &mut below[rows.clone()], &mut above[rows]);
            vectorized(
                #[inline(always)]
                move || {
                    let [lower, upper, predicted, dz] = vector::heads(inputs, n);
                    let (z, below, above) = (&mut z[..n], &mut below[..n], &mut above[..n]);
                    for i in 0..n {
                        let inverse = inverses(slacks(z[i], lower[i], upper[i]));
                        let multipliers = [below[i], above[i]];
                        let targets = targets(centre, inverse, multipliers, predicted[i]);
                        let [d0, d1] = changes(targets, inverse, multipliers, dz[i]);
                        z[i] = vector::clamp(z[i] + a * dz[i], lower[i], upper[i]);
                        (below[i], above[i]) = (multipliers[0] + b * d0, multipliers[1] + b * d1);
                    }
                },
            );
        }
    }
}
