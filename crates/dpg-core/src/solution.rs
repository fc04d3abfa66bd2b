//! What a solve returns.

use crate::Method;
use crate::point::Point;

/// How a solve ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The returned point passed the certificate.
    Solved,
    /// No x has a finite objective; [`Solution::certificate`] proves it.
    Infeasible,
    /// The objective has no lower bound; [`Solution::certificate`] proves it.
    Unbounded,
    /// The iterations ran out.
    IterationLimit,
    /// The time ran out.
    TimeLimit,
    /// A monitor asked to stop.
    Stopped,
    /// The method diverged or can improve no further, as when `tol` is below what rounding allows.
    Stalled,
}

impl Status {
    /// The name in lower case, such as `"iteration_limit"`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Solved => "solved",
            Self::Infeasible => "infeasible",
            Self::Unbounded => "unbounded",
            Self::IterationLimit => "iteration_limit",
            Self::TimeLimit => "time_limit",
            Self::Stopped => "stopped",
            Self::Stalled => "stalled",
        }
    }
}

/// The figures of a solve, finished or under way. One that is unknown is NaN.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Report {
    /// The method that produced the point; never [`Method::Auto`].
    pub method: Method,
    /// The iterations so far.
    pub iterations: usize,
    /// The iteration of the point that the objectives, residuals and gap describe.
    pub checked_iteration: usize,
    /// The restarts of momentum so far.
    pub restarts: usize,
    /// The rejected steps so far.
    pub backtracks: usize,
    /// The matrix factorizations so far, not counting those of set-up.
    pub factorizations: usize,
    /// f(x) + g(Ax), with y for Ax where g can be infinite.
    pub objective: f64,
    /// The objective less the duality gap.
    pub dual_objective: f64,
    /// The worst row of Ax − y (the mean where g is finite), relative, to be compared with `tol`.
    pub primal_residual: f64,
    /// The distance of −A'z from ∂f(x), relative, to be compared with `tol`.
    pub dual_residual: f64,
    /// The duality gap, relative, to be compared with `tol`.
    pub gap: f64,
    /// The seconds of the solver's set-up, or of the updates since the previous solve.
    pub setup_time: f64,
    /// The seconds of this solve.
    pub solve_time: f64,
}

/// The result of a solve: the certified point, or else the best one seen.
#[derive(Clone, Copy)]
pub struct Solution<'a> {
    pub(crate) status: Status,
    pub(crate) report: &'a Report,
    pub(crate) x: &'a [f64],
    pub(crate) point: &'a Point,
    pub(crate) ray: &'a [f64],
}

impl std::fmt::Debug for Solution<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.debug_struct("Solution")
            .field("status", &self.status)
            .field("report", &self.report)
            .finish_non_exhaustive()
    }
}

impl<'a> Solution<'a> {
    /// How the solve ended.
    pub fn status(&self) -> Status {
        self.status
    }

    /// The figures of the solve.
    pub fn report(&self) -> &'a Report {
        self.report
    }

    /// Why the solve ended as it did, and what to try, in one sentence.
    pub fn advice(&self) -> &'static str {
        let Report { primal_residual, dual_residual, gap, .. } = *self.report;
        crate::advice(self.status, [primal_residual, dual_residual, gap])
            .to_str()
            .unwrap_or_default()
    }

    /// The primal point.
    pub fn x(&self) -> &'a [f64] {
        self.x
    }

    /// The stand-in for Ax that lies in the domain of g, with exact zeros where g makes them.
    pub fn y(&self) -> &'a [f64] {
        &self.point.y
    }

    /// The multipliers.
    pub fn z(&self) -> &'a [f64] {
        &self.point.z
    }

    /// The proof behind the status, scaled so that its largest entry is ±1.
    ///
    /// [`Status::Infeasible`]: a d as long as z with d'y < d'Ax for every y in the domain of g
    /// and every x in the domain of f. [`Status::Unbounded`]: a d as long as x along which the
    /// objective falls without end from the feasible x. Otherwise there is none.
    pub fn certificate(&self) -> Option<&'a [f64]> {
        match self.status {
            Status::Infeasible => Some(&self.ray[..self.point.z.len()]),
            Status::Unbounded => Some(&self.ray[..self.point.x.len()]),
            _ => None,
        }
    }
}
