use super::context::{call_in, call_out, is_inside};
use super::team::Team;
use super::*;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Barrier;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

#[test]
fn every_index_comes_once_also_within_a_job() {
    for spin_time in [Threads::SPIN_TIME, Duration::ZERO] {
        let team = Team::start(3, spin_time);
        for count in (0..40).cycle().take(2000) {
            let visits: Vec<_> = (0..2 * count).map(|_| AtomicUsize::new(0)).collect();
            let visit = |index: usize| _ = visits[index].fetch_add(1, Relaxed);
            team.run(count, &|i| team.run(2, &|j| visit(2 * i + j)));
            assert!(visits.iter().all(|visits| visits.load(Relaxed) == 1));
        }
    }
}

#[test]
fn workers_wake_from_sleep_and_outlive_a_panic() {
    let (team, all) = (Team::start(3, Duration::ZERO), Barrier::new(3));
    for failing in [0, 2, 3] {
        std::thread::sleep(Duration::from_millis(5));
        let job = |index| {
            all.wait();
            if index == failing {
                panic::resume_unwind(Box::new(index));
            }
        };
        let outcome = panic::catch_unwind(AssertUnwindSafe(|| team.run(3, &job)));
        let payload = outcome.err().map(|payload| *payload.downcast::<usize>().unwrap());
        assert_eq!(payload, Some(failing).filter(|&index| index < 3));
    }
}

fn visible() -> (usize, f64, bool) {
    (Threads::with_installed(Threads::count), Deadline::seconds_left(), is_inside())
}

#[test]
fn a_callback_sees_nothing_of_the_solve_and_leaves_it_as_it_was() {
    let (threads, past) = (Threads::new(2).unwrap(), Deadline::new(Some(Instant::now())));
    let callback = || {
        Deadline::miss();
        visible()
    };
    let seen = call_in(|| threads.install(|| past.hold(|| [call_out(callback), visible()])));
    assert_eq!(seen, [(1, f64::INFINITY, false), (2, 0.0, true)]);
    assert!(!past.was_missed());
}

#[test]
fn an_abandoned_solve_keeps_no_pool_alive_and_reaches_no_later_call() {
    let threads = Threads::new(3).unwrap();
    // As after a `longjmp` out of the solve.
    context::with(|context| {
        context.pool = Arc::downgrade(threads.0.as_ref().unwrap());
        context.limit.end = Some(Instant::now());
    });
    assert_eq!(visible(), (3, 0.0, false));
    assert_eq!(call_in(visible), (1, f64::INFINITY, true));
    drop(threads);
    assert_eq!(visible().0, 1);
}
