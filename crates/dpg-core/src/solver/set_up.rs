//! Setting up a method, which the time limit or an interrupt may cut short.

use crate::certificate::Certificate;
use crate::methods::{self, Goal, Iteration, Step};
use crate::point::{Point, Start};
use crate::ranks::Ranks;
use crate::terms::Terms;
use crate::{Method, Problem, Settings};
use dpg_linalg::cancel::{self, Cancelled};
use dpg_linalg::{Deadline, Result, Threads};
use std::time::{Duration, Instant};

/// Under a shorter limit long work still gets this many seconds. A control loop may set up at
/// leisure, and then allow a millisecond for each step.
const GRACE: f64 = 1.0;

type Parts = (Box<dyn Iteration>, Certificate, Terms);

/// When long work that began at `start` is given up.
pub(super) fn end_of(start: Instant, settings: &Settings) -> Option<Instant> {
    start.checked_add(Duration::try_from_secs_f64(settings.time_limit.max(GRACE)).ok()?)
}

pub(super) fn set_up(
    problem: &Problem,
    settings: &Settings,
    threads: &Threads,
    ranks: &Ranks,
) -> Result<Parts> {
    threads.install(|| {
        let mut terms = Terms::of_rank(problem, threads, ranks)?;
        Ok((methods::build(&mut terms, settings)?, Certificate::new(&mut terms)?, terms))
    })
}

/// [`set_up`] on one machine. If `end` passes, the method is [`Unfinished`].
pub(super) fn set_up_by(
    end: Option<Instant>,
    problem: &Problem,
    settings: &Settings,
    threads: &Threads,
) -> Result<Parts> {
    let ranks = &Ranks::default();
    // The hold keeps the permission from outliving the call, even among coroutines.
    let body = || cancel::allow(end, || set_up(problem, settings, threads, ranks));
    Deadline::new(None).hold(body).unwrap_or_else(|cause| {
        cause.unless_interrupted()?;
        let mut terms = Terms::of_rank(problem, threads, ranks)?;
        Ok((Box::new(Unfinished(settings.method)), Certificate::new(&mut terms)?, terms))
    })
}

/// Stands in for a method whose work was given up. A solve by it is late at once.
pub(super) struct Unfinished(pub Method);

impl Iteration for Unfinished {
    fn method(&self) -> Method {
        self.0
    }

    fn start(&mut self, _: &mut Terms, _: Start) -> Result<()> {
        Cancelled::Late.raise()
    }

    fn step(&mut self, _: &mut Terms, _: Goal) -> Result<Step> {
        Cancelled::Late.raise()
    }

    fn candidate(&mut self, _: &mut Terms, _: &mut Point) -> Result<()> {
        Cancelled::Late.raise()
    }
}
