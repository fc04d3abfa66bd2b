//! Jacobi's preconditioner, for an A that has no entries or too dear a factor.

use super::{Root, Side, System};
use crate::terms::Terms;
use dpg_linalg::{Result, memory, vector};
use dpg_operator::Power;

pub struct Jacobi {
    diagonal: Vec<f64>,
    squares: Vec<f64>,
    stated: Option<Vec<f64>>,
}

impl Jacobi {
    pub fn new(terms: &Terms, stated: Option<&[f64]>) -> Result<Self> {
        let length = if stated.is_some() { terms.m() } else { terms.n().max(terms.m()) };
        let stated = stated.map(memory::copy).transpose()?;
        Ok(Self { stated, diagonal: memory::zeros(length)?, squares: memory::zeros(length)? })
    }
}

impl System for Jacobi {
    fn factor(&mut self, terms: &mut Terms, [l, r]: [&Root; 2], side: Side) -> Result<bool> {
        let (own, other) = if side == Side::Rows { (r, l) } else { (l, r) };
        let diagonal = &mut self.diagonal[..own.diagonal.len()];
        let squares = &mut self.squares[..other.diagonal.len()];
        vector::map(squares, [&other.diagonal], |_, [root]| root * root);
        if let Some(stated) = &self.stated {
            diagonal.copy_from_slice(stated);
        } else if side == Side::Rows {
            write_row_squares(terms, squares, diagonal)?;
        } else {
            if !terms.a.column_sums(Power::Square, squares, diagonal)? {
                let trace =
                    vector::sum([squares, &terms.row_norms], |[square, norm]| square * norm * norm);
                diagonal.fill(trace / terms.whole.n as f64);
            }
            terms.ranks.add(Side::Rows, [diagonal])?;
        }
        vector::map(diagonal, [&own.diagonal], |sum, [root]| 1.0 + root * root * sum);
        Ok(false)
    }

    fn solve(&mut self, _: &mut Terms, _: [&Root; 2], b: &mut [f64], _: Side) -> Result<()> {
        vector::map(b, [&self.diagonal[..b.len()]], |b, [entry]| b / entry);
        Ok(())
    }
}

/// The diagonal of A·diag(weights)·A'. If A hides its entries, the mean weight stands for all.
pub fn write_row_squares(terms: &mut Terms, weights: &[f64], out: &mut [f64]) -> Result<()> {
    if !terms.a.row_sums(Power::Square, weights, out)? {
        let mean = vector::sum([weights], |[weight]| weight) / terms.whole.n as f64;
        vector::map(out, [&terms.row_norms], |_, [norm]| mean * norm * norm);
    }
    terms.ranks.add(Side::Columns, [out])
}
