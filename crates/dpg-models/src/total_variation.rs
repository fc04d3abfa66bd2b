//! Total-variation denoising of signals, images and volumes.

use dpg_core::Problem;
use dpg_linalg::{Result, check, memory};
use dpg_prox::functions::{self, Groups};
use dpg_prox::{rules, sets};

/// The choices of [`tv_denoise`]. The default is isotropic, without bounds.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct TvOptions {
    /// Whether a point costs the Euclidean norm of its differences, or else the sum of their
    /// magnitudes.
    pub isotropic: bool,
    /// The least value of x, or −∞.
    pub lo: f64,
    /// The largest value of x, or +∞.
    pub hi: f64,
}

impl Default for TvOptions {
    fn default() -> Self {
        Self { isotropic: true, lo: f64::NEG_INFINITY, hi: f64::INFINITY }
    }
}

/// Minimizes ½‖x − data‖² + weight·TV(x) on a grid of any axes, stored with the last axis
/// fastest. TV takes forward differences, and none across the border.
///
/// A is [`gradient`](dpg_operator::gradient). f accepts `Update::Center` and, if a bound is finite,
/// `Update::Bounds`. g accepts `Update::Weights`: one for each point if isotropic, and otherwise one
/// for each row of A.
pub fn tv_denoise(
    shape: &[usize],
    data: &[f64],
    weight: f64,
    options: &TvOptions,
) -> Result<Problem> {
    let TvOptions { isotropic, lo, hi } = *options;
    let a = dpg_operator::gradient(shape)?;
    let (n, m) = (a.cols(), a.rows());
    check::finite_of_length("data", data, n)?;
    check::nonnegative_scalar("weight", weight)?;
    check::scalar("lo", lo, lo < f64::INFINITY, "a finite number or -infinity")?;
    check::scalar("hi", hi, hi > f64::NEG_INFINITY, "a finite number or +infinity")?;
    check::scalar("lo", lo, lo <= hi, &format!("at most hi, which is {hi:?}"))?;

    let f = if lo.is_finite() || hi.is_finite() {
        let bounds = sets::box_set(&memory::filled(n, lo)?, &memory::filled(n, hi)?)?;
        rules::add_quadratic(bounds, data, 1.0)?
    } else {
        functions::squared_distance(data, 1.0)?
    };
    let g = if isotropic && shape.len() > 1 {
        functions::group_l2_norm_of_checked(
            Groups::equal(m, shape.len())?,
            memory::filled(n, weight)?,
        )?
    } else {
        functions::l1_norm(&memory::filled(m, weight)?)?
    };
    Problem::new(f, g, a)
}
