//! The dual proximal gradient method, plain and accelerated:
//!
//! ```text
//! w  = z + β(z − z₋)            β = 0 for the plain method
//! x  = argmin f(x) + w'Ax
//! y  = prox of g/t at Ax + w/t
//! z⁺ = w + t(Ax − y)
//! ```

use super::dual_map::{DualMap, Image};
use super::lookahead::Lookahead;
use crate::methods::common::step_size::{MOST_BACKTRACKS, StepSize, momentum};
use crate::methods::{Counts, Goal, Iteration, Step};
use crate::point::{Point, Start, copy_or_zero};
use crate::terms::Terms;
use crate::{Method, Settings};
use dpg_linalg::{Result, memory, vector};
use dpg_prox::Abilities;

/// While rows are set aside, one iteration in this many still looks at all of them.
const FULL_PASS_EVERY: usize = 10;

/// A dual point with A'z and x = argmin f(x) + z'Ax.
pub(crate) struct Iterate {
    z: Vec<f64>,
    atz: Vec<f64>,
    pub x: Vec<f64>,
}

impl Iterate {
    pub fn new(terms: &Terms) -> Result<Self> {
        let [atz, x] = memory::vectors(terms.n())?;
        Ok(Self { z: memory::zeros(terms.m())?, atz, x })
    }

    /// Moves `self`, the previous iterate, to now + β(now − self). A'z follows by linearity, and
    /// so does x if f is quadratic.
    fn extrapolate(&mut self, now: &Self, beta: f64, terms: &mut Terms) -> Result<()> {
        let beyond = |before: f64, [now]: [f64; 1]| now + beta * (now - before);
        vector::map(&mut self.z, [&now.z], beyond);
        vector::map(&mut self.atz, [&now.atz], beyond);
        if terms.f_has(Abilities::QUADRATIC) {
            vector::map(&mut self.x, [&now.x], beyond);
            return Ok(());
        }
        terms.f.argmin(&self.atz, &mut self.x)
    }

    /// [`Iterate::extrapolate`] that keeps `before`.
    pub fn extrapolate_from(
        &mut self,
        before: &Self,
        now: &Self,
        beta: f64,
        terms: &mut Terms,
    ) -> Result<()> {
        let beyond = |_, [before, now]: [f64; 2]| now + beta * (now - before);
        vector::map(&mut self.z, [&before.z, &now.z], beyond);
        vector::map(&mut self.atz, [&before.atz, &now.atz], beyond);
        if terms.f_has(Abilities::QUADRATIC) {
            vector::map(&mut self.x, [&before.x, &now.x], beyond);
            return Ok(());
        }
        terms.f.argmin(&self.atz, &mut self.x)
    }
}

pub(crate) struct DualGradient {
    accelerated: bool,
    restart: bool,
    map: DualMap,
    step_size: StepSize,
    now: Iterate,
    /// z₋, and during a step w.
    previous: Iterate,
    next: Iterate,
    lookahead: Option<Lookahead>,
    /// The partner of `now.z`, once a step has been taken.
    y: Vec<f64>,
    stepped: bool,
    theta: f64,
    counts: Counts,
}

impl DualGradient {
    pub fn new(terms: &mut Terms, settings: &Settings, accelerated: bool) -> Result<Self> {
        let mut map = DualMap::new(terms, settings)?;
        if settings.step.is_none() && !terms.is_distributed() {
            map.allow_rough_passes(terms);
        }
        Ok(Self {
            accelerated,
            restart: settings.restart,
            step_size: StepSize::new(terms, settings, &map.diagonal)?,
            map,
            now: Iterate::new(terms)?,
            previous: Iterate::new(terms)?,
            next: Iterate::new(terms)?,
            lookahead: Lookahead::new(terms)?,
            y: memory::zeros(terms.m())?,
            stepped: false,
            theta: 0.0,
            counts: Counts::default(),
        })
    }

