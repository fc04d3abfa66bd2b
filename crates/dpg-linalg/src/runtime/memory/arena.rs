//! Several vectors from one allocation. Setting up a tiny problem is mostly calls to `malloc`, and
//! vectors too short for a large page each can share some.

use crate::{Result, memory};
use std::mem::ManuallyDrop;
use std::ops::{Deref, DerefMut};
use std::ptr::NonNull;
use std::sync::atomic::{AtomicUsize, Ordering};

/// The numbers in a cache line.
pub(crate) const LINE: usize = 8;
/// The bytes by which arrays are set off from each other within a page. A load waits for a recent
/// store to the same place in another page, so with less than this a loop over two can take 1.6
/// times as long.
pub(crate) const SKEW: usize = 512;

/// The numbers from `start` to the start of a line.
pub(crate) fn lead(start: *const f64) -> usize {
    start.addr().wrapping_neg() / size_of::<f64>() % LINE
}

/// A vector of fixed length that begins on a cache line. Its memory lives as long as any part of
/// the same [`Arena`] does.
pub struct Part {
    entries: NonNull<[f64]>,
    head: NonNull<Head>,
}

/// Zeros that are yet to be handed out as parts.
pub struct Arena {
    head: NonNull<Head>,
    next: NonNull<f64>,
    numbers_left: usize,
    parts_left: usize,
}

/// The start of the allocation. It counts all parts from the outset: an `Arc` would take a locked
/// instruction to make each, which costs what `malloc` does.
struct Head {
    parts: AtomicUsize,
    capacity: usize,
}

// SAFETY: a part is the only way to its entries, like a `Box<[f64]>`.
unsafe impl Send for Part {}
// SAFETY: as above.
unsafe impl Sync for Part {}

/// Long parts lie an odd number of [`SKEW`]s apart, so that equal ones do not compete for cache sets.
#[inline]
fn span(length: usize) -> usize {
    let skew = SKEW / size_of::<f64>();
    if length < 4 * skew {
        length.next_multiple_of(LINE)
    } else {
        (length.div_ceil(skew) | 1).saturating_mul(skew)
    }
}

impl Arena {
    /// Room for so many vectors of each length: `(count, length)`.
    pub fn new(vectors: &[(usize, usize)]) -> Result<Self> {
        const HEAD: usize = size_of::<Head>().div_ceil(size_of::<f64>());
        let parts = vectors.iter().map(|&(count, _)| count).sum();
        assert!(parts > 0);
        let sizes = vectors.iter().map(|&(count, length)| count.saturating_mul(span(length)));
        let numbers = sizes.fold(0, usize::saturating_add);
        let mut zeros = ManuallyDrop::new(memory::zeros(numbers.saturating_add(HEAD + LINE))?);
        let start: NonNull<f64> = NonNull::new(zeros.as_mut_ptr()).expect("a vector is never at 0");
        let head = start.cast::<Head>();
        // SAFETY: the vector holds the head, a lead of less than a line, and the numbers.
        let next = unsafe {
            head.write(Head { parts: AtomicUsize::new(parts), capacity: zeros.capacity() });
            let free = start.add(HEAD);
            free.add(lead(free.as_ptr()))
        };
        Ok(Self { head, next, numbers_left: numbers, parts_left: parts })
    }

    /// One of the vectors that there is room for.
    #[inline]
    pub fn take(&mut self, length: usize) -> Part {
        let (entries, span) = (NonNull::slice_from_raw_parts(self.next, length), span(length));
        assert!(self.parts_left > 0 && span <= self.numbers_left);
        (self.parts_left, self.numbers_left) = (self.parts_left - 1, self.numbers_left - span);
        // SAFETY: the parts that were left have kept the memory alive, and the span lies in it.
        self.next = unsafe { self.next.add(span) };
        Part { entries, head: self.head }
    }
}

/// Vectors of zeros with these lengths.
pub fn parts<const N: usize>(lengths: [usize; N]) -> Result<[Part; N]> {
    let mut arena = Arena::new(&lengths.map(|length| (1, length)))?;
    Ok(lengths.map(|length| arena.take(length)))
}

/// Gives up `count` > 0 parts, and frees the memory with the last.
///
/// # Safety
/// The caller holds that many, and uses none of them again.
unsafe fn release(head: NonNull<Head>, count: usize) {
    // SAFETY: the head is alive while any part is, and is the start of a vector of this capacity.
    unsafe {
        if head.as_ref().parts.fetch_sub(count, Ordering::AcqRel) == count {
            drop(Vec::from_raw_parts(head.cast::<f64>().as_ptr(), 0, head.as_ref().capacity));
        }
    }
}

impl Drop for Arena {
    #[inline]
    fn drop(&mut self) {
        if self.parts_left > 0 {
            // SAFETY: the block holds the parts that it has not handed out.
            unsafe { release(self.head, self.parts_left) }
        }
    }
}

impl Drop for Part {
    fn drop(&mut self) {
        // SAFETY: this is one part.
        unsafe { release(self.head, 1) }
    }
}

impl Deref for Part {
    type Target = [f64];

    #[inline(always)]
    fn deref(&self) -> &[f64] {
        // SAFETY: the memory is alive, and no other part overlaps this one.
        unsafe { self.entries.as_ref() }
    }
}

impl DerefMut for Part {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f64] {
        // SAFETY: as in `deref`.
        unsafe { self.entries.as_mut() }
    }
}

impl<'a> IntoIterator for &'a Part {
    type Item = &'a f64;
    type IntoIter = std::slice::Iter<'a, f64>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parts_are_aligned_zeroed_and_apart_and_outlive_each_other() {
        let lengths = [3, 0, 8, 9, 256, 1];
        let mut all = parts(lengths).unwrap();
        for (k, part) in all.iter_mut().enumerate() {
            assert!(part.as_ptr().addr().is_multiple_of(64) && part.len() == lengths[k]);
            assert!(part.iter().all(|&entry| entry == 0.0));
            part.fill(k as f64 + 1.0);
        }
        for (k, part) in all.into_iter().enumerate() {
            assert!(part.iter().all(|&entry| entry == k as f64 + 1.0));
        }
        assert!(parts([usize::MAX, 1]).is_err());
    }

    #[test]
    fn a_part_outlives_a_block_that_was_not_used_up() {
        let mut part = Arena::new(&[(2, 5), (1, 300)]).unwrap().take(300);
        part[299] += 1.0;
        assert_eq!(part.iter().sum::<f64>(), 1.0);
    }

    #[test]
    #[should_panic]
    fn a_block_gives_no_more_than_it_has() {
        Arena::new(&[(2, 8)]).unwrap().take(17);
    }
}
