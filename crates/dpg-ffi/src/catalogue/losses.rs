//! The built-in losses, barriers and entropies.

use crate::base::{array, build, dpg_error};
use crate::function::dpg_function;
use dpg_prox::functions;

/// sum weights[i] h(x[i]), where h(r) is r^2 / 2 for |r| <= delta and delta (|r| - delta / 2)
/// beyond, for weights >= 0 and delta > 0. Updates: weights.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_function_huber_loss(
    weights: *const f64,
    weights_len: usize,
    delta: f64,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |_| functions::huber_loss(array!(weights, weights_len)?, delta))
}

/// weight h(|x|), with the h of dpg_function_huber_loss. Updates: weights of length 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_function_huber_norm(
    n: usize,
    weight: f64,
    delta: f64,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |_| functions::huber_norm(n, weight, delta))
}

/// sum weights[i] max(0, 1 - labels[i] x[i]), for labels of 1 or -1 and weights >= 0. Updates:
/// weights.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_function_hinge_loss(
    labels: *const f64,
    labels_len: usize,
    weights: *const f64,
    weights_len: usize,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |_| {
        functions::hinge_loss(array!(labels, labels_len)?, array!(weights, weights_len)?)
    })
}

/// sum weights[i] max(0, 1 - labels[i] x[i])^2, for labels of 1 or -1 and weights >= 0. Updates:
/// weights.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_function_squared_hinge_loss(
    labels: *const f64,
    labels_len: usize,
    weights: *const f64,
    weights_len: usize,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |_| {
        functions::squared_hinge_loss(array!(labels, labels_len)?, array!(weights, weights_len)?)
    })
}

/// sum weights[i] log(1 + exp(-labels[i] x[i])), for labels of 1 or -1 and weights >= 0. Updates:
/// weights.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_function_logistic_loss(
    labels: *const f64,
    labels_len: usize,
    weights: *const f64,
    weights_len: usize,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |_| {
        functions::logistic_loss(array!(labels, labels_len)?, array!(weights, weights_len)?)
    })
}

/// sum weights[i] max(level x[i], (level - 1) x[i]), for weights >= 0 and 0 <= level <= 1. Updates:
/// weights.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_function_quantile_loss(
    weights: *const f64,
    weights_len: usize,
    level: f64,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |_| functions::quantile_loss(array!(weights, weights_len)?, level))
}

/// -sum weights[i] (targets[i] log x[i] + (1 - targets[i]) log(1 - x[i])) on 0 <= x <= 1, for 0 <=
/// targets <= 1 and weights > 0. Updates: weights.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_function_cross_entropy(
    targets: *const f64,
    targets_len: usize,
    weights: *const f64,
    weights_len: usize,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |_| {
        functions::cross_entropy(array!(targets, targets_len)?, array!(weights, weights_len)?)
    })
}

/// -sum weights[i] log x[i] on x > 0, for weights > 0. Updates: weights.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_function_log_barrier(
    weights: *const f64,
    weights_len: usize,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |_| functions::log_barrier(array!(weights, weights_len)?))
}

/// sum weights[i] x[i] log x[i] on x >= 0, for weights > 0. Updates: weights.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_function_negative_entropy(
    weights: *const f64,
    weights_len: usize,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |_| functions::negative_entropy(array!(weights, weights_len)?))
}

/// sum weights[i] (x[i] log(x[i] / reference[i]) - x[i] + reference[i]) on x >= 0, for reference >
/// 0 and weights > 0. Updates: weights, and center for the reference.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_function_kl_divergence(
    reference: *const f64,
    reference_len: usize,
    weights: *const f64,
    weights_len: usize,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |_| {
        functions::kl_divergence(array!(reference, reference_len)?, array!(weights, weights_len)?)
    })
}

/// weight sum x[i] log x[i] on x >= 0 with sum x[i] = 1, for n >= 1 and weight > 0. It is strongly
/// convex. Updates: weights of length 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_function_simplex_negative_entropy(
    n: usize,
    weight: f64,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |_| functions::simplex_negative_entropy(n, weight))
}

/// weight sum x[i] log(x[i] / reference[i]) on x >= 0 with sum x[i] = 1, for reference > 0 and
/// weight > 0. It is strongly convex. Updates: weights of length 1, and center for the reference.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_function_simplex_kl_divergence(
    reference: *const f64,
    reference_len: usize,
    weight: f64,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |_| functions::simplex_kl_divergence(array!(reference, reference_len)?, weight))
}
