//! What the calls into LAPACK's decompositions share: workspaces and status codes.

use crate::{Result, blas, check, fail, memory, openblas, vector};
use std::ffi::{c_char, c_int};

/// A one-letter option.
pub const fn option(letter: u8) -> c_char {
    letter as c_char
}

/// The real and the integer workspace of a routine.
#[derive(Default)]
pub struct Scratch {
    pub reals: Vec<f64>,
    pub integers: Vec<c_int>,
}

impl Scratch {
    /// Workspaces of these sizes, which LAPACK must be able to count.
    pub fn new(reals: usize, integers: usize) -> Result<Self> {
        openblas::prepare()?;
        Ok(Self {
            reals: memory::zeros(check::dimension("LAPACK's workspace", reals.max(1))?)?,
            integers: memory::zeros(check::dimension("LAPACK's workspace", integers.max(1))?)?,
        })
    }

    /// The two sizes, as LAPACK takes them.
    pub fn sizes(&self) -> (c_int, c_int) {
        (blas::int(self.reals.len()), blas::int(self.integers.len()))
    }
}

/// Refuses what would make LAPACK print, or iterate without end.
pub fn require_finite(matrix: &[f64]) -> Result<()> {
    if !vector::max_abs(matrix).is_finite() {
        fail!(Numerical, "cannot decompose a matrix with entries that are not finite");
    }
    Ok(())
}

/// Turns the `info` of a routine into an error.
pub fn succeeded(routine: &str, info: c_int) -> Result<()> {
    if info != 0 {
        fail!(Numerical, "LAPACK's {routine} failed with info = {info}");
    }
    Ok(())
}
