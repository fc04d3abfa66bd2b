//! Argument checks, so that every message has one form: `name[index] is value; expected ...`.

use crate::{Result, fail, vector};

/// The largest dimension of a vector or a matrix: BLAS counts in 32 bits.
pub const MAX_DIMENSION: usize = i32::MAX as usize;

/// Refuses a dimension past [`MAX_DIMENSION`].
#[inline]
pub fn dimension(name: &str, size: usize) -> Result<usize> {
    if size > MAX_DIMENSION {
        fail!(TooLarge, "{name} is {size}; the limit is {MAX_DIMENSION}");
    }
    Ok(size)
}

/// The product of `factors`, as a checked [`dimension`]. A factor of 0 excuses no other.
pub fn product(name: &str, factors: &[usize]) -> Result<usize> {
    let size =
        dimension(name, factors.iter().fold(1, |size, &factor| factor.saturating_mul(size)))?;
    if let Some(factor) = factors.iter().find(|&&factor| factor > MAX_DIMENSION) {
        fail!(TooLarge, "{name} has a factor of {factor}; the limit is {MAX_DIMENSION}");
    }
    Ok(size)
}

/// Refuses an array whose length is not `expected`.
#[inline]
pub fn length(name: &str, actual: usize, expected: usize) -> Result<()> {
    if actual != expected {
        fail!(SizeMismatch, "{name} has length {actual}; expected {expected}");
    }
    Ok(())
}

/// Refuses a scalar for which `holds` is false.
#[inline]
pub fn scalar(name: &str, value: f64, holds: bool, expected: &str) -> Result<f64> {
    if !holds {
        fail!(InvalidArgument, "{name} is {value:?}; expected {expected}");
    }
    Ok(value)
}

/// Refuses NaN and infinities.
pub fn finite_scalar(name: &str, value: f64) -> Result<f64> {
    scalar(name, value, value.is_finite(), "a finite number")
}

/// Refuses all but finite numbers above 0.
pub fn positive_scalar(name: &str, value: f64) -> Result<f64> {
    scalar(name, value, value.is_finite() && value > 0.0, "a finite number > 0")
}

/// Refuses all but finite numbers from 0 up.
#[inline]
pub fn nonnegative_scalar(name: &str, value: f64) -> Result<f64> {
    scalar(name, value, value.is_finite() && value >= 0.0, "a finite number >= 0")
}

/// Refuses the first entry for which `holds` is false.
pub fn each(
    name: &str,
    values: &[f64],
    holds: impl Fn(f64) -> bool + Sync,
    expected: &str,
) -> Result<()> {
    // A test that cannot stop early vectorizes.
    if vector::largest([values], |[value]| if holds(value) { 0.0 } else { 1.0 }) == 0.0 {
        return Ok(());
    }
    match values.iter().position(|&value| !holds(value)) {
        Some(i) => fail!(InvalidArgument, "{name}[{i}] is {:?}; expected {expected}", values[i]),
        None => Ok(()),
    }
}

/// Refuses NaN and infinities in an array.
pub fn finite(name: &str, values: &[f64]) -> Result<()> {
    if vector::is_finite(values) {
        return Ok(());
    }
    each(name, values, f64::is_finite, "a finite number")
}

/// Refuses an array that is not `expected` finite numbers.
pub fn finite_of_length(name: &str, values: &[f64], expected: usize) -> Result<()> {
    length(name, values.len(), expected)?;
    finite(name, values)
}

/// Refuses entries that are not finite and above 0.
pub fn positive(name: &str, values: &[f64]) -> Result<()> {
    each(name, values, |v| (v > 0.0) & (v < f64::INFINITY), "a finite number > 0")
}

/// Refuses entries that are not finite and at least 0.
pub fn nonnegative(name: &str, values: &[f64]) -> Result<()> {
    each(name, values, |v| (v >= 0.0) & v.is_finite(), "a finite number >= 0")
}

/// Refuses bounds that leave an entry no finite value.
pub fn bounds(lo: &[f64], hi: &[f64]) -> Result<()> {
    length("hi", hi.len(), lo.len())?;
    each("lo", lo, |v| v < f64::INFINITY, "a finite number or -infinity")?;
    each("hi", hi, |v| v > f64::NEG_INFINITY, "a finite number or +infinity")?;
    if vector::largest([lo, hi], |[lo, hi]| if lo > hi { 1.0 } else { 0.0 }) > 0.0
        && let Some(i) = lo.iter().zip(hi).position(|(lo, hi)| lo > hi)
    {
        let (lo, hi) = (lo[i], hi[i]);
        fail!(InvalidArgument, "lo[{i}] is {lo:?} and hi[{i}] is {hi:?}; expected lo <= hi");
    }
    Ok(())
}
