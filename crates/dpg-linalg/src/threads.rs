//! A solver's own thread pool. There is no global pool: one would hang after `fork`.

use crate::{Error, Result};
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::mem::ManuallyDrop;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

/// How often the caller yields while it waits for the pool, before it sleeps.
const PATIENCE: usize = 1000;

/// The calling thread and, optionally, a pool of others. The default is the caller alone.
#[derive(Clone, Default)]
pub struct Threads(Option<Arc<Pool>>);

struct Pool {
    threads: ManuallyDrop<ThreadPool>,
    /// The process that the threads live in. A forked child has none of them.
    process: u32,
}

impl Drop for Pool {
    fn drop(&mut self) {
        // Ending the threads takes locks, which one of them may have held at a fork.
        if self.process == std::process::id() {
            // SAFETY: the threads are not used again.
            unsafe { ManuallyDrop::drop(&mut self.threads) }
        }
    }
}

impl Threads {
    /// The name of every thread of a pool.
    #[doc(hidden)]
    pub const NAME: &str = "dpg-worker";

    /// `count` threads in all, the caller included.
    pub fn new(count: usize) -> Result<Self> {
        if count <= 1 {
            return Ok(Self(None));
        }
        match ThreadPoolBuilder::new()
            .num_threads(count - 1)
            .thread_name(|_| Self::NAME.into())
            .build()
        {
            Ok(threads) => Ok(Self(Some(Arc::new(Pool {
                threads: ManuallyDrop::new(threads),
                process: std::process::id(),
            })))),
            Err(cause) => Err(Error::OutOfMemory(format!("cannot start {count} threads: {cause}"))),
        }
    }

    /// The number of threads, the caller included.
    pub fn count(&self) -> usize {
        1 + self.0.as_ref().map_or(0, |pool| pool.threads.current_num_threads())
    }

    /// How many threads, at least 1, are repaid by work like a few operations on each of `entries`.
    #[doc(hidden)]
    pub fn pieces(&self, entries: usize) -> usize {
        const SHORTEST_PIECE: usize = 1 << 16;
        (entries / SHORTEST_PIECE).clamp(1, self.count())
    }

    /// These threads for several `pieces` of work, and the caller alone for one.
    #[doc(hidden)]
    pub fn for_pieces(&self, pieces: usize) -> &Self {
        if pieces > 1 { self } else { &Self(None) }
    }

    /// Runs `job(start, piece)` on pieces of `out` that are whole multiples of `unit` long, for
    /// work of a few operations an entry. An array too short to repay a thread stays in one piece.
    #[doc(hidden)]
    pub fn for_each_piece<T: Send>(
        &self,
        out: &mut [T],
        unit: usize,
        job: impl Fn(usize, &mut [T]) + Sync,
    ) -> Result<()> {
        let pieces = self.pieces(out.len());
        if pieces == 1 {
            if !out.is_empty() {
                job(0, out);
            }
            return Ok(());
        }
        let length = out.len().div_ceil(pieces).next_multiple_of(unit);
        self.for_each(out.chunks_mut(length).enumerate(), |(index, piece)| {
            job(index * length, piece);
            Ok(())
        })
    }

    /// Runs `job` on every item, on whichever thread is free. Of several failures the earliest
    /// item's is returned, so the outcome does not depend on timing.
    #[doc(hidden)]
    pub fn for_each<T: Send>(
        &self,
        mut items: impl Iterator<Item = T> + Send,
        job: impl Fn(T) -> Result<()> + Sync,
    ) -> Result<()> {
        let Some(pool) = self.0.as_ref().filter(|pool| pool.process == std::process::id()) else {
            return items.try_for_each(job);
        };
        let queue = Mutex::new((items.enumerate(), None::<(usize, Error)>));
        let lock = || queue.lock().unwrap_or_else(PoisonError::into_inner);
        let next = || {
            let (items, failure) = &mut *lock();
            if failure.is_some() { None } else { items.next() }
        };
        let drain = || {
            while let Some((index, item)) = next() {
                if let Err(error) = job(item) {
                    let failure = &mut lock().1;
                    if failure.as_ref().is_none_or(|(earliest, _)| index < *earliest) {
                        *failure = Some((index, error));
                    }
                }
            }
        };
        let busy = AtomicUsize::new(self.count() - 1);
        pool.threads.in_place_scope(|scope| {
            for _ in 1..self.count() {
                scope.spawn(|_| {
                    drain();
                    busy.fetch_sub(1, Ordering::Release);
                });
            }
            drain();
            // The others end soon, and waking from a sleep would take longer than they do.
            for _ in (0..PATIENCE).take_while(|_| busy.load(Ordering::Acquire) > 0) {
                std::thread::yield_now();
            }
        });
        let failure = lock().1.take();
        failure.map_or(Ok(()), |(_, error)| Err(error))
    }
}
