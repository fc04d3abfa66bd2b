//! Newton's method inside the proximal method of multipliers, for piecewise linear-quadratic f and
//! g. It follows a barrier path until the pieces are plain, and then solves on them exactly.
//!
//! If the path leads nowhere, two problems that always have an answer take its place: one for a
//! direction of unboundedness, and one for a feasible point or a proof that there is none.

pub mod banded_dual;
mod tiles;

mod barrier;
mod canonical;
mod entries;
mod equilibrate;
mod factor;
mod interval;
mod kkt;
mod newton;
mod pair;
mod path;
mod penalties;
mod polish;
mod refinement;
mod residuals;
mod rows;
mod stencil;

pub(super) use factor::narrow_width;

use super::{Counts, Goal, Iteration, Step};
use crate::Method;
use crate::point::{Point, Start};
use crate::terms::Terms;
use canonical::Canonical;
use dpg_linalg::Result;
use newton::Newton;
use pair::Pair;
use path::{Path, Progress};
use polish::Polish;

/// The factorizations of an attempt at an exact finish.
const POLISH_FACTORIZATIONS: usize = 4;
/// With more rows than this some are always in doubt, so the path gets only one such factorization.
const MANY_ROWS: usize = 1000;
/// The accuracy of a direction of unboundedness.
const ESCAPE_TOL: f64 = 1e-11;
/// Costs this many times the gentle ones are tempered from the start, or else in a second attempt.
const HUGE_COST: [f64; 2] = [1e7, 1e4];
/// They are brought down to this multiple.
const TEMPERED_COST: f64 = 1e2;
/// The share of `tol` by which a last attempt widens the bounds.
const SLACK: f64 = 0.1;

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    /// At a warm start, from which an exact finish is tried first.
    Warm,
    /// At an exact finish from there.
    Resumed,
    /// With no start. The path finds its own.
    Cold,
    Path,
    /// On the path, with an exact finish on offer.
    Polished,
    /// At the end of a path that led to no solution.
    Abandoned,
    SeekingEscape,
    SeekingFeasibility,
}

pub(super) struct InteriorPoint {
    problem: Canonical,
    newton: Newton,
    path: Path,
    polish: Polish,
    phase: Phase,
    /// The error at the latest attempt to polish.
    polished_at: f64,
    /// Whether the Newton direction is that of the path's latest step.
    has_direction: bool,
    /// Room for a second direction, which only a path that ends badly uses. Its x is then the
    /// result of [`Phase::SeekingEscape`].
    escape: Pair,
    /// Whether the other scaling of the costs, and wider bounds, are still to be tried.
    untried: [bool; 2],
    /// Whether this attempt has ended, with another to come.
    is_over: bool,
}

impl InteriorPoint {
    pub fn new(terms: &mut Terms) -> Result<Self> {
        let problem = Canonical::new(terms)?;
        Ok(Self {
            newton: Newton::new(&problem)?,
            path: Path::new(&problem)?,
            polish: Polish::new(&problem)?,
            phase: Phase::Cold,
            polished_at: 0.0,
            has_direction: false,
            untried: [false; 2],
            is_over: false,
            escape: Pair::new(&problem)?,
            problem,
        })
    }

    fn try_polish(&mut self, tol: f64, factorizations: usize) -> bool {
        let scales = (self.path.barrier.balance(&self.polish.at), self.path.barrier.units);
        self.polish.run(&self.problem, &mut self.newton, scales, tol, factorizations) <= tol
    }

    fn step_on_path(&mut self, tol: f64) -> Progress {
        self.has_direction = true;
        self.path.step(&self.problem, &mut self.newton, tol)
    }

    /// Takes the residuals back from an exact finish.
    fn return_to_path(&mut self) {
        self.newton.evaluate(&self.problem, &self.path.barrier.at);
        self.phase = Phase::Path;
    }

