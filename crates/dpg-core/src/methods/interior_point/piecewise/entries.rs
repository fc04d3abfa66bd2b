//! The user's A, in the form in which it is best factored.

use super::stencil::Stencil;
use crate::methods::common::quasi_definite::Row;
use dpg_linalg::{Dense, Matrix, Result, Sparse, Symmetric, memory};
use dpg_operator::Operator;

pub(super) enum Entries {
    /// Row-major.
    Dense(Dense),
    Sparse(Sparse),
    /// One filter in every row, whose columns are a window of `columns` = 0, 1, 2, …
    Filter {
        stencil: Stencil,
        columns: Vec<u32>,
    },
}

impl Entries {
    pub fn new(a: &Operator, hessian: &Symmetric) -> Result<Self> {
        if let Some(Matrix::Dense(dense)) = a.as_matrix().filter(|_| a.is_changing()) {
            return Ok(Self::Dense(dense.clone()));
        }
        if let Some(stencil) = a.stencil().and_then(Stencil::new) {
            return Ok(Self::Filter { stencil, columns: memory::collect(0..a.cols() as u32)? });
        }
        let a = a.to_matrix()?;
        // Dense normal equations need a full matrix that is not much wider than tall.
        if let Matrix::Dense(dense) = &a {
            let nonzeros = dense.view().fold(0, |count, &entry| count + usize::from(entry != 0.0));
            let tall = a.cols() <= 2 * a.rows() || matches!(hessian, Symmetric::Dense(_));
            if tall && nonzeros > (a.entry_count() / 4).max(1 << 13) {
                return a.to_dense().map(Self::Dense);
            }
        }
        a.to_sparse().map(Self::Sparse)
    }

    /// Row `i`; an empty one if A is dense.
    #[inline]
    pub fn sparse_row(&self, i: usize) -> Row<'_> {
        match self {
            Self::Dense(_) => (&[], &[]),
            Self::Sparse(a) => a.row(i),
            Self::Filter { stencil, columns } => {
                (&columns[i..][..stencil.taps().len()], stencil.taps())
            }
        }
    }
}
