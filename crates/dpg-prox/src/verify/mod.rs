//! Checks that a function or an operator keeps its contract, on seeded inputs.
//!
//! A prox, an argmin and a gradient each yield points x with a slope z ∈ ∂f(x). Every check of a
//! function is a fact about such points, so it applies to whichever of the three are offered.

mod graph;
mod hints;
mod operator;
mod point;
mod structure;
mod values;

pub use operator::verify_operator;

use crate::{Abilities, Function};
use dpg_linalg::Result;
use point::{Probe, Source};

/// The relative error allowed in an output.
const TOLERANCE: f64 = 1e-9;
/// Moderate steps come first, since their failures are the easiest to read.
const STEPS: [f64; 9] = [0.5, 2.0, 0.1, 1e-2, 1e2, 1e-4, 1e4, 1e-8, 1e8];

/// Tests `function` on inputs drawn from `seed`: that its operations write every output, belong to
/// one convex function, use their step rightly and respect the stated moduli. Any subset of
/// abilities will do. Outputs must be accurate to about 1e-9. It makes a few thousand calls.
///
/// # Errors
/// [`Error::CallbackOutput`](dpg_linalg::Error::CallbackOutput) says what is violated and its
/// likely cause. The function's own errors are passed on.
pub fn verify_function(function: &Function, seed: u64) -> Result<()> {
    let mut probe = Probe::new(function, seed)?;
    let sources = [Source::Argmin, Source::Gradient].into_iter().chain(STEPS.map(Source::Prox));
    let offered = || sources.clone().filter(|source| function.has(source.ability()));

    // Each operation is tested alone first, so that a fault is blamed on the right one.
    for source in offered() {
        probe.check_operation(source)?;
    }
    let moderate = [Source::Argmin, Source::Gradient, Source::Prox(0.5), Source::Prox(2.0)];
    for source in moderate.into_iter().filter(|source| function.has(source.ability())) {
        probe.check_moduli(source)?;
    }
    for source in offered() {
        probe.check_agreement(source)?;
    }
    if function.has(Abilities::VALUE) {
        probe.check_value()?;
    }
    if function.has(Abilities::PROX | Abilities::VALUE | Abilities::CONJUGATE_VALUE) {
        probe.check_conjugate_domain()?;
    }
    if function.has(Abilities::PROX) {
        probe.check_groups()?;
    }
    let maps = [
        (Source::Argmin, Abilities::ARGMIN_DERIVATIVE),
        (Source::Prox(0.5), Abilities::PROX_DERIVATIVE),
    ];
    for (source, derivative) in maps.into_iter().filter(|map| function.has(map.0.ability())) {
        if function.block_size() > 0 {
            probe.check_blocks(source)?;
        }
        if function.has(derivative) && !function.has(Abilities::BUILT_IN) {
            probe.check_derivative(source)?;
        }
    }
    if function.has_prox_each() {
        probe.check_prox_each()?;
    }
    if function.has(Abilities::PIECEWISE | Abilities::VALUE) {
        probe.check_pieces()?;
    }
    Ok(())
}

/// Fails with a message about `subject`, which has a `name()`, unless `holds`.
macro_rules! require {
    ($subject:expr, $holds:expr, $($message:tt)+) => {
        if !$holds {
            dpg_linalg::fail!(CallbackOutput, "{}: {}", $subject.name(), format_args!($($message)+));
        }
    };
}
use require;

/// Refuses an output, filled with NaN beforehand, that is not finite now.
fn check_written(name: &str, operation: impl std::fmt::Display, out: &[f64]) -> Result<()> {
    if let Some(i) = out.iter().position(|entry| !entry.is_finite()) {
        dpg_linalg::fail!(
            CallbackOutput,
            "{name}: {operation} gave {:?} in entry {i}; likely the entry is left unwritten, or is \
             added to instead of set, or the formula divides by zero or overflows",
            out[i]
        );
    }
    Ok(())
}

/// ‖a − b‖₂.
fn distance(a: &[f64], b: &[f64]) -> f64 {
    dpg_linalg::vector::sum([a, b], |[a, b]| (a - b) * (a - b)).sqrt()
}
