//! A'RR'A or ALL'A', on the side that all ranks hold. Each rank forms its share, and one all-reduce
//! of the lower triangle adds them up.

use super::{Root, Side};
use crate::terms::Terms;
use dpg_linalg::{Dense, Matrix, Result, Sparse, blas, memory, vector};

/// The longest shared side whose matrix is sent: 16 MB.
const LONGEST: usize = 2000;
/// The lines of a dense A that are scaled and multiplied at a time.
const BATCH: usize = 256;

pub fn is_short(terms: &Terms) -> bool {
    terms.length(terms.ranks.shared()) <= LONGEST
}

/// This rank's block of A, with one line for each of its entries of the split side.
enum Lines {
    /// With room for a batch.
    Dense(Dense, Vec<f64>),
    Sparse(Sparse),
    /// A hides its entries, or the root couples its lines.
    ByProducts,
}

pub struct Gram {
    /// The shared side.
    side: Side,
    lines: Lines,
    /// The matrix, by rows.
    pub square: Vec<f64>,
    triangle: Vec<f64>,
    unit: Vec<f64>,
    pub split: [Vec<f64>; 2],
}

impl Gram {
    /// `root` is that of the split side.
    pub fn new(terms: &Terms, root: &Root) -> Result<Self> {
        let (side, a) = (terms.ranks.shared(), terms.a.operator());
        let (order, is_coupled) = (terms.length(side), root.groups.widest_block() > 0);
        let entries = match a.as_matrix() {
            _ if is_coupled || a.entry_count().is_none() => None,
            Some(matrix) => Some(matrix.clone()),
            None => Some(a.to_matrix()?),
        };
        let lines = match (entries, side) {
            (Some(Matrix::Dense(a)), _) => Lines::Dense(a, memory::zeros(BATCH * order)?),
            (Some(Matrix::Sparse(a)), Side::Columns) => Lines::Sparse(a),
            (Some(Matrix::Sparse(a)), Side::Rows) => Lines::Sparse(a.transposed()?),
            (None, _) => Lines::ByProducts,
        };
        terms.ranks.reserve(order * (order + 1) / 2)?;
        Ok(Self {
            side,
            lines,
            square: memory::zeros(order * order)?,
            triangle: memory::zeros(order * (order + 1) / 2)?,
            unit: memory::zeros(order)?,
            split: memory::vectors(terms.length(side.other()))?,
        })
    }

    /// Writes `square`, for an order above 0.
    pub fn form(&mut self, terms: &mut Terms, root: &Root) -> Result<()> {
        self.form_share(terms, root)?;
        let (order, square, triangle) = (self.unit.len(), &mut self.square, &mut self.triangle);
        let place = |i: usize, j: usize| i.max(j) * (i.max(j) + 1) / 2 + i.min(j);
        for (i, row) in square.chunks_exact(order).enumerate() {
            triangle[place(i, 0)..][..=i].copy_from_slice(&row[..=i]);
        }
        terms.ranks.add(self.side.other(), [triangle])?;
        for (i, row) in square.chunks_exact_mut(order).enumerate() {
            row.iter_mut().enumerate().for_each(|(j, entry)| *entry = triangle[place(i, j)]);
        }
        Ok(())
    }

    /// Writes at least the lower triangle of this rank's share.
    fn form_share(&mut self, terms: &mut Terms, root: &Root) -> Result<()> {
        let (order, square) = (self.unit.len(), &mut self.square);
        let mut active = root.diagonal.iter().enumerate().filter(|line| *line.1 != 0.0).peekable();
        square.fill(0.0);
        match &mut self.lines {
            Lines::Dense(a, batch) => {
                let lines =
                    if self.side == Side::Columns { a.view() } else { a.view().reversed_axes() };
                while active.peek().is_some() {
                    let mut count = 0;
                    for (out, (i, scale)) in batch.chunks_exact_mut(order).zip(&mut active) {
                        match lines.row(i).to_slice() {
                            Some(line) => vector::map(out, [line], |_, [a]| scale * a),
                            None => (0..order).for_each(|j| out[j] = scale * lines[[i, j]]),
                        }
                        count += 1;
                    }
                    let batch = blas::view(batch, count, order, order);
                    blas::syrk(1.0, batch.t(), 1.0, blas::view_mut(square, order, order, order));
                }
            }
            Lines::Sparse(lines) => {
                for (i, scale) in active {
                    for (k, (j, a)) in lines.row_entries(i).enumerate() {
                        for (l, other) in lines.row_entries(i).take(k + 1) {
                            square[j.max(l) * order + j.min(l)] += scale * a * scale * other;
                        }
                    }
                }
            }
            Lines::ByProducts => {
                let (unit, [image, turned]) = (&mut self.unit, &mut self.split);
                for (k, row) in square.chunks_exact_mut(order).enumerate() {
                    unit.fill(0.0);
                    unit[k] = 1.0;
                    terms.apply_block(self.side, unit, image)?;
                    root.apply_transpose(image, turned);
                    root.apply(turned, image);
                    terms.apply_block(self.side.other(), image, row)?;
                }
            }
        }
        Ok(())
    }
}
