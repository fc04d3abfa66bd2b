//! Rules that make new functions from others. Each keeps the abilities that it can, and passes
//! the updates that it has no data for to the function inside.

mod add_quadratic;
mod affine;
mod compose_diagonal;
mod compose_orthogonal;
mod compose_smooth;
mod conjugate;
mod distance;
mod moreau_envelope;
mod pieces;
mod separable_sum;
mod wrapper;

pub use add_quadratic::add_quadratic;
pub use affine::{add_linear, scale, translate};
pub use compose_diagonal::compose_diagonal;
pub use compose_orthogonal::compose_orthogonal;
pub use compose_smooth::compose_smooth;
pub use conjugate::conjugate;
pub use distance::{distance_to_set, squared_distance_to_set};
pub use moreau_envelope::moreau_envelope;
pub use separable_sum::separable_sum;
