//! First-order and quasi-Newton methods on the dual, which need the `argmin` of f.

pub mod alternating;
mod dense;
pub mod dual_gradient;
mod dual_map;
mod dual_point;
pub mod dual_subgradient;
pub mod envelope;
pub mod fused;
mod lookahead;
mod products;
