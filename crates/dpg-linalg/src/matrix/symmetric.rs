//! An immutable symmetric matrix: a multiple of the identity, diagonal, dense or sparse.

use crate::{Dense, Matrix, Result, Sparse, blas, check, memory, vector};
use std::sync::Arc;

/// A symmetric matrix with both triangles stored. Clones share the entries.
#[derive(Clone)]
pub enum Symmetric {
    /// The given multiple of the identity of the given order; the zero matrix too.
    #[doc(hidden)]
    Scalar(usize, f64),
    /// A diagonal matrix.
    #[doc(hidden)]
    Diagonal(Arc<Vec<f64>>),
    /// A dense, row-major matrix.
    #[doc(hidden)]
    Dense(Dense),
    /// A sparse matrix.
    #[doc(hidden)]
    Sparse(Sparse),
}

impl std::fmt::Debug for Symmetric {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.debug_struct("Symmetric").field("order", &self.order()).finish_non_exhaustive()
    }
}

impl Symmetric {
    /// A diagonal matrix with these finite entries.
    #[doc(hidden)]
    pub fn diagonal(entries: Vec<f64>) -> Self {
        Self::Diagonal(Arc::new(entries))
    }

    /// A'A.
    #[doc(hidden)]
    pub fn gram(a: &Matrix) -> Result<Self> {
        match a {
            Matrix::Dense(a) => {
                let n = a.cols();
                let mut values = memory::zeros(n.saturating_mul(n))?;
                blas::syrk(1.0, a.view().t(), 1.0, blas::view_mut(&mut values, n, n, n));
                blas::mirror_lower(&mut values, n);
                Ok(Self::Dense(Dense::from_rows(n, n, values)?))
            }
            Matrix::Sparse(a) => {
                let gram = a.transposed()?.product(a)?;
                check::finite("the stored entries of A'A", gram.values())?;
                Ok(Self::Sparse(gram))
            }
        }
    }

    /// The number of rows and of columns.
    pub fn order(&self) -> usize {
        match self {
            Self::Scalar(n, _) => *n,
            Self::Diagonal(entries) => entries.len(),
            Self::Dense(p) => p.rows(),
            Self::Sparse(p) => p.rows(),
        }
    }

    /// Whether the matrix is stored as a diagonal.
    #[doc(hidden)]
    pub fn is_diagonal(&self) -> bool {
        matches!(self, Self::Scalar(..) | Self::Diagonal(_))
    }

    /// y = Px.
    #[doc(hidden)]
    pub fn apply(&self, x: &[f64], y: &mut [f64]) {
        match self {
            Self::Scalar(_, p) => vector::map(y, [x], |_, [x]| p * x),
            Self::Diagonal(p) => vector::map(y, [p, x], |_, [p, x]| p * x),
            Self::Dense(p) => p.apply(x, y),
            Self::Sparse(p) => p.apply(x, y),
        }
    }

    /// Pᵢᵢ.
    #[inline]
    #[doc(hidden)]
    pub fn diagonal_entry(&self, i: usize) -> f64 {
        match self {
            Self::Scalar(_, p) => *p,
            Self::Diagonal(p) => p[i],
            Self::Dense(p) => p.row_reader()(i)[i],
            Self::Sparse(p) => p.get(i, i),
        }
    }

    /// Writes the diagonal.
    #[doc(hidden)]
    pub fn write_diagonal(&self, out: &mut [f64]) {
        out.iter_mut().enumerate().for_each(|(i, out)| *out = self.diagonal_entry(i));
    }

    /// Writes the lower triangle of row `i`, which has `i + 1` entries.
    #[doc(hidden)]
    pub fn write_lower_row(&self, i: usize, out: &mut [f64]) {
        if let Self::Dense(p) = self {
            return out.copy_from_slice(&p.row_reader()(i)[..=i]);
        }
        out.fill(0.0);
        match self {
            Self::Scalar(_, p) => out[i] = *p,
            Self::Diagonal(p) => out[i] = p[i],
            Self::Sparse(p) => {
                p.row_entries(i).take_while(|e| e.0 <= i).for_each(|(j, p)| out[j] = p)
            }
            Self::Dense(_) => {}
        }
    }

    /// The matrix, which is sparse unless this is dense.
    #[doc(hidden)]
    pub fn to_matrix(&self) -> Result<Matrix> {
        if let Self::Dense(p) = self {
            Ok(p.clone().into())
        } else {
            self.to_sparse().map(Matrix::from)
        }
    }

    /// The matrix in sparse form.
    #[doc(hidden)]
    pub fn to_sparse(&self) -> Result<Sparse> {
        match self {
            Self::Scalar(n, p) => Sparse::diagonal(*n, |_| *p),
            Self::Diagonal(p) => Sparse::diagonal(p.len(), |i| p[i]),
            Self::Dense(p) => Sparse::from_dense(p),
            Self::Sparse(p) => Ok(p.clone()),
        }
    }
}
