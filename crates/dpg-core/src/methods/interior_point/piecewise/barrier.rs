//! The barrier path of the canonical problem.
//!
//! Each row splits as (Bx)ᵢ = pᵢ + inverse_curvature·zᵢ + e₊ − e₋. The flat part p lies in [lo, hi] with
//! multipliers that sum to z, and z lies between the slopes with multipliers e₊ and e₋.
//!
//! All but the products of slacks and multipliers is linear, so where a step leads does not depend
//! on the p that it starts from. So p is not stored, and all work on the rows goes tile by tile.

use super::canonical::Canonical;
use super::interval::{Interval, Reach, Target, View};
use super::kkt::{Kkt, System};
use super::newton::Newton;
use super::pair::Pair;
use super::penalties::PenaltyTile;
use super::residuals::Residuals;
use crate::methods::interior_point::mehrotra::{self, Prediction};
use crate::methods::interior_point::tiles::{TILE, tiles};
use dpg_linalg::{Result, vector};
use dpg_prox::Penalty;
use std::ops::Range;

/// D over the balance for a row whose multiplier is not to move.
pub(super) const FROZEN: f64 = 1e25;

pub(super) struct Barrier {
    pub at: Pair,
    /// The typical sizes of x and z in the data.
    pub units: [f64; 2],
    /// Σ slack·multiplier: the duality gap, once the residuals are gone.
    pub complementarity: f64,
    /// The least slack and multiplier of the start. One far below the solution's makes steps short.
    opening: [f64; 2],
    /// Whether some row has lo < hi, so that its p can move.
    any_loose: bool,
    /// They confine p and z.
    bounds: Interval,
    slopes: Interval,
}

/// What a Newton direction aims at, and the size of x over that of z.
#[derive(Clone, Copy)]
struct Aim {
    target: Target,
    balance: f64,
}

/// The data and the state of a tile.
struct Tile<'a> {
    rows: Range<usize>,
    penalties: PenaltyTile<'a>,
    bx: &'a [f64],
    target: Target,
}

impl<'a> Tile<'a> {
    fn all(
        problem: &'a Canonical,
        residuals: &'a Residuals,
        target: Target,
    ) -> impl Iterator<Item = Self> {
        tiles(problem.rows.count()).map(move |rows| {
            let (penalties, bx) = (problem.penalties.tile(&rows), &residuals.bx[rows.clone()]);
            Self { rows, penalties, bx, target }
        })
    }

    /// The p nearest to what the row suggests, which keeps cancellation least.
    fn flat<'b>(&self, z: &[f64], buffer: &'b mut [f64; TILE]) -> &'b [f64] {
        let (PenaltyTile { lo, hi, inverse_curvature, .. }, flat) =
            (self.penalties, &mut buffer[..z.len()]);
        vector::map(
            flat,
            [self.bx, inverse_curvature, z, lo, hi],
            |_, [bx, inverse_curvature, z, lo, hi]| {
                vector::clamp(bx - inverse_curvature * z, lo, hi)
            },
        );
        flat
    }

    fn for_bounds<'b>(&'b self, flat: &'b [f64]) -> View<'b> {
        View { position: Some((flat, [self.penalties.lo, self.penalties.hi])), ..self.for_slopes() }
    }

    /// z starts between its slopes and stays there, so those slacks are exact.
    fn for_slopes(&self) -> View<'_> {
        View { rows: &self.rows, position: None, target: self.target }
    }
}

/// The barrier with what one step of it needs.
struct Walk<'a> {
    barrier: &'a mut Barrier,
    problem: &'a Canonical,
    newton: &'a mut Newton,
    balance: f64,
}

impl Walk<'_> {
    fn count(&self) -> usize {
        self.barrier.bounds.count + self.barrier.slopes.count
    }
}

