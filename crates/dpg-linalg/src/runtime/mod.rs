//! What every computation stands on: errors, memory, threads and time limits.

pub mod cancel;
pub mod check;
pub mod deadline;
pub mod error;
pub mod memory;
pub mod nesting;
pub mod openblas;
pub mod partition;
pub mod random;
pub mod threads;
pub mod workspace;
