//! A wide sparse matrix cut into strips of columns, each stored by rows.
//!
//! A whole row of such a matrix runs through all of x, so a product by rows reads x from memory
//! once for each row. The part of x under a strip stays in the fastest cache for all of them.

use crate::{Result, Sparse, Threads, memory, vector};
use std::ops::Range;
use std::sync::Arc;

/// The least width fills a first-level cache, and the largest is what an offset can count.
const WIDTHS: [usize; 5] = [1 << 12, 1 << 13, 1 << 14, 1 << 15, 1 << 16];
/// The entries that a row should have in a strip, on average, to repay the start of its loop.
const LEAST_RUN: usize = 32;
const FEWEST_STRIPS: usize = 4;
/// The numbers in a cache line.
const LINE: usize = 8;
/// The entries that are minimized at a time, so that their data stay in the fastest cache meanwhile.
const RUN: usize = 256;

/// x = argmin f(x) + c'x for an f that is a sum over entries.
pub trait SeparableArgmin: Sync {
    /// Replaces c by x in the entries from `start` on, and returns their part of f(x).
    fn argmin_in_place(&self, start: usize, entries: &mut [f64]) -> f64;
}

/// The entries of a matrix, strip after strip.
pub struct Strips {
    rows: usize,
    cols: usize,
    width: usize,
    /// Where each row of each strip starts, and where the last one ends.
    starts: Vec<usize>,
    /// The column of each entry within its strip: less than the columns that the strip has.
    offsets: Vec<u16>,
    values: Vec<f64>,
}

impl Strips {
    fn width_for(a: &Sparse) -> Option<usize> {
        let row = a.entry_count().checked_div(a.rows())?;
        let mut widths = WIDTHS.into_iter().take_while(|width| a.cols() / width >= FEWEST_STRIPS);
        widths.find(|width| row / (a.cols() / width) >= LEAST_RUN)
    }

    /// Whether `a` is wide enough, and its rows are long enough, to gain from strips.
    pub fn suit(a: &Sparse) -> bool {
        Self::width_for(a).is_some()
    }

    /// A copy of `a`, which has some rows.
    pub fn new(a: &Sparse) -> Result<Self> {
        let (rows, cols, count) = (a.rows(), a.cols(), a.entry_count());
        let width = Self::width_for(a).unwrap_or(WIDTHS[0]);
        let mut starts = memory::reserved(cols.div_ceil(width) * rows + 1)?;
        let (mut offsets, mut values) = (memory::reserved(count)?, memory::reserved(count)?);
        let mut unread = memory::collect((0..rows).map(|i| a.row(i)))?;
        starts.push(0);
        for first in (0..cols).step_by(width) {
            for (columns, entries) in &mut unread {
                let length = count_below(columns, first + width);
                let (run, rest) = columns.split_at(length);
                // The products rely on this bound, so it does not rest on the order of `a`.
                let last = (width.min(cols - first) - 1) as u16;
                offsets
                    .extend(run.iter().map(|&j| (j.wrapping_sub(first as u32) as u16).min(last)));
                values.extend_from_slice(&entries[..length]);
                starts.push(values.len());
                (*columns, *entries) = (rest, &entries[length..]);
            }
        }
        Ok(Self { rows, cols, width, starts, offsets, values })
    }

    fn count(&self) -> usize {
        self.cols.div_ceil(self.width)
    }

    fn columns(&self, strip: usize) -> Range<usize> {
        strip * self.width..self.cols.min((strip + 1) * self.width)
    }

    /// The entries of each row of a strip.
    #[inline(always)]
    fn runs(&self, strip: usize) -> impl Iterator<Item = (&[u16], &[f64])> {
        let starts = self.starts[strip * self.rows..][..=self.rows].windows(2);
        starts.map(|run| (&self.offsets[run[0]..run[1]], &self.values[run[0]..run[1]]))
    }

    /// xⱼ = Σᵢ term(Aᵢⱼ)·zᵢ over a strip.
    #[inline(always)]
    fn scatter(&self, strip: usize, term: impl Fn(f64) -> f64, (z, x): (&[f64], &mut [f64])) {
        assert_eq!(x.len(), self.columns(strip).len());
        x.fill(0.0);
        for ((offsets, values), &weight) in self.runs(strip).zip(z) {
            if weight == 0.0 {
                continue;
            }
            for (&j, &value) in offsets.iter().zip(values) {
                // SAFETY: an offset is less than the columns of its strip, which x has.
                *unsafe { x.get_unchecked_mut(usize::from(j)) } += weight * term(value);
            }
        }
    }

