//! The slack of membership tests, which a projection's own output must pass.

/// Relative to the size of the terms compared.
pub const MEMBERSHIP: f64 = 1e-9;

/// a ≤ b up to [`MEMBERSHIP`]. False for NaN.
#[inline(always)]
pub fn at_most(a: f64, b: f64) -> bool {
    a <= b || a - b <= MEMBERSHIP * (1.0 + a.abs().min(b.abs()))
}

/// lo ≤ value ≤ hi up to [`MEMBERSHIP`].
#[inline(always)]
pub fn within(value: f64, lo: f64, hi: f64) -> bool {
    at_most(lo, value) && at_most(value, hi)
}

/// Whether `part` is within [`MEMBERSHIP`] of 0, beside a finite `whole`. False for NaN.
pub fn negligible(part: &[f64], whole: &[f64]) -> bool {
    let size = dpg_linalg::vector::max_abs(whole);
    size.is_finite() && dpg_linalg::vector::max_abs(part) <= MEMBERSHIP * (1.0 + size)
}
