//! What every exported function is made of.

pub mod enums;
pub mod errors;
pub mod handles;
pub mod panics;
pub mod pointers;
pub mod structs;

pub use enums::Choice;
pub use errors::{attempt, dpg_error};
pub use handles::{Parts, build, free};
pub use pointers::answer;
pub(crate) use pointers::{array, array_mut};

use std::ffi::c_char;

#[cfg(all(target_os = "linux", feature = "huge-pages"))]
#[global_allocator]
static ALLOCATOR: dpg_linalg::LargePages = dpg_linalg::LargePages;

/// The version of the library that is loaded, as "MAJOR.MINOR.PATCH". The string is static.
#[unsafe(no_mangle)]
pub extern "C" fn dpg_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
