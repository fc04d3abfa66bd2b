//! The steps of a prox whose derivative is taken.

use std::ops::Range;

/// One step for all entries, or one for each.
#[derive(Debug, Clone, Copy)]
pub enum Steps<'a> {
    /// As in [`Convex::prox`](crate::Convex::prox).
    Uniform(f64),
    /// As in [`Separable::decompose_groups`](crate::facets::Separable::decompose_groups).
    Each(&'a [f64]),
}

impl Steps<'_> {
    /// The step of entry `i`.
    #[inline(always)]
    pub fn at(self, i: usize) -> f64 {
        match self {
            Self::Uniform(step) => step,
            Self::Each(steps) => steps[i],
        }
    }

    /// The steps of a block of entries.
    pub fn within(self, block: Range<usize>) -> Self {
        match self {
            Self::Uniform(_) => self,
            Self::Each(steps) => Self::Each(&steps[block]),
        }
    }
}
