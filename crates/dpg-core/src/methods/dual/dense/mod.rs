//! Both products with a dense A in one pass over it.

pub mod dense_pass;
mod mixed_precision;
