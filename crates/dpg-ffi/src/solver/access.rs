//! Lets one call at a time into a solver. A callback runs while its solve is inside.

use super::monitor::UserMonitor;
use crate::base::pointers::reference;
use crate::base::{attempt, dpg_error, free};
use dpg_core::Solver;
use dpg_linalg::{Result, fail};
use std::cell::UnsafeCell;
use std::sync::atomic::{AtomicU8, Ordering};

/// A problem that is set up for solving, with its latest result. While a call on it runs, any
/// other, from a callback or another thread, fails with DPG_ERROR_INVALID_STATE.
pub struct dpg_solver {
    state: AtomicU8,
    session: UnsafeCell<Session>,
}

const IDLE: u8 = 0;
const BUSY: u8 = 1;
const FREED: u8 = 2;

pub struct Session {
    pub solver: Solver,
    pub monitor: Option<UserMonitor>,
    /// The seconds spent on the problem's handles, which the next solve counts as set-up.
    pub pending_build_time: f64,
    /// Those that the latest solve counted.
    pub reported_build_time: f64,
}

impl Session {
    pub fn new(solver: Solver, build_time: f64) -> Self {
        Self { solver, monitor: None, pending_build_time: build_time, reported_build_time: 0.0 }
    }

    /// Passes on the arguments of a call that all ranks make. If they are bad, all ranks fail.
    #[inline]
    pub fn shared<T>(&mut self, arguments: Result<T>) -> Result<T> {
        arguments.map_err(|error| self.solver.withdraw(error))
    }
}

impl dpg_solver {
    pub fn new(session: Session) -> *mut Self {
        Box::into_raw(Box::new(Self { state: AtomicU8::new(IDLE), session: session.into() }))
    }
}

/// Ends a call, also one that panics.
struct Leave(*mut dpg_solver);

impl Drop for Leave {
    fn drop(&mut self) {
        // SAFETY: a busy solver is not freed, and one marked as freed has no other owner.
        unsafe {
            let state = &(*self.0).state;
            if state.compare_exchange(BUSY, IDLE, Ordering::AcqRel, Ordering::Acquire).is_err() {
                drop(Box::from_raw(self.0));
            }
        }
    }
}

pub unsafe fn enter<T>(
    solver: *const dpg_solver,
    body: impl FnOnce(&mut Session) -> Result<T>,
) -> Result<T> {
    let dpg_solver { state, session } = reference("solver", solver)?;
    if state.compare_exchange(IDLE, BUSY, Ordering::Acquire, Ordering::Relaxed).is_err() {
        fail!(InvalidState, "the solver is running; no callback or other thread may call into it");
    }
    let _leave = Leave(solver.cast_mut());
    body(&mut *session.get())
}

/// The body of an exported function that acts on a solver and has no result.
pub unsafe fn with_session(
    solver: *const dpg_solver,
    body: impl FnOnce(&mut Session) -> Result<()>,
) -> dpg_error {
    attempt(|| enter(solver, body))
}

/// Frees the solver, or leaves that to the call that is inside it.
pub unsafe fn release(solver: *mut dpg_solver) {
    if !solver.is_null() && (*solver).state.swap(FREED, Ordering::AcqRel) == IDLE {
        free(solver);
    }
}
