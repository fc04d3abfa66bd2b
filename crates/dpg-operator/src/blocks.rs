//! A block matrix: (Ax)ᵢ = Σⱼ Aᵢⱼxⱼ.

use crate::{LinearMap, Operator, Power};
use dpg_linalg::{
    Matrix, Partition, Result, Schedule, SparseBuilder, Threads, Workspace, check, fail, memory,
    vector,
};
use std::ops::Range;

/// An operator at its place in a block matrix.
#[derive(Clone)]
pub struct Block {
    /// The block row, from 0.
    pub row: usize,
    /// The block column, from 0.
    pub col: usize,
    /// Aᵢⱼ.
    pub operator: Operator,
}

/// The block matrix with these block sizes. A place with no block is zero, and one with several
/// holds their sum.
pub fn blocks(row_sizes: &[usize], col_sizes: &[usize], blocks: &[Block]) -> Result<Operator> {
    for (k, Block { row, col, operator }) in blocks.iter().enumerate() {
        let (Some(&rows), Some(&cols)) = (row_sizes.get(*row), col_sizes.get(*col)) else {
            let (rows, cols) = (row_sizes.len(), col_sizes.len());
            fail!(
                InvalidArgument,
                "blocks[{k}] is at ({row}, {col}); there are {rows} x {cols} places"
            );
        };
        let (m, n) = (operator.rows(), operator.cols());
        if (m, n) != (rows, cols) {
            fail!(
                SizeMismatch,
                "blocks[{k}] at ({row}, {col}) is {m} x {n}; expected {rows} x {cols}"
            );
        }
    }
    Operator::new(Blocks {
        rows: Partition::new(row_sizes.iter().copied())?,
        cols: Partition::new(col_sizes.iter().copied())?,
        places: memory::collect(blocks.iter().map(|block| (block.row, block.col)))?,
        parts: memory::collect(blocks.iter().map(|block| block.operator.clone()))?,
    })
}

/// The operators one above the other: Ax = (A₀x, A₁x, …).
pub fn stack(parts: &[Operator]) -> Result<Operator> {
    let Some(first) = parts.first() else {
        fail!(InvalidArgument, "parts is empty; expected at least one operator");
    };
    let placed =
        parts.iter().cloned().enumerate().map(|(row, operator)| Block { row, col: 0, operator });
    blocks(
        &memory::collect(parts.iter().map(|part| part.rows()))?,
        &[first.cols()],
        &memory::collect(placed)?,
    )
}

struct Blocks {
    rows: Partition,
    cols: Partition,
    places: Vec<(usize, usize)>,
    parts: Vec<Operator>,
}

struct Scratch {
    parts: Vec<Workspace>,
    /// Room for the product of one part, or of each if they run side by side.
    terms: Vec<Vec<f64>>,
    schedule: Schedule,
}

impl Blocks {
    /// Sums `product(part, input block, term, workspace)` into the blocks of `out`.
    fn accumulate(
        &self,
        ranges: impl Fn(usize, usize) -> (Range<usize>, Range<usize>),
        (input, out, work): (&[f64], &mut [f64], &mut Workspace),
        mut product: impl FnMut(&Operator, &[f64], &mut [f64], &mut Workspace) -> Result<()>,
    ) -> Result<()> {
        let Scratch { parts, terms, .. } = work.get();
        out.fill(0.0);
        for ((part, work), &(row, col)) in self.parts.iter().zip(parts).zip(&self.places) {
            let (from, to) = ranges(row, col);
            let term = &mut terms[0][..to.len()];
            product(part, &input[from], term, work)?;
            vector::axpy(1.0, term, &mut out[to]);
        }
        Ok(())
    }

    /// [`Self::accumulate`] with the products on several threads. The sums keep their order.
    fn multiply(
        &self,
        ranges: impl Fn(usize, usize) -> (Range<usize>, Range<usize>) + Sync,
        (input, out, work): (&[f64], &mut [f64], &mut Workspace),
        product: impl Fn(&Operator, &[f64], &mut [f64], &mut Workspace) -> Result<()> + Sync,
    ) -> Result<()> {
        let Scratch { parts, terms, schedule } = work.get();
        if !schedule.is_parallel() {
            return self.accumulate(ranges, (input, out, work), product);
        }
        for pass in schedule.passes() {
            let blocks = self.parts.iter().zip(&self.places).zip(parts.iter_mut().zip(&mut *terms));
            pass.for_each(blocks, |((part, &(row, col)), (work, term))| {
                let (from, to) = ranges(row, col);
                product(part, &input[from], &mut term[..to.len()], work)
            })?;
        }
        out.fill(0.0);
        for (term, &(row, col)) in terms.iter().zip(&self.places) {
            let (_, to) = ranges(row, col);
            vector::axpy(1.0, &term[..to.len()], &mut out[to]);
        }
        Ok(())
    }

    fn forward(&self) -> impl Fn(usize, usize) -> (Range<usize>, Range<usize>) {
        |row, col| (self.cols.range(col), self.rows.range(row))
    }

    fn backward(&self) -> impl Fn(usize, usize) -> (Range<usize>, Range<usize>) {
        |row, col| (self.rows.range(row), self.cols.range(col))
    }
}

