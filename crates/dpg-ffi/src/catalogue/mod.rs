//! The built-in operators, functions, sets and rules.

pub mod matrices;
pub mod operators;

pub mod functions;
pub mod losses;

pub mod sets;

pub mod rules;
