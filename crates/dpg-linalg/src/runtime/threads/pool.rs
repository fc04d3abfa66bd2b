//! A team that starts when some work first repays it.

use super::team::Team;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

/// Loops over this many entries take about as long as starting a thread.
const START: usize = 1 << 19;

pub(crate) struct Pool {
    /// The threads, the caller included.
    pub count: usize,
    spin_time: Duration,
    team: OnceLock<Team>,
    /// The entries of the loops that the caller took alone because the team had not started.
    forgone: AtomicUsize,
}

impl Pool {
    pub fn new(count: usize, spin_time: Duration) -> Self {
        Self { count, spin_time, team: OnceLock::new(), forgone: AtomicUsize::new(0) }
    }

    pub fn team(&self) -> &Team {
        self.team.get_or_init(|| Team::start(self.count, self.spin_time))
    }

    /// Whether a loop over `entries` should use the team.
    pub fn is_repaid(&self, entries: usize) -> bool {
        self.team.get().is_some()
            || self.forgone.fetch_add(entries, Ordering::Relaxed) >= START.saturating_sub(entries)
    }
}
