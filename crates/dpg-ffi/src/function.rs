//! The function handle, and evaluating one outside a solver.

use crate::base::handles::{Cost, handle, value};
use crate::base::{answer, array, array_mut, attempt, dpg_error, free};
use dpg_linalg::{Result, Threads, check, fail, memory};
use dpg_prox::{Abilities, Evaluator, Function};

/// A closed convex function: an f or a g. A set is the function that is 0 on it and infinite off
/// it. The dpg_function_ and dpg_set_ constructors make one.
pub struct dpg_function(Function, Cost);
handle!(dpg_function, Function);

/// Frees a function or a set.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_function_free(function: *mut dpg_function) {
    free(function);
}

/// The number of variables.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_function_dimension(
    function: *const dpg_function,
    dimension: *mut usize,
) -> dpg_error {
    answer("dimension", dimension, || Ok(value("function", function)?.dimension()))
}

/// value = f(x), which is INFINITY outside the domain. Like the four calls below, it allocates a
/// workspace each time, and an output may overwrite the input.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_function_value(
    function: *const dpg_function,
    x: *const f64,
    x_len: usize,
    value: *mut f64,
) -> dpg_error {
    answer("value", value, || {
        let x = array!(x, x_len)?;
        evaluator(function, (Abilities::VALUE, "value"), ("x", x))?.extended_value(x)
    })
}

/// value = f*(z) = sup z'x - f(x), which may be INFINITY.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_function_conjugate_value(
    function: *const dpg_function,
    z: *const f64,
    z_len: usize,
    value: *mut f64,
) -> dpg_error {
    answer("value", value, || {
        let (z, ability) = (array!(z, z_len)?, (Abilities::CONJUGATE_VALUE, "conjugate value"));
        evaluator(function, ability, ("z", z))?.extended_conjugate_value(z)
    })
}

/// y = argmin f(y) + |y - v|^2 / (2 step), for step > 0. For a set, the projection of v.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_function_prox(
    function: *const dpg_function,
    v: *const f64,
    v_len: usize,
    step: f64,
    y: *mut f64,
    y_len: usize,
) -> dpg_error {
    attempt(|| {
        let (v, step) = (array!(v, v_len)?, check::positive_scalar("step", step)?);
        let mut f = evaluator(function, (Abilities::PROX, "prox"), ("v", v))?;
        let result = computed(v_len, |y| f.prox(v, step, y))?;
        array_mut!(y, y_len, v_len).map(|y| y.copy_from_slice(&result))
    })
}

/// x = argmin f(x) + c'x.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_function_argmin(
    function: *const dpg_function,
    c: *const f64,
    c_len: usize,
    x: *mut f64,
    x_len: usize,
) -> dpg_error {
    attempt(|| {
        let c = array!(c, c_len)?;
        let mut f = evaluator(function, (Abilities::ARGMIN, "argmin"), ("c", c))?;
        let result = computed(c_len, |x| f.argmin(c, x))?;
        array_mut!(x, x_len, c_len).map(|x| x.copy_from_slice(&result))
    })
}

/// The gradient of f at x.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_function_gradient(
    function: *const dpg_function,
    x: *const f64,
    x_len: usize,
    gradient: *mut f64,
    gradient_len: usize,
) -> dpg_error {
    attempt(|| {
        let x = array!(x, x_len)?;
        let mut f = evaluator(function, (Abilities::GRADIENT, "gradient"), ("x", x))?;
        let result = computed(x_len, |gradient| f.gradient(x, gradient))?;
        array_mut!(gradient, gradient_len, x_len).map(|out| out.copy_from_slice(&result))
    })
}

/// An evaluator, if the function offers the operation and the input suits it.
unsafe fn evaluator(
    function: *const dpg_function,
    (ability, operation): (Abilities, &str),
    (name, input): (&str, &[f64]),
) -> Result<Evaluator> {
    let function = value("function", function)?;
    if !function.has(ability) {
        fail!(Unsupported, "the function {} has no {operation}", function.name());
    }
    check::finite_of_length(name, input, function.dimension())?;
    function.evaluator(&Threads::default())
}

/// A result in memory of our own, so that the caller's output may overlap the input and is
/// untouched by a failure.
pub fn computed(len: usize, write: impl FnOnce(&mut [f64]) -> Result<()>) -> Result<Vec<f64>> {
    let mut result = memory::zeros(len)?;
    write(&mut result).map(|()| result)
}
