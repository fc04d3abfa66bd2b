//! A wide sparse matrix with long rows, multiplied strip by strip.

use crate::{LinearMap, Power};
use dpg_linalg::{
    Matrix, Result, SeparableArgmin, Sparse, StripProducts, Strips, Threads, Workspace,
};
use std::sync::{Arc, OnceLock};

pub(crate) struct Wide {
    entries: Matrix,
    /// Made for the first workspace: some operators only carry their entries to a model.
    strips: OnceLock<Arc<Strips>>,
}

impl Wide {
    pub fn new(entries: Sparse) -> Self {
        Self { entries: entries.into(), strips: OnceLock::new() }
    }
}

impl LinearMap for Wide {
    fn name(&self) -> &'static str {
        "sparse"
    }

    fn rows(&self) -> usize {
        self.entries.rows()
    }

    fn cols(&self) -> usize {
        self.entries.cols()
    }

    fn workspace(&self, threads: &Threads) -> Result<Workspace> {
        let strips = match self.strips.get() {
            Some(strips) => strips,
            None => {
                let made = Arc::new(Strips::new(&self.entries.to_sparse()?)?);
                self.strips.get_or_init(|| made)
            }
        };
        StripProducts::new(strips.clone(), threads).map(Workspace::new)
    }

    fn apply(&self, x: &[f64], y: &mut [f64], work: &mut Workspace) -> Result<()> {
        work.get::<StripProducts>().row_sums(|a| a, x, y);
        Ok(())
    }

    fn apply_adjoint(&self, z: &[f64], x: &mut [f64], work: &mut Workspace) -> Result<()> {
        work.get::<StripProducts>().column_sums(|a| a, z, x);
        Ok(())
    }

    fn row_sums(
        &self,
        power: Power,
        weights: &[f64],
        out: &mut [f64],
        work: &mut Workspace,
    ) -> Result<bool> {
        let products = work.get::<StripProducts>();
        match power {
            Power::Absolute => products.row_sums(f64::abs, weights, out),
            Power::Square => products.row_sums(|a| a * a, weights, out),
        }
        Ok(true)
    }

    fn column_sums(
        &self,
        power: Power,
        weights: &[f64],
        out: &mut [f64],
        work: &mut Workspace,
    ) -> Result<bool> {
        work.get::<StripProducts>().column_sums(|a| power.of(a), weights, out);
        Ok(true)
    }

    fn fused_product(
        &self,
        z: &[f64],
        argmin: &dyn SeparableArgmin,
        y: &mut [f64],
        work: &mut Workspace,
    ) -> Option<f64> {
        Some(work.get::<StripProducts>().fused_product(z, argmin, y))
    }

    fn entry_count(&self) -> Option<usize> {
        Some(self.entries.entry_count())
    }

    fn to_matrix(&self) -> Result<Matrix> {
        Ok(self.entries.clone())
    }

    fn as_matrix(&self) -> Option<&Matrix> {
        Some(&self.entries)
    }
}
