//! Loops over long vectors, on the threads that a solver has [installed](Threads::install).
//!
//! Such loops are all over the methods, the functions and the certificate, and together they are
//! too large a part of a solve to stay on one thread. The pieces follow from the length alone, so
//! the number of threads never changes the bits of a sum.

use super::{MOST_PIECES, Threads, piece_length};
use std::ops::Range;

/// Whether a loop of a few operations an entry is worth cutting up.
#[inline(always)]
pub fn is_long(length: usize) -> bool {
    length >= 2 * Threads::SHORTEST_PIECE
}

/// Runs `job(start, pieces)` on the pieces of arrays that are equally long.
#[inline(never)]
pub fn each<T: Send, const K: usize>(
    arrays: [&mut [T]; K],
    job: &(dyn Fn(usize, [&mut [T]; K]) + Sync),
) {
    Threads::with_installed(|threads| match threads.for_loop(arrays[0].len()).count() {
        1 => job(0, arrays),
        _ => {
            let length = piece_length(arrays[0].len()).max(1);
            threads.for_each_chunk(arrays, length, job)
        }
    });
}

/// The result of `part` on each piece of `0..length`, and zeros after those.
fn parts<const S: usize>(
    length: usize,
    part: impl Fn(Range<usize>) -> [f64; S] + Sync,
) -> [[f64; S]; MOST_PIECES] {
    let (mut parts, step) = ([[0.0; S]; MOST_PIECES], piece_length(length).max(1));
    Threads::with_installed(|threads| {
        threads.for_loop(length).for_each_mut(&mut parts[..length.div_ceil(step)], |index, out| {
            *out = part(index * step..length.min((index + 1) * step));
        });
    });
    parts
}

/// `S` sums over `0..length`, given those over a range.
#[inline(never)]
pub fn sums<const S: usize>(
    length: usize,
    part: &(dyn Fn(Range<usize>) -> [f64; S] + Sync),
) -> [f64; S] {
    let parts = parts(length, part);
    std::array::from_fn(|s| parts.iter().map(|part| part[s]).sum())
}

/// `S` largest magnitudes over `0..length`, or NaN, given those over a range.
#[inline(never)]
pub fn maxima<const S: usize>(
    length: usize,
    part: &(dyn Fn(Range<usize>) -> [f64; S] + Sync),
) -> [f64; S] {
    let parts = parts(length, part);
    let worst = |most: f64, next: f64| if next > most || next.is_nan() { next } else { most };
    std::array::from_fn(|s| parts.iter().map(|part| part[s]).fold(0.0, worst))
}

#[cfg(test)]
mod tests {
    use crate::{Random, Threads, memory, vector};

    #[test]
    fn long_loops_reach_every_entry_and_give_the_same_bits_on_any_threads() {
        for length in [1 << 15, 50_001, 300_007] {
            let x = Random::new(1).normals(length);
            let results = [1, 2, 5].map(|count| {
                Threads::new(count).unwrap().install(|| {
                    // A long loop starts the threads.
                    memory::filled(1 << 20, 0u8).unwrap();
                    let (mut y, mut copy) = (memory::filled(length, 3.0).unwrap(), x.clone());
                    vector::axpy(2.0, &memory::copy(&x).unwrap(), &mut y);
                    assert!(y.iter().zip(&x).all(|(y, x)| *y == 3.0 + 2.0 * x));
                    vector::copy(&y, &mut copy);
                    assert!(copy == y);
                    vector::fill(-1.0, &mut copy);
                    assert_eq!(vector::sum([&copy], |[entry]| entry), -(length as f64));
                    copy[length - 1] = f64::NAN;
                    assert!(vector::max_abs(&copy).is_nan());
                    let [lost, kept] = vector::maxima([&copy, &y], |[copy, y]| [copy, -y]);
                    assert!(lost.is_nan() && kept == vector::max_abs(&y));
                    [vector::sum([&x], |[x]| x * x), vector::dot(&x, &x), vector::max_abs(&x)]
                })
            });
            assert!(results[0] == results[1] && results[0] == results[2]);
            let ([sum, dot, largest], squares) = (results[0], x.iter().map(|x| x * x).sum::<f64>());
            assert!((sum / squares - 1.0).abs() < 1e-12 && (dot / squares - 1.0).abs() < 1e-12);
            assert_eq!(largest, x.iter().fold(0.0, |most, x| x.abs().max(most)));
        }
    }
}
