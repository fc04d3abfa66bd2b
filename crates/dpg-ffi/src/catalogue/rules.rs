//! Functions made of others.

use crate::base::{array, build, dpg_error};
use crate::function::dpg_function;
use crate::operator::dpg_operator;
use dpg_prox::rules;

/// sum parts[j](x_j), where x is the blocks x_j one after another. It can do what all its parts
/// can. An update names a part by its block number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_function_separable_sum(
    parts: *const *const dpg_function,
    parts_len: usize,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |with| rules::separable_sum(&with.list("parts", parts, parts_len)?))
}

/// factor f(x), for factor > 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_function_scale(
    f: *const dpg_function,
    factor: f64,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |with| rules::scale(with.get("f", f)?.clone(), factor))
}

/// f(x - center). Updates: center.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_function_translate(
    f: *const dpg_function,
    center: *const f64,
    center_len: usize,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |with| rules::translate(with.get("f", f)?.clone(), array!(center, center_len)?))
}

/// f(x) + q'x. Updates: linear.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_function_add_linear(
    f: *const dpg_function,
    q: *const f64,
    q_len: usize,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |with| rules::add_linear(with.get("f", f)?.clone(), array!(q, q_len)?))
}

/// f(x) + weight |x - center|^2 / 2, for weight > 0. It is strongly convex and its argmin is one
/// prox of f, so it can be the f of a dual method. Updates: center.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_function_add_quadratic(
    f: *const dpg_function,
    center: *const f64,
    center_len: usize,
    weight: f64,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |with| {
        rules::add_quadratic(with.get("f", f)?.clone(), array!(center, center_len)?, weight)
    })
}

/// The conjugate f*(x) = sup x'u - f(u). That of a set is its support function, and that of a cone
/// is its polar cone.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_function_conjugate(
    f: *const dpg_function,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |with| rules::conjugate(with.get("f", f)?.clone()))
}

/// The minimum over u of f(u) + |x - u|^2 / (2 gamma), for gamma > 0. It is finite and smooth.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_function_moreau_envelope(
    f: *const dpg_function,
    gamma: f64,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |with| rules::moreau_envelope(with.get("f", f)?.clone(), gamma))
}

/// weight dist(x, set), for weight > 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_function_distance_to_set(
    set: *const dpg_function,
    weight: f64,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |with| rules::distance_to_set(with.get("set", set)?.clone(), weight))
}

/// weight dist(x, set)^2 / 2, for weight > 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_function_squared_distance_to_set(
    set: *const dpg_function,
    weight: f64,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |with| rules::squared_distance_to_set(with.get("set", set)?.clone(), weight))
}

/// f(d[0] x[0], d[1] x[1], ...), for d without zeros. Entries that f couples, such as those of one
/// group of a norm, must have the same |d[i]|.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_function_compose_diagonal(
    f: *const dpg_function,
    d: *const f64,
    d_len: usize,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |with| rules::compose_diagonal(with.get("f", f)?.clone(), array!(d, d_len)?))
}

/// f(Qx), for a Q whose rows are orthogonal and of one length, which is tested. An argmin is kept
/// only if Q is square.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_function_compose_orthogonal(
    f: *const dpg_function,
    Q: *const dpg_operator,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |with| {
        rules::compose_orthogonal(with.get("f", f)?.clone(), with.get("Q", Q)?.clone())
    })
}

/// h(Bx), for an h with a gradient and any B. It has a value and a gradient but no prox.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_function_compose_smooth(
    h: *const dpg_function,
    B: *const dpg_operator,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |with| rules::compose_smooth(with.get("h", h)?.clone(), with.get("B", B)?.clone()))
}
