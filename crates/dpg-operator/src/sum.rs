//! A₀ + A₁ + ….

use crate::{Block, Operator, blocks};
use dpg_linalg::{Result, fail, memory};

/// The sum of operators of one size.
pub fn sum(terms: &[Operator]) -> Result<Operator> {
    let Some(first) = terms.first() else {
        fail!(InvalidArgument, "terms is empty; expected at least one operator");
    };
    let (rows, cols) = (first.rows(), first.cols());
    if let Some(k) = terms.iter().position(|term| (term.rows(), term.cols()) != (rows, cols)) {
        let (m, n) = (terms[k].rows(), terms[k].cols());
        fail!(SizeMismatch, "terms[{k}] is {m} x {n}; expected {rows} x {cols}, like terms[0]");
    }
    let placed = terms.iter().map(|term| Block { row: 0, col: 0, operator: term.clone() });
    blocks(&[rows], &[cols], &memory::collect(placed)?)
}
