//! Ruiz's equilibration of the matrix [P B'; B 0], in the largest entry of each row.

use dpg_linalg::{Dense, Matrix, Result, Symmetric, memory, vector};

const MOST_ROUNDS: usize = 12;

fn for_each_entry(matrix: &Matrix, mut visit: impl FnMut(usize, usize, f64)) {
    match matrix {
        Matrix::Dense(dense) => {
            dense.view().indexed_iter().for_each(|((i, j), &entry)| visit(i, j, entry))
        }
        Matrix::Sparse(sparse) => (0..sparse.rows())
            .for_each(|i| sparse.row_entries(i).for_each(|(j, entry)| visit(i, j, entry))),
    }
}

fn scaled(matrix: &Matrix, rows: &[f64], columns: &[f64]) -> Result<Matrix> {
    match matrix {
        Matrix::Sparse(sparse) => {
            sparse.map(|i, j, entry| rows[i] * entry * columns[j]).map(Matrix::Sparse)
        }
        Matrix::Dense(dense) => {
            let mut values = dense.to_vec()?;
            for (row, scale) in values.chunks_exact_mut(columns.len().max(1)).zip(rows) {
                vector::map(row, [columns], |entry, [column]| scale * entry * column);
            }
            Dense::from_rows(rows.len(), columns.len(), values).map(Matrix::Dense)
        }
    }
}

/// DPD and EBD, then the diagonals of D and E. The rows of B, and P as a whole, are normalized
/// first, so the result does not depend on the units of the rows or of the cost. D starts as the
/// inverse of `weights`.
pub(super) fn equilibrate(
    p: &Symmetric,
    b: &Matrix,
    weights: Option<Vec<f64>>,
) -> Result<(Symmetric, Matrix, Vec<f64>, Vec<f64>)> {
    let (m, n) = (b.rows(), b.cols());
    let (mut columns, mut rows) = (memory::filled(n, 1.0)?, memory::filled(m, 1.0)?);
    if let Some(weights) = weights {
        vector::map(&mut columns, [&weights], |_, [w]| w.recip());
    }
    let ([mut column_sizes, mut root_diagonal], mut row_sizes) =
        (memory::vectors(n)?, memory::zeros::<f64>(m)?);
    // In a semidefinite P no entry exceeds the largest on the diagonal, so that stands for its row.
    p.write_diagonal(&mut root_diagonal);
    let curved = root_diagonal.iter().filter(|&&entry| entry > 0.0).count().max(1);
    let mean =
        vector::sum([&root_diagonal, &columns], |[entry, scale]| entry.max(0.0) * scale * scale)
            / curved as f64;
    vector::map(
        &mut root_diagonal,
        [],
        |entry, []| if entry > 0.0 { (entry / mean).sqrt() } else { 0.0 },
    );

    for_each_entry(b, |i, j, entry| row_sizes[i] = row_sizes[i].max(entry.abs() * columns[j]));
    vector::map(&mut rows, [&row_sizes], |_, [size]| if size > 0.0 { size.recip() } else { 1.0 });
    for _ in 0..MOST_ROUNDS {
        row_sizes.fill(0.0);
        vector::map(&mut column_sizes, [&root_diagonal, &columns], |_, [root, scale]| {
            (root * scale).powi(2)
        });
        for_each_entry(b, |i, j, entry| {
            let size = (rows[i] * entry * columns[j]).abs();
            (row_sizes[i], column_sizes[j]) =
                (vector::worst(size, row_sizes[i]), vector::worst(size, column_sizes[j]));
        });
        let balanced =
            |sizes: &[f64]| sizes.iter().all(|&size| size == 0.0 || (0.5..2.0).contains(&size));
        if balanced(&row_sizes) && balanced(&column_sizes) {
            break;
        }
        let adjust =
            |scale: f64, [size]: [f64; 1]| if size > 0.0 { scale / size.sqrt() } else { scale };
        vector::map(&mut rows, [&row_sizes], adjust);
        vector::map(&mut columns, [&column_sizes], adjust);
    }

    let p = match p {
        Symmetric::Dense(p) => {
            Symmetric::Dense(scaled(&Matrix::Dense(p.clone()), &columns, &columns)?.to_dense()?)
        }
        Symmetric::Sparse(p) => {
            Symmetric::Sparse(p.map(|i, j, entry| columns[i] * columns[j] * entry)?)
        }
        _ => Symmetric::diagonal(memory::collect(
            (0..n).map(|j| p.diagonal_entry(j) * columns[j] * columns[j]),
        )?),
    };
    Ok((p, scaled(b, &rows, &columns)?, columns, rows))
}
