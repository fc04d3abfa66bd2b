//! Ready problems for libdpg. Each model picks a good split and returns an ordinary
//! [`Problem`](dpg_core::Problem), so settings, updates, warm starts and monitors all apply.

#![forbid(unsafe_code)]

mod correlation;
mod qp;

pub use correlation::{CorrelationConstraints, nearest_correlation};
pub use qp::qp;
