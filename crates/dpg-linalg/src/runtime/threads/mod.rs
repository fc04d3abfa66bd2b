//! A solver's own threads. There is no global pool: one would hang after `fork`.

pub mod schedule;
pub mod spread;
mod team;

use super::memory::first_touch;
use crate::{Deadline, Error, Result};
use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use team::Team;

/// The calling thread and, optionally, others. The default is the caller alone.
#[derive(Clone, Default)]
pub struct Threads(Option<Arc<Pool>>);

#[derive(Default)]
struct Pool {
    count: usize,
    team: OnceLock<Team>,
    /// The entries of the loops that the caller took alone because the team had not started.
    forgone: AtomicUsize,
    /// The pages of [`Threads::touch_soon`] that are left.
    untouched: Mutex<Vec<usize>>,
}

impl Pool {
    fn untouched(&self) -> MutexGuard<'_, Vec<usize>> {
        self.untouched.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

thread_local! {
    /// The threads of the innermost [`Threads::lend`] on this thread; null outside any.
    static LENT: Cell<*const Threads> = const { Cell::new(std::ptr::null()) };
}

/// One [`Threads::lend`], with the threads that were lent before it.
struct Loan<'a>(&'a Threads, *const Threads);

impl<'a> Loan<'a> {
    fn begin(threads: &'a Threads) -> Self {
        Self(threads, LENT.replace(threads))
    }
}

impl Drop for Loan<'_> {
    /// A callback may switch to another coroutine, so loans can end out of order. That cancels all
    /// on this thread, since a later one would otherwise restore threads that are gone.
    fn drop(&mut self) {
        LENT.set(if std::ptr::eq(LENT.get(), self.0) { self.1 } else { std::ptr::null() });
        self.0.0.iter().for_each(|pool| pool.untouched().clear());
    }
}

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

    /// `count` threads in all, the caller included. They start when some work first repays them.
    pub fn new(count: usize) -> Result<Self> {
        Ok(Self((count > 1).then(|| Arc::new(Pool { count, ..Pool::default() }))))
    }

    /// The number of threads, the caller included.
    pub fn count(&self) -> usize {
        self.0.as_ref().map_or(1, |pool| pool.count)
    }

    /// Runs `body`, during which the long loops of [`super::threads::spread`] use these threads.
    #[doc(hidden)]
    pub fn lend<R>(&self, body: impl FnOnce() -> R) -> R {
        let _loan = Loan::begin(self);
        body()
    }

    /// Runs `body` with the threads that are lent, or else with the caller alone.
    pub(crate) fn with_lent<R>(body: impl FnOnce(&Self) -> R) -> R {
        // SAFETY: `lend` borrows the threads for as long as it leaves this pointer to them.
        body(unsafe { LENT.get().as_ref() }.unwrap_or(&Self(None)))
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
        const START: usize = 1 << 19;
        let repaid = |pool: &Arc<Pool>| {
            pool.team.get().is_some()
                || pool.forgone.fetch_add(entries, Ordering::Relaxed)
                    >= START.saturating_sub(entries)
        };
        if self.0.as_ref().is_some_and(repaid) { self } else { &Self(None) }
    }

    /// Faults in the huge pages of arrays that these threads are about to write.
    #[doc(hidden)]
    pub fn touch<T, const K: usize>(&self, arrays: [&[T]; K]) {
        if self.0.is_some() {
            arrays.into_iter().flat_map(first_touch::pages).for_each(first_touch::touch);
        }
    }

    /// [`Threads::touch`] for arrays that will be written later within this [`Threads::lend`]. The
    /// caller does it during the next job, which the others begin without it.
    #[doc(hidden)]
    pub fn touch_soon<T, const K: usize>(&self, arrays: [&[T]; K]) {
        let Some(pool) = &self.0 else { return };
        pool.untouched().extend(arrays.into_iter().flat_map(first_touch::pages));
    }

    fn run(&self, count: usize, job: &(dyn Fn(usize) + Sync)) {
        let Some(pool) = self.0.as_ref().filter(|_| count > 1) else {
            return (0..count).for_each(job);
        };
        let chore = || pool.untouched().drain(..).for_each(first_touch::touch);
        pool.team.get_or_init(|| Team::start(pool.count)).run(count, job, &chore)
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
        self.for_pieces(total.div_ceil(length)).touch(arrays.each_ref().map(|array| &**array));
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
            let length = super::threads::spread::piece_length(out.len()).next_multiple_of(unit);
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn loans_that_end_out_of_order_leave_nothing_lent() {
        let lent = || Threads::with_lent(Threads::count);
        let [two, three] = [2, 3].map(|count| Threads::new(count).unwrap());
        assert_eq!(two.lend(|| (three.lend(lent), lent())), (3, 2));
        let (first, second) = (Loan::begin(&two), Loan::begin(&three));
        drop(first);
        drop(second);
        assert_eq!(lent(), 1);
    }
}
