//! The interior-point method on a dual that is a banded QP in a box, as in smoothing a series:
//!
//! ```text
//! maximize −f*(−A'z) − corner'z − ½Σ inverse_curvatureᵢzᵢ²   subject to   lower ≤ z ≤ upper
//! ```
//!
//! f is a diagonal quadratic and each row of g has one corner and finite slopes, so a solution
//! exists. So it needs no scaled copy of the problem, no regularization and no proof of failure.

mod box_qp;
mod finish;
mod iterate;
mod path;

pub(crate) use box_qp::applies;

use super::tiles::tiles;
use super::{Counts, Goal, Iteration, Step};
use crate::Method;
use crate::point::{Point, Start};
use crate::terms::Terms;
use box_qp::BoxQp;
use dpg_linalg::{Result, memory, vector};
use finish::Finish;
use iterate::Iterate;
use path::Path;

/// With more rows than this some are always in doubt, so a path that suffices gets no exact finish.
const MANY_ROWS: usize = 1000;
/// Iterations without a halved gap after which the path is given up.
const PATIENCE: usize = 12;

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    /// An update has taken g out of this form.
    Unfit,
    /// At a warm start, which may be the solution.
    Given,
    /// At one that is not, from which an exact finish is tried first.
    Warm,
    Path,
}

pub(crate) struct BandedDual {
    qp: BoxQp,
    at: Iterate,
    path: Path,
    finish: Finish,
    spare: Vec<f64>,
    phase: Phase,
    /// The certificate's unit of cost, roughly.
    unit: f64,
    iterations: usize,
    /// A gap, and the iteration that reached it.
    record: (f64, usize),
}

impl BandedDual {
    pub fn new(terms: &Terms) -> Result<Self> {
        Ok(Self {
            qp: BoxQp::new(terms)?,
            at: Iterate::new(terms)?,
            path: Path::new(terms.m())?,
            finish: Finish::new(terms)?,
            spare: memory::zeros(terms.n())?,
            phase: Phase::Unfit,
            unit: 0.0,
            iterations: 0,
            record: (0.0, 0),
        })
    }

    /// Sets z to the point of the box nearest to `z`, or else to its middle.
    fn place(&mut self, terms: &mut Terms, z: Option<&[f64]>) -> Result<()> {
        for rows in tiles(terms.m()) {
            let (lower, upper) = (self.qp.lower.tile(&rows), self.qp.upper.tile(&rows));
            let out = &mut self.at.z[rows.clone()];
            match z {
                Some(z) => vector::map(out, [&z[rows], lower, upper], |_, [z, lower, upper]| {
                    vector::clamp(z, lower, upper)
                }),
                None => vector::map(out, [lower, upper], |_, [lower, upper]| 0.5 * (lower + upper)),
            }
        }
        self.at.place_x(&self.qp, terms, &mut self.spare)?;
        self.unit = (vector::max_abs(&self.at.x).powi(2) / self.qp.compliance.at(0)).min(1.0);
        Ok(())
    }

    fn enter_path(&mut self, terms: &mut Terms) -> Result<()> {
        self.place(terms, None)?;
        self.path.start(&self.qp, &self.at);
        (self.phase, self.record) = (Phase::Path, (f64::INFINITY, 0));
        Ok(())
    }

    /// The gap, and the size against which it is judged.
    fn gap(&self, terms: &mut Terms) -> Result<[f64; 2]> {
        let [gap, g_value] = self.at.gap(&self.qp);
        Ok([gap, self.unit + terms.f.value(&self.at.x)?.abs().max(g_value.abs())])
    }

    /// Moves to the exact solution, if one with at most this gap is found from the guessed sides.
    fn try_finish(&mut self, terms: &mut Terms, gap: f64) -> Result<bool> {
        self.finish.at.copy_from(&self.at);
        let spare = [&mut self.spare[..], &mut self.path.direction];
        let found = self.finish.run(&mut self.qp, terms, gap, spare)?;
        if found {
            std::mem::swap(&mut self.at, &mut self.finish.at);
        }
        Ok(found)
    }

