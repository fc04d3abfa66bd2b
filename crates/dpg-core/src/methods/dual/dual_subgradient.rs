//! The dual subgradient method, for an f whose `argmin` need not be unique:
//!
//! ```text
//! x  = any minimizer of f(x) + z'Ax
//! z⁺ = prox of tg* at z + tAx
//! ```
//!
//! Unless it is fixed, t is the furthest that z has been from its start, over the root of the sum
//! of the squared subgradients so far. The iterates x need not converge, so the answer is their
//! recent average with the z of the best dual value.
//!
//! Where g is finite, every average has an objective that bounds the dual from above. With the least
//! of them, p, the step is at most Polyak's: (p − dual value at z)/‖Ax − y‖², for y ∈ ∂g*(z).

use crate::methods::common::divergence::{Outcome, finite, unless_diverged};
use crate::methods::{Goal, Iteration, Step};
use crate::point::{Point, Start, copy_or_zero};
use crate::ranks::Axis::{Columns, Rows};
use crate::scaling::estimate::ScaleEstimate;
use crate::scaling::weights::{Weights, squared_distance, write_steps};
use crate::terms::Terms;
use crate::{Method, Settings};
use dpg_linalg::{Result, memory, vector};
use dpg_prox::Abilities;

pub(crate) struct DualSubgradient {
    fixed: Option<f64>,
    /// Whether x needs averaging, and values can say how good the average is.
    averages: bool,
    weights: Vec<f64>,
    inverse_weights: Vec<f64>,
    scale_estimate: ScaleEstimate,
    now: Point,
    best: Point,
    best_value: f64,
    average: Vec<f64>,
    /// The sum of the steps in the average.
    mass: f64,
    /// A times the average, if g is finite; the least objective of an average; Polyak's step.
    average_image: Option<Vec<f64>>,
    best_objective: f64,
    polyak_step: f64,
    origin: Vec<f64>,
    radius: f64,
    squares: f64,
    iterations: usize,
    spare: [Vec<f64>; 3],
}

impl DualSubgradient {
    pub fn new(terms: &Terms, settings: &Settings) -> Result<Self> {
        let (n, m, weights) = (terms.n(), terms.m(), Weights::new(terms, settings)?.rows);
        let values = terms.f_has(Abilities::VALUE) && terms.g_has(Abilities::VALUE);
        let averages = values && !terms.f_has(Abilities::STRONGLY_CONVEX);
        let has_target = averages && terms.g_has(Abilities::FINITE) && settings.step.is_none();
        Ok(Self {
            fixed: settings.step,
            averages,
            inverse_weights: memory::collect(weights.iter().map(|weight| weight.recip()))?,
            weights,
            scale_estimate: ScaleEstimate::new(terms)?,
            now: Point::new(n, m)?,
            best: Point::new(n, m)?,
            best_value: f64::NEG_INFINITY,
            average: memory::zeros(n)?,
            mass: 0.0,
            average_image: has_target.then(|| memory::zeros(m)).transpose()?,
            best_objective: f64::INFINITY,
            polyak_step: f64::INFINITY,
            origin: memory::zeros(m)?,
            radius: 0.0,
            squares: 0.0,
            iterations: 0,
            spare: memory::vectors(m)?,
        })
    }

    fn step_length(&self) -> f64 {
        self.fixed.unwrap_or((self.radius / self.squares.sqrt()).min(self.polyak_step))
    }

    /// Finds the next Polyak step, given the dual `value` at `now`.
    fn aim(&mut self, terms: &mut Terms, value: f64) -> Result<()> {
        let Some(image) = &self.average_image else { return Ok(()) };
        let (of_f, of_g) = (terms.f.value(&self.average)?, terms.g.value(image)?);
        let square = squared_distance(&self.spare[0], &self.now.y, &self.weights);
        let [of_g, square] = terms.ranks.sums(Rows, [of_g, square])?;
        self.best_objective = self.best_objective.min(terms.ranks.sum(Columns, of_f)? + of_g);
        let step = (self.best_objective - value) / square;
        // A gap that is lost in rounding gives no step.
        self.polyak_step = if step > 0.0 && step.is_normal() { step } else { f64::INFINITY };
        Ok(())
    }

    /// Finds x and u for `now.z`, and leaves Ax in the first spare.
    fn minimize(&mut self, terms: &mut Terms) -> Outcome<()> {
        let Point { x, u, z, .. } = &mut self.now;
        terms.apply_adjoint(finite(z)?, u)?;
        terms.f.argmin(finite(u)?, x)?;
        vector::scale(-1.0, u);
        Ok(terms.apply(finite(x)?, &mut self.spare[0])?)
    }

