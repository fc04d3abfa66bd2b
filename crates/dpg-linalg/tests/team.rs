//! The thread team under loom, which tries the interleavings and reorderings of its atomics.

#[path = "../src/runtime/threads/team.rs"]
mod team;

mod sync {
    pub use loom::sync::{Arc, Mutex, atomic};
    pub use loom::thread::{self, yield_now as nap};

    pub fn spin_until(ready: impl Fn() -> bool, _: std::time::Duration) -> bool {
        ready()
    }
}

/// A plain count, so that loom reports any two accesses that nothing orders.
struct Count(loom::cell::UnsafeCell<usize>);

// SAFETY: loom panics on a race before the access is made.
unsafe impl Sync for Count {}

impl Count {
    fn add(&self, more: usize) -> usize {
        // SAFETY: as above.
        self.0.with_mut(|count| unsafe {
            *count += more;
            *count
        })
    }
}

#[test]
fn each_job_runs_once_and_is_seen_by_the_next() {
    let mut model = loom::model::Builder::new();
    model.preemption_bound = Some(3);
    model.check(|| {
        let team = team::Team::start(2, std::time::Duration::ZERO);
        let counts = [0, 0].map(|count| Count(loom::cell::UnsafeCell::new(count)));
        for round in 1..=2 {
            team.run(2, &|index| _ = counts[(index + round) % 2].add(1));
            counts.iter().for_each(|count| assert_eq!(count.add(0), round));
        }
    });
}
