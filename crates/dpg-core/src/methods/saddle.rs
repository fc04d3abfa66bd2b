//! The sparse quasi-definite matrix [P, B'; B, −D], laid out for its LDL' factorization.

use dpg_linalg::{Result, Sparse, SparseLdl, SparsePattern, memory};

pub(super) struct Saddle {
    pub ldl: SparseLdl,
    /// The lower triangle. The diagonal is left for each factorization to write.
    pub values: Vec<f64>,
    /// The signs of the pivots.
    pub signs: Vec<i8>,
}

impl Saddle {
    /// Row i of B is `row_scale(i)` times that of `a`.
    pub fn new(p: &Sparse, a: &Sparse, row_scale: impl Fn(usize) -> f64) -> Result<Self> {
        let (m, n) = (a.rows(), a.cols());
        let count = p.entry_count() / 2 + a.entry_count() + n + m;
        let (mut starts, mut columns) = (memory::reserved(n + m + 1)?, memory::reserved(count)?);
        let mut values = memory::reserved(count)?;
        starts.push(0);
        for i in 0..n + m {
            let (row, factor) = match i.checked_sub(n) {
                None => (p.row_entries(i), 1.0),
                Some(i) => (a.row_entries(i), row_scale(i)),
            };
            for (j, value) in row.take_while(|entry| entry.0 < i).chain([(i, 0.0)]) {
                columns.push(j);
                values.push(factor * value);
            }
            starts.push(columns.len());
        }
        Ok(Self {
            ldl: SparseLdl::new(SparsePattern::new(starts, columns)?)?,
            values,
            signs: memory::collect((0..n + m).map(|i| if i < n { 1 } else { -1 }))?,
        })
    }
}
