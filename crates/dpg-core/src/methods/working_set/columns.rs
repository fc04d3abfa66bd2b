//! The columns of C, each contiguous. Those of a dense C are copied when they are first needed.

use dpg_linalg::{Dense, Matrix, Result, Sparse, blas, memory, vector};
use ndarray::ArrayViewMut2;

pub enum Columns {
    Dense { matrix: Dense, slots: Vec<u32>, copies: Vec<f64> },
    Sparse(Sparse),
}

const NO_SLOT: u32 = u32::MAX;

impl Columns {
    pub fn new(matrix: &Matrix) -> Result<Self> {
        Ok(match matrix {
            Matrix::Dense(matrix) => Self::Dense {
                matrix: matrix.clone(),
                slots: memory::filled(matrix.cols(), NO_SLOT)?,
                copies: memory::reserved(matrix.rows() * matrix.cols())?,
            },
            _ => Self::Sparse(matrix.to_sparse()?.transposed()?),
        })
    }

    /// Makes these columns ready for the other operations.
    pub fn fetch(&mut self, wanted: &[u32]) {
        let Self::Dense { matrix, slots, copies } = self else { return };
        let (view, rows) = (matrix.view(), matrix.rows());
        for &j in wanted {
            if slots[j as usize] == NO_SLOT {
                slots[j as usize] = (copies.len() / rows) as u32;
                copies.extend(view.column(j as usize));
            }
        }
    }

    /// The rows of the stored entries, if some are not stored, and their values.
    #[inline]
    fn get(&self, j: usize) -> (Option<&[u32]>, &[f64]) {
        match self {
            Self::Dense { matrix, slots, copies } => {
                (None, &copies[slots[j] as usize * matrix.rows()..][..matrix.rows()])
            }
            Self::Sparse(transposed) => (Some(transposed.row(j).0), transposed.row(j).1),
        }
    }

    pub fn entry_count(&self, j: usize) -> usize {
        self.get(j).1.len()
    }

    /// Σᵢ term(Cᵢⱼ)·vᵢ.
    #[inline]
    pub fn sum(&self, j: usize, term: impl Fn(f64) -> f64 + Sync, v: &[f64]) -> f64 {
        match self.get(j) {
            (None, column) => vector::sum([column, v], |[c, v]| term(c) * v),
            (Some(rows), values) => {
                rows.iter().zip(values).map(|(&i, &c)| term(c) * v[i as usize]).sum()
            }
        }
    }

    /// outᵢ += factor·Cᵢⱼ·weightsᵢ, with weights of 1 if there are none.
    #[inline]
    pub fn add(&self, j: usize, factor: f64, weights: Option<&[f64]>, out: &mut [f64]) {
        match (self.get(j), weights) {
            ((None, column), None) => vector::axpy(factor, column, out),
            ((None, column), Some(weights)) => {
                vector::map(out, [column, weights], |out, [c, w]| out + factor * c * w);
            }
            ((Some(rows), values), _) => rows.iter().zip(values).for_each(|(&i, c)| {
                out[i as usize] += factor * c * weights.map_or(1.0, |weights| weights[i as usize]);
            }),
        }
    }

    /// The numbers that [`Columns::write_gram`] needs for so many columns of this length.
    pub fn room_for_gram(&self, columns: usize, rows: usize) -> usize {
        if matches!(self, Self::Dense { .. }) { columns * rows } else { rows }
    }

    /// What [`Columns::write_gram`] costs for so many columns, in passes over them.
    pub fn passes_for_gram(&self, columns: usize) -> usize {
        2 + columns / if matches!(self, Self::Dense { .. }) { 16 } else { 2 }
    }

    /// Writes the lower triangle of C'·diag(weights)·C on the `chosen` columns.
    pub fn write_gram(
        &self,
        chosen: &[u32],
        weights: &[f64],
        room: &mut [f64],
        mut gram: ArrayViewMut2<f64>,
    ) {
        let rows = weights.len();
        if let Self::Dense { .. } = self {
            for (&j, out) in chosen.iter().zip(room.chunks_exact_mut(rows)) {
                vector::map(out, [self.get(j as usize).1, weights], |_, [c, w]| c * w.sqrt());
            }
            return blas::syrk(1.0, blas::view(room, chosen.len(), rows, rows), 0.0, gram);
        }
        room.fill(0.0);
        for (k, &j) in chosen.iter().enumerate() {
            self.add(j as usize, 1.0, Some(weights), room);
            for (l, &other) in chosen[..=k].iter().enumerate() {
                gram[[k, l]] = self.sum(other as usize, |c| c, room);
            }
            self.add(j as usize, -1.0, Some(weights), room);
        }
    }
}
