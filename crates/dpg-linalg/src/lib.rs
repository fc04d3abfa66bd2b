//! Matrices, factorizations and SIMD kernels for libdpg, and the types that every layer shares:
//! [`Error`], [`Workspace`] and [`Threads`].

// Links OpenBLAS, which supplies the symbols of `cblas-sys` and `lapack-sys`.
extern crate openblas_src;

mod banded;
pub mod blas;
mod buffers;
pub mod check;
mod cholesky;
mod dense;
mod eigen;
mod error;
mod lapack;
#[cfg(target_os = "linux")]
mod large_pages;
mod matrix;
pub mod memory;
mod nesting;
mod partition;
mod random;
pub mod row_kernels;
mod schedule;
pub mod simd;
mod sparse;
mod sparse_input;
mod sparse_ldl;
mod split;
mod svd;
mod symmetric;
mod symmetric_factor;
mod tangent;
mod threads;
pub mod vector;
mod workspace;

pub use banded::Banded;
pub use cholesky::Cholesky;
pub use dense::{Dense, Order};
pub use eigen::SymmetricEigen;
pub use error::{Error, Result};
#[cfg(target_os = "linux")]
pub use large_pages::LargePages;
pub use matrix::Matrix;
pub use nesting::Nesting;
pub use partition::Partition;
pub use random::Random;
pub use schedule::{Pass, Schedule};
pub use sparse::{Sparse, SparseBuilder};
pub use sparse_input::Compressed;
pub use sparse_ldl::{SparseLdl, SparsePattern};
pub use split::{Level, SpectralSplit};
pub use svd::Svd;
pub use symmetric::{Symmetric, Triangle};
pub use symmetric_factor::SymmetricFactor;
pub use tangent::Tangent;
pub use threads::Threads;
pub use workspace::Workspace;
