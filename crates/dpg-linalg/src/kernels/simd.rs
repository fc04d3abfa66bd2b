//! SIMD chosen at run time: one binary serves AVX-512, AVX2, NEON and plain processors.

pub use pulp::{Arch, Simd, WithSimd};

/// Runs `kernel` compiled for the best instruction set of this processor.
///
/// Mark the closure, and all that it calls, `#[inline(always)]`: only inlined code is recompiled.
/// The compiler never reorders floating-point operations, so every variant gives the same bits.
#[inline(always)]
pub fn vectorized<R>(kernel: impl FnOnce() -> R) -> R {
    Arch::new().dispatch(kernel)
}

/// [`vectorized`] for a plain loop that writes `out`. As an argument of the recompiled function,
/// `out` is known to overlap nothing. As a capture it could overlap a captured number, which would
/// then be read again after every store, one entry at a time.
///
/// There are hundreds of these loops and memory bounds them, so they are compiled for AVX2 alone.
#[inline(always)]
pub fn vectorized_into<R>(out: &mut [f64], kernel: impl FnOnce(&mut [f64]) -> R) -> R {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    {
        #[target_feature(enable = "avx2,fma")]
        fn avx2<R>(out: &mut [f64], kernel: impl FnOnce(&mut [f64]) -> R) -> R {
            kernel(out)
        }

        // Few processors come here, and a cold loop is much quicker to compile.
        #[cold]
        #[inline(never)]
        fn plain<R>(out: &mut [f64], kernel: impl FnOnce(&mut [f64]) -> R) -> R {
            kernel(out)
        }

        match pulp::x86::V3::is_available() {
            // SAFETY: the processor has these features.
            true => unsafe { avx2(out, kernel) },
            false => plain(out, kernel),
        }
    }
    #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
    kernel(out)
}

/// Asks for the cache line of item `index` after `start` to be brought near. Any address will do.
#[inline(always)]
#[allow(unused_variables)]
pub fn prefetch<T>(start: *const T, index: usize) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has this instruction, which no address can make fail.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T1>(start.wrapping_add(index).cast());
    }
}

/// Every instruction set that this processor runs, the plain one first.
pub fn available() -> Vec<Arch> {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    let wider = [pulp::x86::V3::try_new().map(Arch::V3), pulp::x86::V4::try_new().map(Arch::V4)];
    #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
    let wider = [Some(Arch::new())];
    std::iter::once(Arch::Scalar).chain(wider.into_iter().flatten()).collect()
}
