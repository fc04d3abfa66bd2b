//! The catalogue of functions.

mod diagonal_quadratic;
mod group_l2_norm;
mod l1_norm;
mod quadratic;
mod squared_distance;

pub use crate::spectral::{negative_log_det, nuclear_norm};
pub use diagonal_quadratic::{bounded_quadratic, diagonal_quadratic};
pub use group_l2_norm::{Groups, group_l2_norm};
pub use l1_norm::l1_norm;
pub use quadratic::{least_squares, quadratic};
pub use squared_distance::squared_distance;
