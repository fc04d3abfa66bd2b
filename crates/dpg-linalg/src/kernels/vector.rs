//! Vector arithmetic. Sums run in fixed lanes, so they vectorize and yet give the same bits on
//! every processor. Ranks rely on that.
//!
//! [`sum`], [`sums`], [`largest`] and [`map`] take a closure over one entry of each input, and are
//! the way to write a fused, vectorized loop. Long vectors are spread over a solver's threads.

use super::dot::dot as dot_here;
use super::simd::vectorized_into;
use crate::runtime::threads::parallel;
use std::ops::Range;

const LANES: usize = 8;
const BLOCK: usize = 16 * LANES;

/// The entries at `i` of all `inputs`.
#[inline(always)]
fn entries<const K: usize>(inputs: &[&[f64]; K], i: usize) -> [f64; K] {
    let mut values = [0.0; K];
    for k in 0..K {
        values[k] = inputs[k][i];
    }
    values
}

/// The first `length` entries of each input. The compiler then drops its bounds checks, which it
/// may not after `array::map`.
#[inline(always)]
pub fn heads<const K: usize>(mut inputs: [&[f64]; K], length: usize) -> [&[f64]; K] {
    for k in 0..K {
        inputs[k] = &inputs[k][..length];
    }
    inputs
}

/// [`heads`] of inputs that must have this length.
#[inline(always)]
fn cut<const K: usize>(inputs: [&[f64]; K], length: usize) -> [&[f64]; K] {
    debug_assert!(inputs.iter().all(|input| input.len() == length));
    heads(inputs, length)
}

/// The same range of all `inputs`.
#[inline(always)]
fn within<const K: usize>(inputs: [&[f64]; K], range: Range<usize>) -> [&[f64]; K] {
    inputs.map(|input| &input[range.clone()])
}

/// `S` sums in one pass: Σᵢ `terms(inputs[..][i])`.
#[inline(always)]
pub fn sums<const K: usize, const S: usize>(
    inputs: [&[f64]; K],
    terms: impl Fn([f64; K]) -> [f64; S] + Sync,
) -> [f64; S] {
    let (length, terms) = (inputs[0].len(), &terms);
    if parallel::is_long(length) {
        return parallel::sums(length, &move |range| sums_here(within(inputs, range), terms));
    }
    sums_here(inputs, terms)
}

#[inline(always)]
fn sums_here<const K: usize, const S: usize>(
    inputs: [&[f64]; K],
    terms: &impl Fn([f64; K]) -> [f64; S],
) -> [f64; S] {
    // Each term joins a running sum of its own, a loop that the compiler vectorizes reliably.
    let (length, mut lanes) = (inputs[0].len(), [[0.0; BLOCK]; S]);
    vectorized_into(
        lanes.as_flattened_mut(),
        #[inline(always)]
        |lanes| {
            let (inputs, lanes) = (cut(inputs, length), &mut lanes[..S * BLOCK]);
            for start in (0..length).step_by(BLOCK) {
                let (count, mut block) = (BLOCK.min(length - start), inputs);
                for k in 0..K {
                    block[k] = &inputs[k][start..][..count];
                }
                for i in 0..count {
                    let terms = terms(entries(&block, i));
                    for s in 0..S {
                        lanes[s * BLOCK + i] += terms[s];
                    }
                }
            }
        },
    );
    lanes.each_ref().map(|lanes| total(&lanes[..length.min(BLOCK).next_multiple_of(LANES)]))
}

fn total(values: &[f64]) -> f64 {
    let mut lanes = [0.0; LANES];
    for chunk in values.as_chunks::<LANES>().0 {
        for lane in 0..LANES {
            lanes[lane] += chunk[lane];
        }
    }
    let [a, b, c, d, e, f, g, h] = lanes;
    ((a + e) + (c + g)) + ((b + f) + (d + h))
}

/// Σᵢ `term(inputs[..][i])`.
#[inline(always)]
pub fn sum<const K: usize>(inputs: [&[f64]; K], term: impl Fn([f64; K]) -> f64 + Sync) -> f64 {
    sums(
        inputs,
        #[inline(always)]
        |values| [term(values)],
    )[0]
}

/// `S` of [`largest`] in one pass.
#[inline(always)]
pub fn maxima<const K: usize, const S: usize>(
    inputs: [&[f64]; K],
    terms: impl Fn([f64; K]) -> [f64; S] + Sync,
) -> [f64; S] {
    let (length, terms) = (inputs[0].len(), &terms);
    if parallel::is_long(length) {
        return parallel::maxima(length, &move |range| maxima_here(within(inputs, range), terms));
    }
    maxima_here(inputs, terms)
}