    fn follow_path(&mut self, terms: &mut Terms, tol: f64) -> Result<Step> {
        let length = self.path.step(&mut self.qp, &mut self.at);
        if let Some(length) = length {
            self.at.move_x(&self.qp, terms, (length, &self.path.direction), &mut self.spare)?;
        }
        self.iterations += 1;
        let [gap, size] = self.gap(terms)?;
        if gap < 0.5 * self.record.0 {
            self.record = (gap, self.iterations);
        }
        let ended = length.is_none() || self.iterations >= self.record.1 + PATIENCE;
        if ended || (gap <= tol * size && terms.m() <= MANY_ROWS) {
            self.finish.guess(&self.qp, &self.at);
            if self.try_finish(terms, gap)? || ended {
                return Ok(Step::LAST);
            }
        }
        Ok(Step::one(gap / size))
    }
}

impl Iteration for BandedDual {
    fn method(&self) -> Method {
        Method::InteriorPoint
    }

    fn start(&mut self, terms: &mut Terms, start: Start) -> Result<()> {
        (self.iterations, self.finish.factorizations, self.phase) = (0, 0, Phase::Unfit);
        self.qp.is_precise &= start.is_warm();
        if !self.qp.refresh(terms, &mut self.path.direction) {
            return Ok(());
        }
        if start.z.is_none() {
            return self.enter_path(terms);
        }
        self.place(terms, start.z)?;
        if let Some(x) = start.x {
            self.at.x.copy_from_slice(x);
            self.at.measure_excess(&self.qp, terms)?;
        }
        self.phase = Phase::Given;
        Ok(())
    }

    fn step(&mut self, terms: &mut Terms, Goal { tol, .. }: Goal) -> Result<Step> {
        match self.phase {
            Phase::Unfit => return Ok(Step { iterations: 0, ..Step::LAST }),
            Phase::Given => {
                let [gap, size] = self.gap(terms)?;
                self.phase = Phase::Warm;
                let estimate = if gap <= tol * size { 0.0 } else { f64::INFINITY };
                return Ok(Step { iterations: 0, ..Step::one(estimate) });
            }
            Phase::Warm => {
                // After an update, the earlier x tells the sides better than the one of this z.
                self.finish.guess(&self.qp, &self.at);
                self.at.place_x(&self.qp, terms, &mut self.spare)?;
                let [_, size] = self.gap(terms)?;
                if self.try_finish(terms, tol * size)? {
                    return Ok(Step::LAST);
                }
                self.enter_path(terms)?;
            }
            Phase::Path => {}
        }
        self.follow_path(terms, tol)
    }

    fn candidate(&mut self, terms: &mut Terms, point: &mut Point) -> Result<()> {
        if self.phase == Phase::Unfit {
            self.spare.fill(0.0);
            terms.f.argmin(&self.spare, &mut point.x)?;
            terms.a.apply(&point.x, &mut self.at.excess)?;
            terms.g.decompose(&self.at.excess, 1.0, &mut point.y, &mut point.z)?;
            // No better start for the next stage than the one that it was given.
            point.defect = f64::INFINITY;
        } else {
            self.at.write(&self.qp, point);
        }
        terms.f.gradient(&point.x, &mut point.u)
    }

    /// A path that has failed is followed once more, with a precise factor.
    fn move_on(
        &mut self,
        terms: &mut Terms,
        _: Start,
        _: Option<&Point>,
        _: f64,
        exhausted: bool,
    ) -> Result<bool> {
        if !exhausted || self.qp.is_precise || self.phase == Phase::Unfit {
            return Ok(false);
        }
        self.qp.become_precise(terms)?;
        self.enter_path(terms)?;
        self.record.1 = self.iterations;
        Ok(true)
    }

    fn recognizes_solution(&self) -> bool {
        true
    }

    fn counts(&self) -> Counts {
        let factorizations = self.iterations + self.finish.factorizations;
        Counts { factorizations, ..Counts::default() }
    }
}