    /// One iteration; returns its estimate of the error.
    fn iterate(&mut self, terms: &mut Terms, complete: bool) -> Result<f64> {
        let (theta, beta) = momentum(self.theta, self.accelerated);
        if let Some(ahead) = &mut self.lookahead {
            ahead.arrive(terms, &mut self.previous, &self.now, beta)?;
        } else if beta > 0.0 {
            self.previous.extrapolate(&self.now, beta, terms)?;
        }
        let (w, next) = (if beta > 0.0 { &self.previous } else { &self.now }, &mut self.next);
        for _ in 0..MOST_BACKTRACKS {
            let image = Image { y: &mut self.y, z: &mut next.z, atz: &mut next.atz };
            if let Some(ahead) = &self.lookahead {
                self.map.shifted.copy_from_slice(&ahead.ax);
                self.map.apply_to_image_with_adjoint(terms, &w.z, image)?;
            } else {
                self.map.apply_with_adjoint(terms, &w.x, &w.z, image, complete)?;
            }
            let mut sums = vector::sums(
                [&self.map.prox_steps, &w.z, &next.z, &self.now.z],
                |[step, w, next, now]| {
                    [
                        step * (next - w) * (next - w),
                        step * next * next,
                        step * (w - next) * (next - now),
                    ]
                },
            );
            let estimate = self.map.residual(terms, &w.z, &self.y, &next.z);
            let estimate = terms.ranks.add_with_estimate([&mut next.atz, &mut sums], estimate)?;
            let [length, size, against] = sums;
            let restart = self.restart && beta > 0.0 && against > 0.0;
            if !(length + vector::max_abs(&next.atz)).is_finite() {
                // A'z may have overflowed on this rank alone, and the others have to hear of it.
                let ahead = self.lookahead.as_mut();
                ahead.map(|ahead| ahead.prepare(terms, w, w, 0.0, f64::NAN)).transpose()?;
                break;
            }
            terms.f.argmin(&next.atz, &mut next.x)?;
            let mut curvature =
                vector::sum([&next.x, &w.x, &next.atz, &w.atz], |[x, wx, atz, watz]| {
                    (wx - x) * (atz - watz)
                });
            if let Some(ahead) = &mut self.lookahead {
                let resting = restart || self.step_size.is_searching();
                let (_, beta) = momentum(if resting { 1.0 } else { theta }, self.accelerated);
                curvature = ahead.prepare(terms, &self.now, next, beta, curvature)?;
                if curvature.is_nan() {
                    break;
                }
            }
            // A step at the level of rounding says nothing about the curvature.
            let telling = length > 1e-27 * size && !self.map.has_jumped();
            let load = if telling { curvature / length } else { 0.4 };
            let t = self.map.step();
            if let Some(shorter) = self.step_size.rejection(t, load) {
                self.map.set_step(shorter);
                self.counts.backtracks += 1;
                continue;
            }
            self.map.set_step(self.step_size.next(t, load));
            self.counts.restarts += usize::from(restart);
            self.theta = if restart || self.step_size.is_searching() { 1.0 } else { theta };
            std::mem::swap(&mut self.previous, &mut self.now);
            std::mem::swap(&mut self.now, &mut self.next);
            self.stepped = true;
            return Ok(estimate);
        }
        self.lookahead.iter_mut().for_each(Lookahead::forget);
        Ok(f64::NAN)
    }
}

impl Iteration for DualGradient {
    fn method(&self) -> Method {
        if self.accelerated {
            Method::AcceleratedDualProximalGradient
        } else {
            Method::DualProximalGradient
        }
    }

    fn start(&mut self, terms: &mut Terms, start: Start) -> Result<()> {
        copy_or_zero(start.z, &mut self.now.z);
        match start.z {
            Some(z) => terms.apply_adjoint(z, &mut self.now.atz)?,
            None => self.now.atz.fill(0.0),
        }
        self.map.set_step(self.step_size.begin());
        self.map.wake_all();
        self.lookahead.iter_mut().for_each(Lookahead::forget);
        (self.theta, self.stepped, self.counts) = (0.0, false, Counts::default());
        terms.f.argmin(&self.now.atz, &mut self.now.x)
    }

    fn step(&mut self, terms: &mut Terms, goal: Goal) -> Result<Step> {
        let mut iterations = 1;
        // A fixed step promises the textbook's iterates.
        while self.map.can_skip_rows()
            && !self.step_size.is_fixed()
            && !terms.is_distributed()
            && iterations < FULL_PASS_EVERY.min(goal.budget)
        {
            iterations += 1;
            if !(self.iterate(terms, false)? > goal.tol) {
                break;
            }
        }
        let estimate = self.iterate(terms, true)?;
        // A step that failed has overwritten y.
        self.stepped &= !estimate.is_nan();
        Ok(Step { iterations, estimate, exhausted: estimate.is_nan() })
    }

    fn candidate(&mut self, terms: &mut Terms, point: &mut Point) -> Result<()> {
        point.x.copy_from_slice(&self.now.x);
        vector::map(&mut point.u, [&self.now.atz], |_, [atz]| -atz);
        if !self.stepped {
            return self.map.apply(terms, &self.now.x, &self.now.z, &mut point.y, &mut point.z);
        }
        point.y.copy_from_slice(&self.y);
        point.z.copy_from_slice(&self.now.z);
        Ok(())
    }

    fn counts(&self) -> Counts {
        self.counts
    }
}
