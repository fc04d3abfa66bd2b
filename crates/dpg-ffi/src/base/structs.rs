//! Public structs, which start with their size so that they can grow.

use super::pointers;
use dpg_linalg::{Result, fail};
use std::mem::MaybeUninit;

/// No struct will be larger: such a size was never set.
const LARGEST: usize = 4096;

/// A `repr(C)` struct whose first field is `struct_size: usize`.
///
/// # Safety
/// Any bits that C can store in the struct, zeros included, are a valid value.
pub unsafe trait Growing: Sized {
    /// The size in the first release. When a field is added, this becomes its offset.
    const FIRST_SIZE: usize = size_of::<Self>();
}

unsafe fn stated_size<T: Growing>(name: &str, given: *const T) -> Result<usize> {
    let size = *pointers::reference(name, given.cast::<usize>())?;
    if !(T::FIRST_SIZE..=LARGEST).contains(&size) || !size.is_multiple_of(size_of::<usize>()) {
        let ours = size_of::<T>();
        fail!(InvalidArgument, "{name}->struct_size is {size}; expected its sizeof, {ours}");
    }
    Ok(size)
}

/// The caller's struct. Fields that it lacks are zero, and fields that we lack must be.
pub unsafe fn read<T: Growing>(name: &str, given: *const T) -> Result<T> {
    let size = stated_size(name, given)?;
    let (bytes, known) = (given.cast::<u8>(), size.min(size_of::<T>()));
    let unknown = pointers::slice(name, bytes.add(known), size - known)?;
    if unknown.iter().any(|&byte| byte != 0) {
        fail!(Unsupported, "{name} has {size} bytes and sets a field past the {known} known here");
    }
    let mut value = MaybeUninit::<T>::zeroed();
    bytes.copy_to_nonoverlapping(value.as_mut_ptr().cast(), known);
    Ok(value.assume_init())
}

/// [`read`], for an argument that may be NULL.
pub unsafe fn optional<T: Growing>(name: &str, given: *const T) -> Result<Option<T>> {
    (!given.is_null()).then(|| read(name, given)).transpose()
}

/// Fills the caller's struct but for its size. Fields that we lack become zero.
pub unsafe fn write<T: Growing>(name: &str, target: *mut T, value: T) -> Result<()> {
    let size = stated_size(name, target)?;
    let (bytes, known) = (target.cast::<u8>(), size.min(size_of::<T>()));
    bytes.copy_from_nonoverlapping((&raw const value).cast(), known);
    bytes.add(known).write_bytes(0, size - known);
    target.cast::<usize>().write(size);
    Ok(())
}
