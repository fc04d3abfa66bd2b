//! Newton's method inside the proximal method of multipliers, for piecewise linear-quadratic f and
//! g. It follows a barrier path until the pieces are plain, and then solves on them exactly.

mod barrier;
mod canonical;
mod equilibrate;
mod factor;
mod kkt;
mod pair;
mod polish;
mod refinement;
mod residuals;
mod rows;
mod side;

pub(super) use factor::narrow_width;

use super::{Counts, Goal, Iteration, Step};
use crate::Method;
use crate::point::{Point, Start};
use crate::terms::Terms;
use barrier::Barrier;
use canonical::Canonical;
use dpg_linalg::{Result, memory, vector};
use kkt::Kkt;
use polish::Polish;
use residuals::Residuals;

/// The factorizations of one attempt at an exact finish.
const POLISH_FACTORIZATIONS: usize = 4;
/// Iterations without a better point after which the path is given up.
const PATIENCE: usize = 30;
const MOST_ITERATIONS: usize = 400;
const MOST_WIDENINGS: usize = 3;
/// An x this many times its size in the data has run off.
const FAR: f64 = 1e18;

const FRESH: [f64; 4] = [1.0, f64::INFINITY, f64::INFINITY, f64::INFINITY];

/// Which point the method stands on.
#[derive(Clone, Copy, PartialEq)]
enum Phase {
    /// At a warm start, from which an exact finish is tried first.
    Warm,
    Cold,
    Path,
    /// On the path, with an exact finish on offer.
    Polished,
    /// At the end of a path that led to no solution.
    Abandoned,
}

/// Sums over the pairs (yᵢ, zᵢ): their Fenchel–Young defect, ramp(y), and z(Bx − y).
struct Pairing {
    defect: f64,
    ramp_values: f64,
    coupling: f64,
}

pub(super) struct InteriorPoint {
    problem: Canonical,
    kkt: Kkt,
    barrier: Barrier,
    polish: Polish,
    residuals: Residuals,
    phase: Phase,
    /// The point of the path as pairs in the domains of the ramps and their conjugates.
    y: Vec<f64>,
    z: Vec<f64>,
    iterations: usize,
    best: (f64, usize),
    /// The share of the start's residuals that is left, now and in the iterations before.
    infeasibility: [f64; 4],
    widenings: usize,
    /// The error at the latest attempt to polish, and the size of the iterates at the latest check.
    polished_at: f64,
    checked_size: f64,
    /// Whether the linear term has been dropped, and the direction in which x ran off before.
    seeks_feasibility: bool,
    escape: Vec<f64>,
}

impl InteriorPoint {
    pub fn new(terms: &Terms) -> Result<Self> {
        let problem = Canonical::new(terms)?;
        let [y, z] = memory::vectors(problem.rows.count())?;
        Ok(Self {
            kkt: Kkt::new(&problem)?,
            barrier: Barrier::new(&problem)?,
            polish: Polish::new(&problem)?,
            residuals: Residuals::new(&problem)?,
            escape: memory::zeros(terms.n())?,
            seeks_feasibility: false,
            problem,
            phase: Phase::Cold,
            y,
            z,
            iterations: 0,
            best: (f64::INFINITY, 0),
            infeasibility: FRESH,
            widenings: 0,
            polished_at: f64::INFINITY,
            checked_size: 0.0,
        })
    }

    /// Guesses the certificate's error at the point of the path: roughly, while that is far above `tol`.
    fn assess(&mut self, tol: f64) -> f64 {
        let (problem, at, residuals) = (&self.problem, &self.barrier.at, &self.residuals);
        let columns = [&at.x[..], &residuals.px, &problem.q, &residuals.btz];
        let [cost, stationarity] =
            vector::sums(columns, |[x, px, q, btz]| [x * (0.5 * px + q), x * (px + q + btz)]);
        let (cost, units) = (cost + problem.constant, self.barrier.units);
        let size = |objective: f64| (units[0] * units[1]).min(1.0) + objective.abs();
        let rough = self.barrier.complementarity()
            / size(cost.abs() + vector::dot(&at.z, &residuals.bx).abs());
        if rough > 30.0 * tol && self.infeasibility[0] < rough {
            return rough;
        }
        let Pairing { defect, ramp_values, coupling } = self.pair_up();
        let gap = (defect + stationarity - coupling).abs() / size(cost + ramp_values);
        vector::worst(gap, self.residuals.error(&self.problem, &self.y, units))
    }

    /// Moves Bx and z into the domains of the ramps and of their conjugates.
    fn pair_up(&mut self) -> Pairing {
        let mut sums = Pairing { defect: 0.0, ramp_values: 0.0, coupling: 0.0 };
        let point = self.residuals.bx.iter().zip(&self.barrier.at.z);
        for ((ramp, (&bx, &z)), pair) in
            self.problem.ramps.iter().zip(point).zip(self.y.iter_mut().zip(&mut self.z))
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

    fn begin_path(&mut self, seeks_feasibility: bool) {
        self.barrier.measure(&self.problem);
        (self.infeasibility, self.widenings) = (FRESH, 0);
        (self.iterations, self.best, self.phase) = (0, (f64::INFINITY, 0), Phase::Cold);
        (self.polished_at, self.checked_size, self.seeks_feasibility) =
            (f64::INFINITY, 0.0, seeks_feasibility);
    }

    /// Whether short steps have left the residuals as they were: the start was too narrow.
    fn is_crawling(&mut self, length: f64) -> bool {
        let now = self.infeasibility[0] * (1.0 - length);
        self.infeasibility.rotate_right(1);
        self.infeasibility[0] = now;
        now > 0.8 * self.infeasibility[3]
            && now > 1e-8
            && length > 0.0
            && self.widenings < MOST_WIDENINGS
    }

    fn try_polish(&mut self, tol: f64) -> bool {
        let scales = (self.barrier.balance(&self.polish.at), self.barrier.units);
        self.polish.run(&self.problem, &mut self.kkt, scales, tol, POLISH_FACTORIZATIONS) <= tol
    }
}

impl Iteration for InteriorPoint {
    fn method(&self) -> Method {
        Method::InteriorPoint
    }

