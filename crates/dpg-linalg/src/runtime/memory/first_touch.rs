//! The first write to the huge pages of an array that several threads are about to share.
//!
//! Threads that fault in the same huge page each clear one. And Linux keeps a freed page for the
//! core that freed it, which is the caller's, so a worker would draw new pages in every solve; in a
//! virtual machine those can cost ten times as much. So the caller faults them in, unless they
//! are so many that threads are better spent on them.

const HUGE_PAGE: usize = 2 << 20;
const SMALL_PAGE: usize = 4 << 10;
const SIZES: std::ops::RangeInclusive<usize> = HUGE_PAGE / 8..=8 * HUGE_PAGE;

/// An address in each huge page that the caller should fault in under `array`.
pub fn pages<T>(array: &[T]) -> impl Iterator<Item = usize> + use<T> {
    let (start, size) = (array.as_ptr().addr(), size_of_val(array));
    let first = SIZES.contains(&size).then(|| start.next_multiple_of(SMALL_PAGE));
    std::iter::successors(first, |page| page.checked_add(1)?.checked_next_multiple_of(HUGE_PAGE))
        .take_while(move |&page| page - start < size)
}

/// Faults in the page at `address`.
pub fn touch(address: usize) {
    populate(address, 1);
}

/// Faults in `array`, which is about to be written in full, if it is likely to lie in small pages.
/// One call for all of them takes half the time.
#[inline]
pub fn touch_small_pages<T>(array: &[T]) {
    let (start, size) = (array.as_ptr().addr(), size_of_val(array));
    if (HUGE_PAGE / 16..HUGE_PAGE / 2).contains(&size) {
        populate(start.next_multiple_of(SMALL_PAGE), size - SMALL_PAGE);
    }
}

/// It changes no contents, and may do nothing.
#[allow(unused_variables)]
fn populate(address: usize, size: usize) {
    #[cfg(target_os = "linux")]
    // SAFETY: this advice changes no contents, and a bad address is only an error.
    unsafe {
        libc::madvise(std::ptr::without_provenance_mut(address), size, libc::MADV_POPULATE_WRITE)
    };
}
