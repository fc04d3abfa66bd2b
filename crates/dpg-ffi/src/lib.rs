//! The C interface of libdpg: translation only, no mathematics.
//!
//! `include/dpg.h` is generated from this crate, so the comments on exported items are written for
//! a C reader, and the modules are listed in the order of the header. cbindgen expands no macros:
//! an exported function is a plain signature over one line of the helpers in `base`.

// Exported items carry their C names.
#![allow(non_camel_case_types, non_snake_case)]
// Every exported function has the one safety contract that heads `dpg.h`: its pointers are NULL
// or valid for their stated lengths. `base::pointers` relies on it, and is where they are read.
#![allow(unsafe_op_in_unsafe_fn)]

mod base;

mod problem;

mod blocks;

mod method;
mod settings;

mod solver;

mod function;

mod operator;

mod custom;

mod catalogue;

mod models;

#[cfg(all(test, target_pointer_width = "64"))]
mod tests;
