//! Settings, through one typed setter each.

use crate::base::pointers::{exclusive, reference};
use crate::base::{Choice, answer, attempt, dpg_error, free};
use crate::method::dpg_method;
use dpg_core::{Settings, StepRule};
use dpg_linalg::{Result, fail};
use std::ffi::c_int;
use std::mem::MaybeUninit;

/// What you may choose about a solve. A solver keeps its own copy.
pub struct dpg_settings(pub Settings);

/// How a gradient method finds its step when none is given.
#[repr(C)]
#[derive(Debug, Clone, Copy)]
pub enum dpg_step_rule {
    /// Follows the local curvature, up and down.
    DPG_STEP_RULE_ADAPTIVE = 0,
    /// From stated moduli and the norm of A. A step that proves too long is still cut.
    DPG_STEP_RULE_NORM = 1,
    /// Shrinks whenever the curvature demands it, and never grows again.
    DPG_STEP_RULE_BACKTRACKING = 2,
}

impl Choice for dpg_step_rule {
    type Meaning = StepRule;
    const TABLE: &[(Self, StepRule)] = &[
        (Self::DPG_STEP_RULE_ADAPTIVE, StepRule::Adaptive),
        (Self::DPG_STEP_RULE_NORM, StepRule::Norm),
        (Self::DPG_STEP_RULE_BACKTRACKING, StepRule::Backtracking),
    ];
}

/// The default settings.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_settings_new(out: *mut *mut dpg_settings) -> dpg_error {
    answer("out", out, || Ok(Box::into_raw(Box::new(dpg_settings(Settings::default())))))
}

/// Frees settings.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_settings_free(settings: *mut dpg_settings) {
    free(settings);
}

/// The relative tolerance of both residuals and the gap, 0 < tol < 1. Default 1e-6.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_settings_set_tol(settings: *mut dpg_settings, tol: f64) -> dpg_error {
    set(settings, |all| &mut all.tol, || Ok(tol))
}

/// The most iterations of one solve. Default 100000.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_settings_set_max_iterations(
    settings: *mut dpg_settings,
    max_iterations: usize,
) -> dpg_error {
    set(settings, |all| &mut all.max_iterations, || Ok(max_iterations))
}

/// The most seconds of one solve. Default INFINITY.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_settings_set_time_limit(
    settings: *mut dpg_settings,
    time_limit: f64,
) -> dpg_error {
    set(settings, |all| &mut all.time_limit, || Ok(time_limit))
}

/// The algorithm. Default DPG_METHOD_AUTO.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_settings_set_method(
    settings: *mut dpg_settings,
    method: MaybeUninit<dpg_method>,
) -> dpg_error {
    set(settings, |all| &mut all.method, || Choice::read("method", method))
}

/// A fixed step t, as in the method's formula. It turns scaling off. Default 0, for none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_settings_set_step(
    settings: *mut dpg_settings,
    step: f64,
) -> dpg_error {
    set(settings, |all| &mut all.step, || Ok((step != 0.0).then_some(step)))
}

/// How the step is found when none is fixed. Default DPG_STEP_RULE_ADAPTIVE.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_settings_set_step_rule(
    settings: *mut dpg_settings,
    step_rule: MaybeUninit<dpg_step_rule>,
) -> dpg_error {
    set(settings, |all| &mut all.step_rule, || Choice::read("step_rule", step_rule))
}

/// 1 if an accelerated method drops its momentum when a step opposes it, else 0. Default 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_settings_set_restart(
    settings: *mut dpg_settings,
    restart: c_int,
) -> dpg_error {
    set(settings, |all| &mut all.restart, || switch("restart", restart))
}

/// 1 if rows get steps of their own, else 0. Default 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_settings_set_scaling(
    settings: *mut dpg_settings,
    scaling: c_int,
) -> dpg_error {
    set(settings, |all| &mut all.scaling, || switch("scaling", scaling))
}

/// The solver's threads, the caller included. OpenBLAS has its own, which are left alone. Default
/// 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_settings_set_threads(
    settings: *mut dpg_settings,
    threads: usize,
) -> dpg_error {
    set(settings, |all| &mut all.threads, || Ok(threads))
}

/// The iterations between two runs of the certificate. Default 0: when it is likely to pass.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_settings_set_check_interval(
    settings: *mut dpg_settings,
    check_interval: usize,
) -> dpg_error {
    set(settings, |all| &mut all.check_interval, || Ok(check_interval))
}

/// The least seconds between two calls of the progress callback. Default 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_settings_set_progress_period(
    settings: *mut dpg_settings,
    progress_period: f64,
) -> dpg_error {
    set(settings, |all| &mut all.progress_period, || Ok(progress_period))
}

/// The seconds for which an idle thread of the solver polls for work before it sleeps. Default
/// 0.002. With 0 it takes no processor time between solves, and is slower to join in.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_settings_set_spin_time(
    settings: *mut dpg_settings,
    spin_time: f64,
) -> dpg_error {
    set(settings, |all| &mut all.spin_time, || Ok(spin_time))
}

/// Assigns one field, if the result is valid.
unsafe fn set<T>(
    settings: *mut dpg_settings,
    field: fn(&mut Settings) -> &mut T,
    value: impl FnOnce() -> Result<T>,
) -> dpg_error {
    attempt(|| {
        let settings = &mut exclusive("settings", settings)?.0;
        let mut changed = settings.clone();
        *field(&mut changed) = value()?;
        changed.validate().map(|()| *settings = changed)
    })
}

/// A yes-or-no argument.
pub fn switch(name: &str, value: c_int) -> Result<bool> {
    if !(0..=1).contains(&value) {
        fail!(InvalidArgument, "{name} is {value}; expected 0 or 1");
    }
    Ok(value == 1)
}

/// A settings argument, which may be NULL for the defaults.
pub unsafe fn or_default(settings: *const dpg_settings) -> Result<Settings> {
    if settings.is_null() {
        return Ok(Settings::default());
    }
    Ok(reference("settings", settings)?.0.clone())
}