impl mehrotra::Path for Walk<'_> {
    fn predict(&mut self) -> Option<Prediction> {
        let aim = Aim { target: Target::Zero, balance: self.balance };
        let (longest, [linear, square]) = self.barrier.direct(self.problem, self.newton, aim)?;
        // Σ(s + a·ds)(λ + b·dλ), where s·dλ = −sλ − λ·ds.
        let (now, [a, b]) = (self.barrier.complementarity, longest.map(|length| length.min(1.0)));
        let after = (1.0 - b) * now + (a - b) * linear + a * b * square;
        Some(Prediction { now, after, count: self.count() })
    }

    /// With no inequalities the prediction is the whole step.
    fn correct(&mut self, center: f64) -> Option<[f64; 2]> {
        if self.count() == 0 {
            return Some([f64::INFINITY; 2]);
        }
        let aim = Aim { target: Target::Centre(center), balance: self.balance };
        Some(self.barrier.direct(self.problem, self.newton, aim)?.0)
    }

    fn advance(&mut self, center: f64, lengths: [f64; 2]) {
        self.barrier.advance(self.problem, self.newton, Target::Centre(center), lengths);
        self.newton.evaluate(self.problem, &self.barrier.at);
    }
}

fn first_normal(candidates: &[f64]) -> f64 {
    candidates.iter().copied().find(|size| size.is_normal()).unwrap_or(1.0)
}

impl Barrier {
    pub fn new(problem: &Canonical) -> Result<Self> {
        let rows = problem.rows.count();
        Ok(Self {
            at: Pair::new(problem)?,
            units: [1.0; 2],
            complementarity: 0.0,
            opening: [0.0; 2],
            any_loose: false,
            bounds: Interval::new(rows)?,
            slopes: Interval::new(rows)?,
        })
    }

    /// Reads the typical sizes of x and z from the data.
    pub fn measure(&mut self, problem: &Canonical) {
        let [mut reach, mut wall, mut slope, mut inverse_curvature] = [0.0f64; 4];
        let finite = |[a, b]: [f64; 2]| {
            let size = |value: f64| if value.is_finite() { value.abs() } else { 0.0 };
            vector::worst(size(a), size(b))
        };
        (self.opening, self.any_loose) = ([0.0; 2], false);
        for rows in tiles(problem.rows.count()) {
            let penalties = problem.penalties.tile(&rows);
            let ends = [penalties.lo, penalties.hi];
            reach = reach.max(vector::largest(ends, |[lo, hi]| vector::clamp(0.0, lo, hi)));
            wall = wall.max(vector::largest(ends, finite));
            slope =
                slope.max(vector::largest([penalties.slope_below, penalties.slope_above], finite));
            inverse_curvature = inverse_curvature.max(vector::max_abs(penalties.inverse_curvature));
            self.any_loose = self.any_loose || penalties.lo != penalties.hi;
        }
        let (curvature, linear) = (problem.largest_curvature(), vector::max_abs(&problem.q));
        // Far bounds are often only stand-ins for infinity.
        let x = reach.max(first_normal(&[wall, linear / curvature]).min(1.0));
        self.units =
            [x, first_normal(&[linear.max(slope), curvature * x, inverse_curvature.recip() * x])];
    }

    /// Makes the next start wider than both the last one and the iterates that it led to.
    pub fn widen(&mut self) {
        let reached = [&self.at.x, &self.at.z].map(|part| vector::max_abs(part));
        self.opening = [0, 1].map(|k| (self.opening[k] * 10.0).max(reached[k] * 30.0));
    }

    /// The size of x over that of z.
    pub fn balance(&self, at: &Pair) -> f64 {
        (vector::root_mean_square(&at.x) + 1e-3 * self.units[0])
            / (vector::root_mean_square(&at.z) + 1e-3 * self.units[1])
    }

    /// Moves to the minimizer with every penalty replaced by a parabola.
    fn fit_parabolas(&mut self, problem: &Canonical, kkt: &mut Kkt) -> bool {
        let balance = self.units[0] / self.units[1];
        let write = |System { row_terms, rhs }: &mut System| {
            vector::map(&mut rhs.x, [&problem.q], |_, [q]| -q);
            problem.penalties.each(|i, penalty| {
                let stiffness = if penalty == Penalty::FREE {
                    FROZEN
                } else if penalty.lo == penalty.hi && penalty.is_hard() {
                    1e-4
                } else {
                    1.0
                };
                row_terms[i] = penalty.inverse_curvature + stiffness * balance;
                rhs.z[i] = vector::clamp(0.0, penalty.lo, penalty.hi);
            });
        };
        write(&mut kkt.system);
        kkt.factor(problem, balance) && kkt.solve(problem, &mut self.at, write)
    }

