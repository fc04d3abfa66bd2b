//! A solver's own threads. There is no global pool: one would hang after `fork`.

pub mod context;
pub mod parallel;
mod pool;
pub mod schedule;
mod sync;
mod team;
#[cfg(test)]
mod tests;

use crate::{Deadline, Error, Result};
use pool::Pool;
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::Duration;

/// The calling thread and, optionally, others. The default is the caller alone.
#[derive(Clone, Default)]
pub struct Threads(Option<Arc<Pool>>);

/// Holds the pool that was installed before, and puts it back even after a panic.
struct Installed(Weak<Pool>);

impl Installed {
    fn swap(&mut self) {
        context::with(|context| std::mem::swap(&mut context.pool, &mut self.0));
    }
}

impl Drop for Installed {
    fn drop(&mut self) {
        self.swap();
    }
}

/// Several pieces for each thread let a quick one make up for a slow one.
fn piece_length(length: usize) -> usize {
    let pieces = (4 * (length / Threads::SHORTEST_PIECE)).clamp(1, MOST_PIECES);
    length.div_ceil(pieces).next_multiple_of(128)
}

const MOST_PIECES: usize = 64;

/// The start of an array, of which each thread takes other entries.
struct Divided<T>(*mut T);

// SAFETY: no entry is reached from two threads, so sharing this only sends entries.
unsafe impl<T: Send> Sync for Divided<T> {}

impl Threads {
    /// The name of every thread but the caller.
    #[doc(hidden)]
    pub const NAME: &str = team::NAME;

    /// Fewer entries than this, at a few operations each, do not repay a thread.
    pub(crate) const SHORTEST_PIECE: usize = 1 << 14;

    /// How long an idle thread polls by default: longer than the serial stretches of a solve.
    #[doc(hidden)]
    pub const SPIN_TIME: Duration = Duration::from_millis(2);

    /// `count` threads in all, the caller included. They start when some work first repays them.
    pub fn new(count: usize) -> Result<Self> {
        Ok(Self::with_spin_time(count, Self::SPIN_TIME))
    }

    /// [`Threads::new`] for threads that poll so long for the next job before they sleep.
    #[doc(hidden)]
    pub fn with_spin_time(count: usize, spin_time: Duration) -> Self {
        Self((count > 1).then(|| Arc::new(Pool::new(count, spin_time))))
    }

    /// The number of threads, the caller included.
    pub fn count(&self) -> usize {
        self.0.as_ref().map_or(1, |pool| pool.count)
    }

    /// Runs `body`, during which the long loops of [`parallel`] use these threads.
    #[doc(hidden)]
    pub fn install<R>(&self, body: impl FnOnce() -> R) -> R {
        let mut installed = Installed(self.0.as_ref().map_or(Weak::new(), Arc::downgrade));
        installed.swap();
        body()
    }

    /// Runs `body` with the threads that are installed, or else with the caller alone.
    fn with_installed<R>(body: impl FnOnce(&Self) -> R) -> R {
        body(&Self(context::with(|context| context.pool.upgrade())))
    }

    /// How many threads, at least 1, are repaid by work like a few operations on each of `entries`.
    #[doc(hidden)]
    pub fn pieces(&self, entries: usize) -> usize {
        (entries / Self::SHORTEST_PIECE).clamp(1, self.count())
    }

    /// These threads for several `pieces` of work, and the caller alone for one.
    #[doc(hidden)]
    pub fn for_pieces(&self, pieces: usize) -> &Self {
        if pieces > 1 { self } else { &Self(None) }
    }

    /// These threads for a loop over `entries`, or the caller alone until such loops have cost more
    /// than starting a thread does.
    pub(crate) fn for_loop(&self, entries: usize) -> &Self {
        if self.0.as_ref().is_some_and(|pool| pool.is_repaid(entries)) { self } else { &Self(None) }
    }

    fn run(&self, count: usize, job: &(dyn Fn(usize) + Sync)) {
        match &self.0 {
            Some(pool) if count > 1 => pool.team().run(count, job),
            _ => (0..count).for_each(job),
        }
    }

    /// Runs `job(start, chunks)` on the chunks of this `length` of arrays that are equally long.
    pub(crate) fn for_each_chunk<T: Send, const K: usize>(
        &self,
        arrays: [&mut [T]; K],
        length: usize,
        job: &(dyn Fn(usize, [&mut [T]; K]) + Sync),
    ) {
        let total = arrays[0].len();
        assert!(arrays.iter().all(|array| array.len() == total));
        let arrays = arrays.map(|array| Divided(array.as_mut_ptr()));
        self.run(total.div_ceil(length), &|index| {
            let start = index * length;
            // SAFETY: the arrays are borrowed, each index comes once, and its chunk lies in them.
            let chunk = |array: &Divided<T>| unsafe {
                std::slice::from_raw_parts_mut(array.0.add(start), length.min(total - start))
            };
            job(start, arrays.each_ref().map(chunk));
        });
    }

    /// Runs `job(start, piece)` on pieces of `out` that are whole multiples of `unit` long, for
    /// work of a few operations an entry. An array too short to repay a thread stays in one piece.
    #[doc(hidden)]
    pub fn for_each_piece<T: Send>(
        &self,
        out: &mut [T],
        unit: usize,
        job: impl Fn(usize, &mut [T]) + Sync,
    ) {
        if self.pieces(out.len()) > 1 && self.for_loop(out.len()).count() > 1 {
            let length = piece_length(out.len()).next_multiple_of(unit);
            self.for_each_chunk([out], length, &|start, [piece]| job(start, piece));
        } else if !out.is_empty() {
            job(0, out);
        }
    }

    /// Runs `job(index, item)` on every item. An item tends to stay with one thread from call to
    /// call, and so in its cache.
    #[doc(hidden)]
    pub fn for_each_mut<T: Send>(&self, items: &mut [T], job: impl Fn(usize, &mut T) + Sync) {
        self.for_each_chunk([items], 1, &|index, [item]| job(index, &mut item[0]));
    }

    /// Runs `job` on every item, on whichever thread is free. Of several failures the earliest
    /// item's is returned, so the outcome does not depend on timing.
    #[doc(hidden)]
    pub fn for_each<T: Send>(
        &self,
        mut items: impl Iterator<Item = T> + Send,
        job: impl Fn(T) -> Result<()> + Sync,
    ) -> Result<()> {
        if self.0.is_none() {
            return items.try_for_each(job);
        }
        let queue = Mutex::new((items.enumerate(), None::<(usize, Error)>));
        let lock = || queue.lock().unwrap_or_else(PoisonError::into_inner);
        let next = || {
            let (items, failure) = &mut *lock();
            if failure.is_some() { None } else { items.next() }
        };
        let work = || {
            while let Some((index, item)) = next() {
                if let Err(error) = job(item) {
                    let failure = &mut lock().1;
                    if failure.as_ref().is_none_or(|(earliest, _)| index < *earliest) {
                        *failure = Some((index, error));
                    }
                }
            }
        };
        Deadline::share(|deadline| self.run(self.count(), &|_| deadline.hold(work)));
        let failure = lock().1.take();
        failure.map_or(Ok(()), |(_, error)| Err(error))
    }
}
