//! Checks of a user's callbacks.

use crate::base::handles::value;
use crate::base::{attempt, dpg_error};
use crate::function::dpg_function;
use crate::operator::dpg_operator;

/// Tests a function on random inputs drawn from seed, in about a thousand calls: that its callbacks
/// belong to one convex function, use their step rightly and respect the stated moduli, to about
/// 1e-9. A violation is DPG_ERROR_CALLBACK_OUTPUT, and its message gives the likely cause.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_function_verify(
    function: *const dpg_function,
    seed: u64,
) -> dpg_error {
    attempt(|| dpg_prox::verify_function(value("function", function)?, seed))
}

/// Tests an operator likewise: that both products are linear, that each is the adjoint of the
/// other, and that norm_bound is an upper bound.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_operator_verify(A: *const dpg_operator, seed: u64) -> dpg_error {
    attempt(|| dpg_prox::verify_operator(value("A", A)?, seed))
}
