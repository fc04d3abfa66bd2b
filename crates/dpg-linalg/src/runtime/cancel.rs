//! Giving up in the middle of a long factorization or product.
//!
//! The kernels have no error to return, and half a factor must never be cached. So a cancellation
//! unwinds, with no message, to the [`allow`] that permits it.

use super::threads::context;
use crate::Error;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, PoisonError, RwLock};
use std::time::Instant;

/// The operations between two calls of [`point`]: about a tenth of a second.
pub(crate) const PIECE: f64 = 4e9;

/// Why work was given up.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Cancelled {
    /// Its time ran out.
    Late,
    /// The watcher returned this code.
    Interrupted(i32),
}

impl Cancelled {
    /// Fails unless the cause is only the time.
    pub fn unless_interrupted(self) -> crate::Result<()> {
        match self {
            Self::Late => Ok(()),
            Self::Interrupted(code) => Err(Error::Callback { name: "progress", code }),
        }
    }

    /// Unwinds to the innermost [`allow`].
    pub fn raise(self) -> ! {
        panic::resume_unwind(Box::new(self))
    }
}

/// Returns 0 for the work to go on.
pub type Watcher = Arc<dyn Fn() -> i32 + Send + Sync>;

static WATCHER: RwLock<Option<Watcher>> = RwLock::new(None);

/// Sets the process's watcher, which is asked on threads that are within a call from C.
pub fn watch(watcher: Option<Watcher>) {
    let mut slot = WATCHER.write().unwrap_or_else(PoisonError::into_inner);
    let previous = std::mem::replace(&mut *slot, watcher);
    // The previous one may run a user's code as it goes.
    drop((slot, previous));
}

/// Runs `body`, which the watcher may cancel, and so may the clock from `end` on. Whatever `body`
/// was writing is then unfinished, and must be thrown away.
#[inline]
pub fn allow<R>(end: Option<Instant>, body: impl FnOnce() -> R) -> Result<R, Cancelled> {
    let outer = context::with(|context| context.limit.cancels.replace(end));
    let outcome = panic::catch_unwind(AssertUnwindSafe(body));
    context::with(|context| context.limit.cancels = outer);
    outcome.map_err(|cause| *cause.downcast().unwrap_or_else(|other| panic::resume_unwind(other)))
}

/// [`allow`] for the watcher alone.
pub fn interruptible<R>(body: impl FnOnce() -> crate::Result<R>) -> crate::Result<R> {
    allow(None, body).unwrap_or_else(|cause| {
        cause.unless_interrupted()?;
        unreachable!("there is no end to be late for")
    })
}

/// A place where long work may be given up.
#[cold]
pub(crate) fn point() {
    let end = context::with(|context| context.limit.cancels);
    let Some(end) = end.filter(|_| cfg!(panic = "unwind")) else { return };
    if end.is_some_and(|end| Instant::now() >= end) {
        Cancelled::Late.raise();
    }
    let watcher = WATCHER.read().unwrap_or_else(PoisonError::into_inner).clone();
    match watcher.filter(|_| context::is_inside()).map(|watcher| watcher()) {
        None | Some(0) => {}
        Some(code) => Cancelled::Interrupted(code).raise(),
    }
}

/// Counts operations, and passes a [`point`] after each [`PIECE`] of them.
#[derive(Default)]
pub(crate) struct Odometer(f64);

impl Odometer {
    #[inline]
    pub fn add(&mut self, operations: f64) {
        self.0 += operations;
        if self.0 > PIECE {
            self.0 = 0.0;
            point();
        }
    }
}
