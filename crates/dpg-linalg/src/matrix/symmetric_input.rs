//! Reading a user's symmetric matrix from both triangles or from one.

use crate::{Dense, Matrix, Result, Sparse, SparseBuilder, Symmetric, fail, memory};

/// Two mirrored entries may differ by this share of their scale, as they do after arithmetic in
/// single precision or rounding to five digits. Their mean is taken.
const ASYMMETRY: f64 = 1e-4;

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
}

/// Completes and checks the triangles of a user's matrix.
pub(super) struct Mirror<'a> {
    pub name: &'a str,
    pub triangle: Triangle,
}

impl Mirror<'_> {
    /// The common value of `lower` at (i, j) and `upper` at (j, i), where j < i.
    pub fn merge(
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
        if matrix.is_symmetric() {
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

    #[inline(never)]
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
