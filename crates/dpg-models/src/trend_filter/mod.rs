//! l1 trend filtering.

mod ties;

use crate::options::MISSING;
use crate::{Options, samples};
use dpg_core::Problem;
use dpg_linalg::{Result, Sparse, SparseBuilder, check, fail, memory};
use dpg_prox::functions;
use ties::Ties;

/// Times closer than this share of the mean gap count as one, at order 2 and above it. A divided difference across them
/// would have no digits left, and x moves by about this share of a step from one sample to the next.
const TIE: [f64; 2] = [1e-4, 1e-3];

/// Minimizes ½‖x − y‖² + weight·‖Dx‖₁, where D takes differences of this `order`. Order 1 gives
/// a piecewise constant x, order 2 a piecewise linear one. The solution's `y()` is Dx, and is
/// exactly 0 away from the knots.
///
/// f accepts a new series as `Update::Center`, and g accepts `Update::Weights`, one for each row
/// of D.
pub fn trend_filter(y: &[f64], weight: f64, order: usize) -> Result<Problem> {
    trend_filter_with(y, weight, order, &Options::default())
}

/// [`trend_filter`] with these options:
///
/// - `times`, which do not decrease. D then takes divided differences, and is the plain one at the
///   times 0, 1, 2, …. Samples whose times all but coincide get the same x, and D has only the first of them.
/// - `sample_weights`: the weight of each square.
/// - `missing`: 1 for each sample that is unknown. With `nan_is_missing`, NaN says so too.
pub fn trend_filter_with(
    y: &[f64],
    weight: f64,
    order: usize,
    options: &Options,
) -> Result<Problem> {
    options.allow(&[&["times", "sample_weights"], MISSING])?;
    let mut fit = samples::Fit::new("y", y, options.get("sample_weights"), options)?;
    check::nonnegative_scalar("weight", weight)?;
    let (mut d, mut ties) = (dpg_operator::differences(y.len(), order)?, None);
    if let Some(times) = options.get("times") {
        check::finite_of_length("times", times, y.len())?;
        let distinct = distinct_times(times, order)?;
        d = dpg_operator::sparse(divided_differences(times, &distinct, order)?)?;
        ties = (distinct.len() < y.len()).then(|| Ties::merge(distinct, &mut fit)).transpose()?;
    }
    let penalty = functions::l1_norm(&memory::filled(d.rows(), weight)?)?;
    let problem = Problem::new(fit.within([f64::NEG_INFINITY, f64::INFINITY])?, penalty, d)?;
    Ok(ties.into_iter().fold(problem, Problem::with_model))
}

/// The first sample of each run of times that count as one.
fn distinct_times(times: &[f64], order: usize) -> Result<Vec<usize>> {
    if let Some(i) = (1..times.len()).find(|&i| times[i] < times[i - 1]) {
        let (now, before) = (times[i], times[i - 1]);
        fail!(
            InvalidArgument,
            "times[{i}] is {now:?}; expected at least {before:?}, the time before it"
        );
    }
    // The ninth decile is moved neither by a few outages nor by samples that come in pairs.
    let mut gaps =
        memory::collect(times.windows(2).map(|pair| pair[1] - pair[0]).filter(|&gap| gap > 0.0))?;
    let rank = 9 * gaps.len() / 10;
    let usual = if order < 2 || gaps.is_empty() {
        0.0
    } else {
        *gaps.select_nth_unstable_by(rank, f64::total_cmp).1
    };
    let mut distinct: Vec<usize> = memory::reserved(times.len())?;
    for (i, time) in times.iter().enumerate() {
        if distinct
            .last()
            .is_none_or(|&first| time - times[first] > TIE[usize::from(order > 2)] * usual)
        {
            distinct.push(i);
        }
    }
    Ok(distinct)
}

/// Row i is (k − 1)!·(tᵢ₊ₖ − tᵢ) times the divided difference of order k at tᵢ … tᵢ₊ₖ, as in Wang,
/// Smola and Tibshirani (2014).
fn divided_differences(times: &[f64], distinct: &[usize], order: usize) -> Result<Sparse> {
    let (n, count) = (times.len(), distinct.len().saturating_sub(order));
    let mut rows = SparseBuilder::new(count, n, count * (order + 1))?;
    for samples in distinct.windows(order + 1) {
        let span = if order == 0 { 1.0 } else { times[samples[order]] - times[samples[0]] };
        for &j in samples {
            let others = samples.iter().filter(|&&other| other != j).enumerate();
            let entry = others.fold(span, |entry, (k, &other)| {
                entry * k.max(1) as f64 / (times[j] - times[other])
            });
            if !entry.is_normal() {
                fail!(
                    InvalidArgument,
                    "the differences at times[{j}] are out of range; expected times in other units"
                );
            }
            rows.push(j, entry);
        }
        rows.end_row();
    }
    Ok(rows.finish())
}
