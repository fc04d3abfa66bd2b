//! Divergence ends a sweep before a user's callback sees it.

use crate::ranks::Ranks;
use dpg_linalg::{Error, vector};

/// The square of this is still finite.
const LARGEST: f64 = 1e150;

/// Why a sweep ended early.
pub(crate) enum Halt {
    Diverged,
    Failed(Error),
}

pub(crate) type Outcome<T> = Result<T, Halt>;

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

/// `v`, if it is fit to hand to a function or an operator.
pub(crate) fn finite(v: &[f64]) -> Outcome<&[f64]> {
    if vector::max_abs(v) <= LARGEST { Ok(v) } else { Err(Halt::Diverged) }
}

/// `None` after divergence on any rank, which is a status and no error. The work must have made an
/// exchange after its last test of a split vector.
pub(crate) fn unless_diverged<T>(outcome: Outcome<T>, ranks: &Ranks) -> Result<Option<T>, Error> {
    match outcome {
        Ok(value) => Ok(Some(value)),
        Err(Halt::Failed(error)) if !ranks.is_set_back() => Err(error),
        Err(_) => ranks.set_back().map(|()| None),
    }
}
