//! Parts that several families of methods use.

pub mod cholesky;
pub mod divergence;
pub mod quasi_definite;
pub mod step_size;
