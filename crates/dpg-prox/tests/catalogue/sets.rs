//! The rows for `dpg_prox::sets`.

use crate::table::{Row, row};
use dpg_prox::sets::*;

pub fn rows() -> Vec<Row> {
    vec![row("box_set", |d| {
        let (lo, hi) = d.bounds(d.n);
        box_set(&lo, &hi)
    })]
}
