//! Convex functions, sets and their calculus for libdpg: the f and g of `minimize f(x) + g(Ax)`.
//!
//! Each constructor in [`functions`], [`sets`] and [`rules`] returns an immutable, shared
//! [`Function`]. Implement [`Convex`] for a function of your own.

#![forbid(unsafe_code)]

mod abilities;
mod convex;
mod entrywise;
mod evaluator;
#[doc(hidden)]
pub mod facets;
mod function;
pub mod functions;
mod hessian;
mod isotonic;
mod parameters;
mod penalty;
#[doc(hidden)]
pub mod recession;
pub mod rules;
pub mod sets;
mod spectral;
mod steps;
mod threshold;
mod tolerance;
mod update;
mod verify;

pub use abilities::Abilities;
pub use convex::Convex;
pub use evaluator::Evaluator;
pub use function::Function;
pub use update::Update;
pub use verify::{verify_function, verify_operator};

#[doc(hidden)]
pub use {convex::missing, isotonic::Isotonic, penalty::Penalty, steps::Steps};
