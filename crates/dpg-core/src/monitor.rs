//! Watching a solve. The library prints nothing itself.

use crate::Report;
use std::fmt::Write;

/// Whether a solve goes on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Control {
    /// Keep iterating.
    Continue,
    /// End with [`Status::Stopped`](crate::Status::Stopped) and the best point so far.
    Stop,
}

/// Receives the progress and the log of a solve, on the calling thread. Watching changes no bit
/// of the result.
pub trait Monitor {
    /// Called before the first iteration and after each one, or after each batch of very cheap
    /// ones, and at most once in [`Settings::progress_period`](crate::Settings::progress_period).
    fn progress(&mut self, _report: &Report) -> Control {
        Control::Continue
    }

    /// Whether [`Monitor::log`] is to be called; formatting lines takes time.
    fn wants_log(&self) -> bool {
        false
    }

    /// Receives one line of the log, without a line break.
    fn log(&mut self, _line: &str) -> Control {
        Control::Continue
    }
}

/// The monitor that does nothing.
impl Monitor for () {}

/// Formats a line of the log on the stack and sends it.
pub(crate) fn log(monitor: &mut dyn Monitor, text: std::fmt::Arguments) -> Control {
    if !monitor.wants_log() {
        return Control::Continue;
    }
    let mut line = LogLine { bytes: [0; 256], length: 0 };
    // A line that does not fit is cut short.
    let _ = line.write_fmt(text);
    monitor.log(std::str::from_utf8(&line.bytes[..line.length]).unwrap_or_default())
}

struct LogLine {
    bytes: [u8; 256],
    length: usize,
}

impl Write for LogLine {
    fn write_str(&mut self, text: &str) -> std::fmt::Result {
        let end = self.length + text.len();
        self.bytes
            .get_mut(self.length..end)
            .ok_or(std::fmt::Error)?
            .copy_from_slice(text.as_bytes());
        self.length = end;
        Ok(())
    }
}
