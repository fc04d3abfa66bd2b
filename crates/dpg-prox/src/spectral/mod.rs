//! Functions of a matrix through its eigenvalues or singular values. A matrix is a vector of all
//! its entries, row after row.

mod negative_log_det;
mod psd_cone;
mod psd_triangle;
mod singular_values;
mod square;

pub use negative_log_det::negative_log_det;
pub use psd_cone::{psd_cone, spectraplex};
pub use psd_triangle::psd_triangle_cone;
pub use singular_values::{nuclear_ball, nuclear_norm, spectral_ball};

/// [`Convex::cost`](crate::Convex::cost) of a decomposition. In a small one the quadratic part
/// outweighs the cubic part.
fn decomposition_cost(rows: usize, cols: usize) -> usize {
    (rows * cols).saturating_mul(100 + rows.min(cols))
}
