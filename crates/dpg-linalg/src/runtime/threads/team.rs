//! Worker threads that stay awake between the short jobs of a solve.
//!
//! Waking a thread takes longer than most of those jobs, so a worker polls for a while before it
//! sleeps. A job never waits for a worker to arrive: one that is late finds the gate closed.

use std::any::Any;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicU64, AtomicUsize};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

/// The name of every worker.
pub const NAME: &str = "dpg-worker";

/// How long a thread polls before it sleeps: longer than the serial stretches of a solve.
const PATIENCE: Duration = Duration::from_millis(2);
/// The polls between two offers of the core to other threads.
const POLLS: usize = 128;
/// How often a caller that has lost patience looks again.
const NAP: Duration = Duration::from_micros(100);

/// The gate holds the number of the round, whether it is open, and how many workers are inside.
const OPEN: u64 = 1 << 16;
const INSIDE: u64 = OPEN - 1;
const ROUND: u64 = 2 * OPEN;

type Job<'a> = &'a (dyn Fn(usize) + Sync);

/// What one member writes, on cache lines of its own.
#[repr(align(128))]
#[derive(Default)]
struct Seat {
    asleep: AtomicBool,
    /// The next index of this member's share.
    next: AtomicUsize,
}

#[derive(Default)]
struct Shared {
    gate: AtomicU64,
    job: AtomicPtr<Job<'static>>,
    dismissed: AtomicBool,
    panic: Mutex<Option<Box<dyn Any + Send>>>,
    seats: Vec<Seat>,
}

pub struct Team {
    shared: Arc<Shared>,
    workers: Vec<JoinHandle<()>>,
    in_use: AtomicBool,
    /// The process that the workers live in. A forked child has none of them.
    process: u32,
}

/// Returns once `ready`, and calls `sleep` if that takes long.
fn wait(ready: impl Fn() -> bool, sleep: impl Fn()) {
    let mut since = None;
    loop {
        for _ in 0..POLLS {
            if ready() {
                return;
            }
            std::hint::spin_loop();
        }
        if since.get_or_insert_with(Instant::now).elapsed() < PATIENCE {
            thread::yield_now();
        } else {
            sleep();
        }
    }
}

impl Shared {
    fn serve(&self, member: usize) {
        let mut seen = 0;
        loop {
            let called = || self.gate.load(SeqCst) / ROUND != seen || self.dismissed.load(SeqCst);
            wait(called, || {
                self.seats[member].asleep.store(true, SeqCst);
                if !called() {
                    thread::park();
                }
            });
            if self.dismissed.load(SeqCst) {
                return;
            }
            let entry = |gate| (gate & OPEN != 0).then_some(gate + 1);
            let entered = self.gate.fetch_update(Acquire, Relaxed, entry);
            seen = entered.unwrap_or_else(|gate| gate) / ROUND;
            if entered.is_ok() {
                // SAFETY: the caller stored the job before it opened the gate, and keeps it alive
                // until the gate is closed with nobody inside.
                let job = unsafe { *self.job.load(Relaxed) };
                if let Err(payload) = panic::catch_unwind(AssertUnwindSafe(|| job(member))) {
                    *self.panic.lock().unwrap_or_else(PoisonError::into_inner) = Some(payload);
                }
                self.gate.fetch_sub(1, Release);
            }
        }
    }
}

impl Team {
    /// A team of `size` with the caller. The others do the work of a thread that cannot be started.
    pub fn start(size: usize) -> Self {
        let size = size.min(INSIDE as usize);
        let seats = (0..size).map(|_| Seat::default()).collect();
        let shared = Arc::new(Shared { seats, ..Shared::default() });
        let workers = (1..size).map_while(|member| {
            let shared = shared.clone();
            thread::Builder::new().name(NAME.into()).spawn(move || shared.serve(member)).ok()
        });
        let workers = workers.collect();
        Self { shared, workers, in_use: AtomicBool::new(false), process: std::process::id() }
    }

