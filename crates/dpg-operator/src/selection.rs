//! Rows of the identity.

use crate::{LinearMap, Operator, Power};
use dpg_linalg::{Matrix, Result, SparseBuilder, Workspace, check, fail, memory};

/// Picks entries of `n` numbers: (Ax)ₖ = x\[indicesₖ\]. Indices count from 0 and may repeat.
pub fn selection(n: usize, indices: &[usize]) -> Result<Operator> {
    check::dimension("n", n)?;
    if let Some(k) = indices.iter().position(|&index| index >= n) {
        fail!(InvalidArgument, "indices[{k}] is {}; expected less than {n}", indices[k]);
    }
    let indices = memory::collect(indices.iter().map(|&index| index as u32))?;
    let mut sorted = memory::copy(&indices)?;
    sorted.sort_unstable();
    let most_repeats = sorted.chunk_by(u32::eq).map(<[u32]>::len).max().unwrap_or(0);
    Operator::new(Selection { n, indices, most_repeats })
}

pub(crate) struct Selection {
    n: usize,
    indices: Vec<u32>,
    most_repeats: usize,
}

impl LinearMap for Selection {
    fn name(&self) -> &'static str {
        "selection"
    }

    fn rows(&self) -> usize {
        self.indices.len()
    }

    fn cols(&self) -> usize {
        self.n
    }

    fn apply(&self, x: &[f64], y: &mut [f64], _: &mut Workspace) -> Result<()> {
        y.iter_mut().zip(&self.indices).for_each(|(y, &j)| *y = x[j as usize]);
        Ok(())
    }

    fn apply_adjoint(&self, z: &[f64], x: &mut [f64], _: &mut Workspace) -> Result<()> {
        x.fill(0.0);
        z.iter().zip(&self.indices).for_each(|(z, &j)| x[j as usize] += z);
        Ok(())
    }

    /// A'A is diagonal and counts how often each entry is picked.
    fn norm_bound(&self) -> Option<f64> {
        Some((self.most_repeats as f64).sqrt())
    }

    fn row_sums(
        &self,
        _: Power,
        weights: &[f64],
        out: &mut [f64],
        work: &mut Workspace,
    ) -> Result<bool> {
        self.apply(weights, out, work).map(|()| true)
    }

    fn column_sums(
        &self,
        _: Power,
        weights: &[f64],
        out: &mut [f64],
        work: &mut Workspace,
    ) -> Result<bool> {
        self.apply_adjoint(weights, out, work).map(|()| true)
    }

    fn entry_count(&self) -> Option<usize> {
        Some(self.indices.len())
    }

    fn to_matrix(&self) -> Result<Matrix> {
        let mut builder = SparseBuilder::new(self.rows(), self.n, self.rows())?;
        for &j in &self.indices {
            builder.push(j as usize, 1.0);
            builder.end_row();
        }
        Ok(Matrix::Sparse(builder.finish()))
    }
}
