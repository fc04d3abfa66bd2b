//! A'.

use crate::diagonal::Diagonal;
use crate::{LinearMap, Operator, Power, matrix};
use dpg_linalg::{Matrix, Result, Threads, Workspace};

/// The transpose of `operator`.
pub fn transpose(operator: &Operator) -> Result<Operator> {
    if operator.is_identity() || operator.downcast_ref::<Diagonal>().is_some() {
        return Ok(operator.clone());
    }
    if let Some(Transpose([original])) = operator.downcast_ref() {
        return Ok(original.clone());
    }
    match operator.as_matrix() {
        Some(entries) => matrix(entries.transposed()?),
        None => Operator::new(Transpose([operator.clone()])),
    }
}

struct Transpose([Operator; 1]);

impl LinearMap for Transpose {
    fn name(&self) -> &'static str {
        "transpose"
    }

    fn rows(&self) -> usize {
        self.0[0].cols()
    }

    fn cols(&self) -> usize {
        self.0[0].rows()
    }

    fn workspace(&self, threads: &Threads) -> Result<Workspace> {
        self.0[0].workspace(threads)
    }

    fn apply(&self, x: &[f64], y: &mut [f64], work: &mut Workspace) -> Result<()> {
        self.0[0].apply_adjoint(x, y, work)
    }

    fn apply_adjoint(&self, z: &[f64], x: &mut [f64], work: &mut Workspace) -> Result<()> {
        self.0[0].apply(z, x, work)
    }

    fn norm_bound(&self) -> Option<f64> {
        self.0[0].norm_bound()
    }

    fn row_sums(
        &self,
        power: Power,
        weights: &[f64],
        out: &mut [f64],
        work: &mut Workspace,
    ) -> Result<bool> {
        self.0[0].column_sums(power, weights, out, work)
    }

    fn column_sums(
        &self,
        power: Power,
        weights: &[f64],
        out: &mut [f64],
        work: &mut Workspace,
    ) -> Result<bool> {
        self.0[0].row_sums(power, weights, out, work)
    }

    fn entry_count(&self) -> Option<usize> {
        self.0[0].entry_count()
    }

    fn to_matrix(&self) -> Result<Matrix> {
        self.0[0].to_matrix()?.transposed()
    }

    fn parts(&self) -> &[Operator] {
        &self.0
    }
}
