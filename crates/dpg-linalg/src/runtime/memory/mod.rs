//! Allocation that fails with an error instead of aborting. Every array of a size that the user
//! chose comes from here.

mod arena;
pub(crate) mod buffers;
pub(crate) mod first_touch;
#[cfg(target_os = "linux")]
pub(crate) mod large_pages;

pub use super::memory::arena::{Block, Part, parts};
use crate::{Error, Result, spread};
use bytemuck::Zeroable;
use std::alloc::Layout;

#[cold]
fn out_of_memory<T>(count: usize) -> Error {
    Error::OutOfMemory(format!("cannot allocate {count} items of {} bytes", size_of::<T>()))
}

/// `count` zeros. Pages that are never written cost nothing.
pub fn zeros<T: Zeroable>(count: usize) -> Result<Vec<T>> {
    sparsely_used(count).map(with_huge_pages)
}

/// [`zeros`] of which often only a few are written, so that a large page would be wasted.
pub fn sparsely_used<T: Zeroable>(count: usize) -> Result<Vec<T>> {
    bytemuck::try_zeroed_vec(count).map_err(|()| out_of_memory::<T>(count))
}

/// Room for `count` zeros, of which [`reveal`] makes the first usable. Clearing a small array that
/// stays unused is a large share of a tiny solve, while a large one comes cleared.
pub fn concealed(count: usize) -> Result<Vec<f64>> {
    if count < 1 << 17 { reserved(count) } else { zeros(count) }
}

/// Makes at least `count` entries of a [`concealed`] vector usable, without allocating.
#[inline]
pub fn reveal(values: &mut Vec<f64>, count: usize) {
    if values.len() < count {
        values.resize(count, 0.0);
    }
}

/// Room for a vector that begins on a cache line, and is cleared only when it is first needed. A
/// vector register that straddles two lines takes twice as long to load.
pub struct Deferred {
    values: Vec<f64>,
    lead: usize,
    count: usize,
}

impl Deferred {
    /// Room for `count` numbers.
    pub fn new(count: usize) -> Result<Self> {
        let values: Vec<f64> = reserved(count.saturating_add(arena::LINE - 1))?;
        Ok(Self { lead: arena::lead(values.as_ptr()), values, count })
    }

    /// The numbers. The first call hands them to `write`, as zeros.
    #[inline]
    pub fn get_or_write(&mut self, write: impl FnOnce(&mut [f64])) -> &[f64] {
        if self.values.len() < self.lead + self.count {
            self.values.resize(self.lead + self.count, 0.0);
            write(&mut self.values[self.lead..]);
        }
        &self.values[self.lead..]
    }
}

/// `N` vectors of `count` zeros.
pub fn vectors<const N: usize>(count: usize) -> Result<[Vec<f64>; N]> {
    let mut vectors = [const { Vec::new() }; N];
    for vector in &mut vectors {
        *vector = zeros(count)?;
    }
    Ok(vectors)
}

/// An empty vector with room for `count` items.
pub fn reserved<T>(count: usize) -> Result<Vec<T>> {
    // `try_reserve_exact` goes the long way round, through the code that grows a vector.
    let layout = Layout::array::<T>(count).map_err(|_| out_of_memory::<T>(count))?;
    if layout.size() == 0 {
        return Ok(Vec::new());
    }
    // SAFETY: the size is not 0, and a block with the layout of `count` items is a vector's.
    unsafe {
        let block = std::alloc::alloc(layout);
        if block.is_null() {
            return Err(out_of_memory::<T>(count));
        }
        Ok(with_huge_pages(Vec::from_raw_parts(block.cast(), 0, count)))
    }
}

/// [`reserved`] for items that are all written at once.
fn to_fill<T>(count: usize) -> Result<Vec<T>> {
    let mut items = reserved(count)?;
    first_touch::touch_small_pages(items.spare_capacity_mut());
    Ok(items)
}