    /// Starts on the barrier path, near the minimizer of [`Self::fit_parabolas`].
    pub fn start(&mut self, problem: &Canonical, newton: &mut Newton) -> bool {
        if !self.fit_parabolas(problem, &mut newton.kkt) {
            return false;
        }
        newton.evaluate(problem, &self.at);
        let (bx, [x_unit, z_unit]) = (&newton.residuals.bx, self.units);
        let (mut violation, mut pull) = (0.0f64, 0.0f64);
        problem.penalties.each(|i, penalty| {
            let (z, loose) = (&mut self.at.z[i], penalty.lo < penalty.hi);
            violation = violation.max((bx[i] - vector::clamp(bx[i], penalty.lo, penalty.hi)).abs());
            pull = pull.max(if loose { z.abs() } else { 0.0 });
            let kept = if loose { 0.0 } else { *z };
            *z = vector::clamp(kept, 0.5 * penalty.slope_below, 0.5 * penalty.slope_above);
        });
        // A start that is too wide costs an iteration or two, and one too narrow dozens.
        let margin = if self.is_boxed_dual(&newton.kkt) { 0.2 } else { 10.0 };
        let slack =
            first_normal(&[violation.max(1e-2 * vector::root_mean_square(bx)), x_unit]) * margin;
        let multiplier = pull.max(z_unit * margin);
        self.opening = [self.opening[0].max(slack), self.opening[1].max(multiplier)];
        let (slack, product) = (self.opening[0], self.opening[0] * self.opening[1]);
        for rows in tiles(bx.len()) {
            let PenaltyTile { lo, hi, slope_below, slope_above, .. } =
                problem.penalties.tile(&rows);
            let ends = |i: usize| if lo[i] < hi[i] { [lo[i], hi[i]] } else { [f64::INFINITY; 2] };
            self.bounds.start(&rows, ends, &bx[rows.clone()], [slack, product]);
            let slopes = |i: usize| [slope_below[i], slope_above[i]];
            self.slopes.start(&rows, slopes, &self.at.z[rows.clone()], [0.0, product]);
        }
        for rows in tiles(bx.len()).filter(|_| self.slopes.count == 0) {
            self.bounds.add_multipliers(&rows, &mut self.at.z[rows.clone()]);
        }
        self.complementarity = product * (self.bounds.count + self.slopes.count) as f64;
        newton.evaluate(problem, &self.at);
        true
    }

    /// Whether x follows from z, and z only has to stay between its slopes. The multipliers of the
    /// slopes then need no wide start, and can take a step length of their own.
    fn is_boxed_dual(&self, kkt: &Kkt) -> bool {
        !self.any_loose && kkt.is_stable()
    }

    /// One step, after which the residuals describe the new point. Returns its length, 0 on
    /// breakdown.
    pub fn step(&mut self, problem: &Canonical, newton: &mut Newton) -> f64 {
        let balance = self.balance(&self.at);
        let lengths = mehrotra::step(&mut Walk { barrier: self, problem, newton, balance });
        lengths.map_or(0.0, |lengths| lengths[0].min(lengths[1]))
    }

