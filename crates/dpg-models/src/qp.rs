//! The quadratic program.

use dpg_core::Problem;
use dpg_linalg::{Matrix, Result, Symmetric, check, fail};
use dpg_prox::{functions, sets};

/// Minimizes ½x'Px + q'x subject to lo ≤ Ax ≤ hi, for a positive semidefinite P. Bounds may be
/// infinite. z has one entry for each row, and Px + q + A'z = 0.
///
/// f accepts `Update::Linear`, and g accepts `Update::Bounds`.
pub fn qp(p: Symmetric, q: &[f64], a: Matrix, lo: &[f64], hi: &[f64]) -> Result<Problem> {
    if a.cols() != p.order() {
        fail!(SizeMismatch, "A has {} columns; expected {}, the order of P", a.cols(), p.order());
    }
    check::length("lo", lo.len(), a.rows())?;
    Problem::new(functions::quadratic(p, q)?, sets::box_set(lo, hi)?, dpg_operator::matrix(a)?)
}
