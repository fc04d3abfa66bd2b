//! The wording of errors, as a C caller reads them.

use super::{last_error, made};
use crate::base::dpg_error;
use crate::catalogue::matrices::{dpg_operator_dense, dpg_order, dpg_triangle};
use crate::catalogue::{functions::*, sets::*};
use crate::custom::function::{dpg_function_callbacks, dpg_function_custom};
use crate::function::*;
use crate::operator::dpg_operator_free;
use crate::problem::*;
use crate::settings::*;
use crate::solver::results::*;
use crate::solver::updates::*;
use crate::solver::*;
use std::ffi::{c_int, c_void};
use std::mem::{MaybeUninit, transmute, zeroed};
use std::ptr::{null, null_mut};

/// Writes nothing, and returns the step as its code.
unsafe extern "C" fn idle(
    _: *mut c_void,
    _: *const f64,
    step: f64,
    _: *mut f64,
    _: usize,
) -> c_int {
    step as c_int
}

#[test]
fn messages() {
    let mut all = String::new();
    let mut note = |code: dpg_error| all += &format!("{code:?}: {}\n", last_error());
    let (ones, bad, saddle) = ([1.0; 3], [2.0, f64::NAN], [1.0, 2.0, 2.0, 1.0]);
    let (ones, bad, saddle) = (ones.as_ptr(), bad.as_ptr(), saddle.as_ptr());
    let (rows, full) = (dpg_order::DPG_ROW_MAJOR, dpg_triangle::DPG_TRIANGLE_FULL);
    let (rows, full) = (MaybeUninit::new(rows), MaybeUninit::new(full));
    let (out, mut x) = (&mut null_mut(), [0.0; 3]);
    let x = x.as_mut_ptr();

    // SAFETY: every pointer is NULL, misaligned, or valid for its stated length.
    unsafe {
        let A = made(|out| dpg_operator_dense(2, 2, saddle, rows, 2, out));
        let f = made(|out| dpg_function_squared_distance(ones, 2, 1.0, out));
        let (g, long) = [2, 3].map(|n| made(|out| dpg_set_nonnegative_orthant(n, out))).into();
        note(dpg_function_l1_norm(null(), 2, out));
        note(dpg_function_l1_norm(ones, 2, null_mut()));
        note(dpg_function_l1_norm(ones.byte_add(1), 2, out));
        note(dpg_function_l1_norm(ones, 1 << 62, out));
        note(dpg_function_l1_norm(bad, 2, out));
        note(dpg_set_box(bad, 1, ones, 1, out));
        note(dpg_set_box(ones, 2, ones, 3, out));
        note(dpg_set_zero_cone(1 << 31, out));
        note(dpg_function_quadratic(A, full, ones, 2, out));
        note(dpg_function_quadratic(
            A,
            transmute::<i32, MaybeUninit<dpg_triangle>>(7),
            ones,
            2,
            out,
        ));
        note(dpg_operator_dense(1, 2, bad, rows, 2, &mut null_mut()));
        note(dpg_function_gradient(g, ones, 2, x, 2));
        note(dpg_problem_new(f, long, A, &mut null_mut()));

        let mut callbacks: dpg_function_callbacks = zeroed();
        note(dpg_function_custom(2, &callbacks, out));
        callbacks.struct_size = size_of_val(&callbacks);
        note(dpg_function_custom(2, &callbacks, out));
        callbacks.prox = Some(idle);
        let custom = made(|out| dpg_function_custom(2, &callbacks, out));
        note(dpg_function_prox(custom, ones, 2, 3.0, x, 2));
        note(dpg_function_prox(custom, ones, 2, 0.5, x, 2));

        let settings = made(|out| dpg_settings_new(out));
        note(dpg_settings_set_tol(settings, 0.0));
        note(dpg_settings_set_scaling(settings, -1));
        let problem = made(|out| dpg_problem_new(f, g, A, out));
        let solver = made(|out| dpg_solver_new(problem, settings, out));
        note(dpg_solver_primal(solver, x, 2));
        note(dpg_solver_update_weights(solver, MaybeUninit::new(dpg_term::DPG_TERM_G), 0, ones, 2));
        assert_eq!(dpg_solver_solve(solver, &mut zeroed()), dpg_error::DPG_OK);
        note(dpg_solver_primal(solver, x, 3));
        note(dpg_solver_infeasibility_certificate(solver, x, 2));

        dpg_solver_free(solver);
        dpg_problem_free(problem);
        dpg_settings_free(settings);
        dpg_operator_free(A);
        [f, g, long, custom].into_iter().for_each(|function| dpg_function_free(function));
    }
    insta::with_settings!({ snapshot_path => "../../../../tests/abi/snapshots", prepend_module_to_snapshot => false }, {
        insta::assert_snapshot!("error_messages", all);
    });
}