    /// Calls `job` once with each index below `count`. A member begins on its own share of them,
    /// whose data it is likely to have in cache, and then helps the others. The caller works alone
    /// if the team is busy, as it is within a job. Otherwise it does `chore` before its share.
    pub fn run(&self, count: usize, job: Job, chore: &dyn Fn()) {
        if count < 2 || self.process != std::process::id() || self.in_use.swap(true, Acquire) {
            return (0..count).for_each(job);
        }
        let seats = &self.shared.seats[..count.min(self.shared.seats.len())];
        let start = |share: usize| share * count / seats.len();
        seats.iter().enumerate().for_each(|(share, seat)| seat.next.store(start(share), Relaxed));
        let outcome = self.round(seats.len(), chore, &|member| {
            for share in (member..member + seats.len()).map(|share| share % seats.len()) {
                let claims = std::iter::repeat_with(|| seats[share].next.fetch_add(1, Relaxed));
                claims.take_while(|&index| index < start(share + 1)).for_each(job);
            }
        });
        self.in_use.store(false, Release);
        if let Err(payload) = outcome {
            panic::resume_unwind(payload);
        }
    }

    /// Runs `job` on the caller and on the workers that arrive before the caller has finished it.
    /// Each passes its number, the caller 0. Enough are woken to make `wanted` members.
    fn round(&self, wanted: usize, chore: &dyn Fn(), job: Job) -> thread::Result<()> {
        let Shared { gate, seats, .. } = &*self.shared;
        self.shared.job.store((&raw const job).cast_mut().cast(), Relaxed);
        gate.fetch_add(ROUND + OPEN, SeqCst);
        for (seat, worker) in seats[1..wanted].iter().zip(&self.workers) {
            if seat.asleep.load(SeqCst) && seat.asleep.swap(false, SeqCst) {
                worker.thread().unpark();
            }
        }
        let own = panic::catch_unwind(AssertUnwindSafe(|| {
            chore();
            job(0)
        }));
        gate.fetch_sub(OPEN, SeqCst);
        wait(|| gate.load(Acquire) & INSIDE == 0, || thread::sleep(NAP));
        let other = self.shared.panic.lock().unwrap_or_else(PoisonError::into_inner).take();
        own.and(other.map_or(Ok(()), Err))
    }
}

impl Drop for Team {
    fn drop(&mut self) {
        let workers = std::mem::take(&mut self.workers);
        if self.process != std::process::id() {
            return std::mem::forget(workers);
        }
        self.shared.dismissed.store(true, SeqCst);
        workers.iter().for_each(|worker| worker.thread().unpark());
        workers.into_iter().for_each(|worker| _ = worker.join());
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::sync::Barrier;

    #[test]
    fn every_index_comes_once_also_within_a_job() {
        let team = Team::start(3);
        for count in (0..40).cycle().take(4000) {
            let visits: Vec<_> = (0..2 * count).map(|_| AtomicUsize::new(0)).collect();
            let visit = |index: usize| _ = visits[index].fetch_add(1, Relaxed);
            team.run(count, &|i| team.run(2, &|j| visit(2 * i + j), &|| ()), &|| ());
            assert!(visits.iter().all(|visits| visits.load(Relaxed) == 1));
        }
    }

    #[test]
    fn workers_wake_from_sleep_and_outlive_a_panic() {
        let (team, all) = (Team::start(3), Barrier::new(3));
        for failing in [0, 2, 3] {
            while !team.shared.seats[1..].iter().all(|seat| seat.asleep.load(SeqCst)) {
                thread::sleep(PATIENCE);
            }
            let job = |index| {
                all.wait();
                if index == failing {
                    panic::resume_unwind(Box::new(index));
                }
            };
            let outcome = panic::catch_unwind(AssertUnwindSafe(|| team.run(3, &job, &|| ())));
            let payload = outcome.err().map(|payload| *payload.downcast::<usize>().unwrap());
            assert_eq!(payload, Some(failing).filter(|&index| index < 3));
        }
    }
}
