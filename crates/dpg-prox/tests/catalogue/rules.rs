//! The rows for `dpg_prox::rules`.

use crate::table::{Row, row};
use dpg_prox::functions::{l1_norm, squared_distance};
use dpg_prox::rules::*;

pub fn rows() -> Vec<Row> {
    vec![row("separable_sum", |d| {
        let first = l1_norm(&d.weights(d.n))?;
        d.block = 1;
        separable_sum(&[first, squared_distance(&d.center(d.n / 2), 2.0)?])
    })]
}
