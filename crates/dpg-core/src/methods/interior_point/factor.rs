//! Factorizations of the Newton system without its rows of one entry: banded, dense or sparse.

use super::canonical::Canonical;
use crate::methods::saddle::Saddle;
use crate::methods::tiles::{Profile, TILE, tiles};
use dpg_linalg::{Banded, Cholesky, Matrix, Result, Sparse, blas, memory, vector};

pub(super) enum Factor {
    /// x eliminated: GH⁻¹G' + d is a narrow band.
    Banded { band: Banded, inverse: Vec<f64>, product: Profile },
    /// z eliminated: H + G'd⁻¹G.
    Dense { cholesky: Cholesky, panel: Vec<f64>, inverse: Vec<f64> },
    /// The whole quasi-definite matrix.
    Sparse(Saddle),
}

/// The diagonal of [H, G'; G, −d], where H is P beside it.
pub(super) struct Diagonal<'a> {
    /// That of H. A factorization may overwrite it.
    pub columns: &'a mut [f64],
    /// d = `row_terms` + `delta`.
    pub row_terms: &'a [f64],
    pub delta: f64,
}

/// The band width of GG', if it is narrow. Rows with one entry are passed over, as they join the
/// diagonal of P.
pub(in crate::methods) fn narrow_width(g: &Sparse) -> Option<usize> {
    Banded::width_of_product((0..g.rows()).map(|i| g.row(i).0).filter(|row| row.len() != 1))
}

impl Factor {
    pub fn new(problem: &Canonical) -> Result<Self> {
        let (p, m, n) = (&problem.hessian, problem.rows.general, problem.q.len());
        let Some(g) = problem.rows.sparse() else {
            let (panel, inverse) = (memory::zeros(TILE.min(m) * n)?, memory::zeros(m)?);
            return Ok(Self::Dense { cholesky: Cholesky::new(n)?, panel, inverse });
        };
        if p.is_diagonal()
            && (0..n).all(|j| problem.curvature(j) > 0.0)
            && let Some(width) = Banded::width_of_product(g.clone().map(|row| row.0))
        {
            let (inverse, product) = (memory::zeros(n)?, Profile::new(m, width + 1)?);
            return Ok(Self::Banded { band: Banded::new(m, width)?, inverse, product });
        }
        Saddle::new(p, g).map(Self::Sparse)
    }

    /// Whether solves are backward stable with no regularization and no refinement.
    pub fn is_stable(&self) -> bool {
        matches!(self, Self::Banded { .. })
    }

    /// Returns false on breakdown. `least` is a lower bound on the magnitude of the pivots.
    pub fn factor(&mut self, problem: &Canonical, diagonal: Diagonal, least: f64) -> bool {
        let (Diagonal { columns, row_terms, delta }, rows) = (diagonal, &problem.rows);
        let (m, n, scales) = (row_terms.len(), columns.len(), &problem.column_scales[..]);
        match (self, rows.sparse(), &rows.a) {
            (Self::Banded { band, inverse, product }, Some(g), _) => {
                // Without rows of one entry only the ridge changes H.
                let first = columns.first().map(|h| h.recip());
                if !rows.singles.is_empty() || inverse.first() != first.as_ref() {
                    vector::map(inverse, [columns], |_, [h]| h.recip());
                    let weight = |j: usize| scales[j] * scales[j] * inverse[j];
                    let scaled = g.zip(rows.scales.iter().copied());
                    product.set_product(band, scaled, weight, columns);
                }
                let mut buffer = [0.0; TILE];
                for tile in tiles(m) {
                    let d = &mut buffer[..tile.len()];
                    vector::map(d, [&row_terms[tile.clone()]], |_, [term]| term + delta);
                    band.factor(tile.start, product.tile(&tile), d, 4.0 * f64::EPSILON);
                }
                true
            }
            (Self::Dense { cholesky, panel, inverse }, _, Matrix::Dense(a)) => {
                vector::map(inverse, [row_terms], |_, [term]| (term + delta).recip());
                cholesky.fill(n, |i, row| {
                    problem.hessian.write_lower_row(i, row);
                    let own = scales[i];
                    vector::map(row, [&scales[..=i]], |p, [scale]| own * p * scale);
                    row[i] = columns[i];
                });
                let mut origins = rows.origins().map(a.row_reader());
                for tile in tiles(m) {
                    for ((i, out), row) in
                        tile.clone().zip(panel.chunks_exact_mut(n)).zip(&mut origins)
                    {
                        let weight = rows.scales[i] * inverse[i].sqrt();
                        vector::map(out, [row, scales], |_, [entry, scale]| weight * entry * scale);
                    }
                    let weighted = blas::view(panel, tile.len(), n, n);
                    blas::syrk(1.0, weighted.t(), 1.0, cholesky.matrix_mut(n));
                }
                cholesky.factor()
            }
            // In exact arithmetic no pivot falls below its regularization. One that does is lost
            // to rounding, and a huge value in its place leaves that unknown alone.
            (Self::Sparse(saddle), Some(g), _) => saddle.factor(
                g,
                |i| if i < n { scales[i] } else { rows.scales[i - n] },
                |i| if i < n { columns[i] } else { -(row_terms[i - n] + delta) },
                [0.1 * least, 1e40],
            ),
            _ => unreachable!("the kind of factor follows the kind of matrix"),
        }
    }

    /// Solves in place.
    pub fn solve(&mut self, problem: &Canonical, x: &mut [f64], z: &mut [f64], spare: &mut [f64]) {
        let (rows, scales, spare) = (&problem.rows, &problem.column_scales, &mut spare[..x.len()]);
        match self {
            Self::Banded { band, inverse, .. } => {
                vector::map(spare, [x, inverse, scales], |_, [x, inverse, scale]| {
                    x * inverse * scale
                });
                rows.apply(spare, z, |_, z, gx| gx - z);
                band.solve(z);
                spare.fill(0.0);
                rows.add_adjoint(z, spare);
                vector::map(x, [spare, scales, inverse], |x, [gtz, scale, inverse]| {
                    (x - gtz * scale) * inverse
                });
            }
            Self::Dense { cholesky, inverse, .. } => {
                vector::map(z, [inverse], |z, [inverse]| z * inverse);
                spare.fill(0.0);
                rows.add_adjoint(z, spare);
                vector::map(x, [spare, scales], |x, [gtz, scale]| x + gtz * scale);
                cholesky.solve(x);
                rows.apply(problem.unscaled(x, spare), z, |i, z, gx| gx * inverse[i] - z);
            }
            Self::Sparse(saddle) => saddle.ldl.solve([x, z]),
        }
    }

    /// Gives up the pages of a sparse factorization's lists.
    pub fn release(&mut self) {
        if let Self::Sparse(saddle) = self {
            saddle.ldl.release_scratch();
        }
    }
}
