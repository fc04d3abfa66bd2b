//! Rules that make new functions from others.

mod separable_sum;

pub use separable_sum::separable_sum;
