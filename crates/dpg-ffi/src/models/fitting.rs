//! Models that fit data.

use super::options::{dpg_options, or_none};
use crate::base::pointers::{optional, slice_mut};
use crate::base::{Choice, answer, array, build, dpg_error};
use crate::catalogue::operators::pairs;
use crate::function::dpg_function;
use crate::operator::dpg_operator;
use crate::problem::dpg_problem;
use crate::settings::switch;
use dpg_linalg::{check, memory};
use dpg_models::{self as models, CorrelationConstraints, Norm, TvOptions};
use std::ffi::c_int;
use std::mem::MaybeUninit;

/// A vector norm.
#[repr(C)]
#[derive(Debug, Clone, Copy)]
pub enum dpg_norm {
    /// The sum of the magnitudes.
    DPG_NORM_L1 = 0,
    /// The Euclidean norm.
    DPG_NORM_L2 = 1,
    /// The largest magnitude.
    DPG_NORM_LINF = 2,
}

impl Choice for dpg_norm {
    type Meaning = Norm;
    const TABLE: &[(Self, Norm)] = &[
        (Self::DPG_NORM_L1, Norm::L1),
        (Self::DPG_NORM_L2, Norm::L2),
        (Self::DPG_NORM_LINF, Norm::Linf),
    ];
}

/// minimize f(x) plus the norm of Ax - b. Updates: center in g, for b.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_model_norm_approximation(
    f: *const dpg_function,
    A: *const dpg_operator,
    b: *const f64,
    b_len: usize,
    norm: MaybeUninit<dpg_norm>,
    out: *mut *mut dpg_problem,
) -> dpg_error {
    build(out, |with| {
        let (f, A) = (with.get("f", f)?.clone(), with.get("A", A)?.clone());
        models::norm_approximation(f, A, array!(b, b_len)?, Choice::read("norm", norm)?)
    })
}

/// minimize f(x) + sum |B[i] x|. y holds the B[i] x one after another, with exact zeros. Updates:
/// weights in g, one for each norm.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_model_sum_of_norms(
    f: *const dpg_function,
    B: *const *const dpg_operator,
    B_len: usize,
    out: *mut *mut dpg_problem,
) -> dpg_error {
    build(out, |with| models::sum_of_norms(with.get("f", f)?.clone(), &with.list("B", B, B_len)?))
}

/// minimize |X - matrix|^2 / 2 over the n x n matrices X with a unit diagonal and no eigenvalue
/// below eigenvalue_floor, from 0 to 1. matrix is symmetric, and it and x hold all n^2 entries.
/// fixed has length 0 or n^2, and is not 0 where an entry keeps its value. Each bound has length 0,
/// 1 or n^2. What is said of entry (i, j) holds for (j, i). The rows of A are the diagonal, then
/// the constrained entries below it. Updates: center in f, bounds in g.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_model_nearest_correlation(
    n: usize,
    matrix: *const f64,
    matrix_len: usize,
    fixed: *const u8,
    fixed_len: usize,
    off_diagonal_min: *const f64,
    off_diagonal_min_len: usize,
    off_diagonal_max: *const f64,
    off_diagonal_max_len: usize,
    eigenvalue_floor: f64,
    out: *mut *mut dpg_problem,
) -> dpg_error {
    dpg_model_nearest_correlation_with(
        n,
        matrix,
        matrix_len,
        fixed,
        fixed_len,
        off_diagonal_min,
        off_diagonal_min_len,
        off_diagonal_max,
        off_diagonal_max_len,
        eigenvalue_floor,
        std::ptr::null(),
        out,
    )
}

/// dpg_model_nearest_correlation with options, which may be NULL. The cost is the sum of w[i] w[j]
/// H[i, j] (C[i, j] - G[i, j])^2 / 2, for the correlations C of x and G of matrix. variable_weights
/// is w, above 0, and entry_weights a symmetric H >= 0. missing is 1 where an entry is unknown, and
/// with nan_is_missing NaN says so too; one whose mirror image is known takes that value. With
/// covariance, matrix and x are covariances with the same diagonal, and the constraints are on C.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_model_nearest_correlation_with(
    n: usize,
    matrix: *const f64,
    matrix_len: usize,
    fixed: *const u8,
    fixed_len: usize,
    off_diagonal_min: *const f64,
    off_diagonal_min_len: usize,
    off_diagonal_max: *const f64,
    off_diagonal_max_len: usize,
    eigenvalue_floor: f64,
    options: *const dpg_options,
    out: *mut *mut dpg_problem,
) -> dpg_error {
    build(out, |_| {
        let fixed = memory::collect(array!(fixed, fixed_len)?.iter().map(|&flag| flag != 0))?;
        let mut constraints = CorrelationConstraints::default();
        constraints.fixed = &fixed;
        constraints.off_diagonal_min = array!(off_diagonal_min, off_diagonal_min_len)?;
        constraints.off_diagonal_max = array!(off_diagonal_max, off_diagonal_max_len)?;
        constraints.eigenvalue_floor = eigenvalue_floor;
        models::nearest_correlation_with(
            n,
            array!(matrix, matrix_len)?,
            &constraints,
            &*or_none(options)?,
        )
    })
}

