//! A = diag(d).

use crate::{LinearMap, Operator, Power};
use dpg_linalg::{Matrix, Result, Sparse, Workspace, check, memory, vector};

/// Multiplication entry by entry: (Ax)ᵢ = entriesᵢ·xᵢ.
pub fn diagonal(entries: &[f64]) -> Result<Operator> {
    check::finite("entries", entries)?;
    Operator::new(Diagonal(memory::copy(entries)?))
}

pub(crate) struct Diagonal(Vec<f64>);

impl LinearMap for Diagonal {
    fn name(&self) -> &'static str {
        "diagonal"
    }

    fn rows(&self) -> usize {
        self.0.len()
    }

    fn cols(&self) -> usize {
        self.0.len()
    }

    fn apply(&self, x: &[f64], y: &mut [f64], _: &mut Workspace) -> Result<()> {
        vector::map(y, [&self.0, x], |_, [d, x]| d * x);
        Ok(())
    }

    fn apply_adjoint(&self, z: &[f64], x: &mut [f64], work: &mut Workspace) -> Result<()> {
        self.apply(z, x, work)
    }

    fn norm_bound(&self) -> Option<f64> {
        Some(vector::max_abs(&self.0))
    }

    fn row_sums(
        &self,
        power: Power,
        weights: &[f64],
        out: &mut [f64],
        _: &mut Workspace,
    ) -> Result<bool> {
        vector::map(out, [&self.0, weights], |_, [d, weight]| power.of(d) * weight);
        Ok(true)
    }

    fn column_sums(
        &self,
        power: Power,
        weights: &[f64],
        out: &mut [f64],
        work: &mut Workspace,
    ) -> Result<bool> {
        self.row_sums(power, weights, out, work)
    }

    fn entry_count(&self) -> Option<usize> {
        Some(self.0.len())
    }

    fn to_matrix(&self) -> Result<Matrix> {
        Ok(Matrix::Sparse(Sparse::diagonal(self.0.len(), |i| self.0[i])?))
    }
}
