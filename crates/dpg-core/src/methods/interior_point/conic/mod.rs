//! The interior point for any conic f and g, by a homogeneous embedding.
//!
//! A direction of unboundedness proves nothing without a feasible point. So once it has one, it
//! drops the cost and follows a second path, to such a point or to a proof that there is none.

mod cones;
mod description;
mod embedding;
mod form;
mod kkt;
mod schur;

use super::mehrotra;
use crate::Method;
use crate::methods::{Counts, Goal, Iteration, Step};
use crate::point::{Point, Start};
use crate::terms::Terms;
use dpg_linalg::{Result, memory, vector};
use embedding::{Embedding, Errors};
use form::Form;

/// The error of a ray that is as good as it gets, of one worth testing, and of one that the
/// certificate may yet sharpen.
const EXACT_RAY: f64 = 1e-12;
const USABLE_RAY: f64 = 1e-5;
const CRUDE_RAY: f64 = 1e-1;
/// The path ends after so many iterations that do not lower any error by a tenth.
const PATIENCE: usize = 15;
const MOST_ITERATIONS: usize = 300;
/// Its own error is in other units than the certificate's, which looks from this multiple of `tol`.
const NEAR: f64 = 300.0;
/// The sizes of the slacks and multipliers at the start of each attempt. No diagonal scaling shows
/// that the solution of a curved cone is huge, as in t ≥ exp(20). Only small problems try again.
const STARTS: [[f64; 2]; 6] =
    [[1.0, 1.0], [1e4, 1e4], [1e8, 1e8], [1e6, 1.0], [1e2, 1e2], [1e12, 1e12]];
/// A path that came this near has met rounding, which differs on each. Such a problem gets further
/// attempts, from sizes that double.
const NEAR_MISS: f64 = 100.0;
const MOST_ATTEMPTS: usize = 24;
const MOST_RETRIED: usize = 300;

pub(crate) struct Conic {
    path: Embedding,
    iterations: usize,
    /// The least errors of this path, and the iteration of the latest.
    best: ([f64; 3], usize),
    /// A direction of unboundedness, in the user's x.
    ray: Vec<f64>,
    seeks_feasibility: bool,
    attempt: usize,
    came_near: bool,
    /// Whether huge costs are tempered, and false once that has failed in this solve.
    is_tempered: bool,
    may_temper: bool,
}

impl Conic {
    pub fn new(terms: &mut Terms) -> Result<Self> {
        Self::with(terms, true)
    }

    fn with(terms: &mut Terms, may_temper: bool) -> Result<Self> {
        let mut form = Form::new(terms)?;
        // A piecewise problem comes here only after its own path has tried that.
        let is_tempered =
            may_temper && !super::is_piecewise(terms) && form.refresh(terms)? && form.temper()?;
        let (path, ray) = (Embedding::new(form)?, memory::zeros(terms.n())?);
        Ok(Self {
            path,
            iterations: 0,
            best: ([0.0; 3], 0),
            ray,
            seeks_feasibility: false,
            attempt: 0,
            came_near: false,
            is_tempered,
            may_temper,
        })
    }

    fn begin_path(&mut self) {
        let doubled = || [(1 << (self.attempt + 1 - STARTS.len())) as f64; 2];
        self.path.reset(STARTS.get(self.attempt).copied().unwrap_or_else(doubled));
        (self.iterations, self.best) = (0, ([f64::INFINITY; 3], 0));
    }
}

impl Iteration for Conic {
    fn method(&self) -> Method {
        Method::InteriorPoint
    }

    /// A warm start is of no use to the path. An update that changes which rows there are is the
    /// one case in which it sets up again.
    fn start(&mut self, terms: &mut Terms, _: Start) -> Result<()> {
        while !(self.may_temper && self.path.form.refresh(terms)?) {
            *self = Self::new(terms)?;
        }
        (self.seeks_feasibility, self.attempt, self.path.factorizations) = (false, 0, 0);
        self.came_near = false;
        self.begin_path();
        Ok(())
    }

    fn step(&mut self, _: &mut Terms, goal: Goal) -> Result<Step> {
        let length = mehrotra::step(&mut self.path).map_or(0.0, |lengths| lengths[0]);
        self.iterations += 1;
        let Errors { solution, infeasibility, unboundedness } = self.path.errors();
        if unboundedness < self.best.0[2] && !self.seeks_feasibility {
            self.path.form.write_x((&self.path.at.xz, 1.0), &mut self.ray);
        }
        for (best, error) in self.best.0.iter_mut().zip([solution, infeasibility, unboundedness]) {
            if error < 0.9 * *best {
                (*best, self.best.1) = (error, self.iterations);
            }
        }
        let is_spent = solution.min(infeasibility) < 1e-15;
        let ended = length < 1e-8
            || is_spent
            || self.iterations >= MOST_ITERATIONS.min(self.best.1 + PATIENCE);
        if !self.seeks_feasibility && self.best.0[2] <= if ended { CRUDE_RAY } else { EXACT_RAY } {
            self.seeks_feasibility = true;
            self.path.form.q.fill(0.0);
            self.begin_path();
            return Ok(Step::one(f64::INFINITY));
        }
        let is_near = solution <= NEAR * goal.tol || infeasibility <= USABLE_RAY;
        Ok(Step {
            iterations: 1,
            estimate: if is_near { 0.0 } else { f64::INFINITY },
            exhausted: ended,
        })
    }

    fn candidate(&mut self, terms: &mut Terms, point: &mut Point) -> Result<()> {
        let Embedding { form, at, .. } = &mut self.path;
        let (x, z) = at.xz.split_at(form.q.len());
        // On the way to a proof x/τ runs off, and would make the proof seem to reach nowhere.
        let is_separating = self.best.0[1] <= USABLE_RAY && at.kappa > at.tau;
        let tau = if is_separating {
            at.tau.max(1e-2 * vector::max_abs(x).max(vector::max_abs(&at.s)))
        } else {
            at.tau
        };
        form.write_point(terms, ([x, &at.s, z], tau), point)
    }

    fn move_on(
        &mut self,
        terms: &mut Terms,
        _: Start,
        _: Option<&Point>,
        shortfall: f64,
        exhausted: bool,
    ) -> Result<bool> {
        self.came_near |= shortfall <= NEAR_MISS;
        if exhausted && self.is_tempered {
            // The costly entries may not be 0 after all.
            let factorizations = self.path.factorizations;
            *self = Self::with(terms, false)?;
            self.path.form.refresh(terms)?;
            self.path.factorizations = factorizations;
            self.begin_path();
            return Ok(true);
        }
        let most = if self.came_near { MOST_ATTEMPTS } else { STARTS.len() };
        let again = exhausted && self.attempt + 1 < most && self.path.at.xz.len() <= MOST_RETRIED;
        if again {
            self.path.form.refresh(terms)?;
            (self.seeks_feasibility, self.attempt) = (false, self.attempt + 1);
            self.begin_path();
        }
        Ok(again)
    }

    fn counts(&self) -> Counts {
        Counts { factorizations: self.path.factorizations, ..Counts::default() }
    }

    fn check_spacing(&self) -> usize {
        MOST_ITERATIONS
    }

    fn dual_ray(&mut self, out: &mut [f64]) -> bool {
        let Embedding { form, at, .. } = &mut self.path;
        out.copy_from_slice(&form.pulls(&at.xz[form.q.len()..], 1.0)[..out.len()]);
        self.best.0[1].is_finite()
    }

    fn primal_ray(&mut self, out: &mut [f64]) -> bool {
        out.copy_from_slice(&self.ray);
        self.seeks_feasibility
    }
}
