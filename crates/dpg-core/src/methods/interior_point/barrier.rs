//! Mehrotra's predictor–corrector steps along the barrier path of the canonical problem.
//!
//! Each row splits as (Bx)ᵢ = pᵢ + softness·zᵢ + e₊ − e₋. The flat part p lies in [lo, hi] with
//! multipliers that sum to z, and z lies between the slopes with multipliers e₊ and e₋.

use super::canonical::Canonical;
use super::kkt::Kkt;
use super::pair::Pair;
use super::residuals::Residuals;
use super::side::{Side, Target};
use dpg_linalg::{Result, memory, vector};
use dpg_prox::Ramp;

/// D over the balance for a row whose multiplier is not to move.
pub(super) const FROZEN: f64 = 1e25;

pub(super) struct Barrier {
    pub at: Pair,
    pub direction: Pair,
    /// The typical sizes of x and z in the data.
    pub units: [f64; 2],
    /// Σ slack·multiplier: the duality gap, once the residuals are gone.
    pub complementarity: f64,
    /// The least slack and multiplier of the start. One far below the solution's makes steps short.
    opening: [f64; 2],
    rhs: Pair,
    flat: Vec<f64>,
    d_flat: Vec<f64>,
    /// 1 where lo < hi, and 0 where p cannot move.
    loose: Vec<f64>,
    any_loose: bool,
    softness: Vec<f64>,
    /// dp/dz, and the z that p = const would lead to.
    compliance: Vec<f64>,
    offset: Vec<f64>,
    bounds: [Side; 2],
    slopes: [Side; 2],
}

fn used(sides: &[Side; 2]) -> impl Iterator<Item = &Side> {
    sides.iter().filter(|side| side.count > 0)
}

fn used_mut(sides: &mut [Side; 2]) -> impl Iterator<Item = &mut Side> {
    sides.iter_mut().filter(|side| side.count > 0)
}

fn first_normal(candidates: &[f64]) -> f64 {
    candidates.iter().copied().find(|size| size.is_normal()).unwrap_or(1.0)
}

impl Barrier {
    pub fn new(problem: &Canonical) -> Result<Self> {
        let rows = problem.rows.count();
        let [flat, d_flat, loose, softness, compliance, offset] = memory::vectors(rows)?;
        let sides = || Ok([Side::new(-1.0, rows)?, Side::new(1.0, rows)?]);
        let (at, direction, rhs) = (Pair::new(problem)?, Pair::new(problem)?, Pair::new(problem)?);
        let (bounds, slopes) = (sides()?, sides()?);
        Ok(Self {
            at,
            direction,
            units: [1.0; 2],
            complementarity: 0.0,
            opening: [0.0; 2],
            rhs,
            flat,
            d_flat,
            loose,
            any_loose: false,
            softness,
            compliance,
            offset,
            bounds,
            slopes,
        })
    }

