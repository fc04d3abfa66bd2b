//! Keeps a panic from crossing the border, and its message from reaching stderr.

use dpg_linalg::{Threads, context};
use std::any::Any;
use std::panic::{self, AssertUnwindSafe, PanicHookInfo};
use std::sync::OnceLock;

type Hook = Box<dyn Fn(&PanicHookInfo) + Send + Sync>;

/// A statically linked host may share this Rust runtime, and its own panics still go to its hook.
static HOST_HOOK: OnceLock<Hook> = OnceLock::new();

/// Runs `body`. The error is the message of its panic.
#[inline]
pub fn catch<T>(body: impl FnOnce() -> T) -> Result<T, String> {
    // Replacing the hook of a thread that is unwinding would abort.
    if HOST_HOOK.get().is_none() && !std::thread::panicking() {
        HOST_HOOK.get_or_init(replace_hook);
    }
    context::call_in(|| panic::catch_unwind(AssertUnwindSafe(body))).map_err(message)
}

fn replace_hook() -> Hook {
    let host_hook = panic::take_hook();
    panic::set_hook(Box::new(|info| {
        let ours = context::is_inside() || std::thread::current().name() == Some(Threads::NAME);
        if !ours && let Some(host_hook) = HOST_HOOK.get() {
            host_hook(info);
        }
    }));
    host_hook
}

fn message(payload: Box<dyn Any + Send>) -> String {
    match payload.downcast::<String>() {
        Ok(text) => *text,
        Err(payload) => payload.downcast_ref::<&str>().unwrap_or(&"unknown cause").to_string(),
    }
}
