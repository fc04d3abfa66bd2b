//! Following the barrier path of one problem: measuring progress, and starting afresh or giving
//! up when there is none.

use super::barrier::Barrier;
use super::canonical::Canonical;
use super::newton::Newton;
use super::residuals::Residuals;
use dpg_linalg::{Result, vector};
use dpg_prox::Penalty;

/// Iterations without a better point after which the path is given up.
const PATIENCE: usize = 30;
pub(super) const MOST_ITERATIONS: usize = 400;
const MOST_WIDENINGS: usize = 3;
/// The iterations from one start after which it should have done its work.
const LONG_RUN: usize = 28;
/// An x this many times its size in the data has run off.
const FAR: f64 = 1e18;
/// The iterations without a better point after which a path counts as stuck.
const PAUSE: usize = 3;
/// A point with a larger error is not worth keeping.
const CRUDE: f64 = 1e-3;
/// [`Path::infeasibility`] at a start.
const FRESH: [f64; 4] = [1.0, f64::INFINITY, f64::INFINITY, f64::INFINITY];

/// Sums over the pairs (yᵢ, zᵢ): their Fenchel–Young defect, penalty(y), and z(Bx − y). Then the
/// worst error in Bx = y.
#[derive(Default)]
pub(super) struct Pairing {
    pub defect: f64,
    penalty_values: f64,
    coupling: f64,
    error: f64,
}

/// Where a step has led.
pub(super) struct Progress {
    /// A guess at the certificate's error.
    pub error: f64,
    /// Whether the iterates have grown so much that they may prove that there is no solution.
    pub running_off: bool,
    pub ended: bool,
}

pub(super) struct Path {
    pub barrier: Barrier,
    pub iterations: usize,
    pub error: f64,
    /// The least error so far, and its iteration.
    pub best: (f64, usize),
    /// The share of the start's residuals that is left, now and in the iterations before.
    infeasibility: [f64; 4],
    widenings: usize,
    started_at: usize,
    /// ‖x‖∞·‖z‖∞ when they were last reported as running off.
    reported_size: f64,
    /// Whether it is stuck at a point that is worth keeping, or may prove that there is no solution.
    pub needs_watching: bool,
}

impl Path {
    pub fn new(problem: &Canonical) -> Result<Self> {
        Ok(Self {
            barrier: Barrier::new(problem)?,
            iterations: 0,
            error: 0.0,
            best: (0.0, 0),
            infeasibility: FRESH,
            widenings: 0,
            started_at: 0,
            reported_size: 0.0,
            needs_watching: false,
        })
    }

    /// Prepares for `problem` as it is now; the first step finds the starting point.
    pub fn reset(&mut self, problem: &Canonical) {
        self.barrier.measure(problem);
        (self.iterations, self.best, self.needs_watching) = (0, (f64::INFINITY, 0), false);
        (self.infeasibility, self.widenings, self.started_at) = (FRESH, 0, 0);
    }

    pub fn step(&mut self, problem: &Canonical, newton: &mut Newton, tol: f64) -> Progress {
        // The start was too narrow if short steps leave the residuals as they were, or shrink them
        // slowly for long or while the error climbs.
        let [left, .., left_before] = self.infeasibility;
        let slow = self.iterations >= self.started_at + LONG_RUN;
        let crawling = (left > (if slow { 0.4 } else { 0.8 }) * left_before && left > 1e-8)
            || (left > 0.4 * left_before && self.error > 3.0 * self.best.0);
        let widen = crawling && self.widenings < MOST_WIDENINGS && self.best.0 > tol;
        if widen {
            self.barrier.widen();
            (self.widenings, self.best, self.infeasibility) =
                (self.widenings + 1, (f64::INFINITY, self.iterations), FRESH);
        }
        let starts = widen || self.iterations == 0;
        if starts {
            self.started_at = self.iterations;
        }
        let started = !starts || self.barrier.start(problem, newton);
        let length = if started { self.barrier.step(problem, newton) } else { 0.0 };
        self.iterations += 1;
        self.infeasibility.rotate_right(1);
        self.infeasibility[0] = self.infeasibility[1] * (1.0 - length);
        let error = self.assess(problem, &newton.residuals, tol);
        self.error = error;
        if error < 0.9 * self.best.0 {
            self.best = (error, self.iterations);
        }
        let (x_size, z_size) =
            (vector::max_abs(&self.barrier.at.x), vector::max_abs(&self.barrier.at.z));
        // An unbounded problem has no multipliers that leave the dual residual small.
        let may_escape =
            !problem.is_definite && newton.residuals.dual_error(self.barrier.units) > tol;
        let suspect = || may_escape || newton.may_separate(problem);
        let running_off = !starts && x_size * z_size > 1e2 * self.reported_size && suspect();
        self.needs_watching =
            self.iterations >= self.best.1 + PAUSE && (error < CRUDE || suspect());
        if starts || running_off {
            self.reported_size = x_size * z_size;
        }
        let escaped = x_size > FAR * self.barrier.units[0] && error > tol;
        let ended = length == 0.0
            || escaped
            || self.iterations >= MOST_ITERATIONS.min(self.best.1 + PATIENCE);
        Progress { error, running_off, ended }
    }

    /// Guesses the certificate's error at the point of the path: roughly, while that is far above `tol`.
    fn assess(&self, problem: &Canonical, residuals: &Residuals, tol: f64) -> f64 {
        let (at, units) = (&self.barrier.at, self.barrier.units);
        let cost = residuals.cost + problem.constant;
        let size = |objective: f64| (units[0] * units[1]).min(1.0) + objective.abs();
        let rough = self.barrier.complementarity
            / size(cost.abs() + vector::dot(&at.z, &residuals.bx).abs());
        if rough > 30.0 * tol && self.infeasibility[0] < rough {
            return rough;
        }
        let Pairing { defect, penalty_values, coupling, error } = self.pair_up(problem, residuals);
        let gap = (defect + residuals.stationarity - coupling).abs() / size(cost + penalty_values);
        vector::worst(gap, vector::worst(residuals.dual_error(units), error))
    }

    /// (Bx)ᵢ and zᵢ, moved into the domains of the penalty and of its conjugate.
    #[inline(always)]
    pub fn pair(&self, residuals: &Residuals, i: usize, penalty: Penalty) -> (f64, f64) {
        let ((lo, hi), (below, above)) = (penalty.domain(), penalty.slopes());
        (vector::clamp(residuals.bx[i], lo, hi), vector::clamp(self.barrier.at.z[i], below, above))
    }

    pub fn pair_up(&self, problem: &Canonical, residuals: &Residuals) -> Pairing {
        let mut sums = Pairing::default();
        problem.penalties.each(|i, penalty| {
            let (y, z) = self.pair(residuals, i, penalty);
            let (value, error) =
                (penalty.value(y), residuals.row_error(problem, i, y, self.barrier.units));
            sums.defect += value + penalty.conjugate_value(z) - z * y;
            sums.penalty_values += value;
            sums.coupling += z * (residuals.bx[i] - y);
            sums.error = vector::worst(sums.error, error);
        });
        sums
    }
}
