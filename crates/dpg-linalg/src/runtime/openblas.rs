//! OpenBLAS as a resource of the process: the first use, and the exclusion of `fork`.

use crate::{Result, fail, memory};
use std::ffi::{c_char, c_int};
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::time::Duration;

/// The buffer that OpenBLAS allocates on first use on x86-64, and then keeps.
const BUFFER_MEBIBYTES: usize = 128;

/// The calls in progress, and in the upper half the forks that wait for them.
static GATE: AtomicU64 = AtomicU64::new(0);
const FORK: u64 = 1 << 32;

fn wait_until(ready: impl Fn(u64) -> bool) {
    while !ready(GATE.load(Acquire)) {
        std::thread::sleep(Duration::from_micros(100));
    }
}

/// Runs a call into BLAS or LAPACK, which must not be within another. A `fork` on another thread
/// waits for it: OpenBLAS ends its threads before a fork, and hangs if they are at work.
#[inline]
pub fn call<R>(routine: impl FnOnce() -> R) -> R {
    struct Leave;
    impl Drop for Leave {
        fn drop(&mut self) {
            GATE.fetch_sub(1, Release);
        }
    }
    while GATE.fetch_update(Acquire, Relaxed, |gate| (gate < FORK).then_some(gate + 1)).is_err() {
        wait_until(|gate| gate < FORK);
    }
    let _leave = Leave;
    routine()
}

/// The handlers before a fork run latest first, so these come before OpenBLAS's own.
#[cfg(unix)]
fn make_forks_wait() {
    static REGISTERED: AtomicBool = AtomicBool::new(false);
    extern "C" fn before() {
        GATE.fetch_add(FORK, AcqRel);
        wait_until(|gate| gate.is_multiple_of(FORK));
    }
    extern "C" fn in_parent() {
        GATE.fetch_sub(FORK, Release);
    }
    extern "C" fn in_child() {
        GATE.store(0, Release);
    }
    if !REGISTERED.swap(true, Relaxed) {
        // SAFETY: the handlers only use an atomic and sleep. Unloading the library removes them.
        unsafe { libc::pthread_atfork(Some(before), Some(in_parent), Some(in_child)) };
    }
}

/// Whether the BLAS or the LAPACK that the loader has bound takes 64-bit integers. Each integer
/// here has 64 bits, and is valid at either width on a little-endian machine.
fn has_wide_integers() -> bool {
    unsafe extern "C" {
        fn ddot_(
            n: *const c_int,
            x: *const f64,
            incx: *const c_int,
            y: *const f64,
            incy: *const c_int,
        ) -> f64;
    }
    #[repr(align(8))]
    struct Wide([c_int; 2]);
    // At 64 bits the length is negative, which gives an empty sum, and all of `info` is written.
    let (one, length, mut info) = (Wide([1, 0]), Wide([1, -1]), Wide([-1, -1]));
    let (one, lower) = (one.0.as_ptr(), b'L' as c_char);
    // SAFETY: the vectors have one entry, and the matrix is 1 × 1.
    call(|| unsafe {
        lapack_sys::dpotrf_(&lower, one, &mut 1.0, one, info.0.as_mut_ptr());
        info.0[1] == 0 || ddot_(length.0.as_ptr(), &1.0, one, &1.0, one) == 0.0
    })
}

/// Comes before the first [`call`]. It refuses a library of the wrong kind, and makes OpenBLAS
/// take its buffer for one call at a time now, while a lack of room can still be an error.
#[inline]
pub fn prepare() -> Result<()> {
    static PREPARED: AtomicBool = AtomicBool::new(false);
    #[cold]
    fn prepare_once() -> Result<()> {
        // OpenBLAS retries for ever, or exits, if it cannot have its buffer.
        if std::hint::black_box(memory::reserved::<u8>((BUFFER_MEBIBYTES + 1) << 20)).is_err() {
            fail!(
                OutOfMemory,
                "cannot reserve {BUFFER_MEBIBYTES} MiB of address space for the buffer of OpenBLAS"
            );
        }
        #[cfg(unix)]
        make_forks_wait();
        if has_wide_integers() {
            fail!(
                Unsupported,
                "the BLAS or LAPACK in this process takes 64-bit integers (ILP64); expected 32-bit \
                 ones. Load libdpg before that library, or load that one with RTLD_LOCAL"
            );
        }
        PREPARED.store(true, Relaxed);
        Ok(())
    }
    if PREPARED.load(Relaxed) { Ok(()) } else { prepare_once() }
}
