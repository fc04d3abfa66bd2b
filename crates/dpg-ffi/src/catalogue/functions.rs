//! The built-in functions.

use super::matrices::dpg_triangle;
use crate::base::{array, build, dpg_error};
use crate::function::dpg_function;
use crate::operator::dpg_operator;
use dpg_linalg::Result;
use dpg_prox::functions::{self, Groups};
use std::mem::MaybeUninit;

/// Groups of consecutive entries: one size for all, or one for each.
pub fn groups(n: usize, sizes: &[usize]) -> Result<Groups> {
    if let [size] = sizes { Groups::equal(n, *size) } else { Groups::ragged(n, sizes) }
}

/// weight |x - center|^2 / 2, for weight > 0. Updates: center.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_function_squared_distance(
    center: *const f64,
    center_len: usize,
    weight: f64,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |_| functions::squared_distance(array!(center, center_len)?, weight))
}

/// x'Px / 2 + q'x, for a positive semidefinite P, which is factored once. It has an argmin if P is
/// definite. Updates: linear.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_function_quadratic(
    P: *const dpg_operator,
    triangle: MaybeUninit<dpg_triangle>,
    q: *const f64,
    q_len: usize,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |with| functions::quadratic(with.symmetric("P", P, triangle)?, array!(q, q_len)?))
}

/// sum p[i] x[i]^2 / 2 + q[i] x[i], for p >= 0. Updates: linear.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_function_diagonal_quadratic(
    p: *const f64,
    p_len: usize,
    q: *const f64,
    q_len: usize,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |_| functions::diagonal_quadratic(array!(p, p_len)?, array!(q, q_len)?))
}

/// sum p[i] x[i]^2 / 2 + q[i] x[i] on lo <= x <= hi, for p >= 0. Bounds kept here need no
/// multipliers. It has an argmin if each entry with p[i] = 0 has finite bounds. Updates: linear,
/// bounds.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_function_bounded_quadratic(
    p: *const f64,
    p_len: usize,
    q: *const f64,
    q_len: usize,
    lo: *const f64,
    lo_len: usize,
    hi: *const f64,
    hi_len: usize,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |_| {
        functions::bounded_quadratic(
            array!(p, p_len)?,
            array!(q, q_len)?,
            array!(lo, lo_len)?,
            array!(hi, hi_len)?,
        )
    })
}

/// |Cx - d|^2 / 2, factored once. It has an argmin if C has full column rank. Updates:
/// right_hand_side.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_function_least_squares(
    C: *const dpg_operator,
    d: *const f64,
    d_len: usize,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |with| functions::least_squares(with.matrix("C", C)?, array!(d, d_len)?))
}

/// sum weights[i] |x[i]|, for weights >= 0. Updates: weights.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_function_l1_norm(
    weights: *const f64,
    weights_len: usize,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |_| functions::l1_norm(array!(weights, weights_len)?))
}

/// sum weights[k] |x_k| over groups x_k of consecutive entries among n, for weights >= 0. sizes
/// holds the size of each group, or one size for all. Updates: weights.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_function_group_l2_norm(
    n: usize,
    sizes: *const usize,
    sizes_len: usize,
    weights: *const f64,
    weights_len: usize,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |_| {
        functions::group_l2_norm(
            groups(n, array!(sizes, sizes_len)?)?,
            array!(weights, weights_len)?,
        )
    })
}

/// weight times the sum of the singular values of a rows x cols matrix, for weight >= 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_function_nuclear_norm(
    rows: usize,
    cols: usize,
    weight: f64,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |_| functions::nuclear_norm(rows, cols, weight))
}

/// -weight log det X on the symmetric positive definite n x n matrices, as vectors of all n^2
/// entries, for weight > 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_function_negative_log_det(
    n: usize,
    weight: f64,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |_| functions::negative_log_det(n, weight))
}

/// q'x. Updates: linear.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_function_linear(
    q: *const f64,
    q_len: usize,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |_| functions::linear(array!(q, q_len)?))
}

/// weight |x|, for weight >= 0. Updates: weights of length 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_function_l2_norm(
    n: usize,
    weight: f64,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |_| functions::l2_norm(n, weight))
}

/// weight max |x[i]|, for weight >= 0. Updates: weights of length 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_function_linf_norm(
    n: usize,
    weight: f64,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |_| functions::linf_norm(n, weight))
}

/// sum weights[i] x[i]^2 / 2, for weights >= 0. It has an argmin if all are above 0. Updates:
/// linear, which adds a term q'x.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_function_squared_l2_norm(
    weights: *const f64,
    weights_len: usize,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |_| functions::squared_l2_norm(array!(weights, weights_len)?))
}

/// weight |x|^3, for weight > 0. Updates: weights of length 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_function_cubed_l2_norm(
    n: usize,
    weight: f64,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |_| functions::cubed_l2_norm(n, weight))
}

/// sum entry_weights[i] |x[i]| + sum group_weights[k] |x_k|, with groups as for
/// dpg_function_group_l2_norm. Updates: weights, the entries' followed by the groups'.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_function_l1_plus_group_l2_norm(
    n: usize,
    sizes: *const usize,
    sizes_len: usize,
    entry_weights: *const f64,
    entry_weights_len: usize,
    group_weights: *const f64,
    group_weights_len: usize,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |_| {
        functions::l1_plus_group_l2_norm(
            groups(n, array!(sizes, sizes_len)?)?,
            array!(entry_weights, entry_weights_len)?,
            array!(group_weights, group_weights_len)?,
        )
    })
}

/// sum weights[i] |x[i]| + ridge |x|^2 / 2, for weights >= 0 and ridge >= 0. It has an argmin if
/// ridge > 0. Updates: weights.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_function_elastic_net(
    weights: *const f64,
    weights_len: usize,
    ridge: f64,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |_| functions::elastic_net(array!(weights, weights_len)?, ridge))
}

/// sum weights[i] |x[i]|^exponent, for weights > 0 and an exponent >= 1. Updates: weights.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_function_power_sum(
    weights: *const f64,
    weights_len: usize,
    exponent: f64,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |_| functions::power_sum(array!(weights, weights_len)?, exponent))
}

/// sum weights[k] |x[k+1] - x[k]|, with n - 1 weights >= 0. Its prox is exact. Updates: weights.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_function_total_variation_1d(
    n: usize,
    weights: *const f64,
    weights_len: usize,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |_| functions::total_variation_1d(n, array!(weights, weights_len)?))
}

/// The sum of weights[k] times the k-th largest |x[i]|, for weights >= 0 that never rise. Updates:
/// weights.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_function_sorted_l1_norm(
    weights: *const f64,
    weights_len: usize,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |_| functions::sorted_l1_norm(array!(weights, weights_len)?))
}

/// weight max x[i], for n >= 1 and weight >= 0. Updates: weights of length 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_function_maximum(
    n: usize,
    weight: f64,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |_| functions::maximum(n, weight))
}

/// weight times the sum of the k largest entries, for 1 <= k <= n and weight >= 0. Updates: weights
/// of length 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_function_sum_of_largest(
    n: usize,
    k: usize,
    weight: f64,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |_| functions::sum_of_largest(n, k, weight))
}

/// sum weights[i] max(0, x[i]), for weights >= 0. Updates: weights.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_function_sum_of_positive_parts(
    weights: *const f64,
    weights_len: usize,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |_| functions::sum_of_positive_parts(array!(weights, weights_len)?))
}
