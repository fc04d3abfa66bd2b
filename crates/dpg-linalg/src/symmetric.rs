//! Symmetric matrices, and reading one from a full matrix or a triangle.

use crate::{Dense, Matrix, Result, Sparse, SparseBuilder, blas, check, fail, memory, vector};
use std::sync::Arc;

/// Two mirrored entries may differ by this share of their scale, as products in floating point do.
const ASYMMETRY: f64 = 1e-10;

/// Which part of a symmetric matrix is given.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Triangle {
    /// Both triangles, which must agree.
    Full,
    /// The upper triangle. Below it are zeros or its mirror image.
    Upper,
    /// The lower triangle. Above it are zeros or its mirror image.
    Lower,
}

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

impl Symmetric {
    /// The symmetric matrix of which `matrix` gives `triangle`. No entry is silently dropped.
    /// Errors call it `name`.
    pub fn new(name: &str, matrix: &Matrix, triangle: Triangle) -> Result<Self> {
        let n = matrix.rows();
        if matrix.cols() != n {
            fail!(SizeMismatch, "{name} is {n} x {}; expected a square matrix", matrix.cols());
        }
        let mirror = Mirror { name, triangle };
        match matrix {
            Matrix::Dense(dense) => mirror.dense(&dense.to_row_major()?),
            Matrix::Sparse(sparse) => mirror.sparse(sparse),
        }
    }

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

/// Completes and checks the triangles of a user's matrix.
struct Mirror<'a> {
    name: &'a str,
    triangle: Triangle,
}

impl Mirror<'_> {
    /// The common value of `lower` at (i, j) and `upper` at (j, i), where j < i.
    fn merge(
        &self,
        (i, j): (usize, usize),
        lower: f64,
        upper: f64,
        diagonals: [f64; 2],
    ) -> Result<f64> {
        let scale = (diagonals[0].abs().sqrt() * diagonals[1].abs().sqrt()).max(lower.abs());
        match self.triangle {
            Triangle::Upper if lower == 0.0 => Ok(upper),
            Triangle::Lower if upper == 0.0 => Ok(lower),
            _ if (lower - upper).abs() <= ASYMMETRY * scale => Ok(lower + 0.5 * (upper - lower)),
            _ => {
                let name = self.name;
                fail!(
                    InvalidArgument,
                    "{name} is not symmetric: {name}[{i}, {j}] is {lower:?} and {name}[{j}, {i}] is {upper:?}"
                )
            }
        }
    }

    fn dense(&self, matrix: &Dense) -> Result<Symmetric> {
        let (n, row) = (matrix.rows(), matrix.row_reader());
        if (0..n).all(|i| row(i)[..i].iter().enumerate().all(|(j, &p)| p == row(j)[i])) {
            if (0..n).all(|i| row(i)[..i].iter().all(|&p| p == 0.0)) {
                return Ok(Symmetric::diagonal(memory::collect((0..n).map(|i| row(i)[i]))?));
            }
            return Ok(Symmetric::Dense(matrix.clone()));
        }
        let mut values = matrix.to_vec()?;
        for i in 0..n {
            for j in 0..i {
                let value = self.merge((i, j), row(i)[j], row(j)[i], [row(i)[i], row(j)[j]])?;
                (values[i * n + j], values[j * n + i]) = (value, value);
            }
        }
        Ok(Symmetric::Dense(Dense::from_rows(n, n, values)?))
    }

    fn sparse(&self, matrix: &Sparse) -> Result<Symmetric> {
        let n = matrix.rows();
        let diagonal = memory::collect((0..n).map(|i| matrix.get(i, i)))?;
        if diagonal.iter().filter(|&&p| p != 0.0).count() == matrix.entry_count() {
            return Ok(Symmetric::diagonal(diagonal));
        }
        let transpose = matrix.transposed()?;
        let mut builder = SparseBuilder::new(n, n, 2 * matrix.entry_count())?;
        for i in 0..n {
            let mut given = matrix.row_entries(i).peekable();
            let mut mirrored = transpose.row_entries(i).peekable();
            while let Some(j) = given.peek().into_iter().chain(mirrored.peek()).map(|e| e.0).min() {
                let here = given.next_if(|e| e.0 == j).map_or(0.0, |e| e.1);
                let there = mirrored.next_if(|e| e.0 == j).map_or(0.0, |e| e.1);
                let diagonals = [diagonal[i], diagonal[j]];
                builder.push(
                    j,
                    match j.cmp(&i) {
                        std::cmp::Ordering::Less => self.merge((i, j), here, there, diagonals)?,
                        std::cmp::Ordering::Equal => here,
                        std::cmp::Ordering::Greater => {
                            self.merge((j, i), there, here, diagonals)?
                        }
                    },
                );
            }
            builder.end_row();
        }
        Ok(Symmetric::Sparse(builder.finish()))
    }
}
