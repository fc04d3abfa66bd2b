//! Solving with P + diag(shift) + t·A'WA, for a shift above 0.

use crate::methods::common::quasi_definite::Saddle;
use dpg_linalg::{Cholesky, Dense, Matrix, Result, Sparse, Symmetric, memory, vector};

pub(crate) struct NormalSystem {
    p: Symmetric,
    kind: Kind,
}

enum Kind {
    Dense {
        gram: Symmetric,
        cholesky: Cholesky,
        row: Vec<f64>,
    },
    /// The quasi-definite [P + shift, B'; B, −1/t] with B = √W·A, which keeps the sparsity of A.
    Sparse {
        saddle: Saddle,
        a: Sparse,
        roots: Vec<f64>,
        bottom: Vec<f64>,
    },
}

impl NormalSystem {
    pub fn new(p: Symmetric, a: &Matrix, weights: &[f64]) -> Result<Self> {
        let (m, n) = (a.rows(), a.cols());
        // With few rows, eliminating x first leaves only a small dense block.
        if let Matrix::Dense(a) = a
            && (2 * m >= n || matches!(p, Symmetric::Dense(_)))
        {
            let mut values = a.to_vec()?;
            for (row, weight) in values.chunks_exact_mut(n.max(1)).zip(weights) {
                vector::scale(weight.sqrt(), row);
            }
            let gram = Symmetric::gram(&Matrix::Dense(Dense::from_rows(m, n, values)?))?;
            let kind = Kind::Dense { gram, cholesky: Cholesky::new(n)?, row: memory::zeros(n)? };
            return Ok(Self { p, kind });
        }
        let (a, roots) = (a.to_sparse()?, memory::collect(weights.iter().map(|w| w.sqrt()))?);
        let saddle = Saddle::new(&p, (0..m).map(|i| a.row(i)))?;
        let kind = Kind::Sparse { saddle, a, roots, bottom: memory::zeros(m)? };
        Ok(Self { p, kind })
    }

    /// `shift(j, pⱼⱼ)` is entry j of the shift. Returns false on breakdown.
    pub fn factor(&mut self, t: f64, shift: impl Fn(usize, f64) -> f64) -> bool {
        let (p, n) = (&self.p, self.p.order());
        let diagonal = |j| p.diagonal_entry(j) + shift(j, p.diagonal_entry(j));
        match &mut self.kind {
            Kind::Dense { gram, cholesky, row } => {
                cholesky.fill(n, |i, out| {
                    p.write_lower_row(i, out);
                    out[i] = diagonal(i);
                    gram.write_lower_row(i, &mut row[..=i]);
                    vector::axpy(t, &row[..=i], out);
                });
                cholesky.factor()
            }
            Kind::Sparse { saddle, a, roots, .. } => saddle.factor(
                (0..a.rows()).map(|i| a.row(i)),
                |i| if i < n { 1.0 } else { roots[i - n] },
                |i| if i < n { diagonal(i) } else { -t.recip() },
                [f64::MIN_POSITIVE, f64::INFINITY],
            ),
        }
    }

    /// Solves in place.
    pub fn solve(&mut self, b: &mut [f64]) {
        match &mut self.kind {
            Kind::Dense { cholesky, .. } => cholesky.solve(b),
            Kind::Sparse { saddle, bottom, .. } => {
                bottom.fill(0.0);
                saddle.ldl.solve([b, bottom]);
            }
        }
    }
}
