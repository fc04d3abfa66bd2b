//! The linear algebra of a Newton step. With roots LL' of the compliance of f and RR' of the
//! stiffness of g, the system is I + B'B on the side of x and I + BB' on the side of z, where
//! B = R'AL. A factor of either solves both, and serves as the preconditioner of conjugate
//! gradients, which make up for what the roots leave out.

pub mod conjugate_gradients;
mod dense;
mod diagonal;
mod gram;
mod shared;
mod sparse;

pub use diagonal::write_row_squares;
pub use gram::{Gram, is_short};

use super::curvature::Root;
use crate::terms::Terms;
use dpg_linalg::{Matrix, Result};

/// A hidden A up to this many entries is read by products.
const MOST_READ: usize = 1 << 20;
/// A factorization that costs more operations than this for each entry of A, which is about a
/// thousand products, is dearer than conjugate gradients, unless it is small anyway.
const DEAR: f64 = 5e3;
const SMALL_ANYWAY: f64 = 1e9;
/// Rounding can outweigh the identity. Then ever larger shares of the diagonal join it.
const DIAGONAL_SHARES: [f64; 4] = [4.0 * f64::EPSILON, 1e-12, 1e-8, 1e-3];

/// I + B'B lies along the columns, and I + BB' along the rows.
pub(super) use crate::ranks::Axis as Side;

pub trait System: Send {
    /// Told at the start of each solve, when a callback's data may have changed.
    fn start(&mut self, _terms: &mut Terms) -> Result<()> {
        Ok(())
    }

    /// Prepares to solve on this side. Returns whether that took a factorization.
    fn factor(&mut self, terms: &mut Terms, roots: [&Root; 2], side: Side) -> Result<bool>;

    /// Solves in place, on the same side.
    fn solve(
        &mut self,
        terms: &mut Terms,
        roots: [&Root; 2],
        b: &mut [f64],
        side: Side,
    ) -> Result<()>;
}

/// The cheapest system for the roots [L, R]; with no factor unless `may_factor`. Where L is
/// unknown, the diagonal of AHA' is `stated`.
pub fn new(
    terms: &Terms,
    roots: [&Root; 2],
    may_factor: bool,
    stated: Option<&[f64]>,
) -> Result<Box<dyn System>> {
    if terms.is_distributed() {
        return Ok(match may_factor && is_short(terms) {
            true => Box::new(shared::SharedSystem::new(terms, roots)?),
            false => Box::new(diagonal::Jacobi::new(terms, stated)?),
        });
    }
    let (a, area) = (terms.a.operator(), terms.n().saturating_mul(terms.m()));
    let is_affordable = |operations: f64| {
        operations <= SMALL_ANYWAY.max(DEAR * a.entry_count().unwrap_or(0) as f64)
    };
    let dense_operations = area as f64 * terms.n().min(terms.m()) as f64;
    let has_wide_block = roots[0].groups.widest_block() > 64 && area <= 16 * MOST_READ;
    match a.entry_count().filter(|_| may_factor && area > 0) {
        Some(entries)
            if has_wide_block || (entries >= area / 4 && is_affordable(dense_operations)) =>
        {
            let entries = a.to_matrix()?.to_dense()?;
            return Ok(Box::new(dense::DenseSystem::new(terms, Some(entries), roots)?));
        }
        Some(entries) if entries >= area / 4 => (),
        Some(_) => {
            let entries = a.as_matrix().map_or_else(|| a.to_matrix(), |a| Ok(Matrix::clone(a)))?;
            if let Some(system) =
                sparse::SparseSystem::new(&entries.to_sparse()?, roots, is_affordable)?
            {
                return Ok(Box::new(system));
            }
        }
        None if may_factor && (1..=MOST_READ).contains(&area) => {
            return Ok(Box::new(dense::DenseSystem::new(terms, None, roots)?));
        }
        None => (),
    }
    Ok(Box::new(diagonal::Jacobi::new(terms, stated)?))
}
