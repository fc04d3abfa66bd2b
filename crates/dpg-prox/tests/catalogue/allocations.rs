//! Counts the allocations of the calling thread.

/// The result of `work`, and how often it allocated.
pub fn counted<T>(work: impl FnOnce() -> T) -> (T, u64) {
    let mut result = None;
    let count = allocation_counter::measure(|| result = Some(work())).count_total;
    (result.expect("the work was run"), count)
}
