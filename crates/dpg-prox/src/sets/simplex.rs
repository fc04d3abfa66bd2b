//! {x ≥ 0 : Σx = total}.

use super::shape::{Extent, Shape, Split, indicator};
use crate::facets::JacobianProduct;
use crate::threshold::Threshold;
use crate::{Function, Update};
use dpg_linalg::{Result, Workspace, check, fail, vector};

/// {x ≥ 0 : Σx = total}, for n ≥ 1 and a total ≥ 0. Accepts [`Update::RightHandSide`] with the
/// one total.
pub fn simplex(n: usize, total: f64) -> Result<Function> {
    if n == 0 {
        fail!(InvalidArgument, "n is 0; expected at least 1");
    }
    indicator(Simplex { n, total: check::nonnegative_scalar("total", total)? })
}

#[derive(Clone, Copy)]
struct Simplex {
    n: usize,
    total: f64,
}

impl Shape for Simplex {
    const EXTENT: Extent = Extent::Bounded;

    fn name(&self) -> &'static str {
        "simplex"
    }

    fn dimension(&self) -> usize {
        self.n
    }

    fn split(&self, v: &[f64], (y, normal): Split, _: &mut Workspace) -> Result<()> {
        let threshold = Threshold::of_values(v, self.total, y);
        vector::map(y, [v], |_, [v]| threshold.excess(v));
        vector::map(normal, [v], |_, [v]| v.min(threshold.level()));
        Ok(())
    }

    fn jacobian(
        &self,
        _: &[f64],
        (y, _): Split,
        mut product: JacobianProduct,
        _: &mut Workspace,
    ) -> Result<()> {
        product.face(self.n, |i| y[i] > 0.0, |_| 1.0);
        Ok(())
    }
    fn support(&self, z: &[f64], _: &mut Workspace) -> f64 {
        self.total * z.iter().copied().fold(f64::NEG_INFINITY, vector::worst)
    }

    fn extreme_point(&self, c: &[f64], x: &mut [f64]) {
        x.fill(0.0);
        x[(0..self.n).fold(0, |least, i| if c[i] < c[least] { i } else { least })] = self.total;
    }

    fn updatable_copy(&self) -> Result<Option<Self>> {
        Ok(Some(*self))
    }

    fn update(&mut self, update: Update) -> Result<()> {
        let Update::RightHandSide(total) = update else { return update.refuse(self.name()) };
        check::length("total", total.len(), 1)?;
        self.total = check::nonnegative_scalar("total", total[0])?;
        Ok(())
    }
}
