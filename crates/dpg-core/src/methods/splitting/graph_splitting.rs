//! Douglas–Rachford for an A other than I, on f(x) + g(y) and the graph y = Ax:
//!
//! ```text
//! u  = (prox of tf, prox of tg) at w
//! v  = projection of 2u − w on the graph
//! w⁺ = w + v − u
//! ```
//!
//! The projection solves with C + A'WA, which is factored once, whatever the step.

use super::admm::weighted_shift;
use super::fixed_point::{Application, FixedPoint, Sweep, SweepConstants, SweepSettings};
use super::normal_system::NormalSystem;
use crate::methods::common::divergence::{Outcome, finite};
use crate::point::Point;
use crate::scaling::weights::{Weights, squared_distance, write_steps};
use crate::terms::Terms;
use crate::{Method, Settings};
use dpg_linalg::{Result, Symmetric, fail, memory, vector};

pub(crate) struct GraphSplitting {
    system: NormalSystem,
    f_steps: Vec<f64>,
    g_steps: Vec<f64>,
    spare: Vec<f64>,
}

impl GraphSplitting {
    pub fn build(terms: &mut Terms, settings: &Settings) -> Result<FixedPoint<Self>> {
        let (n, m, mut weights) = (terms.n(), terms.m(), Weights::new(terms, settings)?);
        if settings.is_scaled() {
            weights.stress_equations(terms)?;
        }
        let a = terms.a.operator().to_matrix()?;
        let mut system = NormalSystem::new(Symmetric::Scalar(n, 0.0), &a, &weights.rows)?;
        if !system.factor(1.0, |j, _| weights.columns[j]) {
            fail!(Numerical, "I + A'A cannot be factored; turn scaling on, or rescale A");
        }
        let [f_steps, spare] = memory::vectors(n)?;
        let sweep = Self { system, f_steps, g_steps: memory::zeros(m)?, spare };
        let (method, fixed) = (Method::DouglasRachford, settings.step.map(f64::recip));
        let shape =
            SweepConstants { method, length: n + m, relaxation: Some(2.0), bias: 1.0, fixed };
        FixedPoint::new(sweep, shape, weights, terms, settings)
    }
}

impl Sweep for GraphSplitting {
    fn load(
        &mut self,
        terms: &mut Terms,
        frame: &SweepSettings,
        point: &Point,
        state: &mut [f64],
    ) -> Outcome<()> {
        write_steps(frame.t, &frame.weights.columns, &mut self.f_steps);
        write_steps(frame.t, &frame.weights.rows, &mut self.g_steps);
        let (wx, wy) = state.split_at_mut(terms.n());
        vector::map(wx, [&point.x, &self.f_steps, &point.u], |_, [x, step, u]| x + step * u);
        vector::map(wy, [&point.y, &self.g_steps, &point.z], |_, [y, step, z]| y + step * z);
        Ok(())
    }

    fn apply(
        &mut self,
        terms: &mut Terms,
        frame: &SweepSettings,
        pass: Application,
    ) -> Outcome<f64> {
        let (Application { state, image, point }, Weights { rows, columns }) =
            (pass, &frame.weights);
        let ((wx, wy), (vx, vy)) = (state.split_at(terms.n()), image.split_at_mut(terms.n()));
        let Point { x, u, y, z, .. } = point;
        terms.f.decompose_groups(0, wx, &self.f_steps, (x, u))?;
        terms.g.decompose_groups(0, wy, &self.g_steps, (y, z))?;
        // The right-hand side for v − u vanishes at a solution, and the error of the solve with it.
        terms.a.apply(finite(x)?, vy)?;
        vector::map(vy, [y, wy, rows], |ax, [y, w, weight]| weight * ((y - ax) + (y - w)));
        terms.a.apply_adjoint(finite(vy)?, &mut self.spare)?;
        vector::map(&mut self.spare, [x, wx, columns], |sum, [x, w, weight]| {
            sum + weight * (x - w)
        });
        self.system.solve(&mut self.spare);
        vector::map(vx, [x, &self.spare], |_, [x, change]| x + change);
        terms.a.apply(finite(vx)?, vy)?;
        let square = squared_distance(vx, x, columns) + squared_distance(vy, y, rows);
        vector::map(vx, [wx, &self.spare], |_, [w, change]| w + change);
        vector::map(vy, [wy, y], |v, [w, y]| w + (v - y));
        Ok(frame.t * square)
    }

    fn dual_ray(&self, frame: &SweepSettings, shift: &[f64], out: &mut [f64]) -> bool {
        weighted_shift(frame, &shift[self.spare.len()..], out)
    }

    fn primal_ray(&self, shift: &[f64], out: &mut [f64]) -> bool {
        out.copy_from_slice(&shift[..out.len()]);
        true
    }
}
