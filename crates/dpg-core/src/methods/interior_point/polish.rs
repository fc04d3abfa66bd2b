//! Semismooth Newton steps on the unsmoothed problem. Near the solution the prox tells each row's
//! piece, and one solve on those pieces is exact.

use super::barrier::FROZEN;
use super::canonical::Canonical;
use super::kkt::Kkt;
use super::pair::Pair;
use super::residuals::Residuals;
use crate::point::Start;
use crate::terms::Terms;
use dpg_linalg::{Result, memory, vector};

const MOST_SOLVES: usize = 12;

pub(super) struct Polish {
    pub at: Pair,
    /// The pairs that the prox gives at `at`.
    pub y: Vec<f64>,
    pub z: Vec<f64>,
    residuals: Residuals,
    rhs: Pair,
    direction: Pair,
}

impl Polish {
    pub fn new(problem: &Canonical) -> Result<Self> {
        let [y, z] = memory::vectors(problem.rows.count())?;
        let (at, rhs, direction) = (Pair::new(problem)?, Pair::new(problem)?, Pair::new(problem)?);
        Ok(Self { at, y, z, residuals: Residuals::new(problem)?, rhs, direction })
    }

    /// Moves to a warm start, or to 0. Returns whether it was warm.
    pub fn start(&mut self, problem: &Canonical, terms: &mut Terms, start: Start) -> Result<bool> {
        let Pair { x, z } = &mut self.at;
        x.fill(0.0);
        z.fill(0.0);
        problem.scale_start(terms, start, (x, z), [&mut self.rhs.x, &mut self.direction.x])
    }

    /// Sets the pairs (y, z) by the prox with step `balance`.
    pub fn pair_up(&mut self, problem: &Canonical, balance: f64) {
        self.residuals.evaluate(problem, &self.at);
        for (i, ramp) in problem.ramps.iter().enumerate() {
            (self.y[i], self.z[i]) =
                ramp.decompose(self.residuals.bx[i] + balance * self.at.z[i], balance);
        }
    }

    /// Runs from `at` with at most `factorizations`, and returns the error reached.
    pub fn run(
        &mut self,
        problem: &Canonical,
        kkt: &mut Kkt,
        (balance, units): (f64, [f64; 2]),
        tol: f64,
        mut factorizations: usize,
    ) -> f64 {
        let (mut previous_error, mut previous_changes) = (f64::INFINITY, usize::MAX);
        for solves in 0..=MOST_SOLVES {
            self.pair_up(problem, balance);
            let error = self.residuals.error(problem, &self.y, units);
            let changes = self.linearize(problem, kkt, balance);
            let converged = error <= 1e-4 * tol || (error <= tol && error > 0.1 * previous_error);
            let refactor = solves == 0 || changes > 0;
            let hopeless = if refactor {
                factorizations == 0 || (solves > 1 && changes > previous_changes)
            } else {
                error > 0.5 * previous_error
            };
            if converged || hopeless || solves == MOST_SOLVES || error.is_nan() {
                return error;
            }
            if refactor {
                (factorizations, previous_changes) = (factorizations - 1, changes);
            }
            self.residuals.write_descent(problem, &mut self.rhs.x);
            if (refactor && !kkt.factor(problem, balance))
                || !kkt.solve(problem, &self.rhs, &mut self.direction)
            {
                return error;
            }
            self.at.add(1.0, &self.direction);
            previous_error = error;
        }
        f64::INFINITY
    }

    /// A row on a corner holds Bx − softness·z there; on a straight piece it holds z. Returns how
    /// many rows changed between the two since the last factorization.
    fn linearize(&mut self, problem: &Canonical, kkt: &mut Kkt, balance: f64) -> usize {
        let mut changes = 0;
        for (i, ramp) in problem.ramps.iter().enumerate() {
            let (slope, z) = (self.z[i], self.at.z[i]);
            let straight = slope == ramp.slope_below
                || slope == ramp.slope_above
                || (slope == 0.0 && ramp.lo < ramp.hi);
            let term = if straight { FROZEN * balance } else { ramp.softness };
            changes += usize::from(term != std::mem::replace(&mut kkt.row_terms[i], term));
            self.rhs.z[i] = if straight {
                term * (z - slope)
            } else {
                vector::clamp(slope * f64::MAX, ramp.lo, ramp.hi) + ramp.softness * z
                    - self.residuals.bx[i]
            };
        }
        changes
    }
}
