//! What decides how this process rounds its sums.

use super::simd;
use std::ffi::{CStr, c_char, c_int};

unsafe extern "C" {
    safe fn openblas_get_config() -> *const c_char;
    safe fn openblas_get_num_threads() -> c_int;
}

/// A hash of the instruction set, and of OpenBLAS's version, kernels and threads. Processes with
/// the same one compute the same bits.
pub fn signature() -> u32 {
    // OpenBLAS builds the text in a buffer of its own.
    static CONFIGURATION: std::sync::LazyLock<u32> = std::sync::LazyLock::new(|| {
        // SAFETY: it returns a terminated string, which only another such call would change.
        let text = unsafe { CStr::from_ptr(openblas_get_config()) }.to_bytes();
        text.iter().fold(simd::available().len() as u32, |hash, &byte| mix(hash, byte.into()))
    });
    mix(*CONFIGURATION, openblas_get_num_threads() as u32)
}

/// A step of the FNV-1a hash.
fn mix(hash: u32, value: u32) -> u32 {
    (hash ^ value).wrapping_mul(0x0100_0193)
}
