//! Following the barrier path of one problem: measuring progress, and starting afresh or giving
//! up when there is none.

use super::barrier::Barrier;
use super::canonical::Canonical;
use super::kkt::Kkt;
use super::residuals::Residuals;
use dpg_linalg::{Result, memory, vector};

/// Iterations without a better point after which the path is given up.
const PATIENCE: usize = 30;
const MOST_ITERATIONS: usize = 400;
const MOST_WIDENINGS: usize = 3;
/// The iterations from one start after which it should have done its work.
const LONG_RUN: usize = 28;
/// An x this many times its size in the data has run off.
const FAR: f64 = 1e18;
/// [`Path::infeasibility`] at a start.
const FRESH: [f64; 4] = [1.0, f64::INFINITY, f64::INFINITY, f64::INFINITY];

/// Sums over the pairs (yᵢ, zᵢ): their Fenchel–Young defect, ramp(y), and z(Bx − y).
pub(super) struct Pairing {
    pub defect: f64,
    ramp_values: f64,
    coupling: f64,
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
    residuals: Residuals,
    /// What [`Path::pair_up`] writes.
    pub y: Vec<f64>,
    pub z: Vec<f64>,
    pub iterations: usize,
    error: f64,
    /// The least error so far, and its iteration.
    pub best: (f64, usize),
    /// The share of the start's residuals that is left, now and in the iterations before.
    infeasibility: [f64; 4],
    widenings: usize,
    started_at: usize,
    /// ‖x‖∞·‖z‖∞ when they were last reported as running off.
    reported_size: f64,
}

impl Path {
    pub fn new(problem: &Canonical) -> Result<Self> {
        let [y, z] = memory::vectors(problem.rows.count())?;
        let (barrier, residuals) = (Barrier::new(problem)?, Residuals::new(problem)?);
        Ok(Self {
            barrier,
            residuals,
            y,
            z,
            iterations: 0,
            error: 0.0,
            best: (0.0, 0),
            infeasibility: FRESH,
            widenings: 0,
            started_at: 0,
            reported_size: 0.0,
        })
    }

    /// Prepares for `problem` as it is now; the first step finds the starting point.
    pub fn reset(&mut self, problem: &Canonical) {
        self.barrier.measure(problem);
        (self.iterations, self.best) = (0, (f64::INFINITY, 0));
        (self.infeasibility, self.widenings, self.started_at) = (FRESH, 0, 0);
    }

    pub fn step(&mut self, problem: &Canonical, kkt: &mut Kkt, tol: f64) -> Progress {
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
        let started = !starts || self.barrier.start(problem, kkt, &mut self.residuals);
        let length =
            if started { self.barrier.step(problem, kkt, &mut self.residuals) } else { 0.0 };
        self.iterations += 1;
        self.infeasibility.rotate_right(1);
        self.infeasibility[0] = self.infeasibility[1] * (1.0 - length);
        let error = self.assess(problem, tol);
        self.error = error;
        if error < 0.9 * self.best.0 {
            self.best = (error, self.iterations);
        }
        let (x_size, z_size) =
            (vector::max_abs(&self.barrier.at.x), vector::max_abs(&self.barrier.at.z));
        let running_off = !starts && x_size * z_size > 1e2 * self.reported_size;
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
    fn assess(&mut self, problem: &Canonical, tol: f64) -> f64 {
        let (at, residuals) = (&self.barrier.at, &self.residuals);
        let columns = [&at.x[..], &residuals.px, &problem.q, &residuals.btz];
        let [cost, stationarity] =
            vector::sums(columns, |[x, px, q, btz]| [x * (0.5 * px + q), x * (px + q + btz)]);
        let (cost, units) = (cost + problem.constant, self.barrier.units);
        let size = |objective: f64| (units[0] * units[1]).min(1.0) + objective.abs();
        let rough = self.barrier.complementarity
            / size(cost.abs() + vector::dot(&at.z, &residuals.bx).abs());
        if rough > 30.0 * tol && self.infeasibility[0] < rough {
            return rough;
        }
        let Pairing { defect, ramp_values, coupling } = self.pair_up(problem);
        let gap = (defect + stationarity - coupling).abs() / size(cost + ramp_values);
        vector::worst(gap, self.residuals.error(problem, &self.y, units))
    }

    /// Moves Bx and z into the domains of the ramps and of their conjugates.
    pub fn pair_up(&mut self, problem: &Canonical) -> Pairing {
        let mut sums = Pairing { defect: 0.0, ramp_values: 0.0, coupling: 0.0 };
        let point = self.residuals.bx.iter().zip(&self.barrier.at.z);
        for ((ramp, (&bx, &z)), pair) in
            problem.ramps.iter().zip(point).zip(self.y.iter_mut().zip(&mut self.z))
        {
            let ((lo, hi), (below, above)) = (ramp.domain(), ramp.slopes());
            let (y, z) = (vector::clamp(bx, lo, hi), vector::clamp(z, below, above));
            let value = ramp.value(y);
            sums.defect += value + ramp.conjugate_value(z) - z * y;
            sums.ramp_values += value;
            sums.coupling += z * (bx - y);
            (*pair.0, *pair.1) = (y, z);
        }
        sums
    }
}
