//! The catalogue of sets. A set stands for its indicator function, whose prox is the projection.

mod affine;
mod at_most;
mod ball;
mod box_hyperplane;
mod box_set;
mod cone_product;
mod curved_cone;
mod exponential_cone;
mod graph;
mod intervals;
mod l1_ball;
mod l2_ball;
mod linf_ball;
mod monotone_cone;
mod orthant;
mod point;
mod power_cone;
mod root;
mod row_space;
mod second_order_cone;
mod shape;
mod simplex;
mod slab;

#[doc(hidden)]
pub use crate::spectral::psd_triangle_cone;
pub use crate::spectral::{nuclear_ball, psd_cone, spectral_ball, spectraplex};
pub use affine::affine;
pub use at_most::at_most;
pub use box_hyperplane::box_hyperplane;
pub use box_set::box_set;
pub use cone_product::cone_product;
pub use exponential_cone::{dual_exponential_cone, exponential_cone};
pub use graph::graph;
pub use l1_ball::l1_ball;
pub use l2_ball::l2_ball;
pub use linf_ball::linf_ball;
pub use monotone_cone::monotone_cone;
pub use orthant::{free_cone, nonnegative_orthant, nonpositive_orthant, zero_cone};
pub use point::point;
pub use power_cone::power_cone;
pub use second_order_cone::{rotated_cone, second_order_cone};
pub use simplex::simplex;
pub use slab::{halfspace, hyperplane, slab};
