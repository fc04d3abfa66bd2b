//! l1 trend filtering.

use dpg_core::Problem;
use dpg_linalg::{Result, check, memory};
use dpg_prox::functions;

/// Minimizes ½‖x − y‖² + weight·‖Dx‖₁, where D takes differences of this `order`. Order 1 gives
/// a piecewise constant x, order 2 a piecewise linear one. The solution's `y()` is Dx, and is
/// exactly 0 away from the knots.
///
/// f accepts a new series as `Update::Center`, and g accepts `Update::Weights`, one for each row
/// of D.
pub fn trend_filter(y: &[f64], weight: f64, order: usize) -> Result<Problem> {
    check::finite("y", y)?;
    check::nonnegative_scalar("weight", weight)?;
    let d = dpg_operator::differences(y.len(), order)?;
    let penalty = functions::l1_norm(&memory::filled(d.rows(), weight)?)?;
    Problem::new(functions::squared_distance(y, 1.0)?, penalty, d)
}
