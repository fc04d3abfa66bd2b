//! The catalogue of sets. A set stands for its indicator function, whose prox is the projection.

mod box_set;

pub use crate::spectral::{psd_cone, spectral_ball};
pub use box_set::box_set;
