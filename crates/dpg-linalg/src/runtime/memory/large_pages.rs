//! An allocator that gives large arrays mappings of their own, in 2 MiB pages.
//!
//! `malloc` writes a header at each end of an array, which pins small pages there, and it clears
//! recycled memory even if the array is never used. For arrays of a few megabytes those page
//! faults and that clearing can be a third of a short solve.

use std::alloc::{GlobalAlloc, Layout, System};
use std::ptr::null_mut;

/// The bytes by which arrays are set off from each other within a page. A load waits for a recent
/// store to the same place in another page, so with less than this a loop over two can take 1.6
/// times as long.
const SKEW: usize = 512;
const HUGE_PAGE: usize = 2 << 20;
/// A multiple of every small page size.
const GRAIN: usize = 64 << 10;
/// Arrays begin at different multiples of this, so that they do not compete for cache sets.
const STAGGER: usize = 4096 + 3 * SKEW;
const PLACES: usize = 13;
/// Up to this size glibc's `malloc` takes no lock, but its `calloc` does.
const CACHED: usize = 1024;

/// The system's allocator, except for arrays of 1 MiB or more. It keeps no state. The C library
/// uses it, and a Rust program may name it as its `#[global_allocator]`.
pub struct LargePages;

/// The length of the mapping, if `layout` gets one. A huge page costs as much to fault in as a
/// third of it in small pages, so a last one is at least that much used.
#[inline]
fn mapped_length(layout: Layout) -> Option<usize> {
    if layout.size() < HUGE_PAGE / 2 || !STAGGER.is_multiple_of(layout.align()) {
        return None;
    }
    let length = (layout.size() + PLACES * STAGGER).next_multiple_of(GRAIN);
    Some(length.max((length + 2 * HUGE_PAGE / 3) / HUGE_PAGE * HUGE_PAGE))
}

/// Zeroed memory near the start of a new mapping of `length` bytes that begins on a huge page.
#[cold]
fn map(length: usize) -> *mut u8 {
    let (access, kind) =
        (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS);
    // SAFETY: an anonymous mapping at an address of the kernel's choice touches nothing else, and
    // all that is then trimmed or advised lies inside it.
    unsafe {
        let wide = libc::mmap(null_mut(), length + HUGE_PAGE, access, kind, -1, 0);
        if wide == libc::MAP_FAILED {
            return null_mut();
        }
        let lead = wide.addr().wrapping_neg() % HUGE_PAGE;
        let start = wide.byte_add(lead);
        if lead > 0 {
            libc::munmap(wide, lead);
        }
        libc::munmap(start.byte_add(length), HUGE_PAGE - lead);
        libc::madvise(start, length, libc::MADV_HUGEPAGE);
        start.byte_add(start.addr() / HUGE_PAGE % PLACES * STAGGER).cast()
    }
}

// SAFETY: the layout alone decides between a mapping and `System`, so a block goes back to where it
// came from. A mapping holds the size from any offset, and an offset is a multiple of the alignment.
unsafe impl GlobalAlloc for LargePages {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's contract is that of `System`.
        mapped_length(layout).map_or_else(|| unsafe { System.alloc(layout) }, map)
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's contract is that of `System`, and a block holds its layout's size.
        unsafe {
            if layout.size() > CACHED {
                return mapped_length(layout).map_or_else(|| System.alloc_zeroed(layout), map);
            }
            // Hidden from the compiler, which would join the two calls into `calloc` again.
            let block = std::hint::black_box(System.alloc(layout));
            if !block.is_null() {
                block.write_bytes(0, layout.size());
            }
            block
        }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the block was made for this layout, and a mapped one lies in its first huge page.
        unsafe {
            match mapped_length(layout) {
                Some(length) => {
                    _ = libc::munmap(block.sub(block.addr() % HUGE_PAGE).cast(), length)
                }
                None => System.dealloc(block, layout),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_are_aligned_zeroed_and_whole_across_the_threshold() {
        let sizes = [8, HUGE_PAGE / 2 - 1, HUGE_PAGE / 2, HUGE_PAGE, 3 * HUGE_PAGE / 2 + 1, 100];
        for align in [1, 64, 4096] {
            for pair in sizes.windows(2) {
                let [old, new] = [0, 1].map(|k| Layout::from_size_align(pair[k], align).unwrap());
                // SAFETY: each block is used within its size, and freed once with its layout.
                unsafe {
                    let block = LargePages.alloc_zeroed(old);
                    assert!(!block.is_null() && block.addr().is_multiple_of(align));
                    let bytes = std::slice::from_raw_parts_mut(block, old.size());
                    assert!(bytes.iter().all(|&byte| byte == 0));
                    bytes.fill(7);
                    let moved = LargePages.realloc(block, old, new.size());
                    let kept = std::slice::from_raw_parts(moved, old.size().min(new.size()));
                    assert!(kept.iter().all(|&byte| byte == 7));
                    LargePages.dealloc(moved, new);
                }
            }
        }
    }

    #[test]
    #[cfg(target_pointer_width = "64")]
    fn an_impossible_size_gives_null() {
        let layout = Layout::from_size_align(isize::MAX as usize - 7, 8).unwrap();
        // SAFETY: the size is not 0.
        assert!(unsafe { LargePages.alloc(layout) }.is_null());
    }
}
