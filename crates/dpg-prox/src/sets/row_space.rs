//! Projection on the solutions of Ax = b, for rows that may be dependent.

use super::shape::Split;
use dpg_linalg::{
    Cholesky, Dense, Matrix, Result, Symmetric, SymmetricFactor, Workspace, blas, fail, memory,
    vector,
};

/// A row of unit norm that is this near to the span of earlier rows depends on them.
const DEPENDENT: f64 = 1e-11;
/// A sparse matrix is made dense, which does not square its condition, up to this many operations.
const DENSE_WORK: usize = 100_000_000;

/// A with rows of unit norm, and its factors.
pub struct RowSpace {
    a: Matrix,
    /// The norm that each row had; 1 for a zero row.
    pub lengths: Vec<f64>,
    factor: Factor,
}

enum Factor {
    /// The `independent` rows are LQ, where Q has orthonormal rows.
    Basis { independent: Vec<usize>, l: Cholesky, q: Vec<f64> },
    /// AA' + δI. Refinement removes δ.
    Gram(SymmetricFactor),
}

pub struct Scratch {
    /// Ay − b after a projection.
    pub residual: Vec<f64>,
    multipliers: Vec<f64>,
    step: Vec<f64>,
    solve: Workspace,
}

impl RowSpace {
    /// [`Convex::cost`](crate::Convex::cost) of a projection.
    pub fn cost(&self) -> usize {
        match &self.factor {
            Factor::Basis { q, .. } => q.len(),
            Factor::Gram(factor) => 2 * self.a.entry_count() + factor.solve_cost(),
        }
    }

    pub fn new(a: &Matrix) -> Result<Self> {
        let (m, n) = (a.rows(), a.cols());
        let length = |row: &[f64]| Some(vector::norm(row)).filter(|&l| l > 0.0).unwrap_or(1.0);
        if let Matrix::Sparse(a) = a
            && m.saturating_mul(n).saturating_mul(m.min(n)) > DENSE_WORK
        {
            let lengths = memory::collect((0..m).map(|i| length(a.row(i).1)))?;
            let a = Matrix::Sparse(a.map(|i, _, entry| entry / lengths[i])?);
            let mut gram = SymmetricFactor::new(&Symmetric::gram(&a.transposed()?)?)?;
            if ![1e-14, 1e-12, 1e-10].iter().any(|shift| gram.factor(|p| p + shift, 0.25 * shift)) {
                fail!(Numerical, "AA' cannot be factored");
            }
            return Ok(Self { a, lengths, factor: Factor::Gram(gram) });
        }
        let (mut rows, mut lengths) = (a.to_dense()?.to_vec()?, memory::filled(m, 1.0)?);
        for (row, slot) in rows.chunks_mut(n.max(1)).zip(&mut lengths) {
            *slot = length(row);
            row.iter_mut().for_each(|entry| *entry /= *slot);
        }
        let factor = orthogonalize(&rows, m, n)?;
        Ok(Self { a: Matrix::Dense(Dense::from_rows(m, n, rows)?), lengths, factor })
    }

    pub fn scratch(&self) -> Result<Scratch> {
        let [residual, multipliers] = memory::vectors(self.a.rows())?;
        let solve = match &self.factor {
            Factor::Gram(gram) => gram.workspace()?,
            Factor::Basis { .. } => Workspace::default(),
        };
        Ok(Scratch { residual, multipliers, step: memory::zeros(self.a.cols())?, solve })
    }

    /// Moves y to the nearest solution of Ay = b, or of Ay = 0 without a b, and writes what it
    /// took away to `normal`. Steps are refined until the residual is rounding or stops falling.
    pub fn project(&self, b: Option<&[f64]>, (y, normal): Split, scratch: &mut Scratch) {
        normal.fill(0.0);
        let mut previous = f64::INFINITY;
        loop {
            self.a.apply(y, &mut scratch.residual);
            if let Some(b) = b {
                vector::map(&mut scratch.residual, [b, &self.lengths], |r, [b, l]| r - b / l);
            }
            let size = vector::norm(&scratch.residual);
            let floor = f64::EPSILON * (vector::norm(y) + f64::EPSILON * vector::norm(normal));
            if !(size > 4.0 * floor && size < 0.9 * previous) {
                return;
            }
            previous = size;
            self.least_norm_step(scratch);
            vector::axpy(-1.0, &scratch.step, y);
            vector::axpy(1.0, &scratch.step, normal);
        }
    }

    /// step = A⁺·residual.
    fn least_norm_step(&self, Scratch { residual, multipliers, step, solve }: &mut Scratch) {
        match &self.factor {
            Factor::Basis { independent, l, q } => {
                let coordinates = &mut multipliers[..independent.len()];
                coordinates.iter_mut().zip(independent).for_each(|(c, &i)| *c = residual[i]);
                l.solve_lower(coordinates);
                let n = step.len();
                blas::gemv(blas::view(q, independent.len(), n, n).t(), coordinates, step);
            }
            Factor::Gram(gram) => {
                multipliers.copy_from_slice(residual);
                gram.solve(multipliers, solve);
                self.a.apply_adjoint(multipliers, step);
            }
        }
    }
}

/// Gram–Schmidt, twice over each row. Rows that add little wait for a later sweep: taken early,
/// they would magnify rounding until dependent rows passed for new ones.
fn orthogonalize(rows: &[f64], m: usize, n: usize) -> Result<Factor> {
    let most = m.min(n);
    let (mut independent, mut l) = (memory::reserved(most)?, Cholesky::new(most)?);
    let mut q = memory::reserved(most * n)?;
    let ([mut rest, mut shadow], [mut total, mut part]) =
        (memory::vectors(n)?, memory::vectors(most)?);
    let mut distances = memory::filled(m, 1.0)?;
    for least in [1e-2, 1e-5, 1e-8, DEPENDENT] {
        for i in 0..m {
            let rank = independent.len();
            if rank == most || distances[i] <= least {
                continue;
            }
            let (total, part) = (&mut total[..rank], &mut part[..rank]);
            rest.copy_from_slice(&rows[i * n..][..n]);
            total.fill(0.0);
            for _ in 0..2 {
                let basis = blas::view(&q, rank, n, n);
                blas::gemv(basis, &rest, part);
                blas::gemv(basis.t(), part, &mut shadow);
                vector::axpy(-1.0, &shadow, &mut rest);
                vector::axpy(1.0, part, total);
            }
            let distance = vector::norm(&rest);
            distances[i] = if distance > least { 0.0 } else { distance };
            if distance > least {
                q.extend(rest.iter().map(|entry| entry / distance));
                l.push(total, distance * distance);
                independent.push(i);
            }
        }
    }
    Ok(Factor::Basis { independent, l, q })
}
