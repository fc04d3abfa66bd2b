//! Ready problems for libdpg. Each model picks a good split and returns an ordinary
//! [`Problem`](dpg_core::Problem), so settings, updates, warm starts and monitors all apply.

#![forbid(unsafe_code)]

mod allocation;
mod clustering;
mod cone_program;
mod conic;
mod correlation;
mod coupled;
mod inner;
mod intersection;
mod mpc;
mod neighbors;
mod norm_approximation;
mod options;
mod polyhedron;
mod qp;
mod samples;
mod sum_of_norms;
mod total_variation;
mod trend_filter;

pub use allocation::{Coupling, allocation, exchange};
pub use clustering::{Clustering, ClusteringPath, cluster_labels, convex_clustering};
pub use cone_program::{Cones, cone_program};
pub use conic::conic;
pub use correlation::{CorrelationConstraints, nearest_correlation, nearest_correlation_with};
pub use coupled::{Inequalities, coupled_qp_lp};
pub use intersection::{minimize_over_intersection, project_on_intersection};
pub use mpc::{controller, mpc, trajectory_cost};
pub use neighbors::neighbor_graph;
pub use norm_approximation::{Norm, norm_approximation};
pub use options::Options;
pub use polyhedron::{polyhedron, project_on_polyhedron};
pub use qp::qp;
pub use sum_of_norms::sum_of_norms;
pub use total_variation::{TvOptions, tv_denoise, tv_denoise_with};
pub use trend_filter::{trend_filter, trend_filter_with};
