//! Turns the caller's pointers into references, refusing those that cannot be valid.
//!
//! Each function here is safe if its pointer is NULL, misaligned, or valid for the stated length.

use super::{attempt, dpg_error};
use dpg_linalg::check::MAX_DIMENSION;
use dpg_linalg::{Result, fail};

/// The input array `$name` of `$len` items, called by its own name in messages.
macro_rules! array {
    ($name:ident, $len:expr) => {
        $crate::base::pointers::slice(stringify!($name), $name, $len)
    };
}

/// The output array `$name` of `$len` items, which must be `$expected`.
macro_rules! array_mut {
    ($name:ident, $len:expr, $expected:expr) => {
        dpg_linalg::check::length(stringify!($name), $len, $expected)
            .and_then(|()| $crate::base::pointers::slice_mut(stringify!($name), $name, $len))
    };
}
pub(crate) use {array, array_mut};

#[inline]
fn check<T>(name: &str, pointer: *const T, len: usize) -> Result<()> {
    if pointer.is_null() {
        fail!(InvalidArgument, "{name} is NULL");
    }
    if !pointer.is_aligned() {
        fail!(InvalidArgument, "{name} is not aligned to {} bytes", align_of::<T>());
    }
    if len > isize::MAX as usize / size_of::<T>() {
        fail!(TooLarge, "{name} has length {len}, which does not fit the address space");
    }
    Ok(())
}

pub unsafe fn reference<'a, T>(name: &str, pointer: *const T) -> Result<&'a T> {
    check(name, pointer, 1).map(|()| &*pointer)
}

pub unsafe fn exclusive<'a, T>(name: &str, pointer: *mut T) -> Result<&'a mut T> {
    check(name, pointer, 1).map(|()| &mut *pointer)
}

/// Refuses, untouched, an array that is longer than a dimension can be.
#[inline]
fn check_limit<T>(name: &str, pointer: *const T, len: usize) -> Result<()> {
    if len > MAX_DIMENSION {
        check(name, pointer, len)?;
        fail!(TooLarge, "{name} has length {len}; the limit is {MAX_DIMENSION}");
    }
    Ok(())
}

pub unsafe fn slice<'a, T>(name: &str, pointer: *const T, len: usize) -> Result<&'a [T]> {
    check_limit(name, pointer, len)?;
    entries(name, pointer, len)
}

/// An array of a matrix, which may have more entries than a dimension.
pub unsafe fn entries<'a, T>(name: &str, pointer: *const T, len: usize) -> Result<&'a [T]> {
    if len == 0 {
        return Ok(&[]);
    }
    check(name, pointer, len).map(|()| std::slice::from_raw_parts(pointer, len))
}

pub unsafe fn slice_mut<'a, T>(name: &str, pointer: *mut T, len: usize) -> Result<&'a mut [T]> {
    check_limit(name, pointer, len)?;
    if len == 0 {
        return Ok(&mut []);
    }
    check(name, pointer, len).map(|()| std::slice::from_raw_parts_mut(pointer, len))
}

/// A string that ends in a zero byte.
pub unsafe fn text<'a>(name: &str, pointer: *const std::ffi::c_char) -> Result<&'a str> {
    check(name, pointer, 1)?;
    let Ok(text) = std::ffi::CStr::from_ptr(pointer).to_str() else {
        fail!(InvalidArgument, "{name} is not UTF-8")
    };
    Ok(text)
}

/// An array that is left out by giving it length 0.
pub fn optional<T>(array: &[T]) -> Option<&[T]> {
    (!array.is_empty()).then_some(array)
}

/// The body of an exported function that has one result.
pub unsafe fn answer<T>(name: &str, out: *mut T, body: impl FnOnce() -> Result<T>) -> dpg_error {
    attempt(|| {
        check(name, out, 1)?;
        out.write(body()?);
        Ok(())
    })
}
