//! What a user may choose about a solve.

use crate::Method;
use dpg_linalg::{Result, Threads, check, fail};
use std::time::Duration;

/// How a gradient method finds its step when [`Settings::step`] is not given.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum StepRule {
    /// Follows the local curvature, up and down.
    #[default]
    Adaptive,
    /// μ/‖A‖², from stated bounds or power iteration; backtracking if μ is unknown. A step that
    /// proves too long is still cut, so a wrong bound does no harm.
    Norm,
    /// Shrinks whenever the curvature along a step demands it, and never grows again.
    Backtracking,
}

/// The settings of a solver. Start from `Settings::default()` and assign fields.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// The relative tolerance of both residuals and the gap. Default 1e-6.
    pub tol: f64,
    /// The most iterations of one solve. Default 100,000.
    pub max_iterations: usize,
    /// The most seconds of one solve. Default infinity.
    pub time_limit: f64,
    /// Default [`Method::Auto`].
    pub method: Method,
    /// A fixed step t, as in the method's formula. It turns scaling off. Default none.
    pub step: Option<f64>,
    /// Default [`StepRule::Adaptive`].
    pub step_rule: StepRule,
    /// Whether an accelerated method drops its momentum when a step opposes it. Default true.
    pub restart: bool,
    /// Whether rows get steps of their own. Default true.
    pub scaling: bool,
    /// The threads of the solver, the caller included. OpenBLAS has its own. Default 1.
    pub threads: usize,
    /// The seconds for which an idle thread polls for work before it sleeps. Default 0.002.
    pub spin_time: f64,
    /// The iterations between two runs of the certificate; 0, the default, runs it when it is
    /// likely to pass and now and then besides.
    pub check_interval: usize,
    /// The least seconds between two calls of [`Monitor::progress`](crate::Monitor::progress).
    /// Default 0.
    pub progress_period: f64,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            tol: 1e-6,
            max_iterations: 100_000,
            time_limit: f64::INFINITY,
            method: Method::Auto,
            step: None,
            step_rule: StepRule::Adaptive,
            restart: true,
            scaling: true,
            threads: 1,
            spin_time: Threads::SPIN_TIME.as_secs_f64(),
            check_interval: 0,
            progress_period: 0.0,
        }
    }
}

impl Settings {
    /// The most threads of one solver.
    pub const MAX_THREADS: usize = 1024;

    /// Refuses, by name, a setting outside its range.
    pub fn validate(&self) -> Result<()> {
        check::scalar("tol", self.tol, self.tol > 0.0 && self.tol < 1.0, "0 < tol < 1")?;
        check::scalar(
            "time_limit",
            self.time_limit,
            self.time_limit >= 0.0,
            "seconds >= 0, or infinity",
        )?;
        check::nonnegative_scalar("progress_period", self.progress_period)?;
        check::nonnegative_scalar("spin_time", self.spin_time)?;
        if let Some(step) = self.step {
            check::positive_scalar("step", step)?;
        }
        if !(1..=Self::MAX_THREADS).contains(&self.threads) {
            fail!(
                InvalidArgument,
                "threads is {}; expected 1 to {}",
                self.threads,
                Self::MAX_THREADS
            );
        }
        Ok(())
    }

    pub(crate) fn new_threads(&self) -> Threads {
        let spin_time = Duration::try_from_secs_f64(self.spin_time).unwrap_or(Duration::MAX);
        Threads::with_spin_time(self.threads, spin_time)
    }

    /// A fixed step turns scaling off.
    pub(crate) fn is_scaled(&self) -> bool {
        self.scaling && self.step.is_none()
    }
}