    /// Finds a Newton direction, and leaves its dp in place of the system's b. Returns the longest
    /// steps along it, for the point with its slacks and for their multipliers, and the sums of
    /// [`Reach`].
    fn direct(
        &mut self,
        problem: &Canonical,
        Newton { kkt, residuals, direction }: &mut Newton,
        aim: Aim,
    ) -> Option<([f64; 2], [f64; 2])> {
        let write = |system: &mut System| self.write_system(problem, residuals, aim, system);
        write(&mut kkt.system);
        let factored = matches!(aim.target, Target::Centre(_)) || kkt.factor(problem, aim.balance);
        if !(factored && kkt.solve(problem, direction, write)) {
            return None;
        }
        let mut reach = Reach { steepest: Default::default(), sums: [[0.0; TILE]; 2] };
        let [flat, buffers @ ..] = &mut [[0.0; TILE]; 3];
        for tile in Tile::all(problem, residuals, aim.target) {
            let (z, dz) = (&self.at.z[tile.rows.clone()], &direction.z[tile.rows.clone()]);
            if self.bounds.has(&tile.rows) {
                let view = tile.for_bounds(tile.flat(z, flat));
                let [compliance, offset] = self.response(&tile, view, aim.balance, buffers);
                let dp = &mut kkt.system.rhs.z[tile.rows.clone()];
                vector::map(dp, [compliance, z, dz, offset], |_, [compliance, z, dz, offset]| {
                    compliance * ((z - offset) + dz)
                });
                self.bounds.probe(view, dp, &mut reach);
            }
            self.slopes.probe(tile.for_slopes(), dz, &mut reach);
        }
        let steepest = reach.steepest.map(|steepest| steepest.value());
        let both = vector::worst(steepest[0], steepest[1]);
        let steepest = if self.is_boxed_dual(kkt) { steepest } else { [both; 2] };
        let sums = reach.sums.each_ref().map(|terms| vector::sum([terms], |[term]| term));
        (both.is_finite() && vector::is_finite(&direction.z) && vector::is_finite(&direction.x))
            .then(|| (steepest.map(f64::recip), sums))
    }

    /// The compliance and the offset in dp = compliance·(z + dz − offset).
    fn response<'a>(
        &self,
        tile: &Tile,
        view: View,
        balance: f64,
        buffers: &'a mut [[f64; TILE]; 2],
    ) -> [&'a [f64]; 2] {
        let [weight, offset] = buffers.each_mut().map(|buffer| &mut buffer[..tile.rows.len()]);
        weight.fill((FROZEN * balance).recip());
        offset.fill(0.0);
        self.bounds.linearize(view, weight, offset);
        vector::map(weight, [tile.penalties.lo, tile.penalties.hi], |weight, [lo, hi]| {
            if lo < hi { weight.recip() } else { 0.0 }
        });
        [weight, offset]
    }

    fn write_system(&self, problem: &Canonical, residuals: &Residuals, aim: Aim, out: &mut System) {
        out.rhs.x.copy_from_slice(&residuals.descent);
        let [flat, buffers @ ..] = &mut [[0.0; TILE]; 3];
        for tile in Tile::all(problem, residuals, aim.target) {
            let (terms, b) =
                (&mut out.row_terms[tile.rows.clone()], &mut out.rhs.z[tile.rows.clone()]);
            let (z, inverse_curvature) =
                (&self.at.z[tile.rows.clone()], tile.penalties.inverse_curvature);
            let flat = tile.flat(z, flat);
            terms.copy_from_slice(inverse_curvature);
            vector::map(
                b,
                [flat, inverse_curvature, z, tile.bx],
                |_, [p, inverse_curvature, z, bx]| p + inverse_curvature * z - bx,
            );
            if self.any_loose {
                let [compliance, offset] =
                    self.response(&tile, tile.for_bounds(flat), aim.balance, buffers);
                vector::axpy(1.0, compliance, terms);
                vector::map(b, [compliance, z, offset], |b, [compliance, z, offset]| {
                    b + compliance * (z - offset)
                });
            }
            self.slopes.linearize(tile.for_slopes(), terms, b);
        }
    }

    fn advance(&mut self, problem: &Canonical, newton: &Newton, target: Target, lengths: [f64; 2]) {
        let (Newton { kkt, residuals, direction }, flat) = (newton, &mut [0.0; TILE]);
        self.complementarity = 0.0;
        for tile in Tile::all(problem, residuals, target) {
            let (z, dz) = (&mut self.at.z[tile.rows.clone()], &direction.z[tile.rows.clone()]);
            if self.bounds.has(&tile.rows) {
                let dp = &kkt.system.rhs.z[tile.rows.clone()];
                self.complementarity +=
                    self.bounds.advance(tile.for_bounds(tile.flat(z, flat)), dp, lengths);
            }
            self.complementarity += self.slopes.advance(tile.for_slopes(), dz, lengths);
            vector::axpy(lengths[0], dz, z);
        }
        vector::axpy(lengths[0], &direction.x, &mut self.at.x);
    }
}
