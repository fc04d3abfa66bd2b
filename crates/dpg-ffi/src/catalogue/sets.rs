//! The built-in sets.

use crate::base::{array, build, dpg_error};
use crate::function::dpg_function;
use crate::operator::dpg_operator;
use dpg_prox::sets;

/// lo <= x <= hi. Updates: bounds.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_set_box(
    lo: *const f64,
    lo_len: usize,
    hi: *const f64,
    hi_len: usize,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |_| sets::box_set(array!(lo, lo_len)?, array!(hi, hi_len)?))
}

/// The symmetric n x n matrices with no eigenvalue below floor, as vectors of all n^2 entries. A
/// floor of 0 gives the positive semidefinite cone.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_set_psd_cone(
    n: usize,
    floor: f64,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |_| sets::psd_cone(n, floor))
}

/// The positive semidefinite n x n matrices, as their lower triangles row after row, with the
/// entries off the diagonal times sqrt(2). That keeps inner products.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_set_psd_triangle_cone(
    n: usize,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |_| sets::psd_triangle_cone(n))
}

/// The rows x cols matrices with no singular value above radius.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_set_spectral_ball(
    rows: usize,
    cols: usize,
    radius: f64,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |_| sets::spectral_ball(rows, cols, radius))
}

/// x >= 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_set_nonnegative_orthant(
    n: usize,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |_| sets::nonnegative_orthant(n))
}

/// x <= 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_set_nonpositive_orthant(
    n: usize,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |_| sets::nonpositive_orthant(n))
}

/// x = 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_set_zero_cone(n: usize, out: *mut *mut dpg_function) -> dpg_error {
    build(out, |_| sets::zero_cone(n))
}

/// Every x: the zero function.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_set_free_cone(n: usize, out: *mut *mut dpg_function) -> dpg_error {
    build(out, |_| sets::free_cone(n))
}

/// x = b, so that g(Ax) means Ax = b. Updates: right_hand_side, center.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_set_point(
    b: *const f64,
    b_len: usize,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |_| sets::point(array!(b, b_len)?))
}

/// a'x <= b, for a != 0. Updates: right_hand_side of length 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_set_halfspace(
    a: *const f64,
    a_len: usize,
    b: f64,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |_| sets::halfspace(array!(a, a_len)?, b))
}

/// a'x = b, for a != 0. Updates: right_hand_side of length 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_set_hyperplane(
    a: *const f64,
    a_len: usize,
    b: f64,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |_| sets::hyperplane(array!(a, a_len)?, b))
}

/// lo <= a'x <= hi, for a != 0. Updates: bounds of length 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_set_slab(
    a: *const f64,
    a_len: usize,
    lo: f64,
    hi: f64,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |_| sets::slab(array!(a, a_len)?, lo, hi))
}

/// Ax = b. Rows may be dependent, but must not contradict each other. Updates: right_hand_side.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_set_affine(
    A: *const dpg_operator,
    b: *const f64,
    b_len: usize,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |with| sets::affine(with.matrix("A", A)?, array!(b, b_len)?))
}

/// The pairs (x, y) with y = Ax.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_set_graph(
    A: *const dpg_operator,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |with| sets::graph(with.matrix("A", A)?))
}

/// sum |x[i] - center[i]| <= radius. Updates: center.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_set_l1_ball(
    center: *const f64,
    center_len: usize,
    radius: f64,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |_| sets::l1_ball(array!(center, center_len)?, radius))
}

/// |x - center| <= radius. Updates: center.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_set_l2_ball(
    center: *const f64,
    center_len: usize,
    radius: f64,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |_| sets::l2_ball(array!(center, center_len)?, radius))
}

/// max |x[i] - center[i]| <= radius. Updates: center.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_set_linf_ball(
    center: *const f64,
    center_len: usize,
    radius: f64,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |_| sets::linf_ball(array!(center, center_len)?, radius))
}

/// x >= 0 and sum x[i] = total, for n >= 1 and total >= 0. Updates: right_hand_side of length 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_set_simplex(
    n: usize,
    total: f64,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |_| sets::simplex(n, total))
}

/// lo <= x <= hi and a'x = b, for a != 0. Some x must satisfy both. Updates: bounds,
/// right_hand_side of length 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_set_box_hyperplane(
    lo: *const f64,
    lo_len: usize,
    hi: *const f64,
    hi_len: usize,
    a: *const f64,
    a_len: usize,
    b: f64,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |_| {
        sets::box_hyperplane(array!(lo, lo_len)?, array!(hi, hi_len)?, array!(a, a_len)?, b)
    })
}

/// x[0] <= x[1] <= ... <= x[n-1].
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_set_monotone_cone(n: usize, out: *mut *mut dpg_function) -> dpg_error {
    build(out, |_| sets::monotone_cone(n))
}

/// The (t, x) with |x| <= t, with n >= 1 entries in all.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_set_second_order_cone(
    n: usize,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |_| sets::second_order_cone(n))
}

/// The (s, t, x) with |x|^2 <= 2 s t, s >= 0 and t >= 0, with n >= 2 entries in all.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_set_rotated_cone(n: usize, out: *mut *mut dpg_function) -> dpg_error {
    build(out, |_| sets::rotated_cone(n))
}

/// The closure of the (x, y, z) with y exp(x / y) <= z and y > 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_set_exponential_cone(out: *mut *mut dpg_function) -> dpg_error {
    build(out, |_| sets::exponential_cone())
}

/// The closure of the (u, v, w) with -u exp(v / u - 1) <= w and u < 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_set_dual_exponential_cone(out: *mut *mut dpg_function) -> dpg_error {
    build(out, |_| sets::dual_exponential_cone())
}

/// The (x, y, z) with x^alpha y^(1 - alpha) >= |z|, x >= 0 and y >= 0, for 0 < alpha < 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_set_power_cone(alpha: f64, out: *mut *mut dpg_function) -> dpg_error {
    build(out, |_| sets::power_cone(alpha))
}

/// The product of cones over consecutive blocks of x: a separable sum that is checked to be a cone.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_set_cone_product(
    cones: *const *const dpg_function,
    cones_len: usize,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |with| sets::cone_product(&with.list("cones", cones, cones_len)?))
}

/// x <= b, so that g(Ax) means Ax <= b. Updates: right_hand_side.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_set_at_most(
    b: *const f64,
    b_len: usize,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |_| sets::at_most(array!(b, b_len)?))
}

/// The rows x cols matrices whose singular values add up to at most radius.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_set_nuclear_ball(
    rows: usize,
    cols: usize,
    radius: f64,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |_| sets::nuclear_ball(rows, cols, radius))
}

/// The members of dpg_set_psd_cone with this trace, which is at least n floor.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_set_spectraplex(
    n: usize,
    floor: f64,
    trace: f64,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |_| sets::spectraplex(n, floor, trace))
}
