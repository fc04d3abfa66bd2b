//! {x : x₁ ≤ x₂ ≤ … ≤ xₙ}.

use super::shape::{Extent, Shape, Split, indicator};
use crate::Function;
use crate::facets::JacobianProduct;
use crate::isotonic::Isotonic;
use dpg_linalg::{Result, Workspace, vector};

/// {x : x₁ ≤ x₂ ≤ … ≤ xₙ}. Projecting on it is isotonic regression.
pub fn monotone_cone(n: usize) -> Result<Function> {
    indicator(Monotone { n })
}

struct Monotone {
    n: usize,
}

impl Shape for Monotone {
    const EXTENT: Extent = Extent::Cone;

    fn name(&self) -> &'static str {
        "monotone_cone"
    }

    fn dimension(&self) -> usize {
        self.n
    }

    fn workspace(&self) -> Result<Workspace> {
        Ok(Workspace::new(Isotonic::new(self.n)?))
    }

    fn split(&self, v: &[f64], (y, normal): Split, work: &mut Workspace) -> Result<()> {
        y.copy_from_slice(v);
        work.get::<Isotonic>().increasing(y);
        vector::map(normal, [v, y], |_, [v, y]| v - y);
        // A normal adds up to 0 over each pool; what is left is the rounding of the pool's mean.
        let mut start = 0;
        for pool in y.chunk_by(|a, b| a == b) {
            let normal = &mut normal[start..][..pool.len()];
            let mean = normal.iter().sum::<f64>() / pool.len() as f64;
            normal.iter_mut().for_each(|entry| *entry -= mean);
            start += pool.len();
        }
        Ok(())
    }

    const TAKES_ANY_STEPS: bool = true;

    fn project_by_steps(&self, y: &mut [f64], steps: &[f64], work: &mut Workspace) {
        work.get::<Isotonic>().increasing_by_steps(y, steps);
    }

    fn jacobian(
        &self,
        _: &[f64],
        (y, _): Split,
        product: JacobianProduct,
        _: &mut Workspace,
    ) -> Result<()> {
        product.pools(y.chunk_by(|a, b| a == b).map(<[f64]>::len));
        Ok(())
    }
}
