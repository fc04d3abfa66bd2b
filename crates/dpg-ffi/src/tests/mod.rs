//! What the C tests cannot see: panics, accounts of time, and the tables behind the enums.

mod messages;

use crate::base::handles::Handle;
use crate::base::{Choice, attempt, build, dpg_error, errors, free};
use crate::catalogue::rules::dpg_function_separable_sum;
use crate::function::dpg_function;
use crate::method::dpg_method;
use dpg_core::Method;
use dpg_linalg::Threads;
use std::ffi::CStr;
use std::process::Command;
use std::ptr::null_mut;
use std::sync::Barrier;
use std::time::Duration;

fn last_error() -> String {
    // SAFETY: the message ends in NUL.
    unsafe { CStr::from_ptr(errors::dpg_last_error()) }.to_str().unwrap().to_owned()
}

/// The handle that a constructor makes.
fn made<H>(construct: impl FnOnce(*mut *mut H) -> dpg_error) -> *mut H {
    let mut handle = null_mut();
    assert_eq!(construct(&mut handle), dpg_error::DPG_OK, "{}", last_error());
    handle
}

#[test]
fn a_panic_becomes_an_error() {
    assert_eq!(attempt(|| panic!("broken {}", line!())), dpg_error::DPG_ERROR_INTERNAL);
    assert!(last_error().starts_with("internal error: broken "));

    // The barrier gives one item to the caller and one to the pool.
    let (threads, barrier) = (Threads::new(2).unwrap(), Barrier::new(2));
    let job = |_| {
        barrier.wait();
        panic!("broken twice")
    };
    assert_eq!(attempt(|| threads.for_each(0..2, job)), dpg_error::DPG_ERROR_INTERNAL);
    assert_eq!(last_error(), "internal error: broken twice");
    assert!(std::panic::catch_unwind(|| panic!("the host's own")).is_err());
}

#[test]
fn only_the_hosts_panics_reach_stderr() {
    // Under an emulator, the child needs that too.
    let is_runner = |name: &str| name.starts_with("CARGO_TARGET_") && name.ends_with("_RUNNER");
    let runner =
        std::env::vars().find(|(name, _)| is_runner(name)).map(|(_, runner)| runner.into());
    let mut words = runner.into_iter().chain(std::env::current_exe());
    let mut command = Command::new(words.next().unwrap());
    command.args(words);
    let output = command.args(["a_panic_becomes_an_error", "--nocapture"]).output().unwrap();
    let stderr = String::from_utf8_lossy(&output.stderr);
    assert!(stderr.contains("the host's own") && !stderr.contains("broken"), "{stderr}");
}

#[test]
fn a_long_message_is_cut_between_characters() {
    attempt(|| Err(dpg_linalg::Error::Numerical("é".repeat(2000))));
    assert_eq!(last_error(), "é".repeat(511));
}

#[test]
fn a_handle_inherits_the_cost_of_each_part_once() {
    let slow = |_: &mut _| {
        std::thread::sleep(Duration::from_millis(2));
        dpg_prox::sets::zero_cone(1)
    };
    // SAFETY: the pointers are live handles, and an array of the stated length.
    unsafe {
        let part = made::<dpg_function>(|out| build(out, slow));
        let (parts, clock) = ([part.cast_const(); 1000], std::time::Instant::now());
        let sum = made(|out| dpg_function_separable_sum(parts.as_ptr(), parts.len(), out));
        let (elapsed, of_part, of_sum) = (clock.elapsed(), (*part).open().1, (*sum).open().1);
        assert!(of_part.total >= Duration::from_millis(2));
        assert!((of_part.total..=of_part.total + elapsed).contains(&of_sum.total));
        [part, sum].into_iter().for_each(|handle| free(handle));
    }
}

#[test]
fn every_method_has_its_name_in_c() {
    assert_eq!(dpg_method::TABLE.len(), Method::ALL.len(), "add the method to method.rs");
    for &method in Method::ALL {
        let expected = format!("DPG_METHOD_{}", method.name().to_uppercase());
        assert_eq!(format!("{:?}", dpg_method::of(method)), expected);
    }
}