impl LinearMap for Blocks {
    fn name(&self) -> &'static str {
        "blocks"
    }

    fn rows(&self) -> usize {
        self.rows.total()
    }

    fn cols(&self) -> usize {
        self.cols.total()
    }

    fn workspace(&self, threads: &Threads) -> Result<Workspace> {
        let longer_side = |part: &Operator| part.rows().max(part.cols());
        // Adding a product into the output stays on the calling thread.
        let gain = |part: &Operator| part.cost().saturating_sub(2 * longer_side(part));
        let costs = self.parts.iter().map(|part| part.is_thread_safe().then(|| gain(part)));
        let schedule = Schedule::new(threads, costs)?;
        let count = if schedule.is_parallel() { self.parts.len() } else { 1 };
        let longest = self.parts.iter().map(longer_side).max().unwrap_or(0);
        let length = |k: usize| if k == 0 { longest } else { longer_side(&self.parts[k]) };
        let terms = memory::map_parts(0..count.max(1), |k| memory::zeros(length(k)))?;
        let parts = memory::map_parts(self.parts.iter(), |part| {
            part.workspace(schedule.within_part(threads))
        })?;
        Ok(Workspace::new(Scratch { parts, terms, schedule }))
    }

    fn apply(&self, x: &[f64], y: &mut [f64], work: &mut Workspace) -> Result<()> {
        self.multiply(self.forward(), (x, y, work), |part, x, y, work| part.apply(x, y, work))
    }

    fn apply_adjoint(&self, z: &[f64], x: &mut [f64], work: &mut Workspace) -> Result<()> {
        self.multiply(self.backward(), (z, x, work), |part, z, x, work| {
            part.apply_adjoint(z, x, work)
        })
    }

    /// ‖A‖ ≤ ‖N‖ ≤ min(√(‖N‖₁‖N‖∞), ‖N‖_F) for the matrix N of the blocks' norms.
    fn norm_bound(&self) -> Option<f64> {
        let mut norms: Vec<((usize, usize), f64)> = memory::reserved(self.parts.len()).ok()?;
        for (part, &place) in self.parts.iter().zip(&self.places) {
            norms.push((place, part.norm_bound()?));
        }
        norms.sort_unstable_by_key(|entry| entry.0);
        let mut row_sums: Vec<f64> = memory::zeros(self.rows.count()).ok()?;
        let mut col_sums: Vec<f64> = memory::zeros(self.cols.count()).ok()?;
        let mut frobenius = 0f64;
        for same_place in norms.chunk_by(|a, b| a.0 == b.0) {
            let ((row, col), norm) = (same_place[0].0, same_place.iter().map(|e| e.1).sum::<f64>());
            row_sums[row] += norm;
            col_sums[col] += norm;
            frobenius = frobenius.hypot(norm);
        }
        // Squares of the norms would leave the range of a float long before the norms do.
        let mean = vector::max_abs(&row_sums).sqrt() * vector::max_abs(&col_sums).sqrt();
        Some(mean.min(frobenius) * (1.0 + 4.0 * f64::EPSILON)).filter(|bound| bound.is_finite())
    }

    /// Blocks that share a place count one by one, which is the size of their terms.
    fn row_sums(
        &self,
        power: Power,
        weights: &[f64],
        out: &mut [f64],
        work: &mut Workspace,
    ) -> Result<bool> {
        let mut known = true;
        self.accumulate(self.forward(), (weights, out, work), |part, weights, term, work| {
            known = known && part.row_sums(power, weights, term, work)?;
            Ok(())
        })?;
        Ok(known)
    }

    fn column_sums(
        &self,
        power: Power,
        weights: &[f64],
        out: &mut [f64],
        work: &mut Workspace,
    ) -> Result<bool> {
        let mut known = true;
        self.accumulate(self.backward(), (weights, out, work), |part, weights, term, work| {
            known = known && part.column_sums(power, weights, term, work)?;
            Ok(())
        })?;
        Ok(known)
    }

    fn entry_count(&self) -> Option<usize> {
        self.parts
            .iter()
            .try_fold(0usize, |count, part| Some(count.saturating_add(part.entry_count()?)))
    }

    fn to_matrix(&self) -> Result<Matrix> {
        let mut placed =
            memory::map_parts(self.parts.iter().zip(&self.places), |(part, &(row, col))| {
                Ok((row, self.cols.range(col).start, part.to_matrix()?.to_sparse()?))
            })?;
        placed.sort_unstable_by_key(|block| (block.0, block.1));
        let count = placed.iter().map(|block| block.2.entry_count()).sum();
        let mut builder = SparseBuilder::new(self.rows(), self.cols(), count)?;
        let (mut entries, mut rest) = (memory::reserved(count)?, &placed[..]);
        for (row, range) in self.rows.ranges().enumerate() {
            let in_row;
            (in_row, rest) = rest.split_at(rest.partition_point(|block| block.0 == row));
            for i in 0..range.len() {
                entries.clear();
                for (_, offset, block) in in_row {
                    entries.extend(block.row_entries(i).map(|(j, a)| ((offset + j) as u32, a)));
                }
                builder.push_unsorted_row(&mut entries);
            }
        }
        let sums = builder.finish();
        check::finite_scalar("the largest entry of the sum", vector::max_abs(sums.values()))?;
        Ok(Matrix::Sparse(sums))
    }

    fn parts(&self) -> &[Operator] {
        &self.parts
    }
}
