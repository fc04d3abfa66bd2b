//! The catalogue of sets. A set stands for its indicator function, whose prox is the projection.

mod box_set;

pub use box_set::box_set;
