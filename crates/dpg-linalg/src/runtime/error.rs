//! The one error type of the library.

/// The result of every fallible call.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a call failed. The message names the argument, the index, the value and what was expected.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A value is outside its allowed range.
    #[error("{0}")]
    InvalidArgument(String),
    /// Two sizes that must agree do not.
    #[error("{0}")]
    SizeMismatch(String),
    /// A quadratic has negative curvature.
    #[error("{0}")]
    NotConvex(String),
    /// A function or operator cannot do what was asked of it.
    #[error("{0}")]
    Unsupported(String),
    /// A user's callback reported a failure.
    #[error("the callback {name} failed with code {code}")]
    Callback {
        /// Which callback failed.
        name: &'static str,
        /// What it returned.
        code: i32,
    },
    /// A user's callback wrote NaN or broke its contract.
    #[error("{0}")]
    CallbackOutput(String),
    /// An allocation failed.
    #[error("out of memory: {0}")]
    OutOfMemory(String),
    /// A size or a depth is past the library's limits.
    #[error("{0}")]
    TooLarge(String),
    /// A factorization or decomposition broke down.
    #[error("{0}")]
    Numerical(String),
    /// The call is not allowed now, such as reading a result before a solve.
    #[error("{0}")]
    InvalidState(String),
    /// f(x) + c'x has no minimizer for this c. An `argmin` may return it, and the solver steps back.
    #[error(
        "argmin has no minimizer at a c that the solver needs; the methods auto and newton step back from one, best from a warm start that has a minimizer"
    )]
    NoMinimizer,
}

/// Returns an [`Error`] of the given variant with a formatted message.
#[doc(hidden)]
#[macro_export]
macro_rules! fail {
    ($variant:ident, $($message:tt)+) => {
        return Err($crate::Error::$variant($crate::message(format_args!($($message)+))))
    };
}

/// Formats the message of [`fail`]. Being cold, it moves the code of a failure out of the way.
#[cold]
#[doc(hidden)]
pub fn message(text: std::fmt::Arguments) -> String {
    std::fmt::format(text)
}
