//! Solving with P + shift·I for any kind of [`Symmetric`] P.

use crate::{
    Cholesky, Result, Sparse, SparseLdl, SparsePattern, Symmetric, Workspace, memory, vector,
};
use faer::dyn_stack::MemBuffer;
use std::sync::Arc;

/// A factorization of P + shift·I. Factoring again allocates nothing.
pub struct SymmetricFactor {
    matrix: Symmetric,
    kind: Kind,
}

enum Kind {
    Diagonal {
        inverse: Vec<f64>,
    },
    Dense(Cholesky),
    /// The factor is of the matrix scaled to a unit diagonal, so one threshold fits all pivots.
    Sparse {
        ldl: SparseLdl,
        values: Vec<f64>,
        scales: Vec<f64>,
        ones: Vec<i8>,
    },
}

fn lower_entries(p: &Sparse, i: usize) -> impl Iterator<Item = (usize, f64)> {
    p.row_entries(i).take_while(move |entry| entry.0 < i)
}

impl SymmetricFactor {
    /// Room for the factor; a sparse pattern is analysed.
    pub fn new(matrix: &Symmetric) -> Result<Self> {
        let Symmetric::Sparse(p) = matrix else { return Self::on_pattern(matrix, None) };
        let mut starts = memory::reserved(p.rows() + 1)?;
        let mut columns = memory::reserved(p.entry_count() / 2 + p.rows())?;
        starts.push(0);
        for i in 0..p.rows() {
            columns.extend(lower_entries(p, i).map(|entry| entry.0).chain([i]));
            starts.push(columns.len());
        }
        Self::on_pattern(matrix, Some(SparsePattern::new(starts, columns)?))
    }

    /// Room for another factor of the same matrix, without a new analysis.
    pub fn sibling(&self) -> Result<Self> {
        match &self.kind {
            Kind::Sparse { ldl, .. } => Self::on_pattern(&self.matrix, Some(ldl.pattern().clone())),
            _ => Self::on_pattern(&self.matrix, None),
        }
    }

    fn on_pattern(matrix: &Symmetric, pattern: Option<Arc<SparsePattern>>) -> Result<Self> {
        let n = matrix.order();
        let kind = match pattern {
            Some(pattern) => Kind::Sparse {
                values: memory::zeros(pattern.entry_count())?,
                scales: memory::zeros(n)?,
                ones: memory::filled(n, 1)?,
                ldl: SparseLdl::new(pattern)?,
            },
            None if matrix.is_diagonal() => Kind::Diagonal { inverse: memory::zeros(n)? },
            None => Kind::Dense(Cholesky::new(n)?),
        };
        Ok(Self { matrix: matrix.clone(), kind })
    }

    /// Factors P with each diagonal entry p replaced by `diagonal(p)`. Returns whether that matrix
    /// is positive definite with every pivot above `least` > 0 times its diagonal entry.
    pub fn factor(&mut self, diagonal: impl Fn(f64) -> f64, least: f64) -> bool {
        let (matrix, n) = (&self.matrix, self.matrix.order());
        match (&mut self.kind, matrix) {
            (Kind::Sparse { ldl, values, scales, ones }, Symmetric::Sparse(p)) => {
                matrix.write_diagonal(scales);
                scales.iter_mut().for_each(|p| *p = diagonal(*p).sqrt().recip());
                let scales = &*scales;
                let row = |i| {
                    lower_entries(p, i).map(move |(j, p)| p * scales[i] * scales[j]).chain([1.0])
                };
                values.iter_mut().zip((0..n).flat_map(row)).for_each(|(slot, value)| *slot = value);
                vector::max_abs(scales).is_finite() && ldl.factor_definite(values, ones, least)
            }
            (Kind::Dense(cholesky), Symmetric::Dense(p)) => {
                let row = p.row_reader();
                cholesky.factor_copy(p, &diagonal)
                    && (0..n).all(|i| cholesky.pivot(i) > least * diagonal(row(i)[i]))
            }
            (Kind::Diagonal { inverse }, _) => {
                matrix.write_diagonal(inverse);
                inverse.iter_mut().for_each(|p| *p = diagonal(*p).recip());
                inverse.iter().all(|&p| p > 0.0 && p.is_finite())
            }
            _ => unreachable!("the kind of factor follows the kind of matrix"),
        }
    }

    /// The Cholesky factor, if P is dense.
    pub fn cholesky(&self) -> Option<&Cholesky> {
        if let Kind::Dense(cholesky) = &self.kind { Some(cholesky) } else { None }
    }

    /// About how many numbers a solve reads.
    pub fn solve_cost(&self) -> usize {
        match &self.kind {
            Kind::Diagonal { inverse } => inverse.len(),
            Kind::Dense(_) => self.matrix.order().saturating_pow(2),
            Kind::Sparse { ldl, .. } => 2 * ldl.pattern().factor_entries(),
        }
    }

    /// What [`Self::solve`] needs.
    pub fn workspace(&self) -> Result<Workspace> {
        match &self.kind {
            Kind::Sparse { ldl, .. } => Ok(Workspace::new(ldl.solve_scratch()?)),
            _ => Ok(Workspace::default()),
        }
    }

    /// b = M⁻¹b for the matrix M last factored. A sibling's workspace serves too.
    pub fn solve(&self, b: &mut [f64], work: &mut Workspace) {
        match &self.kind {
            Kind::Diagonal { inverse } => vector::map(b, [inverse], |b, [inverse]| b * inverse),
            Kind::Dense(cholesky) => cholesky.solve(b),
            Kind::Sparse { ldl, scales, .. } => {
                vector::map(b, [scales], |b, [scale]| b * scale);
                ldl.solve_shared(b, work.get::<MemBuffer>());
                vector::map(b, [scales], |b, [scale]| b * scale);
            }
        }
    }
}