    /// Tries an exact finish from the point of the path.
    fn finish(&mut self, tol: f64, ended: bool) {
        let brief = self.problem.rows.count() > MANY_ROWS && !ended;
        self.polish.at.copy_from(&self.path.barrier.at);
        // The last direction of a path may prove that there is no solution, and is set aside.
        let set_aside = |this: &mut Self| {
            if ended {
                std::mem::swap(&mut this.newton.direction, &mut this.escape);
            }
        };
        set_aside(self);
        let found = self.try_polish(tol, if brief { 1 } else { POLISH_FACTORIZATIONS });
        set_aside(self);
        (self.phase, self.has_direction) = (Phase::Polished, ended);
        if !found {
            self.return_to_path();
        }
    }

    fn follow_path(&mut self, tol: f64) -> Step {
        let Progress { error, running_off, ended } = self.step_on_path(tol);
        self.phase = Phase::Path;
        if (error <= tol && error <= 0.1 * self.polished_at) || ended {
            self.polished_at = error;
            self.finish(tol, ended);
        }
        if ended && self.phase == Phase::Path && self.path.best.0 > tol {
            self.phase = Phase::Abandoned;
            return Step::one(0.0);
        }
        Step {
            iterations: 1,
            estimate: if error <= tol || running_off { 0.0 } else { f64::INFINITY },
            exhausted: ended,
        }
    }

    /// Without its linear term the problem is bounded, so its path shows whether it is feasible.
    fn seek_feasibility(&mut self, terms: &mut Terms) -> Result<()> {
        self.problem.refresh(terms, &mut self.newton.kkt.spare)?;
        // The multipliers keep the scale of the cost, against which a ray is weighed.
        self.path.barrier.measure(&self.problem);
        let slope = self.path.barrier.units[1];
        self.problem.q.fill(0.0);
        self.enter(Phase::SeekingFeasibility);
        self.path.barrier.units[1] = slope;
        Ok(())
    }

    /// Tempers the costs if some are `ratio` times the gentle ones, or with `None` restores them.
    fn scale_costs(&mut self, terms: &mut Terms, ratio: Option<f64>) -> Result<()> {
        let (problem, spare) = (&mut self.problem, &mut self.newton.kkt.spare);
        if problem.is_tempered {
            problem.temper(None, spare);
        }
        problem.refresh(terms, spare)?;
        if let Some(ratio) = ratio
            && let Some(huge) = problem.huge_cost(ratio, spare)
        {
            problem.temper(Some(huge / ratio * TEMPERED_COST), spare);
            problem.refresh(terms, spare)?;
        }
        Ok(())
    }

    /// Begins another attempt. Rows that conflict by less than `tol` have a solution in the
    /// certificate's sense, but their multipliers run off unless the bounds give way.
    fn retry(&mut self, terms: &mut Terms, tol: f64) -> Result<()> {
        let [rescales, widens] = self.untried;
        self.problem.slack = if rescales { 0.0 } else { SLACK * tol };
        let ratio = if rescales {
            Some(HUGE_COST[1]).filter(|_| !self.problem.is_tempered)
        } else {
            Some(HUGE_COST[0])
        };
        self.scale_costs(terms, ratio)?;
        (self.untried, self.polished_at) = ([false, widens && rescales], f64::INFINITY);
        self.enter(Phase::Cold);
        Ok(())
    }

    fn advance(&mut self, terms: &mut Terms, tol: f64) -> Result<Step> {
        match self.phase {
            Phase::Warm => {
                self.phase = Phase::Resumed;
                if !self.try_polish(tol, POLISH_FACTORIZATIONS) {
                    return Ok(self.follow_path(tol));
                }
            }
            Phase::Cold | Phase::Resumed | Phase::Path => return Ok(self.follow_path(tol)),
            // The point that an exact finish failed to replace gets its turn.
            Phase::Polished => self.return_to_path(),
            Phase::Abandoned if self.problem.is_definite => {
                self.escape.x.fill(0.0);
                self.seek_feasibility(terms)?;
                return self.advance(terms, tol);
            }
            Phase::Abandoned => {
                self.problem.seek_escape(terms);
                self.enter(Phase::SeekingEscape);
                return self.advance(terms, tol);
            }
            Phase::SeekingEscape => {
                let progress = self.step_on_path(ESCAPE_TOL);
                if self.path.best.1 == self.path.iterations {
                    self.escape.x.copy_from_slice(&self.path.barrier.at.x);
                }
                if !(progress.ended || progress.error <= ESCAPE_TOL) {
                    return Ok(Step::one(f64::INFINITY));
                }
                self.seek_feasibility(terms)?;
                return self.advance(terms, tol);
            }
            Phase::SeekingFeasibility => {
                let Progress { error, ended, .. } = self.step_on_path(tol);
                return Ok(Step { exhausted: ended || error <= 1e-3 * tol, ..Step::one(0.0) });
            }
        }
        Ok(Step::one(0.0))
    }

