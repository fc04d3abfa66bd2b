//! The scales of a problem, which the methods and the certificate share.

pub mod balance;
pub mod components;
pub mod domain_probes;
pub mod estimate;
pub mod metric;
pub mod units;
pub mod weights;

pub(crate) use metric::equalize_groups;

/// The share of the magnitudes in a sum that rounding may leave behind.
pub const ROUNDING: f64 = 64.0 * f64::EPSILON;
