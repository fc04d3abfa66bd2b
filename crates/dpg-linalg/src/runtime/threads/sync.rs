//! All that the team takes from the system. `tests/team.rs` puts a model checker's in its place. `tests/loom` puts a model checker's in its place.

pub use std::sync::{Arc, Mutex, atomic};
pub use std::thread;
use std::time::{Duration, Instant};

/// The polls between two offers of the core to other threads.
const POLLS: usize = 128;

/// Polls until `ready`, or for about `patience`. Returns whether it is ready.
pub fn spin_until(ready: impl Fn() -> bool, patience: Duration) -> bool {
    let mut since = None;
    loop {
        for _ in 0..POLLS {
            if ready() {
                return true;
            }
            std::hint::spin_loop();
        }
        if since.get_or_insert_with(Instant::now).elapsed() >= patience {
            return false;
        }
        thread::yield_now();
    }
}

/// A short sleep between two polls.
pub fn nap() {
    thread::sleep(Duration::from_micros(100));
}
