//! A problem for alternating minimization, whose joint step is a callback.

use super::{UserData, call_for_vector, check_output, check_step};
use crate::base::structs::{self, Growing};
use crate::base::{build, dpg_error};
use crate::function::dpg_function;
use crate::operator::dpg_operator;
use crate::problem::dpg_problem;
use dpg_core::{JointStep, Problem};
use dpg_linalg::{Result, Workspace, fail};
use std::ffi::{c_int, c_void};
use std::sync::{Arc, OnceLock};

/// The second half of an iteration of alternating minimization. It runs on the calling thread.
#[repr(C)]
pub struct dpg_joint_callbacks {
    /// sizeof(dpg_joint_callbacks).
    pub struct_size: usize,
    /// Passed to every callback.
    pub data: *mut c_void,
    /// Runs once, when the problem and its solvers are freed. May be NULL.
    pub destroy: Option<unsafe extern "C" fn(data: *mut c_void)>,
    /// (x2, y) = argmin f2(x2) + g(y) + |v + A2 x2 - y|^2 / (2 step).
    pub minimize: Option<
        unsafe extern "C" fn(
            data: *mut c_void,
            v: *const f64,
            v_len: usize,
            step: f64,
            x2: *mut f64,
            x2_len: usize,
            y: *mut f64,
            y_len: usize,
        ) -> c_int,
    >,
}

// SAFETY: every field is a number, a raw pointer or a nullable function pointer.
unsafe impl Growing for dpg_joint_callbacks {}

/// minimize f1(x1) + f2(x2) + g(A1 x1 + A2 x2), where only f1 is strongly convex. x is x1 followed
/// by x2. f2 and g may be NULL: they serve only for the objective, the gap and proofs of
/// infeasibility. The struct is copied. If the call fails, destroy is not run.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_problem_alternating(
    f1: *const dpg_function,
    f2: *const dpg_function,
    g: *const dpg_function,
    A1: *const dpg_operator,
    A2: *const dpg_operator,
    callbacks: *const dpg_joint_callbacks,
    out: *mut *mut dpg_problem,
) -> dpg_error {
    build(out, |with| {
        let first = (with.get("f1", f1)?.clone(), with.get("A1", A1)?.clone());
        let second = (with.optional("f2", f2)?, with.get("A2", A2)?.clone());
        let (g, given) = (with.optional("g", g)?, structs::read("callbacks", callbacks)?);
        let Some(minimize) = given.minimize else {
            fail!(InvalidArgument, "callbacks->minimize is NULL");
        };
        let data = Arc::new(OnceLock::new());
        let problem =
            Problem::alternating(first, second, g, Joint { minimize, data: data.clone() })?;
        data.get_or_init(|| UserData { pointer: given.data, destroy: given.destroy });
        Ok(problem)
    })
}

type Minimize = unsafe extern "C" fn(
    *mut c_void,
    *const f64,
    usize,
    f64,
    *mut f64,
    usize,
    *mut f64,
    usize,
) -> c_int;

struct Joint {
    minimize: Minimize,
    /// Set once the problem is accepted.
    data: Arc<OnceLock<UserData>>,
}

impl JointStep for Joint {
    fn minimize(
        &self,
        v: &[f64],
        step: f64,
        x2: &mut [f64],
        y: &mut [f64],
        _: &mut Workspace,
    ) -> Result<()> {
        let (data, m, n) = (self.data.wait().pointer, v.len(), x2.len());
        check_step("minimize", step)?;
        x2.fill(f64::NAN);
        // SAFETY: the user's callback gets its own data and three arrays with their lengths.
        let call = |v, y| unsafe { (self.minimize)(data, v, m, step, x2.as_mut_ptr(), n, y, m) };
        call_for_vector("minimize", v, y, call)?;
        check_output("minimize", "x2", x2)
    }
}
