//! Builds the P of a piecewise function, keeping it as sparse as its source.

use dpg_linalg::{Dense, Result, SparseBuilder, Symmetric, memory};

/// The matrix of `entry(i, j, Pᵢⱼ)`, which is symmetric and keeps zeros off the diagonal.
pub fn map(p: &Symmetric, entry: impl Fn(usize, usize, f64) -> f64) -> Result<Symmetric> {
    let n = p.order();
    Ok(match p {
        Symmetric::Dense(p) => {
            let mut values = p.to_vec()?;
            for (i, row) in values.chunks_mut(n.max(1)).enumerate() {
                row.iter_mut().enumerate().for_each(|(j, p)| *p = entry(i, j, *p));
            }
            Symmetric::Dense(Dense::from_rows(n, n, values)?)
        }
        Symmetric::Sparse(p) => {
            let mut builder = SparseBuilder::new(n, n, p.entry_count() + n)?;
            for i in 0..n {
                let row = p.row_entries(i);
                let (left, right) = (row.clone().filter(|e| e.0 < i), row.filter(|e| e.0 > i));
                for (j, value) in left.chain([(i, p.get(i, i))]).chain(right) {
                    builder.push(j, entry(i, j, value));
                }
                builder.end_row();
            }
            Symmetric::Sparse(builder.finish())
        }
        _ => diagonal(n, |i| entry(i, i, p.diagonal_entry(i)))?,
    })
}

/// The diagonal matrix with these entries, as a scalar if they are all equal.
pub fn diagonal(n: usize, entry: impl Fn(usize) -> f64) -> Result<Symmetric> {
    let first = if n > 0 { entry(0) } else { 1.0 };
    if (0..n).all(|i| entry(i) == first) {
        return Ok(Symmetric::Scalar(n, first));
    }
    Ok(Symmetric::diagonal(memory::collect((0..n).map(entry))?))
}
