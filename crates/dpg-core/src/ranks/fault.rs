//! An error written as numbers, so that a sum can carry it from one rank to the others.

use dpg_linalg::Error;
use std::mem::discriminant;

/// The kind, the code of a callback, and a byte of the message in each further number.
pub(super) const LENGTH: usize = 512;

/// The errors that are a message. The first stands in for any that is not listed.
const KINDS: [fn(String) -> Error; 9] = [
    Error::InvalidState,
    Error::InvalidArgument,
    Error::SizeMismatch,
    Error::NotConvex,
    Error::Unsupported,
    Error::CallbackOutput,
    Error::OutOfMemory,
    Error::TooLarge,
    Error::Numerical,
];
const CALLBACK: usize = KINDS.len();

/// Writes over zeros.
pub(super) fn encode(error: &Error, out: &mut [f64]) {
    let message = match error {
        Error::Callback { code, .. } => {
            return out[..2].copy_from_slice(&[CALLBACK as f64, f64::from(*code)]);
        }
        Error::OutOfMemory(message) => message.clone(),
        _ => error.to_string(),
    };
    let same =
        |kind: &fn(String) -> Error| discriminant(&kind(String::new())) == discriminant(error);
    out[0] = KINDS.iter().position(same).unwrap_or(0) as f64;
    out[2..].iter_mut().zip(message.bytes()).for_each(|(slot, byte)| *slot = byte.into());
}

pub(super) fn decode(rank: usize, numbers: &[f64]) -> Error {
    let Some(kind) = KINDS.get(numbers[0] as usize) else {
        return Error::Callback { name: "of another rank", code: numbers[1] as i32 };
    };
    let bytes = numbers[2..].iter().map(|&byte| byte as u8).take_while(|&byte| byte != 0);
    kind(format!("rank {rank}: {}", String::from_utf8_lossy(&bytes.collect::<Vec<_>>())))
}
