//! A line search on a convex function that needs its slope and no value.

use dpg_linalg::Result;

/// The share of the first slope that may be left, downhill and uphill.
const DOWNHILL: f64 = 0.25;
const UPHILL: f64 = 0.1;
/// A share that only a step on a single quadratic piece leaves.
const EXACT: f64 = 1e-12;
const MOST_TRIALS: usize = 40;
/// A step that is still steep grows by this factor, up to so many times Newton's.
const GROWTH: f64 = 2.5;
const LONGEST: f64 = 1e3;

/// Finds a step at which `slope` is near 0, given that it is `first` < 0 at 0. `slope` is infinite
/// where the function has no value. Its last call is at the step returned, unless that is 0.
///
/// A slight uphill slope may have lasted nearly all the way. Unless the full step `is_trusted`, it
/// passes only once a shorter step proves, by convexity, that the function has fallen.
pub fn search(
    (first, is_trusted): (f64, bool),
    mut slope: impl FnMut(f64) -> Result<f64>,
) -> Result<f64> {
    let (mut low, mut high) = ((0.0, first), (f64::INFINITY, f64::INFINITY));
    let (mut step, mut higher, mut fallen) = (1.0, high, 0.0);
    for trial in 0..MOST_TRIALS {
        let here = Some(slope(step)?).filter(|slope| !slope.is_nan()).unwrap_or(f64::INFINITY);
        let change = fallen + here * (step - low.0);
        let has_fallen = change <= 0.0 || (trial == 0 && (is_trusted || here <= -EXACT * first));
        let is_flat = |slope: f64| slope >= DOWNHILL * first && slope <= -UPHILL * first;
        // Beside a jump of the slope, or the edge of the domain, a close bracket has to do.
        if (is_flat(here) && has_fallen)
            || (here < 0.0 && (step >= LONGEST || high.0 < 1.05 * step))
        {
            return Ok(step);
        }
        if here < 0.0 && is_flat(high.1) && change + high.1 * (high.0 - step) <= 0.0 {
            return slope(high.0).map(|_| high.0);
        }
        let width = high.0 - low.0;
        if here < 0.0 {
            (low, fallen) = ((step, here), change);
        } else {
            higher = std::mem::replace(&mut high, (step, here));
        }
        step = if high.0.is_infinite() {
            GROWTH * step
        } else if is_flat(high.1) && low.0 == 0.0 {
            high.0 * if trial == 0 { 0.5 } else { 0.1 }
        } else {
            next_within(low, [high, higher], high.0 - low.0 <= 0.6 * width)
        };
    }
    Ok(if low.0 > 0.0 && slope(low.0)? < 0.0 { low.0 } else { 0.0 })
}

/// Past a kink the slope is steep and straight, so the line through two points there meets 0 at
/// the answer. The chord of the bracket does so too early. Bisection backs up both.
fn next_within(low: (f64, f64), [high, higher]: [(f64, f64); 2], is_closing: bool) -> f64 {
    let root = |a: (f64, f64), b: (f64, f64)| a.0 - a.1 * (b.0 - a.0) / (b.1 - a.1);
    let (chord, line) = (root(low, high), root(high, higher));
    let is_inside = |step: f64| step > low.0 && step < high.0;
    let middle = if low.0 > 0.0 { (low.0 * high.0).sqrt() } else { 0.1 * high.0 };
    if !is_closing {
        middle
    } else if is_inside(line) && line < 0.9 * high.0 + 0.1 * low.0 {
        line.max(chord)
    } else if is_inside(chord) {
        (low.0 + ((chord - low.0) * (high.0 - low.0)).sqrt())
            .max(0.01 * high.0)
            .min(chord + 0.2 * (high.0 - chord))
    } else {
        middle
    }
}
