//! Changes of data that need no new set-up.

use dpg_linalg::{Entries, Result, Triangle, check, fail};

/// New values for one kind of data in a function.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Update<'a> {
    /// The q of a linear term q'x.
    Linear(&'a [f64]),
    /// The point that a distance is measured from, or that a function is translated to.
    Center(&'a [f64]),
    /// Lower and upper bounds.
    Bounds(&'a [f64], &'a [f64]),
    /// The right-hand side of an equation or of a least-squares fit.
    RightHandSide(&'a [f64]),
    /// The weights of a norm or a loss.
    Weights(&'a [f64]),
    /// An option of a model, by its name.
    Option(&'a str, &'a [f64]),
    /// The P of a quadratic whose P has changed before.
    #[doc(hidden)]
    Hessian(&'a Entries<'a>, Triangle),
}

impl<'a> Update<'a> {
    /// The error for a function that has no such data.
    pub fn refuse<T>(self, function: &str) -> Result<T> {
        fail!(Unsupported, "the function {function} has no {} to update", self.name())
    }

    fn name(self) -> &'a str {
        match self {
            Self::Linear(_) => "linear term",
            Self::Center(_) => "center",
            Self::Bounds(..) => "bounds",
            Self::RightHandSide(_) => "right-hand side",
            Self::Weights(_) => "weights",
            Self::Option(name, _) => name,
            Self::Hessian(..) => "P",
        }
    }
}

/// Overwrites `target` with finite `values`.
pub(crate) fn assign(name: &str, values: &[f64], target: &mut [f64]) -> Result<()> {
    check::finite_of_length(name, values, target.len())?;
    target.copy_from_slice(values);
    Ok(())
}

/// Overwrites `target` with weights ≥ 0.
pub(crate) fn assign_weights(weights: &[f64], target: &mut [f64]) -> Result<()> {
    check::nonnegative("weights", weights)?;
    assign("weights", weights, target)
}

/// Overwrites `target` with `values` > 0.
pub(crate) fn assign_positive(name: &str, values: &[f64], target: &mut [f64]) -> Result<()> {
    check::positive(name, values)?;
    assign(name, values, target)
}

/// Overwrites a pair of bounds.
pub(crate) fn assign_bounds(lo: &[f64], hi: &[f64], targets: [&mut [f64]; 2]) -> Result<()> {
    check::length("lo", lo.len(), targets[0].len())?;
    check::bounds(lo, hi)?;
    targets[0].copy_from_slice(lo);
    targets[1].copy_from_slice(hi);
    Ok(())
}
