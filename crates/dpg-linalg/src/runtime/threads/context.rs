//! What a solve leaves with its thread for the code below it: its pool and its deadline.
//!
//! A user's callback may switch to another coroutine, resume on another thread, or never return.
//! So the context points into no stack and keeps nothing alive, and it is set aside at every
//! crossing of the C border, in either direction.

use super::pool::Pool;
use std::cell::Cell;
use std::mem::{ManuallyDrop, replace};
use std::sync::Weak;
use std::time::Instant;

pub(crate) struct Context {
    pub pool: Weak<Pool>,
    pub limit: TimeLimit,
    /// Whether the library's own code runs, below a call from C.
    inside: bool,
}

/// The innermost deadline of a thread.
#[derive(Clone, Copy)]
pub(crate) struct TimeLimit {
    /// The address of the deadline, which only tells deadlines apart.
    pub owner: usize,
    pub end: Option<Instant>,
    pub missed: bool,
    /// Whether long work may be cancelled, and from when on by the clock.
    pub cancels: Option<Option<Instant>>,
}

impl TimeLimit {
    pub const NONE: Self = Self { owner: 0, end: None, missed: false, cancels: None };
}

const fn empty(inside: bool) -> Context {
    Context { pool: Weak::new(), limit: TimeLimit::NONE, inside }
}

thread_local! {
    /// It has no destructor, so a thread can outlive an unloaded library.
    static CURRENT: Cell<ManuallyDrop<Context>> =
        const { Cell::new(ManuallyDrop::new(empty(false))) };
}

/// Reads or changes this thread's context. If it were inlined, the caller could keep the address
/// of the context across a callback that moves it to another thread.
#[inline(never)]
pub(crate) fn with<R>(access: impl FnOnce(&mut Context) -> R) -> R {
    let mut context = CURRENT.replace(ManuallyDrop::new(empty(false)));
    let result = access(&mut context);
    CURRENT.set(context);
    result
}

/// Holds the context that was in force, and puts it back even after a panic.
struct SetAside(Context);

impl SetAside {
    #[inline]
    fn new(inside: bool) -> Self {
        Self(with(|context| replace(context, empty(inside))))
    }
}

impl Drop for SetAside {
    #[inline]
    fn drop(&mut self) {
        with(|context| std::mem::swap(context, &mut self.0));
    }
}

/// Runs the body of a call from C, which sees nothing of a solve that was abandoned on this thread.
#[inline]
pub fn call_in<R>(body: impl FnOnce() -> R) -> R {
    let _outer = SetAside::new(true);
    body()
}

/// Runs a user's callback. Whatever else runs on this thread meanwhile sees nothing of the solve.
#[inline]
pub fn call_out<R>(callback: impl FnOnce() -> R) -> R {
    let _own = SetAside::new(false);
    callback()
}

/// Whether this thread is within [`call_in`], and not within a callback.
pub fn is_inside() -> bool {
    with(|context| context.inside)
}
