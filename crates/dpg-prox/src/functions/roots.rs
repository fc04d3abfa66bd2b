//! Scalar equations that the proxes of logarithms and exponentials come down to.

/// More than any iteration here needs. It ends one that was given NaN.
pub const MOST_ITERATIONS: usize = 100;

/// The root y ≥ 0 of y² − b·y = c, for c ≥ 0, without cancellation.
#[inline(always)]
pub fn positive_root(b: f64, c: f64) -> f64 {
    let half = 0.5 * b.abs();
    let radical = if half < 1e150 { (half * half + c).sqrt() } else { half };
    if b >= 0.0 { half + radical } else { c / (half + radical) }
}

/// (ω, ln ω) with ω + ln ω = s: Wright's omega function, by Halley's method on ln ω.
pub fn omega(s: f64) -> (f64, f64) {
    let mut log = if s > 1.0 { s.ln() } else { s.min(0.5 * (s - 1.0)) };
    for _ in 0..MOST_ITERATIONS {
        let power = log.exp();
        let (residual, slope) = (power + log - s, power + 1.0);
        let change = residual / (slope - 0.5 * residual * (power / slope));
        log -= change;
        // Convergence is cubic, so the next change would be below rounding.
        if !(change.abs() > 1e-6) {
            break;
        }
    }
    (if s > 1.0 { s - log } else { log.exp() }, log)
}

/// x·ln y, which is 0 where x ≤ 0.
#[inline(always)]
pub fn x_log_y(x: f64, y: f64) -> f64 {
    if x <= 0.0 { 0.0 } else { x * dpg_linalg::elementary::ln(y) }
}

#[cfg(test)]
mod tests {
    use super::omega;

    #[test]
    fn omega_inverts_its_equation() {
        for exponent in -3000..3000 {
            let expected = 10f64.powf(f64::from(exponent) / 10.0);
            let (found, log) = omega(expected + expected.ln());
            let error = 4.0 * f64::EPSILON * (1.0 + expected.ln().abs());
            assert!((found / expected - 1.0).abs() <= error, "{found:e} for {expected:e}");
            assert!((log - expected.ln()).abs() <= error, "{log} for {expected:e}");
        }
    }
}
