//! What a model may put between its user and the problem that it states.

use crate::Term;
use dpg_linalg::{Entries, Result};
use dpg_prox::Update;

/// A change of a problem's data.
#[derive(Clone, Copy)]
pub enum Change<'a> {
    /// Of one block of f or g.
    Function(Term, usize, Update<'a>),
    /// Of the values of A.
    Operator(&'a Entries<'a>),
}

/// Translates between the user's terms and those of the problem. Each solver has a copy.
pub trait Model: Send + Sync + 'static {
    /// A copy for one solver.
    fn copy(&self) -> Result<Box<dyn Model>>;

    /// Passes to `apply` what the user's `change` means for the problem. On error nothing changes.
    fn translate(
        &mut self,
        change: Change,
        apply: &mut dyn FnMut(Change) -> Result<()>,
    ) -> Result<()>;

    /// Writes a better start than the previous result (x, z) and returns true, if it has one.
    fn predict(&mut self, _previous: [&[f64]; 2], _start: [&mut [f64]; 2]) -> bool {
        false
    }

    /// What the user's objective has beyond the problem's.
    fn constant(&self) -> f64 {
        0.0
    }

    /// Turns the problem's x into the user's.
    fn export(&self, _x: &mut [f64]) {}

    /// The reverse.
    fn import(&self, _x: &mut [f64]) {}
}
