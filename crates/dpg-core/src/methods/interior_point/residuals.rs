//! The products and residuals at a point of the canonical problem, and a guess at its error.

use super::canonical::Canonical;
use super::pair::Pair;
use dpg_linalg::{Result, memory, vector};

pub(super) struct Residuals {
    pub bx: Vec<f64>,
    pub px: Vec<f64>,
    /// B'z.
    pub btz: Vec<f64>,
}

impl Residuals {
    pub fn new(problem: &Canonical) -> Result<Self> {
        let [px, btz] = memory::vectors(problem.q.len())?;
        Ok(Self { bx: memory::zeros(problem.rows.count())?, px, btz })
    }

    pub fn evaluate(&mut self, problem: &Canonical, at: &Pair) {
        problem.rows.apply(&at.x, &mut self.bx);
        problem.rows.apply_adjoint(&at.z, &mut self.btz);
        problem.apply_hessian(&at.x, &mut self.px);
    }

    /// out = −(Px + q + B'z).
    pub fn write_descent(&self, problem: &Canonical, out: &mut [f64]) {
        vector::map(out, [&self.px, &problem.q, &self.btz], |_, [px, q, btz]| -(px + q + btz));
    }

    /// The worse of the dual residual and of Bx − y, relative and in the user's units. `units` are
    /// the sizes of x and z below which the data count as tiny.
    pub fn error(&self, problem: &Canonical, y: &[f64], units: [f64; 2]) -> f64 {
        let columns = [&self.px[..], &problem.q, &self.btz, &problem.column_scales];
        let dual = vector::largest(columns, |[px, q, btz, scale]| (px + q + btz) / scale);
        let primal = vector::largest([&self.bx, y, &problem.row_scales], |[bx, y, scale]| {
            (bx - y) / (scale.abs().min(units[0]) + bx.abs().max(y.abs()))
        });
        vector::worst(dual / self.gradient_size(problem, units), primal)
    }

    fn gradient_size(&self, problem: &Canonical, units: [f64; 2]) -> f64 {
        let columns = [&self.px[..], &problem.q, &self.btz, &problem.column_scales];
        units[1].min(1.0)
            + vector::largest(columns, |[px, q, btz, scale]| {
                px.abs().max(q.abs()).max(btz.abs()) / scale
            })
    }
}
