//! Incoming enums. C may pass any integer, so they arrive as `MaybeUninit`, which cbindgen omits.

use super::errors::write_c_string;
use dpg_linalg::{Result, fail};
use std::ffi::c_char;
use std::fmt::Debug;
use std::mem::MaybeUninit;

/// A `repr(C)` enum of the header, and what each of its values stands for.
pub trait Choice: Copy + Debug + 'static {
    type Meaning: Copy + PartialEq + 'static;
    const TABLE: &[(Self, Self::Meaning)];

    /// The meaning of the argument `name`, which C has initialized.
    unsafe fn read(name: &str, given: MaybeUninit<Self>) -> Result<Self::Meaning> {
        let given = integer(given);
        let matches = |(known, _): &&(Self, _)| integer(MaybeUninit::new(*known)) == given;
        if let Some((_, meaning)) = Self::TABLE.iter().find(matches) {
            return Ok(*meaning);
        }
        let names: Vec<_> = Self::TABLE.iter().map(|(known, _)| format!("{known:?}")).collect();
        fail!(InvalidArgument, "{name} is {given}; expected one of {}", names.join(", "))
    }

    /// The value that stands for `meaning`.
    fn of(meaning: Self::Meaning) -> Self {
        let entry = Self::TABLE.iter().find(|(_, known)| *known == meaning);
        entry.expect("every Rust value has a C value").0
    }
}

/// The integer that C stored in an enum.
pub unsafe fn integer<E>(given: MaybeUninit<E>) -> i32 {
    const { assert!(size_of::<E>() == size_of::<i32>()) };
    given.as_ptr().cast::<i32>().read()
}

/// The names of the `N` values of an enum, as C strings.
pub struct Names<const N: usize>([(i32, [u8; 64]); N]);

impl<const N: usize> Names<N> {
    pub fn new<E: Choice>(name: fn(E::Meaning) -> &'static str) -> Self {
        Self(std::array::from_fn(|k| {
            let ((value, meaning), mut text) = (E::TABLE[k], [0; 64]);
            write_c_string(name(meaning), &mut text);
            // SAFETY: the value is initialized.
            (unsafe { integer(MaybeUninit::new(value)) }, text)
        }))
    }

    pub unsafe fn get<E: Copy>(&'static self, given: MaybeUninit<E>) -> *const c_char {
        let entry = self.0.iter().find(|(value, _)| *value == integer(given));
        entry.map_or(c"unknown".as_ptr(), |(_, text)| text.as_ptr().cast())
    }
}
