//! Total-variation denoising of signals, images and volumes.

use crate::options::MISSING;
use crate::{Options, samples};
use dpg_core::Problem;
use dpg_linalg::{Result, check, fail, memory};
use dpg_prox::functions::{self, Groups};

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
    tv_denoise_with(shape, data, weight, options, &Options::default())
}

/// [`tv_denoise`] with these options:
///
/// - `channel_axis`: an axis that holds channels. They share each norm, and are the fastest index of Ax.
/// - `spacing`: the distance between points along each of the other axes.
/// - `sample_weights`: a weight of each square, for each entry or for each point.
/// - `missing`: 1 for each entry that is unknown. With `nan_is_missing`, NaN says so too.
pub fn tv_denoise_with(
    shape: &[usize],
    data: &[f64],
    weight: f64,
    tv: &TvOptions,
    options: &Options,
) -> Result<Problem> {
    let TvOptions { isotropic, lo, hi } = *tv;
    options.allow(&[&["channel_axis", "spacing", "sample_weights"], MISSING])?;
    let mut a = dpg_operator::gradient(shape)?;
    let channel_axis = options.index("channel_axis", shape.len())?;
    let axes = shape.len() - usize::from(channel_axis.is_some());
    if axes == 0 {
        fail!(InvalidArgument, "shape has only the channel axis; expected at least one more");
    } else if channel_axis.is_some() || options.get("spacing").is_some() {
        let spacing =
            options.get("spacing").map_or_else(|| memory::filled(axes, 1.0), memory::copy)?;
        check::length("spacing", spacing.len(), axes)?;
        check::each(
            "spacing",
            &spacing,
            |h| (1e-100..=1e100).contains(&h),
            "a number from 1e-100 to 1e100",
        )?;
        a = dpg_operator::grid_gradient(shape, channel_axis, &spacing)?;
    }
    let (n, m, channels) = (a.cols(), a.rows(), channel_axis.map_or(1, |axis| shape[axis].max(1)));
    check::length("data", data.len(), n)?;
    check::nonnegative_scalar("weight", weight)?;
    check::scalar("lo", lo, lo < f64::INFINITY, "a finite number or -infinity")?;
    check::scalar("hi", hi, hi > f64::NEG_INFINITY, "a finite number or +infinity")?;
    check::scalar("lo", lo, lo <= hi, &format!("at most hi, which is {hi:?}"))?;

    let shared = match (options.get("sample_weights"), channel_axis) {
        (Some(weights), Some(axis)) if weights.len() * channels == n => {
            check::nonnegative("sample_weights", weights)?;
            let lines = weights.chunks(shape[axis + 1..].iter().product());
            let mut all = memory::reserved(n)?;
            lines.for_each(|line| (0..channels).for_each(|_| all.extend_from_slice(line)));
            Some(all)
        }
        _ => None,
    };
    let weights = shared.as_deref().or(options.get("sample_weights"));
    let f = samples::Fit::new("data", data, weights, options)?.within([lo, hi])?;
    let g = match channels * if isotropic { axes } else { 1 } {
        1 => functions::l1_norm(&memory::filled(m, weight)?)?,
        size => functions::group_l2_norm_of_checked(
            Groups::equal(m, size)?,
            memory::filled(m / size, weight)?,
        )?,
    };
    Problem::new(f, g, a)
}
