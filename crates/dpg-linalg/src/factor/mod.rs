//! Factorizations of symmetric matrices: dense, banded and sparse.

pub mod banded;
pub mod cholesky;
pub mod riccati;
pub mod sparse_ldl;
pub mod symmetric_factor;
