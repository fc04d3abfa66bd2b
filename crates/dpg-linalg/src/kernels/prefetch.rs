//! Memory that is about to be needed, fetched a little at a time while other work goes on.
//!
//! The processor's own prefetching loses track of arrays that are read by turns, and a burst of
//! requests waits for memory as long as the loads would.

use super::simd::prefetch;
use std::ops::Range;

/// The bytes in a cache line.
const LINE: usize = 64;
const MOST_PIECES: usize = 24;

/// Arrays cut into equal pieces, of which a step fetches one line each.
pub(crate) struct Ahead {
    starts: [*const u8; MOST_PIECES],
    count: usize,
    /// The lines of a piece, and the share of all the work that is done.
    lines: usize,
    share: f32,
    fetched: usize,
}

impl Ahead {
    /// For arrays of about so many `bytes` in all.
    pub fn new(bytes: usize) -> Self {
        let lines = bytes.div_ceil(LINE * MOST_PIECES / 2).max(1);
        Self { starts: [std::ptr::null(); MOST_PIECES], count: 0, lines, share: 0.0, fetched: 0 }
    }

    pub fn add<T>(&mut self, array: &[T]) {
        let offsets = (0..size_of_val(array)).step_by(self.lines * LINE);
        for (start, offset) in self.starts[self.count..].iter_mut().zip(offsets) {
            *start = array.as_ptr().cast::<u8>().wrapping_add(offset);
            self.count += 1;
        }
    }

    /// Fetches another `share` of every array.
    #[inline(always)]
    pub fn fetch(&mut self, share: f32) {
        self.share += share;
        while self.fetched < self.lines.min((self.share * self.lines as f32) as usize) {
            self.starts[..self.count]
                .iter()
                .for_each(|&start| prefetch(start, self.fetched * LINE));
            self.fetched += 1;
        }
    }
}

/// Runs `work` on `rows`, a few at a time and perhaps `upwards`. Meanwhile it fetches the rows that
/// come later of `soon`, and of its `own` arrays with so many numbers in a row, unless the vectors
/// are short enough to be in cache.
#[inline(always)]
pub(crate) fn paced(
    rows: Range<usize>,
    upwards: bool,
    own: &[(*const f64, usize)],
    soon: &[&[f64]],
    mut work: impl FnMut(Range<usize>),
) {
    const FEW: usize = 32;
    const DISTANCE: usize = 256;
    const SHORT: usize = 1 << 17;
    let long = soon.first().is_some_and(|vector| vector.len() > SHORT);
    let step = if long { FEW } else { rows.len().max(1) };
    let count = rows.len().div_ceil(step);
    for k in 0..count {
        let start = rows.start + step * if upwards { count - 1 - k } else { k };
        if long {
            let later = if upwards { start.saturating_sub(DISTANCE) } else { start + DISTANCE };
            let fetch = |(array, stride): (*const f64, usize)| {
                let lines = (0..FEW * stride).step_by(LINE / size_of::<f64>());
                lines.for_each(|j| prefetch(array, later * stride + j));
            };
            own.iter().copied().for_each(fetch);
            soon.iter().for_each(|vector| fetch((vector.as_ptr(), 1)));
        }
        work(start..rows.end.min(start + step));
    }
}
