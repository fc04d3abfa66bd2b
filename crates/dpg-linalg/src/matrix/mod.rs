//! A matrix whose entries are at hand, dense or sparse.

pub mod dense;
pub mod plant;
pub mod rewrite;
pub mod sparse;
pub mod sparse_input;
pub mod strips;
pub mod symmetric;
pub mod symmetric_input;
pub mod tangent;

use crate::{Dense, Result, Sparse};

/// A matrix, made from a [`Dense`] or a [`Sparse`] one with `into`. Clones share the entries.
#[derive(Clone)]
pub enum Matrix {
    /// Every entry is stored.
    #[doc(hidden)]
    Dense(Dense),
    /// Only nonzero entries are stored.
    #[doc(hidden)]
    Sparse(Sparse),
}

impl From<Dense> for Matrix {
    fn from(matrix: Dense) -> Self {
        Self::Dense(matrix)
    }
}

impl From<Sparse> for Matrix {
    fn from(matrix: Sparse) -> Self {
        Self::Sparse(matrix)
    }
}

macro_rules! either {
    ($matrix:expr, $inner:ident => $result:expr) => {
        match $matrix {
            Matrix::Dense($inner) => $result,
            Matrix::Sparse($inner) => $result,
        }
    };
}

impl std::fmt::Debug for Matrix {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.debug_struct("Matrix")
            .field("rows", &self.rows())
            .field("cols", &self.cols())
            .finish_non_exhaustive()
    }
}

impl Matrix {
    /// The number of rows.
    pub fn rows(&self) -> usize {
        either!(self, a => a.rows())
    }

    /// The number of columns.
    pub fn cols(&self) -> usize {
        either!(self, a => a.cols())
    }

    /// The number of stored entries.
    #[doc(hidden)]
    pub fn entry_count(&self) -> usize {
        match self {
            Self::Dense(a) => a.rows() * a.cols(),
            Self::Sparse(a) => a.entry_count(),
        }
    }

    /// y = Ax.
    #[doc(hidden)]
    pub fn apply(&self, x: &[f64], y: &mut [f64]) {
        either!(self, a => a.apply(x, y));
    }

    /// x = A'z.
    #[doc(hidden)]
    pub fn apply_adjoint(&self, z: &[f64], x: &mut [f64]) {
        either!(self, a => a.apply_adjoint(z, x));
    }

    /// outᵢ = Σⱼ term(Aᵢⱼ)·weightsⱼ, where term(0) = 0.
    #[inline]
    #[doc(hidden)]
    pub fn weighted_row_sums(
        &self,
        term: impl Fn(f64) -> f64 + Sync,
        weights: &[f64],
        out: &mut [f64],
    ) {
        either!(self, a => a.weighted_row_sums(term, weights, out));
    }

    /// outⱼ = Σᵢ Aᵢⱼ².
    #[doc(hidden)]
    pub fn write_column_squares(&self, out: &mut [f64]) {
        match self {
            Self::Dense(a) => a.transposed().row_squares(out),
            Self::Sparse(a) => {
                out.fill(0.0);
                (0..a.rows()).flat_map(|i| a.row_entries(i)).for_each(|(j, a)| out[j] += a * a);
            }
        }
    }

    /// The transpose.
    #[doc(hidden)]
    pub fn transposed(&self) -> Result<Self> {
        Ok(match self {
            Self::Dense(a) => Self::Dense(a.transposed()),
            Self::Sparse(a) => Self::Sparse(a.transposed()?),
        })
    }

    /// The matrix in dense, row-major form.
    #[doc(hidden)]
    pub fn to_dense(&self) -> Result<Dense> {
        match self {
            Self::Dense(a) => a.to_row_major(),
            Self::Sparse(a) => a.to_dense(),
        }
    }

    /// The matrix in sparse form.
    #[doc(hidden)]
    pub fn to_sparse(&self) -> Result<Sparse> {
        match self {
            Self::Dense(a) => Sparse::from_dense(a),
            Self::Sparse(a) => Ok(a.clone()),
        }
    }
}
