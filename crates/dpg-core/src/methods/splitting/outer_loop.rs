//! The dual method for an f that is merely convex, inside a proximal point iteration:
//!
//! ```text
//! x⁺ ≈ argmin f(x) + (t/2)‖x − xₖ‖² + g(Ax)
//! ```
//!
//! That f is strongly convex and its `argmin` is a prox, so accelerated steps on the dual apply.
//! The prox also yields u ∈ ∂f(x), and the point is judged on the original problem.

use super::fixed_point::{Application, FixedPoint, Sweep, SweepConstants, SweepSettings};
use crate::methods::Counts;
use crate::methods::common::divergence::{Outcome, finite};
use crate::methods::primal::forward_backward::{Composite, Descent};
use crate::point::Point;
use crate::ranks::{Axis, Ranks};
use crate::scaling::weights::{Weights, squared_distance, write_steps};
use crate::terms::Terms;
use crate::{Method, Settings};
use dpg_linalg::{Result, memory, vector};

/// The inner residual Ax − y is brought to this share of the outer one, x − xₖ, and at least halved.
const INNER_SHARE: f64 = 0.1;
const MOST_INNER: usize = 200;

/// The dual of one outer step.
struct Dual<'a> {
    terms: &'a mut Terms,
    center: &'a [f64],
    steps: &'a [f64],
    x: &'a mut [f64],
    u: &'a mut [f64],
    spare_n: &'a mut [f64],
    spare_m: &'a mut [f64],
    /// The weights C, and ‖x − xₖ‖² in them at the latest gradient.
    columns: &'a [f64],
    moved: f64,
}

impl Composite for Dual<'_> {
    fn place(&self) -> (&Ranks, Axis) {
        (&self.terms.ranks, Axis::Rows)
    }

    fn gradient(&mut self, z: &[f64], out: &mut [f64]) -> Outcome<()> {
        let v = &mut *self.spare_n;
        self.terms.apply_adjoint(z, v)?;
        vector::map(v, [self.center, self.steps], |atz, [center, step]| center - step * atz);
        self.terms.f.decompose_groups(0, finite(v)?, self.steps, (self.x, self.u))?;
        self.terms.a.apply(finite(self.x)?, out)?;
        self.moved = squared_distance(self.x, self.center, self.columns);
        self.terms.ranks.add(Axis::Columns, [out, std::slice::from_mut(&mut self.moved)])?;
        vector::scale(-1.0, out);
        Ok(())
    }

    /// The prox of g*, by Moreau's decomposition.
    fn decompose(
        &mut self,
        v: &mut [f64],
        steps: &[f64],
        z: &mut [f64],
        y: &mut [f64],
    ) -> Outcome<()> {
        vector::map(self.spare_m, [steps], |_, [step]| step.recip());
        vector::map(v, [self.spare_m], |v, [inverse]| v * inverse);
        Ok(self.terms.g.decompose_groups(0, finite(v)?, self.spare_m, (y, z))?)
    }
}

pub(crate) struct OuterLoop {
    descent: Descent,
    steps: Vec<f64>,
    spare_n: Vec<f64>,
    spare_m: Vec<f64>,
    iterations: usize,
}

impl OuterLoop {
    pub fn build(terms: &Terms, settings: &Settings) -> Result<FixedPoint<Self>> {
        let weights = Weights::new(terms, settings)?;
        let metric = memory::collect(weights.rows.iter().map(|weight| weight.recip()))?;
        let (mut descent, [steps, spare_n]) =
            (Descent::inner(&metric)?, memory::vectors(terms.n())?);
        descent.restart = settings.restart;
        let sweep = Self { descent, steps, spare_n, spare_m: metric, iterations: 1 };
        let (method, fixed) = (Method::ProximalOuterLoop, settings.step.map(f64::recip));
        let shape =
            SweepConstants { method, length: terms.n(), relaxation: None, bias: 0.1, fixed };
        FixedPoint::new(sweep, shape, weights, terms, settings)
    }
}

impl Sweep for OuterLoop {
    fn begin(&mut self, _: &mut Terms, point: &Point) -> Result<()> {
        self.descent.x.copy_from_slice(&point.z);
        self.descent.reset();
        Ok(())
    }

    fn load(
        &mut self,
        _: &mut Terms,
        frame: &SweepSettings,
        point: &Point,
        state: &mut [f64],
    ) -> Outcome<()> {
        write_steps(frame.t, &frame.weights.columns, &mut self.steps);
        self.descent.unit = frame.t;
        state.copy_from_slice(&point.x);
        Ok(())
    }

    fn apply(
        &mut self,
        terms: &mut Terms,
        frame: &SweepSettings,
        pass: Application,
    ) -> Outcome<f64> {
        let Application { state: center, image, point } = pass;
        let Self { descent, steps, spare_n, spare_m, .. } = self;
        let (u, columns) = (&mut point.u, &frame.weights.columns);
        let mut dual =
            Dual { terms, center, steps, x: image, u, spare_n, spare_m, columns, moved: 0.0 };
        self.iterations =
            descent.minimize(&mut dual, frame.budget.min(MOST_INNER), |dual, first| {
                (INNER_SHARE * dual.moved.sqrt()).min(0.5 * first)
            })?;
        let moved = dual.moved;
        point.x.copy_from_slice(image);
        point.y.copy_from_slice(&descent.u);
        point.z.copy_from_slice(&descent.x);
        Ok(frame.t * moved)
    }

    fn iterations(&self) -> usize {
        self.iterations
    }

    fn dual_ray(&self, _: &SweepSettings, _: &[f64], out: &mut [f64]) -> bool {
        self.descent.write_last_move(out);
        true
    }

    fn primal_ray(&self, shift: &[f64], out: &mut [f64]) -> bool {
        out.copy_from_slice(shift);
        true
    }

    fn counts(&self) -> Counts {
        self.descent.counts
    }
}