    fn enter(&mut self, phase: Phase) {
        self.path.reset(&self.problem);
        self.newton.kkt.reset();
        (self.phase, self.has_direction) = (phase, false);
    }
}

impl Iteration for InteriorPoint {
    fn method(&self) -> Method {
        Method::InteriorPoint
    }

    fn start(&mut self, terms: &mut Terms, start: Start) -> Result<()> {
        (self.problem.slack, self.is_over) = (0.0, false);
        self.scale_costs(terms, Some(HUGE_COST[0]))?;
        let has_huge = self.problem.huge_cost(HUGE_COST[1], &mut self.newton.kkt.spare).is_some();
        self.untried = [self.problem.is_tempered || has_huge, terms.may_have_no_solution()];
        self.newton.kkt.factorizations = 0;
        self.polished_at = f64::INFINITY;
        let warm = self.polish.start(&self.problem, terms, start, &mut self.newton)?;
        self.enter(if warm { Phase::Warm } else { Phase::Cold });
        Ok(())
    }

    fn step(&mut self, terms: &mut Terms, Goal { tol, .. }: Goal) -> Result<Step> {
        if std::mem::take(&mut self.is_over) {
            self.retry(terms, tol)?;
        }
        let step = self.advance(terms, tol)?;
        self.is_over = step.exhausted && self.untried.contains(&true);
        Ok(if self.is_over { Step::one(0.0) } else { step })
    }

    fn candidate(&mut self, terms: &mut Terms, point: &mut Point) -> Result<()> {
        let Self { problem, newton, path, polish, .. } = self;
        if self.phase == Phase::Cold {
            polish.at.x.fill(0.0);
            polish.at.z.fill(0.0);
        }
        if matches!(self.phase, Phase::Warm | Phase::Cold) {
            newton.evaluate(problem, &polish.at);
        }
        let (residuals, spare) = (&newton.residuals, &mut newton.kkt.spare);
        if matches!(self.phase, Phase::Warm | Phase::Cold | Phase::Resumed | Phase::Polished) {
            let balance = path.barrier.balance(&polish.at);
            let pair = |i, penalty| polish.pair(residuals, balance, i, penalty);
            return problem.unscale(terms, (&polish.at.x, pair), point, spare);
        }
        // The penalties of the search for an escape are not the user's, and vouch for nothing.
        let vouches = self.phase != Phase::SeekingEscape;
        point.defect =
            if vouches { path.pair_up(problem, residuals).defect } else { f64::INFINITY };
        let pair = |i, penalty| path.pair(residuals, i, penalty);
        problem.unscale(terms, (&path.barrier.at.x, pair), point, spare)
    }

    fn counts(&self) -> Counts {
        Counts { factorizations: self.newton.kkt.factorizations, ..Counts::default() }
    }

    /// The path knows its own error, so routine checks only serve one that has stopped improving.
    fn check_spacing(&self) -> usize {
        match self.path.iterations {
            _ if !self.path.needs_watching => path::MOST_ITERATIONS,
            ..20 => 20,
            _ => 1,
        }
    }

    fn dual_ray(&mut self, out: &mut [f64]) -> bool {
        let promising = self.has_direction
            && (self.phase != Phase::Path || self.newton.may_separate(&self.problem));
        if promising {
            self.problem.unscale_dual_direction(&self.newton.direction.z, out);
        }
        promising
    }

    fn primal_ray(&mut self, out: &mut [f64]) -> bool {
        let sought = self.phase == Phase::SeekingFeasibility;
        let direction = if sought { &self.escape } else { &self.newton.direction };
        let promising = self.has_direction && !self.problem.is_definite;
        if promising {
            self.problem.unscaled(&direction.x, out);
        }
        promising
    }
}
