//! Eigenvalues, singular values and the projection on the semidefinite cone.

pub mod eigen;
pub mod psd_projection;
pub mod svd;
