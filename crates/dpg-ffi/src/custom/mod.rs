//! Functions and operators that the user gives as callbacks.

pub mod function;
mod function_callbacks;
mod joint_step;
mod operator;
mod two_block;
mod verify;

use crate::base::dpg_error::DPG_ERROR_NO_MINIMIZER;
use crate::base::enums;
use dpg_linalg::context::call_out;
use dpg_linalg::{Error, Result, fail, vector};
use std::ffi::{c_int, c_void};
use std::mem::MaybeUninit;

/// What you promise about your callbacks. Combine flags with |.
#[repr(C)]
#[derive(Debug, Clone, Copy)]
pub enum dpg_flags {
    /// The callbacks may run on any thread, several at once. Without this flag they run only on
    /// the thread that called the library. With it they must not switch to another coroutine.
    DPG_FLAG_THREAD_SAFE = 1,
    /// The function is a set and prox is the projection on it. It needs no value callback.
    DPG_FLAG_SET = 2,
    /// The function is finite everywhere. A gradient callback implies this.
    DPG_FLAG_FINITE = 4,
    /// The function has an argmin callback, yet is not strongly convex. A set implies this.
    DPG_FLAG_NOT_STRONGLY_CONVEX = 8,
}

/// A checked combination of [`dpg_flags`].
#[derive(Clone, Copy)]
pub struct Flags(i32);

impl Flags {
    pub unsafe fn read(given: MaybeUninit<dpg_flags>, allowed: &[dpg_flags]) -> Result<Self> {
        let given = enums::integer(given);
        if allowed.iter().fold(given, |rest, &flag| rest & !(flag as i32)) != 0 {
            fail!(InvalidArgument, "callbacks->flags is {given}; expected flags among {allowed:?}");
        }
        Ok(Self(given))
    }

    pub fn has(self, flag: dpg_flags) -> bool {
        self.0 & flag as i32 != 0
    }
}

/// The user's `data`, destroyed with its last owner. A constructor makes one only when nothing can
/// fail any more, because a failed call takes no ownership.
pub struct UserData {
    pub pointer: *mut c_void,
    pub destroy: Option<unsafe extern "C" fn(*mut c_void)>,
}

// SAFETY: the library runs callbacks on its own threads only under DPG_FLAG_THREAD_SAFE. On which
// of the caller's threads they run is the caller's choice.
unsafe impl Send for UserData {}
// SAFETY: as above.
unsafe impl Sync for UserData {}

impl Drop for UserData {
    fn drop(&mut self) {
        if let Some(destroy) = self.destroy {
            // SAFETY: the user gave this destructor for this pointer, and it runs once.
            call_out(|| unsafe { destroy(self.pointer) });
        }
    }
}

/// Runs the callback `name`, which sees only finite input and must fill `output` likewise.
pub fn call_for_vector(
    name: &'static str,
    input: &[f64],
    output: &mut [f64],
    callback: impl FnOnce(*const f64, *mut f64) -> c_int,
) -> Result<()> {
    check_input(name, input)?;
    // An entry that the callback skips then fails the check, instead of keeping an old value.
    output.fill(f64::NAN);
    call(name, || callback(input.as_ptr(), output.as_mut_ptr()))?;
    check_output(name, "its output", output)
}

pub fn check_input(name: &str, input: &[f64]) -> Result<()> {
    if let Some((i, value)) = first_not_finite(input) {
        fail!(Numerical, "overflow: entry {i} of the input for the callback {name} is {value:?}");
    }
    Ok(())
}

pub fn check_step(name: &str, step: f64) -> Result<()> {
    if !(step > 0.0 && step.is_finite()) {
        fail!(Numerical, "overflow: the step for the callback {name} is {step:?}");
    }
    Ok(())
}

/// Runs the callback `name`, and turns its code into an error.
pub fn call(name: &'static str, callback: impl FnOnce() -> c_int) -> Result<()> {
    match call_out(callback) {
        0 => Ok(()),
        code if code == DPG_ERROR_NO_MINIMIZER as c_int && name == "argmin" => {
            Err(Error::NoMinimizer)
        }
        code => Err(Error::Callback { name, code }),
    }
}

pub fn check_output(name: &str, array: &str, output: &[f64]) -> Result<()> {
    if let Some((i, value)) = first_not_finite(output) {
        fail!(
            CallbackOutput,
            "the callback {name} left {value:?} in entry {i} of {array}; expected a finite number"
        );
    }
    Ok(())
}

fn first_not_finite(values: &[f64]) -> Option<(usize, f64)> {
    if vector::max_abs(values).is_finite() {
        return None;
    }
    values.iter().copied().enumerate().find(|(_, value)| !value.is_finite())
}
