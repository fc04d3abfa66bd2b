//! Factorizations of the Newton system without its rows of one entry: a band in z or in x,
//! dense or sparse.

use super::canonical::Canonical;
use super::entries::Entries;
use crate::methods::common::quasi_definite::{Row, Saddle};
use crate::methods::interior_point::tiles::{Profile, TILE, tiles};
use dpg_linalg::{Banded, Cholesky, Result, Sparse, Symmetric, blas, memory, vector};

/// The least pivot of a band, as a share of its diagonal entry.
const FLOOR: f64 = 4.0 * f64::EPSILON;

pub(super) enum Factor {
    /// x eliminated: GH⁻¹G' + d is a narrow band.
    Banded { band: Banded, inverse: Vec<f64>, product: Profile },
    /// z eliminated: H + G'd⁻¹G.
    Normal { matrix: Normal, inverse: Vec<f64> },
    /// The whole quasi-definite matrix.
    Sparse(Saddle),
}

pub(super) enum Normal {
    Banded(Banded),
    Dense { cholesky: Cholesky, panel: Vec<f64> },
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
pub(crate) fn narrow_width(g: &Sparse) -> Option<usize> {
    Banded::width_of_product((0..g.rows()).map(|i| g.row(i).0).filter(|row| row.len() != 1))
}

impl Normal {
    /// Factors it for d⁻¹ = `inverse`, where H has the diagonal `columns`.
    fn factor(&mut self, problem: &Canonical, columns: &[f64], inverse: &[f64]) -> bool {
        let (rows, scales, n) = (&problem.rows, &problem.column_scales[..], columns.len());
        match (self, &rows.a) {
            (Self::Dense { cholesky, panel }, Entries::Dense(a)) => {
                cholesky.fill(n, |i, row| {
                    problem.hessian.write_lower_row(i, row);
                    let own = scales[i];
                    vector::map(row, [&scales[..=i]], |p, [scale]| own * p * scale);
                    row[i] = columns[i];
                });
                let mut origins = rows.origins().map(a.row_reader());
                for tile in tiles(inverse.len()) {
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
            (Self::Banded(band), a) => {
                let width = band.width();
                // Adds `weight` times a row, scaled, to row i of the band.
                let add = |out: &mut [f64], i: usize, weight: f64, (columns, values): Row| {
                    let weight = weight * scales[i];
                    for (&j, value) in columns.iter().zip(values) {
                        out[(i + 1) * width + j as usize] += weight * (value * scales[j as usize]);
                    }
                };
                let assemble = |out: &mut [f64]| {
                    if let Symmetric::Sparse(p) = &problem.hessian {
                        (0..n).for_each(|i| add(out, i, 1.0, p.lower_row(i)));
                    }
                    rows.origins().enumerate().for_each(|(r, origin)| {
                        let ((columns, values), scale) = (a.sparse_row(origin), rows.scales[r]);
                        for (k, (&i, value)) in columns.iter().zip(values).enumerate() {
                            let weight = (value * scale) * inverse[r] * scale;
                            add(out, i as usize, weight, (&columns[..=k], values));
                        }
                    });
                };
                band.factor_in_place(assemble, |j| columns[j], FLOOR);
                true
            }
            _ => unreachable!("the kind of factor follows the kind of matrix"),
        }
    }

    fn solve(&self, b: &mut [f64]) {
        match self {
            Self::Banded(band) => band.solve(b),
            Self::Dense { cholesky, .. } => cholesky.solve(b),
        }
    }
}

impl Factor {
    pub fn new(problem: &Canonical) -> Result<Self> {
        let (p, m, n) = (&problem.hessian, problem.rows.general, problem.q.len());
        let normal = |matrix| Ok(Self::Normal { matrix, inverse: memory::zeros(m)? });
        let Some(g) = problem.rows.sparse() else {
            let panel = memory::zeros(TILE.min(m) * n)?;
            return normal(Normal::Dense { cholesky: Cholesky::new(n)?, panel });
        };
        if p.is_diagonal()
            && (0..n).all(|j| problem.curvature(j) > 0.0)
            && let Some(width) = Banded::width_of_product(g.clone().map(|row| row.0))
        {
            let (inverse, product) = (memory::zeros(n)?, Profile::new(m, width + 1)?);
            return Ok(Self::Banded { band: Banded::new(m, width)?, inverse, product });
        }
        match Banded::width_of_sum(p, g.clone().map(|row| row.0)) {
            Some(width) => normal(Normal::Banded(Banded::new(n, width)?)),
            None => Saddle::new(p, g).map(Self::Sparse),
        }
    }

    /// Lets go of all that came from earlier values of P and A. Returns false if it cannot.
    pub fn reload(&mut self, problem: &Canonical) -> bool {
        match self {
            Self::Banded { inverse, .. } => inverse.fill(0.0),
            Self::Normal { .. } => {}
            Self::Sparse(saddle) => return saddle.reload(&problem.hessian),
        }
        true
    }

    /// Whether solves are backward stable with no regularization and no refinement.
    pub fn is_stable(&self) -> bool {
        matches!(self, Self::Banded { .. })
    }

    /// Returns false on breakdown. `least` is a lower bound on the magnitude of the pivots.
    pub fn factor(&mut self, problem: &Canonical, diagonal: Diagonal, least: f64) -> bool {
        let (Diagonal { columns, row_terms, delta }, rows) = (diagonal, &problem.rows);
        let (m, n, scales) = (row_terms.len(), columns.len(), &problem.column_scales[..]);
        match (self, rows.sparse()) {
            (Self::Banded { band, inverse, product }, Some(g)) => {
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
                    band.factor(tile.start, [product.tile(&tile), d], FLOOR);
                }
                true
            }
            (Self::Normal { matrix, inverse }, _) => {
                vector::map(inverse, [row_terms], |_, [term]| (term + delta).recip());
                matrix.factor(problem, columns, inverse)
            }
            // In exact arithmetic no pivot falls below its regularization. One that does is lost
            // to rounding, and a huge value in its place leaves that unknown alone.
            (Self::Sparse(saddle), Some(g)) => saddle.factor(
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
            Self::Normal { matrix, inverse } => {
                vector::map(z, [inverse], |z, [inverse]| z * inverse);
                spare.fill(0.0);
                rows.add_adjoint(z, spare);
                vector::map(x, [spare, scales], |x, [gtz, scale]| x + gtz * scale);
                matrix.solve(x);
                rows.apply(problem.unscaled(x, spare), z, |i, z, gx| gx * inverse[i] - z);
            }
            Self::Sparse(saddle) => saddle.ldl.solve([x, z]),
        }
    }
}