    fn start(&mut self, terms: &mut Terms, start: Start) -> Result<()> {
        self.problem.refresh(terms)?;
        self.kkt.reset();
        self.begin_path(false);
        let warm = self.polish.start(&self.problem, terms, start)?;
        self.phase = if warm { Phase::Warm } else { Phase::Cold };
        Ok(())
    }

    fn step(&mut self, _: &mut Terms, Goal { tol, .. }: Goal) -> Result<Step> {
        if self.phase == Phase::Warm {
            self.phase = Phase::Cold;
            if self.try_polish(tol) {
                return Ok(Step::one(0.0));
            }
        }
        if self.phase == Phase::Abandoned {
            // Without its linear term the problem is bounded, so the path shows whether it is
            // feasible. Either answer completes a proof.
            self.problem.q.fill(0.0);
            self.begin_path(true);
        }
        if self.phase == Phase::Cold
            && !self.barrier.start(&self.problem, &mut self.kkt, &mut self.residuals)
        {
            return Ok(Step::LAST);
        }
        // The point that an exact finish failed to replace gets its turn before the path goes on.
        if std::mem::replace(&mut self.phase, Phase::Path) == Phase::Polished {
            return Ok(Step::one(0.0));
        }
        let length = self.barrier.step(&self.problem, &mut self.kkt, &mut self.residuals);
        self.iterations += 1;
        let error = self.assess(tol);
        if error < 0.9 * self.best.0 {
            self.best = (error, self.iterations);
        }
        if self.is_crawling(length) && error > tol {
            self.barrier.widen();
            (self.widenings, self.best) = (self.widenings + 1, (f64::INFINITY, self.iterations));
            self.infeasibility = FRESH;
            let started = self.barrier.start(&self.problem, &mut self.kkt, &mut self.residuals);
            return Ok(if started { Step::one(f64::INFINITY) } else { Step::LAST });
        }
        let (x_size, z_size) =
            (vector::max_abs(&self.barrier.at.x), vector::max_abs(&self.barrier.at.z));
        let escaped = x_size > FAR * self.barrier.units[0] && error > tol;
        let ended = length == 0.0
            || escaped
            || self.iterations >= MOST_ITERATIONS.min(self.best.1 + PATIENCE);
        if self.seeks_feasibility {
            return Ok(Step {
                iterations: 1,
                estimate: 0.0,
                exhausted: ended || error <= 1e-3 * tol,
            });
        }
        if length > 0.0 {
            self.escape.copy_from_slice(&self.barrier.direction.x);
        }
        if (error <= tol && error <= 0.1 * self.polished_at) || (ended && !escaped) {
            self.polished_at = error;
            self.polish.at.copy_from(&self.barrier.at);
            if self.try_polish(tol) {
                self.phase = Phase::Polished;
            }
        }
        if ended && self.phase == Phase::Path && self.best.0 > tol {
            self.phase = Phase::Abandoned;
            return Ok(Step::one(0.0));
        }
        // Iterates that run off may already prove that there is no solution.
        let running_off = x_size * z_size > 1e2 * self.checked_size && self.iterations > 1;
        if running_off || self.iterations == 1 {
            self.checked_size = x_size * z_size;
        }
        let estimate = if error <= tol || running_off { 0.0 } else { f64::INFINITY };
        Ok(Step { iterations: 1, estimate, exhausted: ended })
    }

    fn candidate(&mut self, terms: &mut Terms, point: &mut Point) -> Result<()> {
        if matches!(self.phase, Phase::Path | Phase::Abandoned) {
            point.defect = self.pair_up().defect;
            self.problem.unscale(&self.barrier.at.x, &self.y, &self.z, point);
        } else {
            self.polish.pair_up(&self.problem, self.barrier.balance(&self.polish.at));
            self.problem.unscale(&self.polish.at.x, &self.polish.y, &self.polish.z, point);
        }
        self.problem.complete_linear_rows(terms, point)
    }

    fn counts(&self) -> Counts {
        Counts { factorizations: self.kkt.factorizations, ..Counts::default() }
    }

    fn check_spacing(&self) -> usize {
        if self.iterations < 20 { 20 } else { 1 }
    }

    fn dual_ray(&mut self, out: &mut [f64]) -> bool {
        self.problem.unscale_dual_direction(&self.barrier.direction.z, out);
        self.iterations > 0
    }

    fn primal_ray(&mut self, out: &mut [f64]) -> bool {
        vector::map(out, [&self.escape, &self.problem.column_scales], |_, [dx, scale]| dx * scale);
        self.iterations > 0
    }
}
