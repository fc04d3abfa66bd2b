//! What the driver asks of a method.

use crate::point::{Point, Start};
use crate::terms::Terms;
use crate::{Method, Term};
use dpg_linalg::Result;
use dpg_prox::Update;

/// What the driver wants from the next step.
#[derive(Clone, Copy)]
pub(crate) struct Goal {
    /// The value of [`Step::estimate`] at which the certificate is expected to pass.
    pub tol: f64,
    /// The most iterations that the step may take; at least 1.
    pub budget: usize,
}

/// What a step did.
#[derive(Clone, Copy)]
pub(crate) struct Step {
    /// At least 1, unless the method is exhausted or has only looked at its start.
    pub iterations: usize,
    /// A cheap guess at the certificate's error. The driver corrects a steady factor. 0 asks for a
    /// check, infinity for none, and NaN reports divergence.
    pub estimate: f64,
    /// Whether further steps cannot help.
    pub exhausted: bool,
}

impl Step {
    /// One iteration with this estimate.
    pub fn one(estimate: f64) -> Self {
        Self { iterations: 1, estimate, exhausted: false }
    }

    /// One iteration, and the last.
    pub const LAST: Self = Self { iterations: 1, estimate: 0.0, exhausted: true };
}

/// The events of the current solve.
#[derive(Clone, Copy, Default)]
pub(crate) struct Counts {
    pub restarts: usize,
    pub backtracks: usize,
    pub factorizations: usize,
}

impl std::ops::Add for Counts {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            restarts: self.restarts + other.restarts,
            backtracks: self.backtracks + other.backtracks,
            factorizations: self.factorizations + other.factorizations,
        }
    }
}

/// A method is a state and a step. Its constructor makes every buffer, and only
/// [`Iteration::move_on`] may allocate, to set up the method that takes over.
#[allow(unused_variables)]
pub(crate) trait Iteration: Send {
    /// The method at work now.
    fn method(&self) -> Method;

    /// Begins a solve, whatever state an earlier one ended or failed in, and reads again the data
    /// that updates can change. A cold start repeats the first solve bit for bit.
    fn start(&mut self, terms: &mut Terms, start: Start) -> Result<()>;

    /// Takes one iteration, or a short batch of them.
    fn step(&mut self, terms: &mut Terms, goal: Goal) -> Result<Step>;

    /// Writes the current point, also before the first step, without changing later iterates.
    fn candidate(&mut self, terms: &mut Terms, point: &mut Point) -> Result<()>;

    /// Whether a warm start at the solution takes it no iteration, so the driver need not look.
    fn recognizes_solution(&self) -> bool {
        false
    }

    fn counts(&self) -> Counts {
        Counts::default()
    }

    /// The fewest iterations between routine checks: some ten times the cost of a check.
    fn check_spacing(&self) -> usize {
        25
    }

    /// Writes a direction that should prove infeasibility, if the method has found one.
    fn dual_ray(&mut self, out: &mut [f64]) -> bool {
        false
    }

    /// Writes a direction that should prove unboundedness, if the method has found one.
    fn primal_ray(&mut self, out: &mut [f64]) -> bool {
        false
    }

    /// Told after each failed check, where `shortfall` is the error over `tol`. Returns whether
    /// another method has taken over, from `best` or from `start`.
    fn move_on(
        &mut self,
        terms: &mut Terms,
        start: Start,
        best: Option<&Point>,
        shortfall: f64,
        exhausted: bool,
    ) -> Result<bool> {
        Ok(false)
    }

    /// Says, line by line, what it has chosen and why.
    fn explain(&self, say: &mut dyn FnMut(std::fmt::Arguments)) {}

    /// Told after the P of f or the A of g has new values in the same pattern. Lets go of the old
    /// ones and returns true, or returns false if that takes a new set-up.
    fn reload(&mut self, terms: &Terms, changed: Term) -> Result<bool> {
        Ok(false)
    }

    /// Told before `terms` is updated, for a method that keeps functions of its own.
    fn update(&mut self, term: Term, block: usize, update: Update) -> Result<()> {
        Ok(())
    }
}
