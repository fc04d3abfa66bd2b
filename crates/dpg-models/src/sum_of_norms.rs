//! f(x) + Σ‖Bᵢx‖₂.

use dpg_core::Problem;
use dpg_linalg::{Dense, Matrix, Result, check, fail, memory};
use dpg_operator::Operator;
use dpg_prox::Function;
use dpg_prox::functions::{Groups, group_l2_norm};

/// Minimizes f(x) + Σ‖Bᵢx‖₂. y holds the Bᵢx one after another, with exact zeros.
///
/// g accepts `Update::Weights`, one for each norm.
pub fn sum_of_norms(f: Function, b: &[Operator]) -> Result<Problem> {
    let n = f.dimension();
    if let Some(i) = b.iter().position(|b| b.cols() != n || b.rows() == 0) {
        let (rows, cols) = (b[i].rows(), b[i].cols());
        fail!(SizeMismatch, "B[{i}] is {rows} x {cols}; expected at least 1 row, and {n} columns");
    }
    let sizes = memory::collect(b.iter().map(|b| b.rows()))?;
    let m =
        check::dimension("the sum of the rows", sizes.iter().fold(0, |m, &k| k.saturating_add(m)))?;
    let g = group_l2_norm(Groups::ragged(m, &sizes)?, &memory::filled(b.len(), 1.0)?)?;
    Problem::new(f, g, stacked(b, m, n)?)
}

/// Stored matrices of one kind become a single matrix, whose products are much faster.
fn stacked(b: &[Operator], m: usize, n: usize) -> Result<Operator> {
    if b.iter().all(|b| matches!(b.as_matrix(), Some(Matrix::Dense(_)))) {
        let mut values = memory::reserved(m.saturating_mul(n))?;
        for matrix in b.iter().filter_map(|b| b.as_matrix()) {
            let matrix = matrix.to_dense()?;
            (0..matrix.rows())
                .map(matrix.row_reader())
                .for_each(|row| values.extend_from_slice(row));
        }
        return dpg_operator::dense(Dense::from_rows(m, n, values)?);
    }
    let stack = dpg_operator::stack(b)?;
    let sparse = b.iter().all(|b| matches!(b.as_matrix(), Some(Matrix::Sparse(_))));
    if sparse { dpg_operator::matrix(stack.to_matrix()?) } else { Ok(stack) }
}
