//! Linear operators for libdpg: the A of `minimize f(x) + g(Ax)`.
//!
//! Each constructor returns an immutable, shared [`Operator`]. Implement [`LinearMap`] for an
//! operator of your own.

#![forbid(unsafe_code)]

mod blocks;
mod diagonal;
mod differences;
#[doc(hidden)]
pub mod fused;
mod gradient;
mod grid_gradient;
mod identity;
mod incidence;
mod matrix;
mod operator;
mod product;
mod scaled;
mod selection;
mod sum;
mod transpose;
mod wide;

pub use blocks::{Block, blocks, stack};
pub use diagonal::diagonal;
pub use differences::differences;
pub use gradient::gradient;
pub use identity::identity;
pub use incidence::incidence;
pub use matrix::{dense, matrix, sparse};
pub use operator::{Applicator, LinearMap, Operator};
pub use product::product;
pub use scaled::scaled;
pub use selection::selection;
pub use sum::sum;
pub use transpose::transpose;

#[doc(hidden)]
pub use {
    grid_gradient::grid_gradient, incidence::Incidence, matrix::changing_matrix, operator::Power,
};
