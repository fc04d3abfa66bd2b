//! αA.

use crate::{LinearMap, Operator, Power};
use dpg_linalg::{Dense, Matrix, Result, Threads, Workspace, check, vector};

/// `operator` times a finite `factor`.
pub fn scaled(operator: &Operator, factor: f64) -> Result<Operator> {
    if check::finite_scalar("factor", factor)? == 1.0 {
        return Ok(operator.clone());
    }
    Operator::new(Scaled { inner: operator.clone(), factor })
}

struct Scaled {
    inner: Operator,
    factor: f64,
}

impl Scaled {
    fn scale_sums(&self, known: bool, power: Power, sums: &mut [f64]) -> bool {
        if known {
            vector::scale(power.of(self.factor), sums);
        }
        known
    }
}

impl LinearMap for Scaled {
    fn name(&self) -> &'static str {
        "scaled"
    }

    fn rows(&self) -> usize {
        self.inner.rows()
    }

    fn cols(&self) -> usize {
        self.inner.cols()
    }

    fn workspace(&self, threads: &Threads) -> Result<Workspace> {
        self.inner.workspace(threads)
    }

    fn apply(&self, x: &[f64], y: &mut [f64], work: &mut Workspace) -> Result<()> {
        self.inner.apply(x, y, work).map(|()| vector::scale(self.factor, y))
    }

    fn apply_adjoint(&self, z: &[f64], x: &mut [f64], work: &mut Workspace) -> Result<()> {
        self.inner.apply_adjoint(z, x, work).map(|()| vector::scale(self.factor, x))
    }

    fn norm_bound(&self) -> Option<f64> {
        Some(self.factor.abs() * self.inner.norm_bound()?).filter(|bound| bound.is_finite())
    }

    fn row_sums(
        &self,
        power: Power,
        weights: &[f64],
        out: &mut [f64],
        work: &mut Workspace,
    ) -> Result<bool> {
        let known = self.inner.row_sums(power, weights, out, work)?;
        Ok(self.scale_sums(known, power, out))
    }

    fn column_sums(
        &self,
        power: Power,
        weights: &[f64],
        out: &mut [f64],
        work: &mut Workspace,
    ) -> Result<bool> {
        let known = self.inner.column_sums(power, weights, out, work)?;
        Ok(self.scale_sums(known, power, out))
    }

    fn entry_count(&self) -> Option<usize> {
        self.inner.entry_count()
    }

    fn to_matrix(&self) -> Result<Matrix> {
        Ok(match self.inner.to_matrix()? {
            Matrix::Dense(entries) => {
                let mut values = entries.to_vec()?;
                vector::scale(self.factor, &mut values);
                check::finite("the scaled entries", &values)?;
                Matrix::Dense(Dense::from_rows(self.rows(), self.cols(), values)?)
            }
            Matrix::Sparse(entries) => {
                let scaled = entries.map(|_, _, value| self.factor * value)?;
                check::finite("the scaled entries", scaled.values())?;
                Matrix::Sparse(scaled)
            }
        })
    }

    fn parts(&self) -> &[Operator] {
        std::slice::from_ref(&self.inner)
    }
}
