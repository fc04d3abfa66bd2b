//! The matrices of libdpg, and the types that every layer shares: [`Error`], [`Workspace`] and
//! [`Threads`].
//!
//! The kernels and factorizations here serve the other crates. They are hidden, and no part of the API.

// Links OpenBLAS, which supplies the symbols of `cblas-sys` and `lapack-sys`.
extern crate openblas_src;

mod ahead;
mod banded;
#[doc(hidden)]
pub mod blas;
mod block;
mod buffers;
#[doc(hidden)]
pub mod check;
mod cholesky;
mod deadline;
mod dense;
mod eigen;
mod error;
mod first_touch;
mod lapack;
#[cfg(target_os = "linux")]
mod large_pages;
mod matrix;
#[doc(hidden)]
pub mod memory;
mod nesting;
mod partition;
mod random;
#[doc(hidden)]
pub mod row_kernels;
mod schedule;
#[doc(hidden)]
pub mod simd;
#[doc(hidden)]
pub mod single_rows;
#[doc(hidden)]
pub mod small_matrix;
mod small_triangle;
mod sparse;
mod sparse_input;
mod sparse_ldl;
mod split;
#[doc(hidden)]
pub mod spread;
mod strips;
mod svd;
mod symmetric;
mod symmetric_factor;
mod symmetric_input;
mod tangent;
mod team;
mod threads;
#[doc(hidden)]
pub mod vector;
mod workspace;

pub use dense::{Dense, Order};
pub use error::{Error, Result};
#[cfg(target_os = "linux")]
pub use large_pages::LargePages;
pub use matrix::Matrix;
pub use sparse::Sparse;
pub use sparse_input::Compressed;
pub use symmetric::Symmetric;
pub use symmetric_input::Triangle;
pub use threads::Threads;
pub use workspace::Workspace;

#[doc(hidden)]
pub use {
    banded::Banded,
    cholesky::Cholesky,
    deadline::Deadline,
    eigen::SymmetricEigen,
    error::message,
    nesting::Nesting,
    partition::Partition,
    random::Random,
    schedule::{Pass, Schedule},
    sparse::SparseBuilder,
    sparse_ldl::{Pivots, SparseLdl, SparsePattern},
    split::{Level, SpectralSplit},
    strips::{Response, StripProducts, Strips},
    svd::Svd,
    symmetric_factor::SymmetricFactor,
    tangent::Tangent,
};
