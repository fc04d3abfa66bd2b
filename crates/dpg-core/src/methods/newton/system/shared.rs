//! A dense factor on the side that all ranks hold. Each rank forms its share of A'RR'A, or of
//! ALL'A', and one all-reduce of the lower triangle adds them up.

use super::{DIAGONAL_SHARES, Root, Side, System};
use crate::terms::Terms;
use dpg_linalg::{Cholesky, Dense, Matrix, Result, Sparse, blas, memory, vector};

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

pub struct SharedSystem {
    side: Side,
    lines: Lines,
    square: Vec<f64>,
    triangle: Vec<f64>,
    cholesky: Cholesky,
    shared: [Vec<f64>; 2],
    split: [Vec<f64>; 2],
}

/// The root of the shared `side`, and the other.
fn by_side(side: Side, [l, r]: [&Root; 2]) -> [&Root; 2] {
    if side == Side::Columns { [l, r] } else { [r, l] }
}

impl SharedSystem {
    pub fn new(terms: &Terms, roots: [&Root; 2]) -> Result<Self> {
        let (side, a) = (terms.ranks.shared(), terms.a.operator());
        let (order, is_coupled) =
            (terms.length(side), by_side(side, roots)[1].groups.widest_block() > 0);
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
            cholesky: Cholesky::new(order)?,
            shared: memory::vectors(order)?,
            split: memory::vectors(terms.length(side.other()))?,
        })
    }

    /// Writes at least the lower triangle of this rank's share to `square`.
    fn form(&mut self, terms: &mut Terms, root: &Root) -> Result<()> {
        let (order, square) = (self.shared[0].len(), &mut self.square);
        let mut active = root.diagonal.iter().enumerate().filter(|line| *line.1 != 0.0).peekable();
        square.fill(0.0);
        match &mut self.lines {
            Lines::Dense(a, batch) => {
                let lines =
                    if self.side == Side::Columns { a.view() } else { a.view().reversed_axes() };
                while active.peek().is_some() {
                    let mut count = 0;
                    for (out, (i, scale)) in batch.chunks_exact_mut(order).zip(&mut active) {
                        out.iter_mut().zip(lines.row(i)).for_each(|(out, a)| *out = scale * a);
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
                let ([unit, _], [image, turned]) = (&mut self.shared, &mut self.split);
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

impl System for SharedSystem {
    fn factor(&mut self, terms: &mut Terms, roots: [&Root; 2], _: Side) -> Result<bool> {
        let ([own, other], order) = (by_side(self.side, roots), self.shared[0].len());
        if order == 0 {
            return Ok(false);
        }
        self.form(terms, other)?;
        let Self { square, triangle, shared: [row, _], .. } = self;
        let place = |i: usize, j: usize| i.max(j) * (i.max(j) + 1) / 2 + i.min(j);
        for (i, row) in square.chunks_exact(order).enumerate() {
            triangle[place(i, 0)..][..=i].copy_from_slice(&row[..=i]);
        }
        terms.ranks.add(self.side.other(), [triangle])?;
        // The shared root multiplies from one side here, and from the other below.
        for (i, out) in square.chunks_exact_mut(order).enumerate() {
            row.iter_mut().enumerate().for_each(|(j, entry)| *entry = triangle[place(i, j)]);
            own.apply_transpose(row, out);
        }
        let [column, turned] = &mut self.shared;
        for share in DIAGONAL_SHARES {
            self.cholesky.fill(order, |i, out| {
                column.iter_mut().enumerate().for_each(|(j, entry)| *entry = square[j * order + i]);
                own.apply_transpose(column, turned);
                out.copy_from_slice(&turned[..=i]);
                out[i] += 1.0 + share * out[i];
            });
            if self.cholesky.factor() {
                break;
            }
        }
        Ok(true)
    }

    fn solve(
        &mut self,
        terms: &mut Terms,
        roots: [&Root; 2],
        b: &mut [f64],
        side: Side,
    ) -> Result<()> {
        let solve_shared = |terms: &Terms, b: &mut [f64]| {
            self.cholesky.solve(b);
            terms.ranks.follow_first(&mut [b])
        };
        if side == self.side {
            return solve_shared(terms, b);
        }
        // Woodbury's identity: (I + CC')⁻¹ = I − C(I + C'C)⁻¹C'.
        let ([own, other], [pull, turned], [image, scaled]) =
            (by_side(self.side, roots), &mut self.shared, &mut self.split);
        other.apply(b, scaled);
        terms.apply_if_finite(side, scaled, pull)?;
        own.apply_transpose(pull, turned);
        solve_shared(terms, turned)?;
        own.apply(turned, pull);
        terms.apply_if_finite(self.side, pull, image)?;
        other.apply_transpose(image, scaled);
        vector::axpy(-1.0, scaled, b);
        Ok(())
    }
}