    /// Returns the length of the subgradient.
    fn iterate(&mut self, terms: &mut Terms) -> Outcome<f64> {
        let t = self.step_length();
        self.iterations += 1;
        // The average forgets the older half of the iterates.
        self.mass = if self.iterations.is_power_of_two() { t } else { self.mass + t };
        let share = t / self.mass;
        let blend = |mean, [latest]: [f64; 1]| (1.0 - share) * mean + share * latest;
        vector::map(&mut self.average, [&self.now.x], blend);
        self.average_image.iter_mut().for_each(|image| vector::map(image, [&self.spare[0]], blend));

        let ([shifted, steps, previous], Point { y, z, .. }) = (&mut self.spare, &mut self.now);
        write_steps(t, &self.weights, steps);
        vector::map(shifted, [steps, z], |ax, [step, z]| ax + step * z);
        previous.copy_from_slice(z);
        terms.g.decompose_groups(0, finite(shifted)?, steps, (y, z))?;
        let distances =
            [&*previous, &self.origin].map(|from| squared_distance(z, from, &self.inverse_weights));
        let [moved, away] = terms.ranks.sums(Rows, distances)?;
        let square = moved / (t * t);
        (self.squares, self.radius) = (self.squares + square, self.radius.max(away.sqrt()));
        self.minimize(terms)?;
        if self.averages {
            let value = lagrangian(terms, &self.now, &self.now.x, &self.now.y)?;
            if value >= self.best_value {
                self.best_value = value;
                self.best.copy_from(&self.now);
            }
            self.aim(terms, value)?;
        }
        Ok(square.sqrt())
    }
}

/// f(x) − u'x + g(y) − z'y for the u and z of `dual`. Its own x and y minimize that, and give the
/// dual value; any others exceed it by their defect.
fn lagrangian(terms: &mut Terms, dual: &Point, x: &[f64], y: &[f64]) -> Result<f64> {
    let of_f = terms.f.value(x)? - vector::dot(&dual.u, x);
    let of_g = terms.g.value(y)? - vector::dot(&dual.z, y);
    Ok(terms.ranks.sum(Columns, of_f)? + terms.ranks.sum(Rows, of_g)?)
}

impl Iteration for DualSubgradient {
    fn method(&self) -> Method {
        Method::DualSubgradient
    }

    fn start(&mut self, terms: &mut Terms, start: Start) -> Result<()> {
        let sizes = self.scale_estimate.measure(terms)?;
        copy_or_zero(start.z, &mut self.origin);
        self.now.z.copy_from_slice(&self.origin);
        self.average.fill(0.0);
        self.average_image.iter_mut().for_each(|image| image.fill(0.0));
        (self.best_objective, self.polyak_step) = (f64::INFINITY, f64::INFINITY);
        (self.radius, self.squares) = (0.01 * sizes.slope, sizes.x * sizes.x);
        (self.best_value, self.iterations) = (f64::NEG_INFINITY, 0);
        if unless_diverged(self.minimize(terms), &terms.ranks)?.is_none() {
            self.spare[0].fill(f64::NAN);
        }
        Ok(())
    }

    fn step(&mut self, terms: &mut Terms, _: Goal) -> Result<Step> {
        let Some(length) = unless_diverged(self.iterate(terms), &terms.ranks)? else {
            self.now.x.fill(f64::NAN);
            return Ok(Step::LAST);
        };
        Ok(Step::one(if self.averages { f64::INFINITY } else { length }))
    }

    fn candidate(&mut self, terms: &mut Terms, point: &mut Point) -> Result<()> {
        if self.best_value.is_finite() {
            point.copy_from(&self.best);
            point.x.copy_from_slice(&self.average);
            terms.apply(&point.x, &mut self.spare[1])?;
            terms.g.project_on_domain(&self.spare[1], &mut point.y)?;
            point.defect = lagrangian(terms, &self.best, &point.x, &point.y)? - self.best_value;
            if point.defect.is_finite() {
                return Ok(());
            }
        }
        point.copy_from(&self.now);
        if self.iterations == 0 {
            let t = self.step_length();
            let [ax, steps, shifted] = &mut self.spare;
            write_steps(t, &self.weights, steps);
            vector::map(shifted, [ax, steps, &self.now.z], |_, [ax, step, z]| ax + step * z);
            match finite(shifted) {
                Ok(v) => terms.g.decompose_groups(0, v, steps, (&mut point.y, &mut point.z))?,
                Err(_) => point.y.fill(f64::NAN),
            }
        }
        Ok(())
    }
}
