//! Spreading the parts of a composed function or operator over threads.

use crate::{Result, Threads, memory};

/// The most parts that a thread takes at once.
const BATCH: usize = 32;

/// Which parts may leave the calling thread. It follows from estimates of their cost, never from
/// the clock.
pub struct Schedule {
    /// The caller alone if spreading would not pay.
    threads: Threads,
    /// The cost of each part, or `None` if it must stay; empty if all stay.
    costs: Vec<Option<usize>>,
    /// The cost at which a batch of cheap parts is full.
    quota: usize,
}

/// One round over the parts. The passes of a [`Schedule`] together visit each part once.
#[derive(Clone, Copy)]
pub struct Pass<'a> {
    schedule: &'a Schedule,
    parallel: bool,
}

impl Schedule {
    /// The cost of a user's callback. Whoever declares one thread-safe wants it spread.
    pub const UNKNOWN_COST: usize = 1 << 17;

    /// `costs` has for each part its cost in the entries of [`Threads::pieces`], or `None` if it
    /// is not thread-safe.
    pub fn new(
        threads: &Threads,
        costs: impl Iterator<Item = Option<usize>> + Clone,
    ) -> Result<Self> {
        let mut schedule = Self { threads: Threads::default(), costs: Vec::new(), quota: 0 };
        if threads.count() == 1 {
            return Ok(schedule);
        }
        let (total, largest) = (costs.clone().flatten())
            .fold((0usize, 0), |(total, largest), cost| {
                (total.saturating_add(cost), cost.max(largest))
            });
        // Others can help only with what lies beside the largest part. If that is little, the
        // threads are better spent inside it.
        let shared = total.min((total - largest).saturating_mul(2));
        if threads.pieces(shared) > 1 && shared >= total / 4 {
            let quota = total / (8 * threads.count());
            schedule = Self { threads: threads.clone(), costs: memory::collect(costs)?, quota };
        }
        Ok(schedule)
    }

    /// Whether parts run side by side.
    pub fn is_parallel(&self) -> bool {
        !self.costs.is_empty()
    }

    /// The threads that a part may use within itself, of all `threads`.
    pub fn within_part<'a>(&self, threads: &'a Threads) -> &'a Threads {
        threads.for_pieces(if self.is_parallel() { 1 } else { threads.count() })
    }

    /// The pass on the calling thread, and then the one on all threads, if there is one.
    pub fn passes(&self) -> impl Iterator<Item = Pass<'_>> {
        (0..=usize::from(self.is_parallel()))
            .map(|pass| Pass { schedule: self, parallel: pass == 1 })
    }
}

impl Pass<'_> {
    /// Runs `job` on the items of this pass, of `items` that are one for each part.
    pub fn for_each<T: Send>(
        self,
        mut items: impl Iterator<Item = T> + Send,
        job: impl Fn(T) -> Result<()> + Sync,
    ) -> Result<()> {
        let Schedule { threads, costs, quota } = self.schedule;
        if costs.is_empty() {
            return items.try_for_each(job);
        }
        if !self.parallel {
            return items
                .zip(costs)
                .filter(|part| part.1.is_none())
                .try_for_each(|part| job(part.0));
        }
        let mut free = items.zip(costs).filter_map(|(item, &cost)| Some((item, cost?)));
        let batches = std::iter::from_fn(|| {
            let (mut batch, mut load) = ([const { None }; BATCH], 0usize);
            for (slot, (item, cost)) in batch.iter_mut().zip(&mut free) {
                (*slot, load) = (Some(item), load.saturating_add(cost));
                if load >= *quota {
                    break;
                }
            }
            batch[0].is_some().then_some(batch)
        });
        threads.for_each(batches, |batch| batch.into_iter().flatten().try_for_each(&job))
    }
}