#[inline(always)]
fn maxima_here<const K: usize, const S: usize>(
    inputs: [&[f64]; K],
    terms: &impl Fn([f64; K]) -> [f64; S],
) -> [f64; S] {
    vectorized_into(
        &mut [],
        #[inline(always)]
        |_| {
            let length = inputs[0].len();
            let inputs = cut(inputs, length);
            // Magnitudes order as their bits do, with NaN above infinity.
            let mut bits = [0; S];
            for i in 0..length {
                let terms = terms(entries(&inputs, i));
                for s in 0..S {
                    bits[s] = bits[s].max(terms[s].abs().to_bits() as i64);
                }
            }
            bits.map(|bits| f64::from_bits(bits as u64))
        },
    )
}

/// maxᵢ |`term(inputs[..][i])`|: 0 if there is none, and NaN if any is NaN.
#[inline(always)]
pub fn largest<const K: usize>(inputs: [&[f64]; K], term: impl Fn([f64; K]) -> f64 + Sync) -> f64 {
    maxima(
        inputs,
        #[inline(always)]
        |values| [term(values)],
    )[0]
}

/// outᵢ = `entry(outᵢ, inputs[..][i])`.
#[inline(always)]
pub fn map<const K: usize>(
    out: &mut [f64],
    inputs: [&[f64]; K],
    entry: impl Fn(f64, [f64; K]) -> f64 + Sync,
) {
    let entry = &entry;
    if parallel::is_long(out.len()) {
        return parallel::each([out], &move |start, [out]| {
            map_here(out, within(inputs, start..start + out.len()), entry)
        });
    }
    map_here(out, inputs, entry)
}

#[inline(always)]
fn map_here<const K: usize>(
    out: &mut [f64],
    inputs: [&[f64]; K],
    entry: &impl Fn(f64, [f64; K]) -> f64,
) {
    vectorized_into(
        out,
        #[inline(always)]
        |out| {
            let inputs = cut(inputs, out.len());
            for i in 0..out.len() {
                out[i] = entry(out[i], entries(&inputs, i));
            }
        },
    )
}

/// Whether all entries have the same bits. It stops soon after the first that differs.
pub fn is_constant(x: &[f64]) -> bool {
    let agrees =
        |run: &[f64]| run.iter().fold(true, |all, a| all & (a.to_bits() == x[0].to_bits()));
    x.chunks(256).all(agrees)
}

/// out = source.
#[inline]
pub fn copy(source: &[f64], out: &mut [f64]) {
    if parallel::is_long(out.len()) && source.len() == out.len() {
        return parallel::each([out], &|start, [out]| {
            out.copy_from_slice(&source[start..][..out.len()])
        });
    }
    out.copy_from_slice(source);
}

/// outᵢ = value.
#[inline]
pub fn fill(value: f64, out: &mut [f64]) {
    if parallel::is_long(out.len()) {
        return parallel::each([out], &move |_, [out]| out.fill(value));
    }
    out.fill(value);
}

/// x'y.
pub fn dot(x: &[f64], y: &[f64]) -> f64 {
    if parallel::is_long(x.len()) {
        return parallel::sums(x.len(), &|range| [dot_here(&x[range.clone()], &y[range])])[0];
    }
    dot_here(x, y)
}

/// ‖x‖₂, without overflow or underflow in the squares.
pub fn norm(x: &[f64]) -> f64 {
    let squares = dot(x, x);
    if (1e-280..1e280).contains(&squares) {
        return squares.sqrt();
    }
    let scale = max_abs(x);
    if scale == 0.0 || !scale.is_finite() {
        return scale;
    }
    scale * sum([x], |[x]| (x / scale) * (x / scale)).sqrt()
}

/// ‖x‖₂/√n: the size of a typical entry, and 0 if there is none.
pub fn root_mean_square(x: &[f64]) -> f64 {
    norm(x) / (x.len().max(1) as f64).sqrt()
}

/// ‖x‖∞; NaN if any entry is NaN.
pub fn max_abs(x: &[f64]) -> f64 {
    largest([x], |[x]| x)
}

/// Whether no entry is NaN or infinite.
pub fn is_finite(x: &[f64]) -> bool {
    // The sum of squares is the quicker test, but can overflow.
    dot(x, x).is_finite() || max_abs(x).is_finite()
}

/// y += alpha·x.
pub fn axpy(alpha: f64, x: &[f64], y: &mut [f64]) {
    map(y, [x], |y, [x]| y + alpha * x);
}

/// x *= alpha.
pub fn scale(alpha: f64, x: &mut [f64]) {
    map(x, [], |x, []| alpha * x);
}

/// The larger of two numbers, and NaN if either is NaN, unlike [`f64::max`].
#[inline(always)]
pub fn worst(a: f64, b: f64) -> f64 {
    if a > b || a.is_nan() { a } else { b }
}

/// The point of [lo, hi] nearest to `value`. NaN stays NaN, and nothing panics.
#[inline(always)]
pub fn clamp(value: f64, lo: f64, hi: f64) -> f64 {
    let raised = if value < lo { lo } else { value };
    if raised > hi { hi } else { raised }
}
