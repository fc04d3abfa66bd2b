//! The root of a function of one number, for projections on curved cones.

/// The point of [lo, hi] where `value_and_slope` turns from negative to positive, or the end
/// nearest to it. Newton steps are taken while they stay inside the bracket and keep halving.
/// Otherwise the bracket is cut on the scale of asinh, so that a huge one shrinks fast.
pub fn rising_root(mut lo: f64, mut hi: f64, value_and_slope: impl Fn(f64) -> (f64, f64)) -> f64 {
    let middle = |lo: f64, hi: f64| {
        let wide = hi - lo > 1.0 + lo.abs().min(hi.abs());
        if wide { (0.5 * (lo.asinh() + hi.asinh())).sinh() } else { 0.5 * (lo + hi) }
    };
    let (mut x, mut last_steps) = (middle(lo, hi), [f64::INFINITY; 2]);
    for _ in 0..200 {
        let (value, slope) = value_and_slope(x);
        *(if value < 0.0 { &mut lo } else { &mut hi }) = x;
        let newton = x - value / slope;
        let trusted = (lo..=hi).contains(&newton) && (newton - x).abs() <= 0.5 * last_steps[0];
        let next = if trusted { newton } else { middle(lo, hi) };
        last_steps = [last_steps[1], (next - x).abs()];
        x = next;
        if !(last_steps[1] > 2.0 * f64::EPSILON * x.abs().max(1.0)) {
            break;
        }
    }
    x
}
