//! A dense or sparse matrix as an operator.

use crate::wide::Wide;
use crate::{LinearMap, Operator, Power};
use dpg_linalg::{Dense, Entries, Matrix, Result, Sparse, Strips, Workspace};

/// Multiplication by a dense or sparse matrix.
pub fn matrix(entries: Matrix) -> Result<Operator> {
    match entries {
        Matrix::Sparse(a) if Strips::suit(&a) => Operator::new(Wide::new(a)),
        _ => Operator::new(Stored(entries, None)),
    }
}

/// Multiplication by a dense matrix. A row-major one gets the single-pass iteration.
pub fn dense(entries: Dense) -> Result<Operator> {
    matrix(Matrix::Dense(entries))
}

/// Multiplication by a sparse matrix.
pub fn sparse(entries: Sparse) -> Result<Operator> {
    matrix(Matrix::Sparse(entries))
}

/// [`matrix`] with room for the next values, so that it can take them with no allocation.
pub fn changing_matrix(entries: Matrix) -> Result<Operator> {
    let spare = entries.private_copy()?;
    Operator::new(Stored(entries, Some(spare)))
}

struct Stored(Matrix, Option<Matrix>);

impl LinearMap for Stored {
    fn name(&self) -> &'static str {
        match self.0 {
            Matrix::Dense(_) => "dense",
            Matrix::Sparse(_) => "sparse",
        }
    }

    fn rows(&self) -> usize {
        self.0.rows()
    }

    fn cols(&self) -> usize {
        self.0.cols()
    }

    fn apply(&self, x: &[f64], y: &mut [f64], _: &mut Workspace) -> Result<()> {
        self.0.apply(x, y);
        Ok(())
    }

    fn apply_adjoint(&self, z: &[f64], x: &mut [f64], _: &mut Workspace) -> Result<()> {
        self.0.apply_adjoint(z, x);
        Ok(())
    }

    fn row_sums(
        &self,
        power: Power,
        weights: &[f64],
        out: &mut [f64],
        _: &mut Workspace,
    ) -> Result<bool> {
        match (power, &self.0) {
            (Power::Absolute, _) => self.0.weighted_row_sums(f64::abs, weights, out),
            (Power::Square, Matrix::Dense(dense)) => dense.weighted_row_squares(weights, out),
            (Power::Square, _) => self.0.weighted_row_sums(|a| a * a, weights, out),
        }
        Ok(true)
    }

    fn column_sums(
        &self,
        power: Power,
        weights: &[f64],
        out: &mut [f64],
        _: &mut Workspace,
    ) -> Result<bool> {
        match &self.0 {
            Matrix::Dense(a) => a.transposed().weighted_row_sums(|a| power.of(a), weights, out),
            Matrix::Sparse(a) => {
                out.fill(0.0);
                for (i, weight) in weights.iter().enumerate() {
                    a.row_entries(i).for_each(|(j, value)| out[j] += power.of(value) * weight);
                }
            }
        }
        Ok(true)
    }

    fn entry_count(&self) -> Option<usize> {
        Some(self.0.entry_count())
    }

    fn to_matrix(&self) -> Result<Matrix> {
        Ok(self.0.clone())
    }

    fn is_changing(&self) -> bool {
        self.1.is_some()
    }

    fn rewrite(&mut self, entries: &Entries) -> bool {
        let Self(matrix, Some(spare)) = self else { return false };
        spare.rewrite(entries) && {
            std::mem::swap(matrix, spare);
            true
        }
    }

    fn as_matrix(&self) -> Option<&Matrix> {
        Some(&self.0)
    }
}
