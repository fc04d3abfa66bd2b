//! What the steps of the methods cost on a problem, counted from its sizes and its pattern. The
//! unit is one entry of A in a product.

use crate::methods::interior_point::narrow_width;
use crate::terms::Terms;
use crate::terms::is_costly;
use dpg_linalg::{Banded, Matrix, Result};
use dpg_prox::Abilities;

/// The operations of a dense factorization that take as long as one entry of a product.
pub(super) const BLAS_SPEED: f64 = 30.0;

pub(super) struct Costs {
    /// A product with A, and a pass over x.
    pub product: f64,
    /// A step of a first-order method, which also evaluates f and g.
    pub step: f64,
    /// A factorization of the Newton system.
    pub factor: f64,
    pub is_dense: bool,
    /// Whether the Newton system is a narrow band, as in smoothing a series. First-order steps then
    /// carry a change by only one row each.
    pub is_banded: bool,
}

pub(super) fn is_dense(terms: &Terms) -> bool {
    matches!(terms.a.operator().as_matrix(), Some(Matrix::Dense(_)))
}

/// The entries of x and of A, as far as they are known.
pub(super) fn product(terms: &Terms) -> usize {
    terms.n() + terms.a.operator().entry_count().unwrap_or(0)
}

/// On the side of z for a P by entries, and otherwise on the side of x.
fn is_banded(terms: &Terms) -> Result<bool> {
    let (a, by_entries) = (terms.a.operator(), terms.f_has(Abilities::ENTRYWISE));
    let is_slim = product(terms) <= (Banded::MAX_WIDTH + 2) * terms.n() && !is_dense(terms);
    let has_band_in_x =
        !by_entries
            && terms.f_has(Abilities::PIECEWISE)
            && terms.f.function().facets().least_squares.is_none_or(
                |fit| matches!(fit.design().0, Matrix::Sparse(c) if c.rows() >= c.cols()),
            );
    if !is_slim || a.entry_count().is_none() || !(has_band_in_x || terms.m() <= terms.n()) {
        return Ok(false);
    } else if has_band_in_x {
        let a = a.to_matrix()?.to_sparse()?;
        let rows = (0..a.rows()).map(|i| a.row(i).0);
        return Ok(Banded::width_of_sum(&terms.f.function().hessian()?, rows).is_some());
    }
    let is_separable = by_entries || !terms.f_has(Abilities::BUILT_IN);
    Ok(is_separable
        && match a.stencil() {
            Some(taps) => taps.len() <= Banded::MAX_WIDTH + 1,
            None => narrow_width(&a.to_matrix()?.to_sparse()?).is_some(),
        })
}

impl Costs {
    /// So many `rows` of A have more than one entry.
    pub fn new(terms: &Terms, rows: usize) -> Result<Self> {
        let (product, short) = (product(terms) as f64, terms.n().min(rows) as f64);
        let (is_dense, is_banded) = (is_dense(terms), is_banded(terms)?);
        let decompositions = [&terms.f, &terms.g]
            .map(|term| term.function())
            .into_iter()
            .filter(|function| is_costly(function));
        let step = product + decompositions.map(|function| function.cost() as f64).sum::<f64>();
        let is_slim =
            terms.m() <= terms.n() && product <= ((Banded::MAX_WIDTH + 2) * terms.n()) as f64;
        // The groups of a fit join their columns.
        let joins_columns = terms.f_has(Abilities::BUILT_IN)
            && !terms.f_has(Abilities::ENTRYWISE)
            && terms.g_has(Abilities::FINITE | Abilities::ENTRYWISE);
        let in_steps = match terms.a.operator().entry_count() {
            // Conjugate gradients take its place.
            _ if step > product => 2000.0,
            None => short.min(2000.0),
            _ if is_dense => short,
            _ if is_banded => 20.0,
            _ if is_slim && !joins_columns && short <= 16384.0 => short / 100.0,
            // Fill-in grows faster than the data, unless there are few rows to couple.
            _ => (product / 100.0).min(short.powi(3) / product),
        };
        Ok(Self { product, step, factor: step * in_steps / BLAS_SPEED, is_dense, is_banded })
    }
}
