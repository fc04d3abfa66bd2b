//! The rows for functions and sets of matrices.

use crate::table::Row;

pub fn rows() -> Vec<Row> {
    Vec::new()
}
