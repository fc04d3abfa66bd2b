//! Factorizations of [P + diag(h), G'; G, −diag(d)], for h ≥ 0 and d > 0: banded, dense or sparse.

use super::rows::Rows;
use crate::methods::saddle::Saddle;
use dpg_linalg::{Banded, Cholesky, Matrix, Result, Sparse, Symmetric, blas, memory, vector};

/// The rows of a dense G that are weighted at a time.
const PANEL: usize = 256;

pub(super) enum Factor {
    /// x eliminated: G(P + h)⁻¹G' + d is a narrow band.
    Banded { band: Banded, inverse: Vec<f64>, product: Vec<f64>, spare: Vec<f64> },
    /// z eliminated: P + h + G'd⁻¹G.
    Dense { cholesky: Cholesky, panel: Vec<f64>, inverse: Vec<f64>, spare: Vec<f64> },
    /// The whole quasi-definite matrix.
    Sparse { saddle: Saddle },
}

/// The band width of GG', if it is narrow. Rows with one entry are passed over, as they join the
/// diagonal of P.
pub(in crate::methods) fn narrow_width(g: &Sparse) -> Option<usize> {
    Banded::width_of_product((0..g.rows()).map(|i| g.row(i).0).filter(|row| row.len() != 1))
}

impl Factor {
    pub fn new(p: &Symmetric, rows: &Rows) -> Result<Self> {
        let (m, n) = (rows.general.rows(), p.order());
        let Matrix::Sparse(g) = &rows.general else {
            let (panel, inverse) = (memory::zeros(PANEL.min(m) * n)?, memory::zeros(m)?);
            return Ok(Self::Dense {
                cholesky: Cholesky::new(n)?,
                panel,
                inverse,
                spare: memory::zeros(n.max(m))?,
            });
        };
        if p.is_diagonal()
            && (0..n).all(|j| p.diagonal_entry(j) > 0.0)
            && let Some(width) = narrow_width(g)
        {
            let (inverse, product) = (memory::zeros(n)?, memory::zeros(m * (width + 1))?);
            return Ok(Self::Banded {
                band: Banded::new(m, width)?,
                inverse,
                product,
                spare: memory::zeros(n.max(m))?,
            });
        }
        Ok(Self::Sparse { saddle: Saddle::new(p, (0..m).map(|i| g.row(i)))? })
    }

    /// Whether solves are backward stable with no regularization and no refinement.
    pub fn is_stable(&self) -> bool {
        matches!(self, Self::Banded { .. })
    }

    /// Returns false on breakdown. `least` is a lower bound on the magnitude of the pivots.
    pub fn factor(&mut self, p: &Symmetric, rows: &Rows, h: &[f64], d: &[f64], least: f64) -> bool {
        let (m, n) = (d.len(), h.len());
        match (self, &rows.general, &rows.transposed) {
            (Self::Banded { band, inverse, product, spare }, _, Matrix::Sparse(transposed)) => {
                let (width, fresh) = (band.width(), &mut spare[..n]);
                // Without rows of one entry h is the same number everywhere, and seldom changes.
                if !rows.singles.is_empty()
                    || inverse.first()
                        != h.first().map(|h| (p.diagonal_entry(0) + h).recip()).as_ref()
                {
                    p.write_diagonal(fresh);
                    vector::map(inverse, [fresh, h], |_, [p, h]| (p + h).recip());
                    band_product(transposed, inverse, width, product);
                }
                band.factor(0, product, d, 4.0 * f64::EPSILON);
                true
            }
            (Self::Dense { cholesky, panel, inverse, .. }, Matrix::Dense(g), _) => {
                vector::map(inverse, [d], |_, [d]| d.recip());
                cholesky.fill(n, |i, row| {
                    p.write_lower_row(i, row);
                    row[i] += h[i];
                });
                for top in (0..m).step_by(PANEL) {
                    let count = PANEL.min(m - top);
                    for (out, i) in panel.chunks_exact_mut(n).zip(top..top + count) {
                        let weight = inverse[i].sqrt();
                        vector::map(out, [g.row_reader()(i)], |_, [entry]| weight * entry);
                    }
                    blas::syrk(
                        1.0,
                        blas::view(panel, count, n, n).t(),
                        1.0,
                        cholesky.matrix_mut(n),
                    );
                }
                cholesky.factor()
            }
            (Self::Sparse { saddle }, Matrix::Sparse(g), _) => saddle.factor(
                (0..m).map(|i| g.row(i)),
                |_| 1.0,
                |i| if i < n { p.diagonal_entry(i) + h[i] } else { -d[i - n] },
                [0.1 * least, 1e40],
            ),
            _ => unreachable!("the kind of factor follows the kind of matrix"),
        }
    }

    /// Solves in place.
    pub fn solve(&mut self, rows: &Rows, x: &mut [f64], z: &mut [f64]) {
        let (m, n) = (z.len(), x.len());
        match self {
            Self::Banded { band, inverse, spare, .. } => {
                vector::map(x, [inverse], |x, [inverse]| x * inverse);
                rows.apply_general(false, x, &mut spare[..m]);
                vector::map(z, [&spare[..m]], |z, [gx]| gx - z);
                band.solve(z);
                rows.apply_general(true, z, &mut spare[..n]);
                vector::map(x, [&spare[..n], inverse], |x, [gtz, inverse]| x - gtz * inverse);
            }
            Self::Dense { cholesky, inverse, spare, .. } => {
                vector::map(z, [inverse], |z, [inverse]| z * inverse);
                rows.apply_general(true, z, &mut spare[..n]);
                vector::axpy(1.0, &spare[..n], x);
                cholesky.solve(x);
                rows.apply_general(false, x, &mut spare[..m]);
                vector::map(z, [&spare[..m], inverse], |z, [gx, inverse]| gx * inverse - z);
            }
            Self::Sparse { saddle } => saddle.ldl.solve([x, z]),
        }
    }
}

/// The band of G·diag(weights)·G', column by column of G.
pub(in crate::methods) fn band_product(
    transposed: &Sparse,
    weights: &[f64],
    width: usize,
    band: &mut [f64],
) {
    band.fill(0.0);
    for (j, weight) in weights.iter().enumerate() {
        let column = transposed.row_entries(j);
        for (count, (i, left)) in column.clone().enumerate() {
            for (k, right) in column.clone().take(count + 1) {
                band[i * width + width + k] += weight * left * right;
            }
        }
    }
}
