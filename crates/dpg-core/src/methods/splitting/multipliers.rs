//! The method of multipliers, which is the proximal point method on the dual:
//!
//! ```text
//! (x, y) = argmin f(x) + g(y) + (t/2)‖Ax − y + z/t‖²
//! z⁺     = z + t(Ax − y)
//! ```
//!
//! Minimizing over y leaves a smooth function of Ax, whose gradient is z⁺. If g pins y to one
//! point, what remains is a block step of ADMM.

use super::block_step::{Effort, Subproblem, is_factored, is_prox};
use super::fixed_point::{Application, FixedPoint, Sweep, SweepConstants, SweepSettings};
use crate::methods::Counts;
use crate::methods::common::divergence::{Outcome, finite};
use crate::methods::primal::forward_backward::{
    Descent, PrimalObjective, ProximalTerm, SmoothTerm, write_subgradient,
};
use crate::point::Point;
use crate::scaling::weights::{Weights, domain_widths, squared_distance, write_steps};
use crate::terms::Terms;
use crate::{Method, Settings};
use dpg_linalg::{Result, memory, vector};
use dpg_prox::Abilities;

/// The Moreau envelope of g at Ax + z/t.
struct Augmented<'a> {
    z: &'a [f64],
    steps: &'a [f64],
    shifted: &'a mut [f64],
    y: &'a mut [f64],
}

impl SmoothTerm for Augmented<'_> {
    fn gradient(&mut self, terms: &mut Terms, ax: &[f64], out: &mut [f64]) -> Outcome<()> {
        vector::map(self.shifted, [ax, self.steps, self.z], |_, [ax, step, z]| ax + step * z);
        Ok(terms.g.decompose_groups(0, finite(self.shifted)?, self.steps, (self.y, out))?)
    }
}

pub(crate) struct Multipliers {
    descent: Descent,
    /// A direct step for equations, and whether updates have left them equations.
    direct: Option<Subproblem>,
    pinned: bool,
    steps: Vec<f64>,
    spare_m: [Vec<f64>; 3],
    spare_n: Vec<f64>,
}

fn is_pinned(terms: &mut Terms, spare: &mut [Vec<f64>; 3]) -> Result<bool> {
    Ok(terms.g_has(Abilities::SET | Abilities::ENTRYWISE)
        && vector::max_abs(domain_widths(&mut terms.g, spare)?) == 0.0)
}

impl Multipliers {
    pub fn build(terms: &mut Terms, settings: &Settings) -> Result<FixedPoint<Self>> {
        let (weights, mut spare_m) = (Weights::new(terms, settings)?, memory::vectors(terms.m())?);
        let pinned = (is_prox(terms) || is_factored(terms)) && is_pinned(terms, &mut spare_m)?;
        let sweep = Self {
            descent: Descent::inner(&weights.columns)?,
            direct: pinned.then(|| Subproblem::new(terms, &weights.rows, None)).transpose()?,
            pinned,
            steps: memory::zeros(terms.m())?,
            spare_m,
            spare_n: memory::zeros(terms.n())?,
        };
        // A larger penalty saves outer iterations, and costs inner ones.
        let (method, bias) = (Method::Multipliers, if pinned { 1e3 } else { 10.0 });
        let shape = SweepConstants {
            method,
            length: terms.m(),
            relaxation: None,
            bias,
            fixed: settings.step,
        };
        FixedPoint::new(sweep, shape, weights, terms, settings)
    }
}

impl Sweep for Multipliers {
    fn begin(&mut self, terms: &mut Terms, point: &Point) -> Result<()> {
        self.descent.x.copy_from_slice(&point.x);
        self.descent.reset();
        let Some(block) = &mut self.direct else { return Ok(()) };
        self.pinned = is_pinned(terms, &mut self.spare_m)?;
        block.begin(terms, &point.x)
    }

    fn load(
        &mut self,
        _: &mut Terms,
        frame: &SweepSettings,
        point: &Point,
        state: &mut [f64],
    ) -> Outcome<()> {
        write_steps(frame.t, &frame.weights.rows, &mut self.steps);
        self.descent.unit = frame.t.recip();
        state.copy_from_slice(&point.z);
        Ok(())
    }

    fn apply(
        &mut self,
        terms: &mut Terms,
        frame: &SweepSettings,
        pass: Application,
    ) -> Outcome<f64> {
        let (Application { state: z, image, point }, steps) = (pass, &self.steps[..]);
        let [shifted, ax, _] = &mut self.spare_m;
        let moved = if let Some(block) = self.direct.as_mut().filter(|_| self.pinned) {
            terms.g.project_on_domain(z, &mut point.y)?;
            vector::map(shifted, [&point.y, steps, z], |_, [y, step, z]| y - step * z);
            block.minimize(terms, frame, shifted)?;
            vector::map(image, [z, &block.ax, &point.y, steps], |_, [z, ax, y, step]| {
                z + (ax - y) / step
            });
            point.x.copy_from_slice(&block.x);
            point.u.copy_from_slice(&block.u);
            block.moved
        } else {
            let coupling = Augmented { z, steps, shifted, y: &mut point.y };
            let (Effort { share, most_steps, proximal_term: weight }, metric) =
                (Effort::of(frame), &frame.weights.columns);
            let proximal_term = Some(ProximalTerm { center: &point.x, metric, weight });
            let problem = &mut PrimalObjective {
                terms,
                coupling,
                proximal_term,
                ax,
                z: image,
                spare: &mut self.spare_n,
            };
            // Rockafellar's rule: the error of a step is a share of its length. It has to fall
            // also when that length does not, as in a drift.
            self.descent.minimize(problem, most_steps, |problem, first| {
                let length = (frame.t * squared_distance(problem.z, z, steps)).sqrt();
                vector::clamp(share * length, share * share * first, share * first)
            })?;
            let moved = weight * squared_distance(&self.descent.x, &point.x, metric);
            write_subgradient(terms, &self.descent, &mut point.u)?;
            self.descent.advance(&mut point.x);
            moved
        };
        point.z.copy_from_slice(image);
        Ok(squared_distance(image, z, steps) + moved)
    }

    fn dual_ray(&self, _: &SweepSettings, shift: &[f64], out: &mut [f64]) -> bool {
        out.copy_from_slice(shift);
        true
    }

    fn is_costly(&self) -> bool {
        true
    }

    fn counts(&self) -> Counts {
        self.direct.as_ref().map_or(Counts::default(), Subproblem::counts)
    }
}
