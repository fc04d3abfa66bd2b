//! Linear operators for libdpg: the A of `minimize f(x) + g(Ax)`.
//!
//! Each constructor returns an immutable, shared [`Operator`]. Implement [`LinearMap`] for an
//! operator of your own.

#![forbid(unsafe_code)]

mod blocks;
mod identity;
mod matrix;
mod operator;

pub use blocks::{Block, blocks, stack};
pub use identity::identity;
pub use matrix::{dense, matrix, sparse};
pub use operator::{Applicator, LinearMap, Operator, Power};
