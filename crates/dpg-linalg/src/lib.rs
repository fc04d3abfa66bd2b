//! The matrices of libdpg, and the types that every layer shares: [`Error`], [`Workspace`] and
//! [`Threads`].
//!
//! The kernels and factorizations here serve the other crates. They are hidden, and no part of the API.

mod factor;
mod kernels;
mod matrix;
mod runtime;
mod spectral;

pub use matrix::Matrix;
pub use matrix::dense::{Dense, Order};
pub use matrix::sparse::Sparse;
pub use matrix::sparse_input::Compressed;
pub use matrix::symmetric::Symmetric;
pub use matrix::symmetric_input::Triangle;
pub use runtime::error::{Error, Result};
#[cfg(target_os = "linux")]
pub use runtime::memory::large_pages::LargePages;
pub use runtime::threads::Threads;
pub use runtime::workspace::Workspace;

pub use matrix::rewrite::Entries;
#[doc(hidden)]
pub use {
    factor::banded::Banded,
    factor::cholesky::Cholesky,
    factor::sparse_ldl::{Pivots, SparseLdl, SparsePattern},
    factor::symmetric_factor::SymmetricFactor,
    kernels::{blas, elementary, rounding, row_kernels, simd, single_rows, small_matrix, vector},
    matrix::sparse::SparseBuilder,
    matrix::strips::{SeparableArgmin, StripProducts, Strips},
    matrix::tangent::Tangent,
    runtime::cancel,
    runtime::deadline::Deadline,
    runtime::error::message,
    runtime::nesting::Nesting,
    runtime::partition::Partition,
    runtime::random::Random,
    runtime::threads::schedule::{Pass, Schedule},
    runtime::threads::{context, parallel},
    runtime::{check, memory, openblas},
    spectral::eigen::SymmetricEigen,
    spectral::psd_projection::{Level, PsdProjection},
    spectral::svd::Svd,
};
#[doc(hidden)]
pub use {
    factor::riccati::Riccati,
    matrix::plant::{PerStage, Plant},
};
