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

/// Every instruction set that this processor runs, the plain one first.
pub fn available() -> Vec<Arch> {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    let wider = [pulp::x86::V3::try_new().map(Arch::V3), pulp::x86::V4::try_new().map(Arch::V4)];
    #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
    let wider = [Some(Arch::new())];
    std::iter::once(Arch::Scalar).chain(wider.into_iter().flatten()).collect()
}
