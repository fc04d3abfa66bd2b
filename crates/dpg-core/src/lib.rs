//! Problems, methods and the certificate of libdpg: `minimize f(x) + g(Ax)`.
//!
//! One sign convention holds everywhere: −A'z ∈ ∂f(x) and z ∈ ∂g(Ax).
//!
//! ```
//! use dpg_core::{Problem, Settings, Solver, Status};
//! use dpg_prox::{functions, sets};
//!
//! // Project (2, 0) on the halfplane x₀ + x₁ ≤ 1.
//! let f = functions::squared_distance(&[2.0, 0.0], 1.0)?;
//! let g = sets::box_set(&[f64::NEG_INFINITY], &[1.0])?;
//! let a = dpg_operator::dense(dpg_linalg::Dense::from_rows(1, 2, vec![1.0, 1.0])?)?;
//! let mut solver = Solver::new(&Problem::new(f, g, a)?, &Settings::default())?;
//! assert_eq!(solver.solve()?, Status::Solved);
//! assert!((solver.solution()?.x()[0] - 1.5).abs() < 1e-6);
//! # Ok::<(), dpg_linalg::Error>(())
//! ```

#![forbid(unsafe_code)]

mod advice;
mod certificate;
mod driver;
mod methods;
mod model;
mod monitor;
mod point;
mod problem;
mod ranks;
mod scaling;
mod settings;
mod solution;
mod solver;
mod terms;

#[doc(hidden)]
pub use advice::advice;
pub use methods::Method;
#[doc(hidden)]
pub use model::{Change, Model};
pub use monitor::{Control, Monitor};
#[doc(hidden)]
pub use problem::Restoration;
pub use problem::{BlockStep, JointStep, Problem, Term};
pub use ranks::{Communicator, Distribution};
pub use settings::{Settings, StepRule};
pub use solution::{Report, Solution, Status};
pub use solver::Solver;
