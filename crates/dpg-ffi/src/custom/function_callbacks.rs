//! The struct by which a user describes a function.

use super::dpg_flags;
use crate::base::structs::Growing;
use std::ffi::{c_int, c_void};
use std::mem::MaybeUninit;

/// A convex function of your own. Give the callbacks that you have and leave the rest NULL: the
/// default method needs only argmin for f and prox for g. Inputs are finite and do not overlap the
/// output. Write every entry of the output, and keep no pointer after the call.
#[repr(C)]
pub struct dpg_function_callbacks {
    /// sizeof(dpg_function_callbacks).
    pub struct_size: usize,
    /// Passed to every callback.
    pub data: *mut c_void,
    /// Runs once, when the function and all that was built from it are freed.
    pub destroy: Option<unsafe extern "C" fn(data: *mut c_void)>,
    /// Any of the DPG_FLAG_ values.
    pub flags: MaybeUninit<dpg_flags>,
    /// *value = f(x), which is INFINITY outside the domain.
    pub value: Option<
        unsafe extern "C" fn(data: *mut c_void, x: *const f64, value: *mut f64, n: usize) -> c_int,
    >,
    /// y = argmin f(y) + |y - v|^2 / (2 step).
    pub prox: Option<
        unsafe extern "C" fn(
            data: *mut c_void,
            v: *const f64,
            step: f64,
            y: *mut f64,
            n: usize,
        ) -> c_int,
    >,
    /// x = argmin f(x) + c'x. With it f counts as strongly convex, unless a flag says otherwise.
    /// Return DPG_ERROR_NO_MINIMIZER for a c that has none.
    pub argmin: Option<
        unsafe extern "C" fn(data: *mut c_void, c: *const f64, x: *mut f64, n: usize) -> c_int,
    >,
    /// The gradient of f at x, which must be Lipschitz.
    pub gradient: Option<
        unsafe extern "C" fn(
            data: *mut c_void,
            x: *const f64,
            gradient: *mut f64,
            n: usize,
        ) -> c_int,
    >,
    /// *value = f*(z) = sup z'x - f(x), which may be INFINITY.
    pub conjugate_value: Option<
        unsafe extern "C" fn(data: *mut c_void, z: *const f64, value: *mut f64, n: usize) -> c_int,
    >,
    /// z = argmin f*(z) + |z - v|^2 / (2 step). It can stand in for prox.
    pub conjugate_prox: Option<
        unsafe extern "C" fn(
            data: *mut c_void,
            v: *const f64,
            step: f64,
            z: *mut f64,
            n: usize,
        ) -> c_int,
    >,
    /// A lower bound on the modulus of strong convexity; 0 if unknown.
    pub strong_convexity: f64,
    /// An upper bound on the Lipschitz constant of the gradient; 0 if unknown.
    pub smoothness: f64,
    /// The k for which f is a sum over blocks of k consecutive entries; 0 leaves it to the solver
    /// to find out. This and what follows only save time.
    pub block_size: usize,
    /// y = argmin f(y) + sum (y[i] - v[i])^2 / (2 steps[i]). Entries that f couples get the same
    /// step. It can stand in for prox.
    pub prox_each: Option<
        unsafe extern "C" fn(
            data: *mut c_void,
            v: *const f64,
            steps: *const f64,
            y: *mut f64,
            n: usize,
        ) -> c_int,
    >,
    /// product = J direction, where J is the Jacobian of the prox at v with these steps. At a kink,
    /// take either side.
    pub prox_derivative: Option<
        unsafe extern "C" fn(
            data: *mut c_void,
            v: *const f64,
            steps: *const f64,
            direction: *const f64,
            product: *mut f64,
            n: usize,
        ) -> c_int,
    >,
    /// product = J direction, where J is the Jacobian of argmin at c.
    pub argmin_derivative: Option<
        unsafe extern "C" fn(
            data: *mut c_void,
            c: *const f64,
            direction: *const f64,
            product: *mut f64,
            n: usize,
        ) -> c_int,
    >,
}

// SAFETY: every field is a number, a raw pointer or a nullable function pointer.
unsafe impl Growing for dpg_function_callbacks {
    const FIRST_SIZE: usize = std::mem::offset_of!(Self, block_size);
}
