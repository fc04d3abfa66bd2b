//! Memory that is about to be needed, fetched a little at a time while other work goes on.
//!
//! The processor's own prefetching loses track of arrays that are read by turns, and a burst of
//! requests waits for memory as long as the loads would.

use crate::simd::prefetch;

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
