//! Progress and log callbacks.

use super::access::{dpg_solver, with_session};
use super::report::{dpg_report, dpg_status};
use crate::base::errors::write_c_string;
use crate::base::structs::{self, Growing};
use crate::base::{attempt, dpg_error};
use crate::custom::UserData;
use dpg_core::{Control, Monitor, Report};
use dpg_linalg::cancel;
use dpg_linalg::context::call_out;
use std::ffi::{c_char, c_int, c_void};
use std::sync::Arc;

/// Watches a solve, on the calling thread, and changes no bit of its result. Each callback may be
/// NULL. It returns 0 to go on, and anything else to end the solve with DPG_STATUS_STOPPED.
#[repr(C)]
pub struct dpg_monitor_callbacks {
    /// sizeof(dpg_monitor_callbacks).
    pub struct_size: usize,
    /// Passed to every callback.
    pub data: *mut c_void,
    /// Runs once, when the monitor is replaced or its solver is freed.
    pub destroy: Option<unsafe extern "C" fn(data: *mut c_void)>,
    /// Runs before the first iteration and after each one, or each batch of very cheap ones, and
    /// at most once in progress_period.
    pub progress:
        Option<unsafe extern "C" fn(data: *mut c_void, report: *const dpg_report) -> c_int>,
    /// Receives one line of a table of iterations, without a line break.
    pub log: Option<unsafe extern "C" fn(data: *mut c_void, line: *const c_char) -> c_int>,
}

// SAFETY: every field is a number, a raw pointer or a nullable function pointer.
unsafe impl Growing for dpg_monitor_callbacks {}

/// Sets the monitor of later solves; callbacks may be NULL for none. The struct is copied. If the
/// call fails, destroy is not run.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_solver_set_monitor(
    solver: *mut dpg_solver,
    callbacks: *const dpg_monitor_callbacks,
) -> dpg_error {
    with_session(solver, |session| {
        session.monitor = structs::optional("callbacks", callbacks)?.map(|callbacks| UserMonitor {
            data: UserData { pointer: callbacks.data, destroy: callbacks.destroy },
            callbacks,
        });
        Ok(())
    })
}

/// Sets the one monitor of this process for long factorizations and products of matrices, which may
/// be part of a constructor, a set-up or a solve; callbacks may be NULL for none. Between pieces of
/// such work its progress runs on the calling thread, with a report of zeros. Any value but 0 fails
/// that call with DPG_ERROR_CALLBACK, and leaves all objects usable. log is not used.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_watch_long_work(callbacks: *const dpg_monitor_callbacks) -> dpg_error {
    attempt(|| {
        let watcher = structs::optional("callbacks", callbacks)?.map(|callbacks| {
            let data = UserData { pointer: callbacks.data, destroy: callbacks.destroy };
            let progress = callbacks.progress;
            Arc::new(move || {
                // Every field is a number, or an enum that has a 0.
                let report =
                    dpg_report { struct_size: size_of::<dpg_report>(), ..std::mem::zeroed() };
                let data = &data;
                progress.map_or(0, |progress| call_out(|| progress(data.pointer, &report)))
            }) as cancel::Watcher
        });
        cancel::watch(watcher);
        Ok(())
    })
}

pub struct UserMonitor {
    callbacks: dpg_monitor_callbacks,
    data: UserData,
}

/// The user's monitor, if any, during one solve.
pub struct Watcher<'a> {
    monitor: Option<&'a UserMonitor>,
    build_time: f64,
}

impl<'a> Watcher<'a> {
    pub fn new(monitor: Option<&'a UserMonitor>, build_time: f64) -> Self {
        Self { monitor, build_time }
    }
}

fn control(code: Option<c_int>) -> Control {
    if code.unwrap_or(0) == 0 { Control::Continue } else { Control::Stop }
}

impl Monitor for Watcher<'_> {
    fn progress(&mut self, report: &Report) -> Control {
        control(self.monitor.and_then(|UserMonitor { callbacks, data }| {
            let progress = callbacks.progress?;
            let report = dpg_report::new(dpg_status::DPG_STATUS_UNKNOWN, report, self.build_time);
            // SAFETY: the user's callback gets its own data and a whole report.
            Some(call_out(|| unsafe { progress(data.pointer, &report) }))
        }))
    }

    fn wants_log(&self) -> bool {
        self.monitor.is_some_and(|monitor| monitor.callbacks.log.is_some())
    }

    fn log(&mut self, line: &str) -> Control {
        control(self.monitor.and_then(|UserMonitor { callbacks, data }| {
            let (log, mut text) = (callbacks.log?, [0; 512]);
            write_c_string(line, &mut text);
            // SAFETY: the user's callback gets its own data and a string that ends in NUL.
            Some(call_out(|| unsafe { log(data.pointer, text.as_ptr().cast()) }))
        }))
    }
}
