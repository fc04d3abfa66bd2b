//! Solving with P + shift·I for any kind of [`Symmetric`] P.

use crate::{
    Banded, Cholesky, Pivots, Result, Sparse, SparseLdl, SparsePattern, Symmetric, Workspace,
    memory, vector,
};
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
    /// These two factor the matrix scaled to a unit diagonal, so one threshold fits all pivots.
    Banded {
        band: Banded,
        scales: Vec<f64>,
    },
    Sparse {
        ldl: SparseLdl,
        scales: Vec<f64>,
    },
}

/// Row `i` of diag(`scales`)·P·diag(`scales`), left of the diagonal.
fn scaled_row(p: &Sparse, scales: &[f64], i: usize) -> impl Iterator<Item = (usize, f64)> {
    let (columns, values) = p.lower_row(i);
    let entries = columns.iter().map(|&j| j as usize).zip(values);
    entries.map(move |(j, entry)| (j, entry * scales[i] * scales[j]))
}

impl SymmetricFactor {
    /// Room for the factor; a sparse pattern is analysed.
    pub fn new(matrix: &Symmetric) -> Result<Self> {
        let Symmetric::Sparse(p) = matrix else { return Self::on_pattern(matrix, None) };
        if let Some(width) = Banded::width_of_sum(matrix, std::iter::empty()) {
            return Self::banded(matrix, width);
        }
        let pattern = SparsePattern::new((0..p.rows()).map(|i| p.lower_row(i).0))?;
        Self::on_pattern(matrix, Some(pattern))
    }

    /// Room for another factor of the same matrix, without a new analysis.
    pub fn sibling(&self) -> Result<Self> {
        match &self.kind {
            Kind::Banded { band, .. } => Self::banded(&self.matrix, band.width()),
            Kind::Sparse { ldl, .. } => Self::on_pattern(&self.matrix, Some(ldl.pattern().clone())),
            Kind::Dense(_) => Ok(Self {
                matrix: self.matrix.clone(),
                kind: Kind::Dense(Cholesky::new(self.matrix.order())?),
            }),
            Kind::Diagonal { .. } => Self::on_pattern(&self.matrix, None),
        }
    }

    fn banded(matrix: &Symmetric, width: usize) -> Result<Self> {
        let n = matrix.order();
        let kind = Kind::Banded { band: Banded::new(n, width)?, scales: memory::zeros(n)? };
        Ok(Self { matrix: matrix.clone(), kind })
    }

    fn on_pattern(matrix: &Symmetric, pattern: Option<Arc<SparsePattern>>) -> Result<Self> {
        let n = matrix.order();
        let kind = match pattern {
            Some(pattern) => {
                Kind::Sparse { scales: memory::zeros(n)?, ldl: SparseLdl::new(pattern)? }
            }
            None if matrix.is_diagonal() => Kind::Diagonal { inverse: memory::zeros(n)? },
            None => Kind::Dense(Cholesky::new(n)?),
        };
        Ok(Self { matrix: matrix.clone(), kind })
    }

    /// Factors P with each diagonal entry p replaced by `diagonal(p)`. Returns whether that matrix
    /// is positive definite with every pivot above `least` > 0 times its diagonal entry.
    pub fn factor(&mut self, diagonal: impl Fn(f64) -> f64, least: f64) -> bool {
        self.factor_other(&self.matrix.clone(), diagonal, least)
    }

    /// The same room, for [`Self::factor_other`] alone. It does not keep P alive.
    pub fn detached(self) -> Self {
        Self { matrix: Symmetric::Scalar(self.matrix.order(), 0.0), ..self }
    }

    /// [`Self::factor`] for a matrix of the same pattern.
    pub fn factor_other(
        &mut self,
        matrix: &Symmetric,
        diagonal: impl Fn(f64) -> f64,
        least: f64,
    ) -> bool {
        let n = matrix.order();
        if let Kind::Banded { scales, .. } | Kind::Sparse { scales, .. } = &mut self.kind {
            matrix.write_diagonal(scales);
            scales.iter_mut().for_each(|p| *p = diagonal(*p).sqrt().recip());
            if !vector::is_finite(scales) {
                return false;
            }
        }
        match (&mut self.kind, matrix) {
            (Kind::Banded { band, scales }, Symmetric::Sparse(p)) => {
                let width = band.width();
                let assemble = |out: &mut [f64]| {
                    for i in 0..n {
                        scaled_row(p, scales, i)
                            .for_each(|(j, entry)| out[(i + 1) * width + j] = entry);
                    }
                };
                band.factor_in_place(assemble, |_| 1.0, least);
                band.pivots_exceed(least)
            }
            (Kind::Sparse { ldl, scales }, Symmetric::Sparse(p)) => {
                let entries = (0..n).flat_map(|i| scaled_row(p, scales, i)).map(|(_, entry)| entry);
                ldl.factor(
                    entries,
                    |_| 1.0,
                    Pivots { positive: n, least, replacement: f64::INFINITY },
                )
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
            Kind::Banded { band, scales } => 2 * (band.width() + 1) * scales.len(),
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
            Kind::Banded { band, scales } => {
                vector::map(b, [scales], |b, [scale]| b * scale);
                band.solve(b);
                vector::map(b, [scales], |b, [scale]| b * scale);
            }
            Kind::Sparse { ldl, scales, .. } => {
                vector::map(b, [scales], |b, [scale]| b * scale);
                ldl.solve_shared(b, work.get::<Vec<f64>>());
                vector::map(b, [scales], |b, [scale]| b * scale);
            }
        }
    }
}
