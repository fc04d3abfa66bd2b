//! The catalogue of functions.

mod cross_entropy;
mod cubed_l2_norm;
mod diagonal_quadratic;
mod elastic_net;
mod entropy;
mod equal_groups;
mod group_l2_norm;
mod groups;
mod hinge;
mod huber;
mod l1_norm;
mod l1_plus_group_l2_norm;
mod l2_norm;
mod least_squares;
mod linear;
mod log_barrier;
mod logistic_loss;
mod maximum;
mod penalty_loss;
mod power_sum;
mod quadratic;
mod quantile_loss;
mod radial;
mod rank_probe;
mod roots;
mod simplex_entropy;
mod soft_bounds;
mod sorted_sum;
mod squared_distance;
mod squared_l2_norm;
mod sum_of_positive_parts;
mod total_variation;
mod weighted_distance;

pub use crate::spectral::{negative_log_det, nuclear_norm};
pub use cross_entropy::cross_entropy;
pub use cubed_l2_norm::cubed_l2_norm;
pub use diagonal_quadratic::{bounded_quadratic, diagonal_quadratic};
pub use elastic_net::elastic_net;
pub use entropy::{kl_divergence, negative_entropy};
pub use group_l2_norm::{group_l2_norm, group_l2_norm_of_checked};
pub use groups::Groups;
pub use hinge::{hinge_loss, squared_hinge_loss};
pub use huber::{huber_loss, huber_norm};
pub use l1_norm::l1_norm;
pub use l1_plus_group_l2_norm::l1_plus_group_l2_norm;
pub use l2_norm::l2_norm;
pub use least_squares::least_squares;
pub use linear::linear;
pub use log_barrier::log_barrier;
pub use logistic_loss::logistic_loss;
pub use maximum::{linf_norm, maximum};
pub use power_sum::power_sum;
pub use quadratic::quadratic;
pub use quantile_loss::quantile_loss;
pub use simplex_entropy::{simplex_kl_divergence, simplex_negative_entropy};
pub use sorted_sum::{sorted_l1_norm, sum_of_largest};
pub use squared_distance::squared_distance;
pub use squared_l2_norm::squared_l2_norm;
pub use sum_of_positive_parts::sum_of_positive_parts;
pub use total_variation::total_variation_1d;

/// Refuses the dimension 0, for a function that has no meaning there.
fn check_not_empty(n: usize) -> dpg_linalg::Result<()> {
    if n == 0 {
        dpg_linalg::fail!(InvalidArgument, "the dimension is 0; expected at least 1");
    }
    Ok(())
}
#[doc(hidden)]
pub use {
    quadratic::changing_quadratic, soft_bounds::soft_bounds, weighted_distance::weighted_distance,
};
