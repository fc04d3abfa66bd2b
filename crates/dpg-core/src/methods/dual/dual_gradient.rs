//! The dual proximal gradient method, plain and accelerated:
//!
//! ```text
//! w  = z + β(z − z₋)            β = 0 for the plain method
//! x  = argmin f(x) + w'Ax
//! y  = prox of g/t at Ax + w/t
//! z⁺ = w + t(Ax − y)
//! ```

use super::dual_map::DualMap;
use super::dual_point::DualPoint;
use super::products::Products;
use crate::methods::common::step_size::{MOST_BACKTRACKS, StepSize, momentum};
use crate::methods::{Counts, Goal, Iteration, Step};
use crate::point::{Point, Start, copy_or_zero};
use crate::terms::Terms;
use crate::{Method, Settings};
use dpg_linalg::{Result, memory, vector};

/// While rows are screened out, one iteration in this many still looks at all of them.
const FULL_PASS_EVERY: usize = 10;

pub(crate) struct DualGradient {
    accelerated: bool,
    restart: bool,
    map: DualMap,
    products: Products,
    step_size: StepSize,
    now: DualPoint,
    /// z₋, and during a step w.
    previous: DualPoint,
    next: DualPoint,
    /// The partner of `now.z`, once a step has been taken.
    y: Vec<f64>,
    stepped: bool,
    theta: f64,
    counts: Counts,
}

/// The move d = z⁺ − w, in the metric of the step.
struct Move {
    /// ‖d‖².
    length: f64,
    /// Whether d is at the level of rounding, and so says nothing about the curvature.
    is_noise: bool,
    /// Whether d'(z⁺ − z) < 0: the gradient test for a restart of O'Donoghue and Candès.
    opposes_momentum: bool,
    /// A guess at the certificate's error.
    estimate: f64,
}

impl Move {
    /// Also completes A'z⁺ over the ranks, which takes the same all-reduce. `None` on overflow.
    fn measure(
        terms: &Terms,
        map: &DualMap,
        [now, w]: [&DualPoint; 2],
        (y, next): (&[f64], &mut DualPoint),
    ) -> Result<Option<Self>> {
        let mut sums = vector::sums([&map.prox_steps, &w.z, &next.z, &now.z], |[s, w, next, z]| {
            [s * (next - w) * (next - w), s * next * next, s * (w - next) * (next - z)]
        });
        let estimate = map.residual(terms, &w.z, y, &next.z);
        let estimate = terms.ranks.add_with_estimate([&mut next.atz, &mut sums], estimate)?;
        let [length, size, opposition] = sums;
        let (is_noise, opposes_momentum) = (length <= 1e-27 * size, opposition > 0.0);
        let finite = (length + vector::max_abs(&next.atz)).is_finite();
        Ok(finite.then_some(Self { length, is_noise, opposes_momentum, estimate }))
    }
}

impl DualGradient {
    pub fn new(terms: &mut Terms, settings: &Settings, accelerated: bool) -> Result<Self> {
        let map = DualMap::new(terms, settings)?;
        Ok(Self {
            accelerated,
            restart: settings.restart,
            products: Products::new(terms, settings)?,
            step_size: StepSize::new(terms, settings, &map.diagonal)?,
            map,
            now: DualPoint::new(terms)?,
            previous: DualPoint::new(terms)?,
            next: DualPoint::new(terms)?,
            y: memory::zeros(terms.m())?,
            stepped: false,
            theta: 0.0,
            counts: Counts::default(),
        })
    }

    /// One iteration. Returns its estimate of the error, or NaN if the iterates have diverged.
    fn iterate(&mut self, terms: &mut Terms, screen: bool) -> Result<f64> {
        let Self { map, products, step_size, now, previous, next, y, .. } = self;

        // w = z + β(z − z₋) and x = argmin f(x) + w'Ax
        let (theta, beta) = momentum(self.theta, self.accelerated);
        products.extrapolate(terms, previous, now, beta)?;
        let w = if beta > 0.0 { &*previous } else { &*now };

        for _ in 0..MOST_BACKTRACKS {
            // y = prox of g/t at Ax + w/t and z⁺ = w + t(Ax − y)
            products.apply_map(terms, map, w, (y, next), screen)?;
            let Some(d) = Move::measure(terms, map, [now, w], (y, next))? else {
                products.report_overflow(terms, w)?;
                break;
            };
            terms.f.argmin(&next.atz, &mut next.x)?;

            // Backtrack if t is too long for the curvature between w and z⁺.
            let restart = self.restart && beta > 0.0 && d.opposes_momentum;
            let next_theta = |searching| if restart || searching { 1.0 } else { theta };
            let (_, next_beta) = momentum(next_theta(step_size.is_searching()), self.accelerated);
            let curvature = products.curvature(terms, [now, w, next], next_beta)?;
            if curvature.is_nan() {
                break;
            }
            let is_known = !d.is_noise && products.is_consistent();
            let (t, relative_step) =
                (map.step(), if is_known { curvature / d.length } else { 0.4 });
            if let Some(shorter) = step_size.rejection(t, relative_step) {
                map.set_step(shorter);
                self.counts.backtracks += 1;
                continue;
            }

            // z₋ ← z and z ← z⁺
            std::mem::swap(previous, now);
            std::mem::swap(now, next);
            map.set_step(step_size.next(t, relative_step));
            self.theta = next_theta(step_size.is_searching());
            self.counts.restarts += usize::from(restart);
            self.stepped = true;
            return Ok(d.estimate);
        }
        products.reset();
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
        self.products.reset();
        (self.theta, self.stepped, self.counts) = (0.0, false, Counts::default());
        terms.f.argmin(&self.now.atz, &mut self.now.x)
    }

    fn step(&mut self, terms: &mut Terms, goal: Goal) -> Result<Step> {
        let mut iterations = 1;
        while self.products.can_screen() && iterations < FULL_PASS_EVERY.min(goal.budget) {
            iterations += 1;
            if !(self.iterate(terms, true)? > goal.tol) {
                break;
            }
        }
        let estimate = self.iterate(terms, false)?;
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
