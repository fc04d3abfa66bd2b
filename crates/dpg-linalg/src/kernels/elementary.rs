//! exp and ln without branches or tables, so that a loop over them vectorizes. They are within two
//! units in the last place, and give the same bits on every processor.

use super::vector::clamp;

/// ln 2 in two parts, of which the first times any exponent is exact.
const LN_2: [f64; 2] = [0.693_147_180_369_123_8, 1.908_214_929_270_587_7e-10];
/// Adding this leaves the nearest integer in the last bits of the sum.
const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;

/// Σ coefficientsₖ·xᵏ, as two chains of Horner's rule that overlap in time.
#[inline(always)]
fn polynomial<const N: usize>(x: f64, coefficients: [f64; N]) -> f64 {
    let (square, mut even, mut odd) = (x * x, 0.0, 0.0);
    for k in (0..N / 2).rev() {
        (even, odd) = (even * square + coefficients[2 * k], odd * square + coefficients[2 * k + 1]);
    }
    even + x * odd
}

/// 2ᵏ for an integer k from −1022 to 1023.
#[inline(always)]
fn power_of_two(k: f64) -> f64 {
    f64::from_bits((k + (ROUNDER + 1023.0)).to_bits() << 52)
}

/// eˣ = 2ᵏeʳ with |r| ≤ ½ ln 2, by Taylor's series in r.
#[inline(always)]
pub fn exp(x: f64) -> f64 {
    const INVERSE_FACTORIALS_FROM_2: [f64; 12] = {
        let (mut terms, mut k) = ([0.5; 12], 1);
        while k < 12 {
            terms[k] = terms[k - 1] / (k + 2) as f64;
            k += 1;
        }
        terms
    };
    let nearest = |x: f64| (x + ROUNDER) - ROUNDER;
    let x = clamp(x, -746.0, 710.0);
    let k = nearest(x * std::f64::consts::LOG2_E);
    let r = (x - k * LN_2[0]) - k * LN_2[1];
    let series = 1.0 + (r + r * r * polynomial(r, INVERSE_FACTORIALS_FROM_2));
    // Two factors reach the subnormal numbers and infinity.
    let half = nearest(0.5 * k);
    series * power_of_two(half) * power_of_two(k - half)
}

/// ln x = k ln 2 + 2 artanh((m − 1)/(m + 1)), for x = 2ᵏm with m from 1/√2 to √2.
#[inline(always)]
pub fn ln(x: f64) -> f64 {
    const TWO_OVER_ODD_FROM_3: [f64; 10] = {
        let (mut terms, mut k) = ([0.0; 10], 0);
        while k < 10 {
            terms[k] = 2.0 / (2 * k + 3) as f64;
            k += 1;
        }
        terms
    };
    const ROOT: u64 = std::f64::consts::FRAC_1_SQRT_2.to_bits();
    let (lifted, lift) =
        if x < f64::MIN_POSITIVE { (x * (1u64 << 54) as f64, 54.0) } else { (x, 0.0) };
    let bits = lifted.to_bits().wrapping_add(1f64.to_bits() - ROOT);
    let k = f64::from_bits(ROUNDER.to_bits() | (bits >> 52)) - (ROUNDER + 1023.0) - lift;
    let f = f64::from_bits((bits & ((1 << 52) - 1)) + ROOT) - 1.0;
    let s = f / (2.0 + f);
    let series = f - s * (f - s * s * polynomial(s * s, TWO_OVER_ODD_FROM_3));
    let regular = k * LN_2[0] + (series + k * LN_2[1]);
    let edge = if x == 0.0 {
        f64::NEG_INFINITY
    } else if x > 0.0 {
        x
    } else {
        f64::NAN
    };
    if x > 0.0 && x < f64::INFINITY { regular } else { edge }
}

/// ln(1 + x), with the rounding of that sum corrected.
#[inline(always)]
pub fn ln_1p(x: f64) -> f64 {
    let sum = 1.0 + x;
    ln(sum) + (x - (sum - 1.0)) / sum
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Random;

    fn assert_close(found: f64, expected: f64) {
        let error = 2.0 * (f64::EPSILON * expected.abs()).max(f64::from_bits(1));
        assert!(
            found == expected || (found - expected).abs() <= error,
            "{found:e} for {expected:e}"
        );
    }

    #[test]
    fn they_match_the_standard_library() {
        let mut random = Random::new(1);
        for width in [1e-9, 1.0, 750.0] {
            for _ in 0..20_000 {
                let x = random.uniform(-width, width);
                assert_close(exp(x), x.exp());
                assert_close(ln(x.exp()), x.exp().ln());
                assert_close(ln_1p((-x.abs()).exp()), (-x.abs()).exp().ln_1p());
            }
        }
        assert_eq!(
            [exp(0.0), exp(f64::NEG_INFINITY), exp(f64::INFINITY)],
            [1.0, 0.0, f64::INFINITY]
        );
        assert_eq!([ln(1.0), ln(0.0), ln(f64::INFINITY)], [0.0, f64::NEG_INFINITY, f64::INFINITY]);
        assert!(exp(f64::NAN).is_nan() && ln(f64::NAN).is_nan() && ln(-1.0).is_nan());
    }
}
