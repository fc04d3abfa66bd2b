//! Error codes, and the calling thread's last message.

use super::panics;
use dpg_linalg::{Error, Result};
use std::cell::{Cell, RefCell};
use std::ffi::{c_char, c_int};

/// Why a call failed. How a solve ended is a dpg_status instead.
#[repr(C)]
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum dpg_error {
    /// The call succeeded.
    DPG_OK = 0,
    /// A pointer is NULL, or a value is outside its range.
    DPG_ERROR_INVALID_ARGUMENT = 1,
    /// Two sizes that must agree do not.
    DPG_ERROR_SIZE_MISMATCH = 2,
    /// A quadratic has negative curvature.
    DPG_ERROR_NOT_CONVEX = 3,
    /// A function, operator or method cannot do what was asked of it.
    DPG_ERROR_UNSUPPORTED = 4,
    /// A callback returned a code other than 0. dpg_last_callback_code() gives it.
    DPG_ERROR_CALLBACK = 5,
    /// A callback wrote NaN or broke its contract in another way.
    DPG_ERROR_CALLBACK_OUTPUT = 6,
    /// An allocation failed.
    DPG_ERROR_OUT_OF_MEMORY = 7,
    /// A size or a depth of composition is past the library's limits.
    DPG_ERROR_TOO_LARGE = 8,
    /// A factorization broke down, or a number overflowed.
    DPG_ERROR_NUMERICAL = 9,
    /// The call is not allowed now: a result before a solve, or a call into a running solver.
    DPG_ERROR_INVALID_STATE = 10,
    /// A fault in the library. Please report it.
    DPG_ERROR_INTERNAL = 11,
    /// f(x) + c'x has no minimizer. An argmin callback may return this, and the solver steps back.
    /// The value is far from the codes that callbacks use for their own ends.
    DPG_ERROR_NO_MINIMIZER = 20045,
}
use dpg_error::*;

/// A fixed buffer needs no destructor, so a thread can outlive an unloaded library.
const CAPACITY: usize = 1024;

thread_local! {
    static MESSAGE: RefCell<[u8; CAPACITY]> = const { RefCell::new([0; CAPACITY]) };
    static CALLBACK_CODE: Cell<c_int> = const { Cell::new(0) };
}

/// Runs the body of an exported function, and turns its error or its panic into a code.
#[inline]
pub fn attempt(body: impl FnOnce() -> Result<()>) -> dpg_error {
    match panics::catch(body) {
        Ok(Ok(())) => DPG_OK,
        Ok(Err(error)) => record(error),
        Err(panic) => {
            remember(&format!("internal error: {panic}"), 0);
            DPG_ERROR_INTERNAL
        }
    }
}

#[cold]
fn record(error: Error) -> dpg_error {
    let mut message = String::with_capacity(1024);
    let _ = std::fmt::write(&mut message, format_args!("{error}"));
    remember(&message, if let Error::Callback { code, .. } = error { code } else { 0 });
    match error {
        Error::InvalidArgument(_) => DPG_ERROR_INVALID_ARGUMENT,
        Error::SizeMismatch(_) => DPG_ERROR_SIZE_MISMATCH,
        Error::NotConvex(_) => DPG_ERROR_NOT_CONVEX,
        Error::Unsupported(_) => DPG_ERROR_UNSUPPORTED,
        Error::Callback { .. } => DPG_ERROR_CALLBACK,
        Error::CallbackOutput(_) => DPG_ERROR_CALLBACK_OUTPUT,
        Error::OutOfMemory(_) => DPG_ERROR_OUT_OF_MEMORY,
        Error::TooLarge(_) => DPG_ERROR_TOO_LARGE,
        Error::Numerical(_) => DPG_ERROR_NUMERICAL,
        Error::NoMinimizer => DPG_ERROR_NO_MINIMIZER,
        Error::InvalidState(_) => DPG_ERROR_INVALID_STATE,
        _ => DPG_ERROR_INTERNAL,
    }
}

fn remember(message: &str, callback_code: c_int) {
    MESSAGE.with_borrow_mut(|buffer| write_c_string(message, buffer));
    CALLBACK_CODE.set(callback_code);
}

/// Writes as many whole characters of `text` as fit before a closing NUL.
pub fn write_c_string(text: &str, buffer: &mut [u8]) {
    let fits = |&end: &usize| text.is_char_boundary(end);
    let end = (0..=text.len().min(buffer.len() - 1)).rfind(fits).unwrap_or(0);
    buffer[..end].copy_from_slice(&text.as_bytes()[..end]);
    buffer[end] = 0;
}

/// The UTF-8 message of this thread's last failed call; "" if none has failed. It names the
/// argument, the index, the value and what was expected. The thread's next failure overwrites it.
#[unsafe(no_mangle)]
pub extern "C" fn dpg_last_error() -> *const c_char {
    MESSAGE.with(|message| message.as_ptr().cast_const().cast())
}

/// What the callback returned, if this thread's last failure was DPG_ERROR_CALLBACK; otherwise 0.
#[unsafe(no_mangle)]
pub extern "C" fn dpg_last_callback_code() -> c_int {
    CALLBACK_CODE.get()
}
