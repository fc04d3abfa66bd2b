//! Worker threads that stay awake between the short jobs of a solve.
//!
//! Waking a thread takes longer than most of those jobs, so a worker polls for a while before it
//! sleeps. A job never waits for a worker to arrive: one that is late finds the gate closed.

use super::sync::atomic::Ordering::{Acquire, Relaxed, Release, SeqCst};
use super::sync::atomic::{AtomicBool, AtomicPtr, AtomicU64, AtomicUsize, fence};
use super::sync::thread::{self, JoinHandle};
use super::sync::{Arc, Mutex, nap, spin_until};
use std::any::Any;
use std::panic::{self, AssertUnwindSafe};
use std::sync::PoisonError;
use std::time::Duration;

/// The name of every worker.
pub const NAME: &str = "dpg-worker";

/// How long the caller polls for the last pieces of a job before it naps: longer than most take.
const PATIENCE: Duration = Duration::from_millis(2);

/// The gate holds the number of the round, whether it is open, and how many workers are inside.
const OPEN: u64 = 1 << 16;
const INSIDE: u64 = OPEN - 1;
const ROUND: u64 = 2 * OPEN;

type Task<'a> = &'a (dyn Fn(usize) + Sync);
type Panic = Box<dyn Any + Send>;

/// What one member writes, on cache lines of its own.
#[repr(align(128))]
#[derive(Default)]
struct MemberState {
    asleep: AtomicBool,
    /// The next index of this member's share.
    next: AtomicUsize,
}

#[derive(Default)]
struct Shared {
    gate: AtomicU64,
    job: AtomicPtr<Task<'static>>,
    dismissed: AtomicBool,
    panic: Mutex<Option<Panic>>,
    members: Vec<MemberState>,
}

pub struct Team {
    shared: Arc<Shared>,
    workers: Vec<JoinHandle<()>>,
    in_use: AtomicBool,
    /// The process that the workers live in. A forked child has none of them.
    process: u32,
}

impl Shared {
    fn serve(&self, member: usize, spin_time: Duration) {
        let mut seen = 0;
        loop {
            let called = || self.gate.load(Relaxed) / ROUND != seen || self.dismissed.load(Relaxed);
            while !spin_until(called, spin_time) {
                self.members[member].asleep.store(true, Relaxed);
                // With the fence in `round`: this sees the new round, or the caller sees the flag.
                fence(SeqCst);
                if !called() {
                    thread::park();
                }
            }
            if self.dismissed.load(Relaxed) {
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
    pub fn start(size: usize, spin_time: Duration) -> Self {
        let size = size.min(INSIDE as usize);
        let members = (0..size).map(|_| MemberState::default()).collect();
        let shared = Arc::new(Shared { members, ..Shared::default() });
        let workers = (1..size).map_while(|member| {
            let shared = shared.clone();
            thread::Builder::new()
                .name(NAME.into())
                .spawn(move || shared.serve(member, spin_time))
                .ok()
        });
        let workers = workers.collect();
        Self { shared, workers, in_use: AtomicBool::new(false), process: std::process::id() }
    }

    /// Calls `job` once with each index below `count`. A member begins on its own share of them,
    /// whose data it is likely to have in cache, and then helps the others. The caller works alone
    /// if the team is busy, as it is within a job.
    pub fn run(&self, count: usize, job: Task) {
        if count < 2 || self.process != std::process::id() || self.in_use.swap(true, Acquire) {
            return (0..count).for_each(job);
        }
        let members = &self.shared.members[..count.min(self.shared.members.len())];
        let start = |share: usize| share * count / members.len();
        members
            .iter()
            .enumerate()
            .for_each(|(share, member)| member.next.store(start(share), Relaxed));
        let outcome = self.round(members.len(), &|member| {
            for share in (member..member + members.len()).map(|share| share % members.len()) {
                let claims = std::iter::repeat_with(|| members[share].next.fetch_add(1, Relaxed));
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
    fn round(&self, wanted: usize, job: Task) -> Result<(), Panic> {
        let Shared { gate, members, .. } = &*self.shared;
        self.shared.job.store((&raw const job).cast_mut().cast(), Relaxed);
        gate.fetch_add(ROUND + OPEN, Release);
        fence(SeqCst);
        for (member, worker) in members[1..wanted].iter().zip(&self.workers) {
            if member.asleep.load(Relaxed) && member.asleep.swap(false, Relaxed) {
                worker.thread().unpark();
            }
        }
        let own = panic::catch_unwind(AssertUnwindSafe(|| job(0)));
        gate.fetch_sub(OPEN, Relaxed);
        let all_left = || gate.load(Acquire) & INSIDE == 0;
        spin_until(all_left, PATIENCE);
        while !all_left() {
            nap();
        }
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
        self.shared.dismissed.store(true, Relaxed);
        workers.iter().for_each(|worker| worker.thread().unpark());
        workers.into_iter().for_each(|worker| _ = worker.join());
    }
}
