//! The general form of ADMM, whose two steps may be callbacks.

use super::{UserData, call_for_vector, check_step};
use crate::base::structs::{self, Growing};
use crate::base::{array, build, dpg_error};
use crate::function::dpg_function;
use crate::operator::dpg_operator;
use crate::problem::dpg_problem;
use dpg_core::{BlockStep, Problem};
use dpg_linalg::{Result, Workspace};
use std::ffi::{c_int, c_void};
use std::sync::{Arc, OnceLock};

/// Your own steps of ADMM. Each may be NULL. They run on the calling thread, and the certificate
/// takes them on trust.
#[repr(C)]
#[derive(Default)]
pub struct dpg_two_block_callbacks {
    /// sizeof(dpg_two_block_callbacks).
    pub struct_size: usize,
    /// Passed to every callback.
    pub data: *mut c_void,
    /// Runs once, when the problem and its solvers are freed; at once if there is no step.
    pub destroy: Option<unsafe extern "C" fn(data: *mut c_void)>,
    /// x = argmin f(x) + |Ax - v|^2 / (2 step).
    pub minimize_x: Option<
        unsafe extern "C" fn(
            data: *mut c_void,
            v: *const f64,
            v_len: usize,
            step: f64,
            x: *mut f64,
            x_len: usize,
        ) -> c_int,
    >,
    /// y = argmin g(y) + |By - v|^2 / (2 step).
    pub minimize_y: Option<
        unsafe extern "C" fn(
            data: *mut c_void,
            v: *const f64,
            v_len: usize,
            step: f64,
            y: *mut f64,
            y_len: usize,
        ) -> c_int,
    >,
}

// SAFETY: every field is a number, a raw pointer or a nullable function pointer.
unsafe impl Growing for dpg_two_block_callbacks {}

/// minimize f(x) + g(y) subject to Ax + By = c. The solver's x is x followed by y, its f has the
/// blocks f and g, and its g is the point c. callbacks may be NULL, and so may the function of a
/// block that has a step. The struct is copied. If the call fails, destroy is not run.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_problem_two_block(
    f: *const dpg_function,
    g: *const dpg_function,
    A: *const dpg_operator,
    B: *const dpg_operator,
    c: *const f64,
    c_len: usize,
    callbacks: *const dpg_two_block_callbacks,
    out: *mut *mut dpg_problem,
) -> dpg_error {
    build(out, |with| {
        let given = structs::optional("callbacks", callbacks)?.unwrap_or_default();
        let data = Arc::new(OnceLock::new());
        let step = |name, minimize: Option<Minimize>| -> Option<Arc<dyn BlockStep>> {
            Some(Arc::new(Step { name, minimize: minimize?, data: data.clone() }))
        };
        let problem = Problem::two_block(
            (
                with.optional("f", f)?,
                with.get("A", A)?.clone(),
                step("minimize_x", given.minimize_x),
            ),
            (
                with.optional("g", g)?,
                with.get("B", B)?.clone(),
                step("minimize_y", given.minimize_y),
            ),
            array!(c, c_len)?,
        )?;
        data.get_or_init(|| UserData { pointer: given.data, destroy: given.destroy });
        Ok(problem)
    })
}

type Minimize = unsafe extern "C" fn(*mut c_void, *const f64, usize, f64, *mut f64, usize) -> c_int;

struct Step {
    name: &'static str,
    minimize: Minimize,
    /// Set once the problem is accepted.
    data: Arc<OnceLock<UserData>>,
}

impl BlockStep for Step {
    fn minimize(&self, v: &[f64], step: f64, x: &mut [f64], _: &mut Workspace) -> Result<()> {
        let (data, m, n) = (self.data.wait().pointer, v.len(), x.len());
        check_step(self.name, step)?;
        // SAFETY: the user's callback gets its own data and two arrays with their lengths.
        call_for_vector(self.name, v, x, |v, x| unsafe { (self.minimize)(data, v, m, step, x, n) })
    }
}
