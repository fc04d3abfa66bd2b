//! Allocation that fails with an error instead of aborting. Every array of a size that the user
//! chose comes from here.

mod aligned;
#[cfg(target_os = "linux")]
pub(crate) mod large_pages;

use crate::{Error, Result, parallel};
pub use aligned::{Aligned, Deferred};
use bytemuck::Zeroable;
use std::alloc::Layout;

#[cold]
fn out_of_memory<T>(count: usize) -> Error {
    Error::OutOfMemory(format!("cannot allocate {count} items of {} bytes", size_of::<T>()))
}

/// `count` zeros. Pages that are never written cost nothing.
pub fn zeros<T: Zeroable>(count: usize) -> Result<Vec<T>> {
    bytemuck::try_zeroed_vec(count).map_err(|()| out_of_memory::<T>(count))
}

/// Room for `count` zeros, of which [`grow_zeros`] makes the first usable. Clearing a small array that
/// stays unused is a large share of a tiny solve, while a large one comes cleared.
pub fn lazy_zeros(count: usize) -> Result<Vec<f64>> {
    if count < 1 << 17 { reserved(count) } else { zeros(count) }
}

/// Makes at least `count` entries of a [`lazy_zeros`] vector usable, without allocating.
#[inline]
pub fn grow_zeros(values: &mut Vec<f64>, count: usize) {
    if values.len() < count {
        values.resize(count, 0.0);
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
        Ok(Vec::from_raw_parts(block.cast(), 0, count))
    }
}

/// `count` copies of `value`.
pub fn filled<T: Clone + Send + Sync>(count: usize, value: T) -> Result<Vec<T>> {
    if parallel::is_long(count) {
        return from_pieces(count, |_, length| std::iter::repeat_n(value.clone(), length));
    }
    let mut items = reserved(count)?;
    items.resize(count, value);
    Ok(items)
}

/// A copy of `source`.
pub fn copy<T: Clone + Send + Sync>(source: &[T]) -> Result<Vec<T>> {
    if parallel::is_long(source.len()) {
        return from_pieces(source.len(), |start, length| {
            source[start..][..length].iter().cloned()
        });
    }
    let mut items = reserved(source.len())?;
    items.extend_from_slice(source);
    Ok(items)
}

/// `count` items, written by a solver's threads from `piece(start, length)`.
fn from_pieces<T: Send, I: Iterator<Item = T>>(
    count: usize,
    piece: impl Fn(usize, usize) -> I + Sync,
) -> Result<Vec<T>> {
    let mut items = reserved(count)?;
    parallel::each([&mut items.spare_capacity_mut()[..count]], &|start, [out]| {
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
    let mut items = reserved(upper.unwrap_or(lower))?;
    items.extend(source);
    Ok(items)
}

/// Appends items whose number is not known beforehand.
pub fn extend<T>(items: &mut Vec<T>, more: impl IntoIterator<Item = T>) -> Result<()> {
    for item in more {
        items.try_reserve(1).map_err(|_| out_of_memory::<T>(2 * items.len() + 1))?;
        items.push(item);
    }
    Ok(())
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
