//! One all-reduce for each iteration of dual gradient, when the ranks split the variables.
//!
//! An iteration needs two sums over the ranks: Ax at its start, and at its end the curvature that
//! accepts the step. The next w does not depend on that curvature if the step is accepted, so its
//! Ax is formed early and travels with it.

use super::dual_point::DualPoint;
use crate::ranks::Axis;
use crate::terms::Terms;
use dpg_linalg::{Result, memory};

pub(crate) struct Lookahead {
    /// Ax at the w of the current iteration.
    pub ax: Vec<f64>,
    /// The next w and its Ax, if the next momentum is `beta`; NaN if there is none.
    w: DualPoint,
    next_ax: Vec<f64>,
    beta: f64,
}

impl Lookahead {
    pub fn new(terms: &Terms) -> Result<Self> {
        let [ax, next_ax] = memory::vectors(terms.m())?;
        Ok(Self { ax, w: DualPoint::new(terms)?, next_ax, beta: f64::NAN })
    }

    pub fn forget(&mut self) {
        self.beta = f64::NAN;
    }

    /// Does what [`DualPoint::extrapolate`] does to `previous` if `beta` > 0, and sets `ax`.
    pub fn arrive(
        &mut self,
        terms: &mut Terms,
        previous: &mut DualPoint,
        now: &DualPoint,
        beta: f64,
    ) -> Result<()> {
        if beta != self.beta {
            self.prepare(terms, previous, now, beta, 0.0)?;
        }
        if beta > 0.0 {
            std::mem::swap(previous, &mut self.w);
        }
        std::mem::swap(&mut self.ax, &mut self.next_ax);
        self.forget();
        Ok(())
    }

    /// Prepares w = next + β(next − now), and returns the sum of `curvature` over the ranks.
    pub fn prepare(
        &mut self,
        terms: &mut Terms,
        now: &DualPoint,
        next: &DualPoint,
        beta: f64,
        curvature: f64,
    ) -> Result<f64> {
        if beta > 0.0 {
            self.w.extrapolate(terms, Some(now), next, beta)?;
        }
        terms.a.apply(if beta > 0.0 { &self.w.x } else { &next.x }, &mut self.next_ax)?;
        let mut curvature = [curvature];
        terms.ranks.add(Axis::Columns, [&mut self.next_ax, &mut curvature])?;
        self.beta = beta;
        Ok(curvature[0])
    }
}