/// `count` copies of `value`.
pub fn filled<T: Clone + Send + Sync>(count: usize, value: T) -> Result<Vec<T>> {
    if spread::is_long(count) {
        return from_pieces(count, |_, length| std::iter::repeat_n(value.clone(), length));
    }
    let mut items = to_fill(count)?;
    items.resize(count, value);
    Ok(items)
}

/// A copy of `source`.
pub fn copy<T: Clone + Send + Sync>(source: &[T]) -> Result<Vec<T>> {
    if spread::is_long(source.len()) {
        return from_pieces(source.len(), |start, length| {
            source[start..][..length].iter().cloned()
        });
    }
    let mut items = to_fill(source.len())?;
    items.extend_from_slice(source);
    Ok(items)
}

/// `count` items, written by a solver's threads from `piece(start, length)`.
fn from_pieces<T: Send, I: Iterator<Item = T>>(
    count: usize,
    piece: impl Fn(usize, usize) -> I + Sync,
) -> Result<Vec<T>> {
    let mut items = to_fill(count)?;
    spread::each([&mut items.spare_capacity_mut()[..count]], &|start, [out]| {
        let length = out.len();
        let slots = out.iter_mut().zip(piece(start, length));
        let written = slots.fold(0, |written, (slot, item)| {
            slot.write(item);
            written + 1
        });
        assert_eq!(written, length);
    });
    // SAFETY: the pieces cover `count` slots, and each was written in full.
    unsafe { items.set_len(count) };
    Ok(items)
}

/// The items of an iterator that knows an upper bound on its length.
pub fn collect<T>(source: impl Iterator<Item = T>) -> Result<Vec<T>> {
    let (lower, upper) = source.size_hint();
    let mut items =
        if upper == Some(lower) { to_fill(lower) } else { reserved(upper.unwrap_or(lower)) }?;
    items.extend(source);
    Ok(items)
}

/// The result of `make` for each part. A part's small boxes would abort if memory ran out, and many
/// parts add up, so room for the next few is tested in advance.
pub fn map_parts<P, T>(
    parts: impl ExactSizeIterator<Item = P>,
    mut make: impl FnMut(P) -> Result<T>,
) -> Result<Vec<T>> {
    const FEW: usize = 16;
    /// Small enough for `malloc` to recycle with no system call.
    const ROOM: usize = 60 << 10;
    let mut items = reserved(parts.len())?;
    for part in parts {
        if items.len() % FEW == FEW - 1 {
            std::hint::black_box(reserved::<u8>(ROOM))?;
        }
        items.push(make(part)?);
    }
    Ok(items)
}

/// Hands the pages of a large array back to the system, which supplies them again when they are
/// written. Its contents are then unspecified. So arrays that are in use at different times share
/// memory, with no allocation.
#[allow(unused_variables)]
pub fn release(values: &mut [f64]) {
    #[cfg(target_os = "linux")]
    if size_of_val(values) >= 1 << 19 {
        /// A multiple of every small page size.
        const GRAIN: usize = 64 << 10;
        let all = values.as_mut_ptr_range();
        let (start, end) =
            (all.start.addr().next_multiple_of(GRAIN), all.end.addr() / GRAIN * GRAIN);
        // SAFETY: the range lies inside the array, and zeros or its old contents are valid there.
        unsafe {
            libc::madvise(all.start.with_addr(start).cast(), end - start, libc::MADV_DONTNEED)
        };
    }
}

/// Asks Linux for 2 MiB pages under a large array: faulting it in 4 KiB at a time costs as much
/// as several iterations.
fn with_huge_pages<T>(items: Vec<T>) -> Vec<T> {
    #[cfg(target_os = "linux")]
    {
        const HUGE_PAGE: usize = 2 << 20;
        let first = items.as_ptr() as usize;
        let start = first.next_multiple_of(HUGE_PAGE);
        let end = (first + items.capacity() * size_of::<T>()) / HUGE_PAGE * HUGE_PAGE;
        if start < end {
            // SAFETY: the range lies inside the allocation, and this advice changes no contents.
            unsafe { libc::madvise(start as *mut libc::c_void, end - start, libc::MADV_HUGEPAGE) };
        }
    }
    items
}
