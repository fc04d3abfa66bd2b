//! Ruiz's equilibration of the matrix [P B'; B 0], in the largest entry of each row.

use super::rows::Rows;
use dpg_linalg::{Symmetric, vector};

const MOST_ROUNDS: usize = 12;

/// Sets the scales of the rows, and improves those of the `columns`. The rows of B, and P as a
/// whole, are normalized first, so the result does not depend on the units of the rows or of the
/// cost. The spare vectors are as long as x, x, and the general rows.
pub(super) fn equilibrate(
    p: &Symmetric,
    b: &mut Rows,
    columns: &mut [f64],
    [column_sizes, root_diagonal, row_sizes]: [&mut [f64]; 3],
) {
    let mut scales = std::mem::take(&mut b.scales);
    let rows = &mut scales[..b.general];
    row_sizes.fill(0.0);

    // In a semidefinite P no entry exceeds the largest on the diagonal, so that stands for its row.
    p.write_diagonal(root_diagonal);
    let curved = root_diagonal.iter().filter(|&&entry| entry > 0.0).count().max(1);
    let mean =
        vector::sum([root_diagonal, columns], |[entry, scale]| entry.max(0.0) * scale * scale)
            / curved as f64;
    vector::map(
        root_diagonal,
        [],
        |entry, []| if entry > 0.0 { (entry / mean).sqrt() } else { 0.0 },
    );

    b.each_entry(|i, j, entry| row_sizes[i] = row_sizes[i].max(entry.abs() * columns[j]));
    vector::map(rows, [row_sizes], |_, [size]| if size > 0.0 { size.recip() } else { 1.0 });
    for _ in 0..MOST_ROUNDS {
        row_sizes.fill(0.0);
        vector::map(column_sizes, [root_diagonal, columns], |_, [root, scale]| {
            (root * scale).powi(2)
        });
        b.each_entry(|i, j, entry| {
            let size = (rows[i] * entry * columns[j]).abs();
            (row_sizes[i], column_sizes[j]) =
                (vector::worst(size, row_sizes[i]), vector::worst(size, column_sizes[j]));
        });
        let balanced =
            |sizes: &[f64]| sizes.iter().all(|&size| size == 0.0 || (0.5..2.0).contains(&size));
        if balanced(row_sizes) && balanced(column_sizes) {
            break;
        }
        let adjust =
            |scale: f64, [size]: [f64; 1]| if size > 0.0 { scale / size.sqrt() } else { scale };
        vector::map(rows, [row_sizes], adjust);
        vector::map(columns, [column_sizes], adjust);
    }
    b.scales = scales;
    b.scale_singles(columns);
}
