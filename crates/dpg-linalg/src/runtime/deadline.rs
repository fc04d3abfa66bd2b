//! The end of a solve's time, for functions that run a solve of their own inside a prox.

use super::threads::context::{self, TimeLimit};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

/// One [`Deadline::hold`], with the limit before it.
struct Hold<'a>(&'a Deadline, TimeLimit);

impl<'a> Hold<'a> {
    fn begin(deadline: &'a Deadline) -> Self {
        let owner = std::ptr::from_ref(deadline).addr();
        let limit = TimeLimit { owner, end: deadline.end, ..TimeLimit::NONE };
        Self(deadline, context::with(|context| std::mem::replace(&mut context.limit, limit)))
    }
}

impl Drop for Hold<'_> {
    /// Coroutines in a Rust program can end their holds out of order. That cancels all on this
    /// thread, since a later one would otherwise restore a deadline that nobody ends.
    fn drop(&mut self) {
        let missed = context::with(|context| {
            let in_order = context.limit.owner == std::ptr::from_ref(self.0).addr();
            let outer = if in_order { self.1 } else { TimeLimit::NONE };
            std::mem::replace(&mut context.limit, outer).missed
        });
        if missed {
            self.0.missed.store(true, Relaxed);
        }
    }
}

fn limit() -> TimeLimit {
    context::with(|context| context.limit)
}

/// A time by which inner solves give up, and whether one has.
pub struct Deadline {
    end: Option<Instant>,
    missed: AtomicBool,
}

impl Deadline {
    /// One that never passes if `end` is `None`.
    pub fn new(end: Option<Instant>) -> Self {
        Self { end, missed: AtomicBool::new(false) }
    }

    /// Runs `body` on this thread under the deadline.
    pub fn hold<R>(&self, body: impl FnOnce() -> R) -> R {
        let _hold = Hold::begin(self);
        body()
    }

    /// Whether work under a finished [`Deadline::hold`] was cut short.
    pub fn was_missed(&self) -> bool {
        self.missed.load(Relaxed)
    }

    /// Gives `run` this thread's deadline, for other threads to hold.
    pub(crate) fn share(run: impl FnOnce(&Self)) {
        let shared = Self::new(limit().end);
        run(&shared);
        if shared.was_missed() {
            Self::miss();
        }
    }

    /// The seconds left to this thread; infinite if it holds no deadline.
    pub fn seconds_left() -> f64 {
        let left = |end: Instant| end.saturating_duration_since(Instant::now()).as_secs_f64();
        limit().end.map_or(f64::INFINITY, left)
    }

    /// Records that a result on this thread is unfinished, since its time ran out.
    pub fn miss() {
        context::with(|context| context.limit.missed = true);
    }

    /// Whether [`Deadline::miss`] was called under the deadline that this thread holds.
    pub fn is_missed() -> bool {
        limit().missed
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn holds_that_end_out_of_order_leave_no_deadline() {
        let (past, never) = (Deadline::new(Some(Instant::now())), Deadline::new(None));
        let nested = past.hold(|| [never.hold(Deadline::seconds_left), Deadline::seconds_left()]);
        assert_eq!(nested, [f64::INFINITY, 0.0]);
        let (first, second) = (Hold::begin(&past), Hold::begin(&never));
        drop(first);
        drop(second);
        assert_eq!(Deadline::seconds_left(), f64::INFINITY);
    }
}
