//! One sentence on why a solve ended as it did, and what to try.

use crate::Status;
use std::ffi::CStr;

/// A point with no larger figure is of use to most.
const CLOSE: f64 = 1e-4;
/// A residual this many times its own terms comes from iterates that have run off.
const DIVERGED: f64 = 1e2;

/// The sentence for this status, given both residuals and the gap.
pub fn advice(status: Status, [rows, columns, gap]: [f64; 3]) -> &'static CStr {
    let worst = rows.max(columns).max(gap);
    match status {
        Status::Solved => c"The point meets every row, every column and the gap within tol.",
        Status::Infeasible => c"No point meets the constraints within tol; the largest entries of the certificate mark the rows that conflict.",
        Status::Unbounded => c"The objective falls without end along the certificate; bound the entries that are large in it.",
        Status::Stopped => c"A monitor asked to stop; solve again to go on from this point.",
        Status::Stalled if !(worst <= DIVERGED) => c"The iterates diverged, as they do with too long a fixed step or a callback that is not convex; unset step, and run verify on each callback.",
        Status::Stalled if worst <= CLOSE => c"Rounding stopped the progress just short of tol; use this point, or raise tol to its largest figure.",
        Status::Stalled if worst == rows => c"The rows stopped improving while still broken, so the constraints may conflict or nearly so; loosen them, and run verify on each callback.",
        Status::Stalled if worst == columns => c"The optimality conditions stopped improving, so the objective may be unbounded or nearly flat; add bounds or a small ridge, and run verify on each callback.",
        Status::Stalled => c"The gap stopped closing although the rows hold, as it does when a value disagrees with its prox or the multipliers are huge; run verify on each callback, or loosen constraints that leave no room.",
        Status::TimeLimit if !(worst <= CLOSE) => c"The time ran out far from a solution; raise time_limit and solve again to go on from this point, with the method auto.",
        Status::TimeLimit => c"The time ran out near a solution; raise time_limit or tol, and solve again to go on from this point.",
        Status::IterationLimit if worst <= CLOSE => c"The iterations ran out near a solution; raise max_iterations or tol, and solve again to go on from this point.",
        Status::IterationLimit if worst == rows => c"The iterations ran out with the rows still broken; check that the constraints can hold, then raise max_iterations or try the method newton.",
        Status::IterationLimit => c"The iterations ran out far from optimal; check that the objective is bounded, then raise max_iterations or try the method newton.",
    }
}
