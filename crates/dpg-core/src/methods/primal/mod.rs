//! Gradient methods on x.

pub mod forward_backward;
pub mod proximal_gradient;
