//! Distributed solves, with a thread for each rank.

mod faults;
mod merely_convex;
mod problems;
mod solves;

use dpg_core::{Communicator, Distribution, Method, Problem, Settings, Solver};
use dpg_linalg::{Error, Result};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex};
use std::time::Duration;

const LAYOUTS: [Distribution; 2] = [Distribution::ByVariables, Distribution::ByTerms];
const METHODS: [Method; 3] =
    [Method::DualProximalGradient, Method::AcceleratedDualProximalGradient, Method::QuasiNewton];

#[derive(Default)]
struct Meeting {
    round: usize,
    parts: Vec<Option<Vec<f64>>>,
    total: Vec<f64>,
}

/// Panics where MPI would hang or read past a buffer.
struct Rank {
    rank: usize,
    size: usize,
    meeting: Arc<(Mutex<Meeting>, Condvar)>,
    reductions: AtomicUsize,
    /// From this reduction on, the last value is off by a bit.
    inexact_from: AtomicUsize,
    /// This reduction fails.
    broken_at: AtomicUsize,
}

impl Communicator for Rank {
    fn rank(&self) -> usize {
        self.rank
    }

    fn size(&self) -> usize {
        self.size
    }

    fn all_reduce(&self, values: &mut [f64]) -> Result<()> {
        let count = self.reductions.fetch_add(1, Relaxed);
        if count == self.broken_at.load(Relaxed) {
            return Err(Error::Callback { name: "all_reduce", code: 9 });
        }
        let (meeting, complete) = &*self.meeting;
        let mut meeting = meeting.lock().unwrap();
        let round = meeting.round;
        meeting.parts.resize(self.size, None);
        meeting.parts[self.rank] = Some(values.to_vec());
        if meeting.parts.iter().all(Option::is_some) {
            let parts: Vec<_> = meeting.parts.drain(..).flatten().collect();
            assert!(parts.iter().all(|part| part.len() == values.len()), "the lengths differ");
            meeting.total = (0..values.len()).map(|i| parts.iter().map(|p| p[i]).sum()).collect();
            meeting.round += 1;
            complete.notify_all();
        }
        let waiting = |meeting: &mut Meeting| meeting.round == round;
        let (meeting, wait) =
            complete.wait_timeout_while(meeting, Duration::from_secs(60), waiting).unwrap();
        assert!(!wait.timed_out(), "deadlock");
        values.copy_from_slice(&meeting.total);
        if count >= self.inexact_from.load(Relaxed) {
            values.iter_mut().filter(|v| v.fract() != 0.0).for_each(|v| *v = v.next_up());
        }
        Ok(())
    }
}

impl Rank {
    fn solver(
        self: &Arc<Self>,
        layout: Distribution,
        part: &Problem,
        settings: &Settings,
    ) -> Result<Solver> {
        Solver::distributed(self.clone(), layout, Ok((part, settings)))
    }
}

/// What `work` returns on each of `size` ranks.
fn on_ranks<T: Send>(size: usize, work: impl Fn(&Arc<Rank>) -> T + Sync) -> Vec<T> {
    let meeting = Arc::default();
    std::thread::scope(|scope| {
        let start = |rank| {
            let [reductions, inexact_from, broken_at] = [0, usize::MAX, usize::MAX].map(Into::into);
            let meeting = Arc::clone(&meeting);
            let rank = Arc::new(Rank { rank, size, meeting, reductions, inexact_from, broken_at });
            let work = &work;
            scope.spawn(move || work(&rank))
        };
        let threads: Vec<_> = (0..size).map(start).collect();
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    })
}

/// The one thing that all ranks return.
fn agreed<T: Send + PartialEq + std::fmt::Debug>(
    size: usize,
    work: impl Fn(&Arc<Rank>) -> T + Sync,
) -> T {
    let mut all = on_ranks(size, work);
    assert!(all.iter().all(|one| *one == all[0]), "{all:#?}");
    all.remove(0)
}

fn settings(method: Method) -> Settings {
    crate::qp::settings(method, |s| s.tol = 1e-8)
}