/// minimize |x - y|^2 / 2 + weight sum |(Dx)[i]|, where D takes differences of this order: 1 gives
/// a piecewise constant x, and 2 a piecewise linear one. dpg_solver_auxiliary gives Dx, which is
/// exactly 0 away from the knots. Updates: center in f, weights in g for each row of D.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_model_trend_filter(
    y: *const f64,
    y_len: usize,
    weight: f64,
    order: usize,
    out: *mut *mut dpg_problem,
) -> dpg_error {
    dpg_model_trend_filter_with(y, y_len, weight, order, std::ptr::null(), out)
}

/// dpg_model_trend_filter with options, which may be NULL. With times, which do not decrease, D
/// takes divided differences, and samples whose times all but coincide get the same x. sample_weights
/// weighs each square. missing is 1 where a sample is unknown, and with nan_is_missing NaN says so too.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_model_trend_filter_with(
    y: *const f64,
    y_len: usize,
    weight: f64,
    order: usize,
    options: *const dpg_options,
    out: *mut *mut dpg_problem,
) -> dpg_error {
    build(out, |_| models::trend_filter_with(array!(y, y_len)?, weight, order, &*or_none(options)?))
}

/// minimize |x - data|^2 / 2 + weight TV(x) subject to lo <= x <= hi, on the grid of
/// dpg_operator_gradient. A point costs the Euclidean norm of its differences if isotropic is 1,
/// and the sum of their magnitudes if it is 0. Updates: center in f, bounds in f if one is finite,
/// weights in g for each point if isotropic and otherwise for each row of A.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_model_tv_denoise(
    shape: *const usize,
    shape_len: usize,
    data: *const f64,
    data_len: usize,
    weight: f64,
    isotropic: c_int,
    lo: f64,
    hi: f64,
    out: *mut *mut dpg_problem,
) -> dpg_error {
    dpg_model_tv_denoise_with(
        shape,
        shape_len,
        data,
        data_len,
        weight,
        isotropic,
        lo,
        hi,
        std::ptr::null(),
        out,
    )
}

/// dpg_model_tv_denoise with options, which may be NULL. channel_axis is an axis of channels, which
/// share each norm. spacing is the distance between points along each other axis. sample_weights
/// weighs the square of each entry or of each point. missing is 1 where an entry is unknown, and
/// with nan_is_missing NaN says so too.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_model_tv_denoise_with(
    shape: *const usize,
    shape_len: usize,
    data: *const f64,
    data_len: usize,
    weight: f64,
    isotropic: c_int,
    lo: f64,
    hi: f64,
    options: *const dpg_options,
    out: *mut *mut dpg_problem,
) -> dpg_error {
    build(out, |_| {
        let mut tv = TvOptions::default();
        (tv.isotropic, tv.lo, tv.hi) = (switch("isotropic", isotropic)?, lo, hi);
        models::tv_denoise_with(
            array!(shape, shape_len)?,
            array!(data, data_len)?,
            weight,
            &tv,
            &*or_none(options)?,
        )
    })
}

/// minimize |U - points|^2 / 2 + gamma sum weights[e] |U_i - U_j| over the edges e from i = edges[2
/// e] to j = edges[2 e + 1]. points and x, which is U, hold one point of `dimension` numbers after
/// another. weights may have length 0, for ones. Updates: center in f, and weights in g with gamma
/// weights[e], which traces a warm-started path.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_model_convex_clustering(
    dimension: usize,
    points: *const f64,
    points_len: usize,
    gamma: f64,
    edges: *const usize,
    edges_len: usize,
    weights: *const f64,
    weights_len: usize,
    out: *mut *mut dpg_problem,
) -> dpg_error {
    build(out, |_| {
        let (edges, weights) =
            (pairs("edges", array!(edges, edges_len)?)?, optional(array!(weights, weights_len)?));
        models::convex_clustering(dimension, array!(points, points_len)?, gamma, edges, weights)
    })
}

/// Labels each point by the y of a solved dpg_model_convex_clustering, and counts the clusters. A
/// cluster is connected by edges whose part of y is exactly 0. Labels count from 0 in the order of
/// each cluster's first point.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_cluster_labels(
    y: *const f64,
    y_len: usize,
    edges: *const usize,
    edges_len: usize,
    labels: *mut usize,
    labels_len: usize,
    count: *mut usize,
) -> dpg_error {
    answer("count", count, || {
        let (y, edges) = (array!(y, y_len)?, pairs("edges", array!(edges, edges_len)?)?);
        models::cluster_labels(y, edges, slice_mut("labels", labels, labels_len)?)
    })
}

/// The edges and weights for dpg_model_convex_clustering that join each of n points to its
/// `neighbors` nearest others. An edge of length d weighs exp(-decay d^2 / the mean of d^2). weights
/// has length n min(neighbors, n), edges twice that, and count says how many edges are written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_neighbor_graph(
    dimension: usize,
    points: *const f64,
    points_len: usize,
    neighbors: usize,
    decay: f64,
    edges: *mut usize,
    edges_len: usize,
    weights: *mut f64,
    weights_len: usize,
    count: *mut usize,
) -> dpg_error {
    answer("count", count, || {
        let (pairs, strengths) =
            models::neighbor_graph(dimension, array!(points, points_len)?, neighbors, decay)?;
        let n = points_len / dimension;
        check::length("weights", weights_len, n * neighbors.min(n))?;
        check::length("edges", edges_len, 2 * weights_len)?;
        let (edges, weights) =
            (slice_mut("edges", edges, edges_len)?, slice_mut("weights", weights, weights_len)?);
        edges[..2 * pairs.len()].copy_from_slice(pairs.as_flattened());
        weights[..pairs.len()].copy_from_slice(&strengths);
        Ok(pairs.len())
    })
}