    /// Reads the typical sizes of x and z from the data.
    pub fn measure(&mut self, problem: &Canonical) {
        let (mut reach, mut wall, mut slope) = (0.0f64, 0.0f64, 0.0f64);
        for (i, ramp) in problem.ramps.iter().enumerate() {
            (self.flat[i], self.softness[i]) =
                (vector::clamp(0.0, ramp.lo, ramp.hi), ramp.softness);
            self.loose[i] = f64::from(u8::from(ramp.lo < ramp.hi));
            reach = reach.max(self.flat[i].abs());
            wall = [ramp.lo.abs(), ramp.hi.abs()]
                .into_iter()
                .filter(|wall| wall.is_finite())
                .fold(wall, f64::max);
            slope = [-ramp.slope_below, ramp.slope_above]
                .into_iter()
                .filter(|slope| slope.is_finite())
                .fold(slope, f64::max);
        }
        problem.p.write_diagonal(&mut self.rhs.x);
        let (curvature, linear) = (vector::max_abs(&self.rhs.x), vector::max_abs(&problem.q));
        // Far bounds are often only stand-ins for infinity.
        let x = reach.max(first_normal(&[wall, linear / curvature]).min(1.0));
        let x = if problem.ridge > 0.0 { linear / problem.ridge } else { x };
        (self.opening, self.any_loose) = ([0.0; 2], self.loose.contains(&1.0));
        self.units = [
            x,
            first_normal(&[
                linear.max(slope),
                curvature * x,
                vector::max_abs(&self.softness).recip() * x,
            ]),
        ];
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

    /// Starts from the minimizer with every ramp replaced by a parabola, on the barrier path.
    pub fn start(&mut self, problem: &Canonical, kkt: &mut Kkt, residuals: &mut Residuals) -> bool {
        let (ramps, [x_unit, z_unit]) = (&problem.ramps, self.units);
        let balance = x_unit / z_unit;
        for (term, ramp) in kkt.row_terms.iter_mut().zip(ramps) {
            let stiffness = if *ramp == Ramp::FREE {
                FROZEN
            } else if ramp.lo == ramp.hi && ramp.is_hard() {
                1e-4
            } else {
                1.0
            };
            *term = ramp.softness + stiffness * balance;
        }
        vector::map(&mut self.rhs.x, [&problem.q], |_, [q]| -q);
        self.rhs.z.copy_from_slice(&self.flat);
        if !(kkt.factor(problem, balance) && kkt.solve(problem, &self.rhs, &mut self.at)) {
            return false;
        }
        problem.rows.apply(&self.at.x, &mut residuals.bx);
        let (mut violation, mut pull) = (0.0f64, 0.0f64);
        for (i, ramp) in ramps.iter().enumerate() {
            let (bx, z) = (residuals.bx[i], self.at.z[i]);
            violation = violation.max((bx - vector::clamp(bx, ramp.lo, ramp.hi)).abs());
            pull = pull.max(if ramp.lo < ramp.hi { z.abs() } else { 0.0 });
            self.flat[i] = if ramp.lo < ramp.hi { bx } else { ramp.lo };
            let z = if ramp.lo < ramp.hi { 0.0 } else { z };
            self.at.z[i] = vector::clamp(z, 0.5 * ramp.slope_below, 0.5 * ramp.slope_above);
        }
        // A start that is too wide costs an iteration or two, and one too narrow dozens.
        let margin = if self.is_boxed_dual(kkt) { 0.2 } else { 10.0 };
        let slack =
            first_normal(&[violation.max(1e-2 * vector::root_mean_square(&residuals.bx)), x_unit])
                * margin;
        let multiplier = pull.max(z_unit * margin);
        self.opening = [self.opening[0].max(slack), self.opening[1].max(multiplier)];
        let (slack, product) = (self.opening[0], self.opening[0] * self.opening[1]);
        let inner =
            |i: usize, bound: f64| if ramps[i].lo < ramps[i].hi { bound } else { f64::INFINITY };
        self.bounds[0].start(|i| inner(i, ramps[i].lo), &self.flat, slack, product);
        self.bounds[1].start(|i| inner(i, ramps[i].hi), &self.flat, slack, product);
        self.slopes[0].start(|i| ramps[i].slope_below, &self.at.z, 0.0, product);
        self.slopes[1].start(|i| ramps[i].slope_above, &self.at.z, 0.0, product);

        if self.slopes.iter().all(|side| side.count == 0) {
            used(&self.bounds).for_each(|side| side.add_multiplier(&mut self.at.z));
        }
        self.complementarity = self.sides().map(Side::products).sum();
        residuals.evaluate(problem, &self.at);
        true
    }

    fn sides(&self) -> impl Iterator<Item = &Side> {
        used(&self.bounds).chain(used(&self.slopes))
    }

    /// Whether x follows from z, and z only has to stay between its slopes. The multipliers of the
    /// slopes then need no wide start, and can take a step length of their own.
    fn is_boxed_dual(&self, kkt: &Kkt) -> bool {
        !self.any_loose && kkt.is_stable()
    }

    /// One step, after which `residuals` describe the new point. Returns its length, 0 on breakdown.
    pub fn step(&mut self, problem: &Canonical, kkt: &mut Kkt, residuals: &mut Residuals) -> f64 {
        let balance = self.balance(&self.at);
        kkt.row_terms.copy_from_slice(&self.softness);
        used(&self.slopes).for_each(|side| side.add_weight(&mut kkt.row_terms));
        if self.any_loose {
            self.compliance.fill((FROZEN * balance).recip());
            used(&self.bounds).for_each(|side| side.add_weight(&mut self.compliance));
            vector::map(&mut self.compliance, [&self.loose], |weight, [loose]| loose / weight);
            vector::axpy(1.0, &self.compliance, &mut kkt.row_terms);
        }
        if !kkt.factor(problem, balance) {
            return 0.0;
        }
        residuals.write_descent(problem, &mut self.rhs.x);
        let Some(mut longest) =
            self.direct(problem, kkt, residuals, Target { centre: 0.0, corrected: false })
        else {
            return 0.0;
        };
        let count: usize = self.sides().map(|side| side.count).sum();
        if count > 0 {
            let now = self.complementarity;
            let predicted: f64 = self
                .sides()
                .map(|side| side.products_after(longest.map(|length| length.min(1.0))))
                .sum();
            let centre = (predicted / now).clamp(0.0, 1.0).powi(3) * now / count as f64;
            let Some(corrected) =
                self.direct(problem, kkt, residuals, Target { centre, corrected: true })
            else {
                return 0.0;
            };
            longest = corrected;
        }
        // A short step stops well before the boundary, which keeps the next one long.
        let share = 0.85 + 0.14 * longest[0].min(longest[1]).min(1.0).powi(4);
        let lengths @ [length, _] = longest.map(|length| (share * length).min(1.0));
        self.at.add(length, &self.direction);
        if self.any_loose {
            vector::axpy(length, &self.d_flat, &mut self.flat);
        }
        used_mut(&mut self.bounds)
            .chain(used_mut(&mut self.slopes))
            .for_each(|side| side.advance(lengths));
        self.complementarity = self.sides().map(Side::products).sum();
        residuals.evaluate(problem, &self.at);
        length.min(lengths[1])
    }

    /// Finds the Newton direction towards `target`, and returns the longest steps along it: for
    /// the point with its slacks, and for their multipliers.
    fn direct(
        &mut self,
        problem: &Canonical,
        kkt: &mut Kkt,
        residuals: &Residuals,
        target: Target,
    ) -> Option<[f64; 2]> {
        let (z, flat) = (&self.at.z, Some(&self.flat[..]));
        let rows = [&self.flat[..], &self.softness, z, &residuals.bx];
        vector::map(&mut self.rhs.z, rows, |_, [p, softness, z, bx]| p + softness * z - bx);
        if self.any_loose {
            self.offset.fill(0.0);
            used(&self.bounds).for_each(|side| side.add_offset(flat, target, &mut self.offset));
            let rows = [&self.compliance[..], z, &self.offset];
            vector::map(&mut self.rhs.z, rows, |b, [compliance, z, offset]| {
                b + compliance * (z - offset)
            });
        }
        // z starts between its slopes and stays there, so those slacks are exact.
        used(&self.slopes).for_each(|side| side.add_offset(None, target, &mut self.rhs.z));
        if !kkt.solve(problem, &self.rhs, &mut self.direction) {
            return None;
        }
        let dz = &self.direction.z;
        if self.any_loose {
            let rows = [&self.compliance[..], z, dz, &self.offset];
            vector::map(&mut self.d_flat, rows, |_, [compliance, z, dz, offset]| {
                compliance * ((z - offset) + dz)
            });
        }
        let on_flat =
            used_mut(&mut self.bounds).map(|side| side.direct(flat, &self.d_flat, target));
        let on_slopes = used_mut(&mut self.slopes).map(|side| side.direct(None, dz, target));
        let steepest = on_flat
            .chain(on_slopes)
            .fold([0.0; 2], |a, b| [0, 1].map(|k| vector::worst(a[k], b[k])));
        let both = vector::worst(steepest[0], steepest[1]);
        let steepest = if self.is_boxed_dual(kkt) { steepest } else { [both; 2] };
        (both.is_finite() && vector::is_finite(dz) && vector::is_finite(&self.direction.x))
            .then(|| steepest.map(f64::recip))
    }
}
