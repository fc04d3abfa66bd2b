//! f(x) + ‖Ax − b‖.

use dpg_core::Problem;
use dpg_linalg::{Result, check, memory};
use dpg_operator::Operator;
use dpg_prox::{Function, functions, rules};

/// A vector norm.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Norm {
    /// Σ|xᵢ|.
    L1,
    /// √Σxᵢ².
    L2,
    /// max |xᵢ|.
    Linf,
}

/// Minimizes f(x) + ‖Ax − b‖. z lies in the unit ball of the dual norm.
///
/// g accepts a new b as `Update::Center`.
pub fn norm_approximation(f: Function, a: Operator, b: &[f64], norm: Norm) -> Result<Problem> {
    check::finite_of_length("b", b, a.rows())?;
    let norm = match norm {
        Norm::L1 => functions::l1_norm(&memory::filled(b.len(), 1.0)?),
        Norm::L2 => functions::l2_norm(b.len(), 1.0),
        Norm::Linf => functions::linf_norm(b.len(), 1.0),
    };
    Problem::new(f, rules::translate(norm?, b)?, a)
}
