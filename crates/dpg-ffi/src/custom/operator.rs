//! A linear operator given by callbacks.

use super::dpg_flags::{self, DPG_FLAG_THREAD_SAFE};
use super::{Flags, UserData, call_for_vector};
use crate::base::structs::{self, Growing};
use crate::base::{build, dpg_error};
use crate::operator::dpg_operator;
use ::dpg_operator::{LinearMap, Operator};
use dpg_linalg::{Result, Workspace, check, fail};
use std::ffi::{c_int, c_void};
use std::mem::MaybeUninit;

/// A linear operator of your own. Inputs are finite and do not overlap the output. Write every
/// entry of the output, and keep no pointer after the call.
#[repr(C)]
pub struct dpg_operator_callbacks {
    /// sizeof(dpg_operator_callbacks).
    pub struct_size: usize,
    /// Passed to every callback.
    pub data: *mut c_void,
    /// Runs once, when the operator and all that was built from it are freed. May be NULL.
    pub destroy: Option<unsafe extern "C" fn(data: *mut c_void)>,
    /// 0 or DPG_FLAG_THREAD_SAFE.
    pub flags: MaybeUninit<dpg_flags>,
    /// y = Ax.
    pub apply: Option<
        unsafe extern "C" fn(
            data: *mut c_void,
            x: *const f64,
            x_len: usize,
            y: *mut f64,
            y_len: usize,
        ) -> c_int,
    >,
    /// x = A'z.
    pub apply_adjoint: Option<
        unsafe extern "C" fn(
            data: *mut c_void,
            z: *const f64,
            z_len: usize,
            x: *mut f64,
            x_len: usize,
        ) -> c_int,
    >,
    /// An upper bound on the largest singular value; 0 if unknown.
    pub norm_bound: f64,
}

// SAFETY: every field is a number, a raw pointer or a nullable function pointer.
unsafe impl Growing for dpg_operator_callbacks {}

/// The rows x cols operator that the callbacks describe. The struct is copied. If the call fails,
/// destroy is not run.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_operator_custom(
    rows: usize,
    cols: usize,
    callbacks: *const dpg_operator_callbacks,
    out: *mut *mut dpg_operator,
) -> dpg_error {
    build(out, |_| Operator::new(Custom::new(rows, cols, structs::read("callbacks", callbacks)?)?))
}

type Product = unsafe extern "C" fn(*mut c_void, *const f64, usize, *mut f64, usize) -> c_int;

struct Custom {
    rows: usize,
    cols: usize,
    apply: Product,
    apply_adjoint: Product,
    norm_bound: f64,
    flags: Flags,
    data: UserData,
}

impl Custom {
    unsafe fn new(rows: usize, cols: usize, given: dpg_operator_callbacks) -> Result<Self> {
        let Some(apply) = given.apply else { fail!(InvalidArgument, "callbacks->apply is NULL") };
        let Some(apply_adjoint) = given.apply_adjoint else {
            fail!(InvalidArgument, "callbacks->apply_adjoint is NULL");
        };
        Ok(Self {
            rows: check::dimension("rows", rows)?,
            cols: check::dimension("cols", cols)?,
            apply,
            apply_adjoint,
            norm_bound: check::nonnegative_scalar("callbacks->norm_bound", given.norm_bound)?,
            flags: Flags::read(given.flags, &[DPG_FLAG_THREAD_SAFE])?,
            data: UserData { pointer: given.data, destroy: given.destroy },
        })
    }

    fn call(&self, name: &'static str, product: Product, x: &[f64], y: &mut [f64]) -> Result<()> {
        let (x_len, y_len) = (x.len(), y.len());
        // SAFETY: the user's callback gets its own data and two arrays with their lengths.
        call_for_vector(name, x, y, |x, y| unsafe {
            product(self.data.pointer, x, x_len, y, y_len)
        })
    }
}

impl LinearMap for Custom {
    fn name(&self) -> &'static str {
        "custom"
    }

    fn rows(&self) -> usize {
        self.rows
    }

    fn cols(&self) -> usize {
        self.cols
    }

    fn apply(&self, x: &[f64], y: &mut [f64], _: &mut Workspace) -> Result<()> {
        self.call("apply", self.apply, x, y)
    }

    fn apply_adjoint(&self, z: &[f64], x: &mut [f64], _: &mut Workspace) -> Result<()> {
        self.call("apply_adjoint", self.apply_adjoint, z, x)
    }

    fn norm_bound(&self) -> Option<f64> {
        (self.norm_bound > 0.0).then_some(self.norm_bound)
    }

    fn is_thread_safe(&self) -> bool {
        self.flags.has(DPG_FLAG_THREAD_SAFE)
    }
}
