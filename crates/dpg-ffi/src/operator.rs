//! The operator handle, and multiplying by one outside a solver.

use crate::base::handles::{Cost, handle, value};
use crate::base::{answer, array, array_mut, attempt, dpg_error, free};
use crate::function::computed;
use ::dpg_operator::Operator;
use dpg_linalg::{Threads, check};

/// A linear map A. Every matrix argument is one of these too.
pub struct dpg_operator(Operator, Cost);
handle!(dpg_operator, Operator);

/// Frees an operator.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_operator_free(A: *mut dpg_operator) {
    free(A);
}

/// The length of Ax.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_operator_rows(A: *const dpg_operator, rows: *mut usize) -> dpg_error {
    answer("rows", rows, || Ok(value("A", A)?.rows()))
}

/// The length of x.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_operator_cols(A: *const dpg_operator, cols: *mut usize) -> dpg_error {
    answer("cols", cols, || Ok(value("A", A)?.cols()))
}

/// y = Ax. It allocates a workspace each time, and y may overwrite x.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_operator_apply(
    A: *const dpg_operator,
    x: *const f64,
    x_len: usize,
    y: *mut f64,
    y_len: usize,
) -> dpg_error {
    attempt(|| {
        let (A, x) = (value("A", A)?, array!(x, x_len)?);
        check::finite_of_length("x", x, A.cols())?;
        check::length("y", y_len, A.rows())?;
        let result = computed(y_len, |y| A.applicator(&Threads::default())?.apply(x, y))?;
        array_mut!(y, y_len, result.len()).map(|y| y.copy_from_slice(&result))
    })
}

/// x = A'z, likewise.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_operator_apply_adjoint(
    A: *const dpg_operator,
    z: *const f64,
    z_len: usize,
    x: *mut f64,
    x_len: usize,
) -> dpg_error {
    attempt(|| {
        let (A, z) = (value("A", A)?, array!(z, z_len)?);
        check::finite_of_length("z", z, A.rows())?;
        check::length("x", x_len, A.cols())?;
        let result = computed(x_len, |x| A.applicator(&Threads::default())?.apply_adjoint(z, x))?;
        array_mut!(x, x_len, result.len()).map(|x| x.copy_from_slice(&result))
    })
}
