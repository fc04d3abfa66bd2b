//! Solves `minimize f(x) + g(Ax)` for convex f and g, with −A'z ∈ ∂f(x) and z ∈ ∂g(Ax).
//!
//! Take f and g from [`functions`], [`sets`] and [`rules`], or implement [`Convex`]. Take A from
//! [`operators`], or a whole [`Problem`] from [`models`]. Then hand it to a [`Solver`].
//!
//! ```
//! use libdpg::{Problem, Settings, Solver, Status, functions, operators, sets};
//!
//! // Fit a non-decreasing sequence to three numbers.
//! let f = functions::squared_distance(&[1.0, 3.0, 2.0], 1.0)?;
//! let problem = Problem::new(f, sets::nonnegative_orthant(2)?, operators::differences(3, 1)?)?;
//! let mut solver = Solver::new(&problem, &Settings::default())?;
//! assert_eq!(solver.solve()?, Status::Solved);
//! assert!((solver.solution()?.x()[2] - 2.5).abs() < 1e-5);
//! # Ok::<(), libdpg::Error>(())
//! ```

#![forbid(unsafe_code)]

pub use dpg_core::{
    BlockStep, Communicator, Control, Distribution, JointStep, Method, Monitor, Problem, Report,
    Settings, Solution, Solver, Status, StepRule, Term,
};
pub use dpg_linalg::{
    Compressed, Dense, Entries, Error, LargePages, Matrix, Order, Result, Sparse, Symmetric,
    Threads, Triangle, Workspace,
};
pub use dpg_models as models;
pub use dpg_operator::{self as operators, LinearMap, Operator};
pub use dpg_prox::{
    Abilities, Convex, Evaluator, Function, Update, functions, rules, sets, verify_function,
    verify_operator,
};

/// Runs the Rust code of the manual.
#[cfg(doctest)]
mod manual {
    #[doc = include_str!("../../../docs/rust.md")]
    mod rust {}
    #[doc = include_str!("../../../docs/models.md")]
    mod models {}
}