    /// yᵢ += Σⱼ term(Aᵢⱼ)·xⱼ over a strip.
    #[inline(always)]
    fn gather(&self, strip: usize, term: impl Fn(f64) -> f64, (x, y): (&[f64], &mut [f64])) {
        assert_eq!(x.len(), self.columns(strip).len());
        // SAFETY: an offset is less than the columns of its strip, which x has.
        let product = |j: u16, value| term(value) * unsafe { *x.get_unchecked(usize::from(j)) };
        for ((offsets, values), y) in self.runs(strip).zip(y) {
            let ((offsets, last_offsets), (values, last_values)) =
                (offsets.as_chunks::<LINE>(), values.as_chunks::<LINE>());
            // Four running sums hide the latency of the additions.
            let mut sums = [0.0; 4];
            for (offsets, values) in offsets.iter().zip(values) {
                (0..LINE).for_each(|k| sums[k % 4] += product(offsets[k], values[k]));
            }
            let last: f64 =
                last_offsets.iter().zip(last_values).map(|(&j, &a)| product(j, a)).sum();
            *y += last + ((sums[0] + sums[1]) + (sums[2] + sums[3]));
        }
    }
}

/// How many of the ascending `columns` are below `end`. Only those and a few more are read.
fn count_below(columns: &[u32], end: usize) -> usize {
    let whole = columns.chunks_exact(16).take_while(|run| (run[15] as usize) < end).count() * 16;
    whole + columns[whole..].iter().take(16).filter(|&&j| (j as usize) < end).count()
}

/// [`Strips`] with the buffers for their products.
pub struct StripProducts {
    strips: Arc<Strips>,
    threads: Threads,
    shares: Vec<Share>,
}

/// The consecutive strips that a thread takes, and their sums.
struct Share {
    strips: Range<usize>,
    x: Vec<f64>,
    y: Vec<f64>,
    sum: f64,
}

impl StripProducts {
    /// Products on these threads.
    pub fn new(strips: Arc<Strips>, threads: &Threads) -> Result<Self> {
        let count = threads.pieces(strips.values.len()).min(strips.count());
        let shares = memory::map_parts(0..count, |share| {
            let [start, end] = [share, share + 1].map(|share| share * strips.count() / count);
            let (x, y) = (memory::zeros(strips.width)?, memory::zeros(strips.rows)?);
            Ok(Share { strips: start..end, x, y, sum: 0.0 })
        })?;
        Ok(Self { strips, threads: threads.clone(), shares })
    }

    /// Runs `job` on each share, and writes the sum of their y to `y`.
    fn add_up(&mut self, y: &mut [f64], job: impl Fn(&Strips, &mut Share) + Sync) {
        self.threads.for_each_mut(&mut self.shares, |_, share| {
            share.y.fill(0.0);
            job(&self.strips, share);
        });
        y.fill(0.0);
        self.shares.iter().for_each(|share| vector::axpy(1.0, &share.y, y));
    }

    /// yᵢ = Σⱼ term(Aᵢⱼ)·xⱼ over the stored entries.
    pub fn row_sums(&mut self, term: impl Fn(f64) -> f64 + Sync, x: &[f64], y: &mut [f64]) {
        self.add_up(y, |a, share| {
            for strip in share.strips.clone() {
                a.gather(strip, &term, (&x[a.columns(strip)], &mut share.y));
            }
        });
    }

    /// xⱼ = Σᵢ term(Aᵢⱼ)·zᵢ over the stored entries.
    pub fn column_sums(&self, term: impl Fn(f64) -> f64 + Sync, z: &[f64], x: &mut [f64]) {
        let a = &*self.strips;
        self.threads.for_each_chunk([x], a.width, &|start, [x]| {
            let strip = start / a.width;
            a.scatter(strip, &term, (z, x));
        });
    }

    /// y = Ax for x = argmin f(x) + z'Ax, in one pass that stores neither x nor A'z. Returns f(x).
    pub fn fused_product(&mut self, z: &[f64], argmin: &dyn SeparableArgmin, y: &mut [f64]) -> f64 {
        self.add_up(y, |a, share| {
            share.sum = 0.0;
            for strip in share.strips.clone() {
                let columns = a.columns(strip);
                let x = &mut share.x[..columns.len()];
                a.scatter(strip, |entry| entry, (z, x));
                for (run, start) in x.chunks_mut(RUN).zip(columns.step_by(RUN)) {
                    share.sum += argmin.argmin_in_place(start, run);
                }
                a.gather(strip, |entry| entry, (x, &mut share.y));
            }
        });
        self.shares.iter().map(|share| share.sum).sum()
    }
}
