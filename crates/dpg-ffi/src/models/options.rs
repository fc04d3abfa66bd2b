//! The named options of models.

use crate::base::pointers::{exclusive, reference, text};
use crate::base::{answer, array, attempt, dpg_error, free};
use dpg_linalg::Result;
use dpg_models::Options;
use std::borrow::Cow;
use std::ffi::c_char;

/// Options of a model: arrays of numbers, by name. A switch is 0 or 1, and a matrix goes row after
/// row. A model keeps its own copy, and refuses a name that it does not know.
pub struct dpg_options(Options);

/// No options.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_options_new(out: *mut *mut dpg_options) -> dpg_error {
    answer("out", out, || Ok(Box::into_raw(Box::new(dpg_options(Options::default())))))
}

/// Frees options.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_options_free(options: *mut dpg_options) {
    free(options);
}

/// Sets an option to a copy of values. With length 0 it is not given.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_options_set(
    options: *mut dpg_options,
    name: *const c_char,
    values: *const f64,
    values_len: usize,
) -> dpg_error {
    attempt(|| {
        exclusive("options", options)?
            .0
            .set(text("name", name)?, array!(values, values_len)?)
            .map(drop)
    })
}

/// An options argument, which may be NULL for none.
pub unsafe fn or_none<'a>(options: *const dpg_options) -> Result<Cow<'a, Options>> {
    Ok(if options.is_null() {
        Cow::default()
    } else {
        Cow::Borrowed(&reference("options", options)?.0)
    })
}
