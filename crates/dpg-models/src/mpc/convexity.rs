//! Whether the weights of a stage are symmetric and semidefinite.

use dpg_linalg::{Cholesky, Result, fail};

/// The share of its scale by which an entry may be off, as after rounding to five digits.
const ROUNDING: f64 = 1e-4;

/// Refuses a square of this order that is not symmetric.
pub fn require_symmetric(name: &str, stage: usize, square: &[f64], order: usize) -> Result<()> {
    for (i, j) in (0..order).flat_map(|i| (0..i).map(move |j| (i, j))) {
        let (lower, upper) = (square[i * order + j], square[j * order + i]);
        let scale = (square[i * order + i] * square[j * order + j]).abs().sqrt().max(lower.abs());
        if (lower - upper).abs() > ROUNDING * scale {
            fail!(
                InvalidArgument,
                "{name} is not symmetric at stage {stage}: {name}[{i}, {j}] is {lower:?} and {name}[{j}, {i}] is {upper:?}"
            );
        }
    }
    Ok(())
}

/// Whether the matrix with this lower triangle is definite once its diagonal has grown by `share`.
pub fn is_definite(
    room: &mut Cholesky,
    order: usize,
    share: f64,
    entry: impl Fn(usize, usize) -> f64,
) -> bool {
    let floor = if share > 0.0 {
        1e-13 * (0..order).map(|i| entry(i, i)).fold(1e-200, f64::max)
    } else {
        0.0
    };
    room.fill(order, |i, row| {
        row.iter_mut().enumerate().for_each(|(j, out)| *out = entry(i, j));
        row[i] += share * row[i] + floor;
    });
    room.factor()
}

pub fn is_semidefinite(
    room: &mut Cholesky,
    order: usize,
    entry: impl Fn(usize, usize) -> f64,
) -> bool {
    is_definite(room, order, ROUNDING, entry)
}
