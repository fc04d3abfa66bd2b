//! Model predictive control.

use super::options::{dpg_options, or_none};
use crate::base::pointers::optional;
use crate::base::{array, build, dpg_error};
use crate::catalogue::matrices::dpg_triangle;
use crate::function::dpg_function;
use crate::operator::dpg_operator;
use crate::problem::dpg_problem;
use dpg_models as models;
use std::mem::MaybeUninit;

/// Steers x_{k+1} = A x_k + B u_k from x_0 = initial_state over N = horizon steps. The variable is
/// (u_0, x_1, u_1, ..., x_N). With du and dx its deviations from reference, the cost is half the
/// sum of each du'R du, of dx'Q dx for x_1 to x_{N-1}, and of dx'terminal dx for x_N. All three are
/// semidefinite, and triangle applies to each. The bounds are those of one stage. reference may
/// have length 0, for zeros. x obeys the dynamics exactly, and y the bounds. An iteration is linear
/// in N. Updates: right_hand_side in f for the initial state, center in f for the reference, bounds
/// in g for the whole variable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_model_mpc(
    horizon: usize,
    A: *const dpg_operator,
    B: *const dpg_operator,
    Q: *const dpg_operator,
    R: *const dpg_operator,
    terminal: *const dpg_operator,
    triangle: MaybeUninit<dpg_triangle>,
    state_lo: *const f64,
    state_lo_len: usize,
    state_hi: *const f64,
    state_hi_len: usize,
    input_lo: *const f64,
    input_lo_len: usize,
    input_hi: *const f64,
    input_hi_len: usize,
    initial_state: *const f64,
    initial_state_len: usize,
    reference: *const f64,
    reference_len: usize,
    out: *mut *mut dpg_problem,
) -> dpg_error {
    build(out, |with| {
        let dynamics = (with.matrix("A", A)?, with.matrix("B", B)?);
        let mut cost = |name, matrix| with.symmetric(name, matrix, triangle);
        models::mpc(
            horizon,
            dynamics,
            (cost("Q", Q)?, cost("R", R)?, cost("terminal", terminal)?),
            (array!(state_lo, state_lo_len)?, array!(state_hi, state_hi_len)?),
            (array!(input_lo, input_lo_len)?, array!(input_hi, input_hi_len)?),
            array!(initial_state, initial_state_len)?,
            optional(array!(reference, reference_len)?),
        )
    })
}

/// A function of w = (u_0, x_1, u_1, ..., x_N), for N = horizon. It is infinite unless x_{k+1} = A_k
/// x_k + B_k u_k + offset_k from x_0 = initial_state. With du and dx the deviations from reference,
/// it is the sum of du_k'R_k du_k / 2 + dx_{k+1}'Q_k dx_{k+1} / 2 + u_k'S_k x_k, plus linear'w.
/// terminal takes the place of the last Q. All these are options, for one stage or for each; A, B,
/// Q, R and initial_state are needed. Updates: any option, right_hand_side for the initial state,
/// center for the reference, linear.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_function_trajectory_cost(
    horizon: usize,
    states: usize,
    inputs: usize,
    options: *const dpg_options,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |_| models::trajectory_cost(horizon, states, inputs, &*or_none(options)?))
}

/// Minimizes dpg_function_trajectory_cost, whose options it takes. These constrain each stage k, and
/// hold one stage or all: input_lo and input_hi for u_k; state_lo and state_hi for x_{k+1}; rate_lo
/// and rate_hi for u_k - u_{k-1}, from previous_input; row_lo and row_hi for the `rows` entries of C
/// x_k + D u_k + E x_{k+1}; norm_radius for the lengths of the parts, of norm_sizes, of norm_C x_k +
/// norm_D u_k + norm_E x_{k+1} - norm_center. Bounds are soft with input_penalty or
/// input_quadratic_penalty, and likewise for state, rate and row: crossing one by d costs penalty d +
/// quadratic_penalty d^2 / 2. Updates: any option but rows and norm_sizes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_model_controller(
    horizon: usize,
    states: usize,
    inputs: usize,
    options: *const dpg_options,
    out: *mut *mut dpg_problem,
) -> dpg_error {
    build(out, |_| models::controller(horizon, states, inputs, &*or_none(options)?))
}
