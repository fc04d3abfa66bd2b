//! The built-in operators, functions, sets and rules.

pub mod matrices;
pub mod operators;

mod functions;
mod losses;

mod sets;

mod rules;
