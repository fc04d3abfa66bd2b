//! Semismooth Newton steps on the unsmoothed problem. Near the solution the prox tells each row's
//! piece, and one solve on those pieces is exact.

use super::barrier::FROZEN;
use super::canonical::Canonical;
use super::kkt::System;
use super::newton::Newton;
use super::pair::Pair;
use super::residuals::Residuals;
use crate::point::Start;
use crate::terms::Terms;
use dpg_linalg::{Result, vector};
use dpg_prox::Penalty;

const MOST_SOLVES: usize = 12;

pub(super) struct Polish {
    pub at: Pair,
}

impl Polish {
    pub fn new(problem: &Canonical) -> Result<Self> {
        Ok(Self { at: Pair::new(problem)? })
    }

    /// Moves to a warm start, if there is one.
    pub fn start(
        &mut self,
        problem: &Canonical,
        terms: &mut Terms,
        start: Start,
        Newton { kkt, direction, .. }: &mut Newton,
    ) -> Result<bool> {
        problem.scale_start(terms, start, &mut self.at, [&mut direction.x, &mut kkt.spare])
    }

    /// The pair (y, z) of row `i`, by the prox with step `balance`.
    #[inline(always)]
    pub fn pair(
        &self,
        residuals: &Residuals,
        balance: f64,
        i: usize,
        penalty: Penalty,
    ) -> (f64, f64) {
        penalty.decompose(residuals.bx[i] + balance * self.at.z[i], balance)
    }

    /// Runs from `at` with at most `factorizations`, and returns the error reached.
    pub fn run(
        &mut self,
        problem: &Canonical,
        newton: &mut Newton,
        scales @ (balance, _): (f64, [f64; 2]),
        tol: f64,
        mut factorizations: usize,
    ) -> f64 {
        let (mut previous_error, mut previous_changes) = (f64::INFINITY, usize::MAX);
        for solves in 0..=MOST_SOLVES {
            newton.evaluate(problem, &self.at);
            let Newton { kkt, residuals, direction } = newton;
            let write = |system: &mut System| self.linearize(problem, residuals, scales, system);
            let (error, changes) = write(&mut kkt.system);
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
            if (refactor && !kkt.factor(problem, balance))
                || !kkt.solve(problem, direction, |system| _ = write(system))
            {
                return error;
            }
            self.at.add(1.0, direction);
            previous_error = error;
        }
        f64::INFINITY
    }

    /// A row on a corner holds Bx − inverse_curvature·z there; on a straight piece it holds z. Returns the
    /// error, and how many rows changed between the two since the last factorization.
    fn linearize(
        &self,
        problem: &Canonical,
        residuals: &Residuals,
        (balance, units): (f64, [f64; 2]),
        System { row_terms, rhs }: &mut System,
    ) -> (f64, usize) {
        let (mut error, mut changes) = (residuals.dual_error(units), 0);
        rhs.x.copy_from_slice(&residuals.descent);
        problem.penalties.each(|i, penalty| {
            let ((y, slope), z) = (self.pair(residuals, balance, i, penalty), self.at.z[i]);
            error = vector::worst(error, residuals.row_error(problem, i, y, units));
            let straight = slope == penalty.slope_below
                || slope == penalty.slope_above
                || (slope == 0.0 && penalty.lo < penalty.hi);
            let term = if straight { FROZEN * balance } else { penalty.inverse_curvature };
            changes += usize::from(term != std::mem::replace(&mut row_terms[i], term));
            rhs.z[i] = if straight {
                term * (z - slope)
            } else {
                vector::clamp(slope * f64::MAX, penalty.lo, penalty.hi)
                    + penalty.inverse_curvature * z
                    - residuals.bx[i]
            };
        });
        (error, changes)
    }
}
