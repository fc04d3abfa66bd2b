//! Sparse LDL' without pivoting, in a fill-reducing order: left-looking, by dense panels.
//!
//! The order is approximate minimum degree. It calls no BLAS, and allocates nothing. A library such as
//! `faer` needs the matrix assembled, makes a permuted copy of it, and pads its panels freely, which
//! on a thin matrix takes more memory than the factor itself. Here the entries go straight into the
//! factor, and indices take 32 bits for each row of a panel. Kernels for narrow panels also make
//! this the quicker of the two, on grids and under heavy fill as well.

mod minimum_degree;
mod pattern;
mod solve;
mod update;

pub use pattern::SparsePattern;

use crate::kernels::simd::vectorized_into;
use crate::{Result, memory};
use pattern::{NONE, Panel};
use std::ops::Range;
use std::sync::Arc;
use update::Downdate;

/// The columns of a panel that are eliminated one by one.
const NARROW: usize = 4;

/// What a factorization expects of its pivots.
#[derive(Clone, Copy)]
pub struct Pivots {
    /// Those of the unknowns before this one are positive, and the others negative.
    pub positive: usize,
    /// One that is not beyond `least` in its direction is replaced by ±`replacement`. An infinite
    /// replacement is a breakdown.
    pub least: f64,
    /// See `least`.
    pub replacement: f64,
}

/// The factor of a definite or quasi-definite matrix on a [`SparsePattern`].
pub struct SparseLdl {
    pattern: Arc<SparsePattern>,
    values: Vec<f64>,
    /// The lists of a factorization, or the unknowns of a solve.
    scratch: Vec<f64>,
}

impl SparseLdl {
    /// Room for a factor on this pattern.
    pub fn new(pattern: Arc<SparsePattern>) -> Result<Self> {
        let SparsePattern { widest, tallest, .. } = *pattern;
        let lists = (2 * pattern.order() + pattern.panel_count() + tallest).div_ceil(2);
        let length = (update::work_length(widest) + lists).max(pattern.order() + tallest);
        let values = memory::zeros(pattern.factor_entries() + update::ROWS)?;
        Ok(Self { values, scratch: memory::zeros(length)?, pattern })
    }

    /// The pattern.
    pub fn pattern(&self) -> &Arc<SparsePattern> {
        &self.pattern
    }

    /// Factors the matrix with these `entries` left of its diagonal, in the order of the pattern's
    /// rows. Returns false on breakdown.
    pub fn factor(
        &mut self,
        entries: impl Iterator<Item = f64>,
        diagonal: impl Fn(usize) -> f64,
        pivots: Pivots,
    ) -> bool {
        let (pattern, values) = (&*self.pattern, &mut self.values[..]);
        values.fill(0.0);
        entries.enumerate().for_each(|(k, entry)| values[pattern.places[k] as usize] = entry);
        for panel in pattern.panels() {
            for (k, &unknown) in pattern.unknowns[panel.columns.clone()].iter().enumerate() {
                values[panel.start + k * (panel.height() + 1)] = diagonal(unknown as usize);
            }
        }
        Elimination::new(pattern, values, &mut self.scratch, pivots).run()
    }

    /// Solves in place, for a right-hand side in two parts.
    pub fn solve(&mut self, b: [&mut [f64]; 2]) {
        solve_in(&self.pattern, &self.values, b, &mut self.scratch);
    }

    /// Room for [`Self::solve_shared`].
    pub(crate) fn solve_scratch(&self) -> Result<Vec<f64>> {
        memory::zeros(self.pattern.order() + self.pattern.tallest)
    }

    /// b = M⁻¹b, for a factor that several solvers share.
    pub(crate) fn solve_shared(&self, b: &mut [f64], scratch: &mut [f64]) {
        solve_in(&self.pattern, &self.values, [b, &mut []], scratch);
    }
}

fn solve_in(pattern: &SparsePattern, values: &[f64], b: [&mut [f64]; 2], scratch: &mut [f64]) {
    let ([head, tail], (x, work)) = (b, scratch.split_at_mut(pattern.order()));
    let (split, unknowns) = (head.len(), || pattern.unknowns.iter().map(|&i| i as usize));
    let parts = [head, tail];
    // The order follows no pattern, so the part is chosen without a branch.
    let locate = |i: usize| (usize::from(i >= split), i.min(i.wrapping_sub(split)));
    x.iter_mut().zip(unknowns().map(locate)).for_each(|(x, (part, i))| *x = parts[part][i]);
    solve::solve(pattern, values, x, work);
    x.iter().zip(unknowns().map(locate)).for_each(|(x, (part, i))| parts[part][i] = *x);
}

/// A factorization under way. Each finished panel waits in the list of the next row that it has.
struct Elimination<'a> {
    pattern: &'a SparsePattern,
    values: &'a mut [f64],
    pivots: Pivots,
    /// For a column yet to come, the head of its list. For the first of a finished panel, the
    /// panel after it in the list where it waits.
    links: &'a mut [u32],
    /// How many of its rows below each finished panel has passed.
    passed: &'a mut [u32],
    /// The place in the current panel of each row that it has, and of those of an update.
    places: &'a mut [u32],
    rows: &'a mut [u32],
    work: &'a mut [f64],
    odometer: crate::cancel::Odometer,
}

impl<'a> Elimination<'a> {
    fn new(
        pattern: &'a SparsePattern,
        values: &'a mut [f64],
        scratch: &'a mut [f64],
        pivots: Pivots,
    ) -> Self {
        let (work, lists) = scratch.split_at_mut(update::work_length(pattern.widest));
        let (links, lists) = bytemuck::cast_slice_mut(lists).split_at_mut(pattern.order());
        let (places, lists) = lists.split_at_mut(pattern.order());
        let (passed, rows) = lists.split_at_mut(pattern.panel_count());
        links.fill(NONE);
        Self {
            pattern,
            values,
            pivots,
            links,
            passed,
            places,
            rows,
            work,
            odometer: Default::default(),
        }
    }

    fn run(mut self) -> bool {
        for (s, panel) in self.pattern.panels().enumerate() {
            if self.links[panel.columns.clone()].iter().any(|&head| head != NONE) {
                self.collect_updates(&panel);
            }
            if !self.eliminate(&panel, 0..panel.width()) {
                return false;
            }
            self.wait(s, &panel, 0);
        }
        true
    }

    /// Puts panel `s` in the list of its first row that is not `passed`.
    #[inline(always)]
    fn wait(&mut self, s: usize, panel: &Panel, passed: usize) {
        if let Some(&row) = panel.below.get(passed) {
            self.links[panel.columns.start] =
                std::mem::replace(&mut self.links[row as usize], s as u32);
            self.passed[s] = passed as u32;
        }
    }

    fn collect_updates(&mut self, target: &Panel) {
        let rows = target.columns.clone().chain(target.below.iter().map(|&row| row as usize));
        rows.enumerate().for_each(|(place, row)| self.places[row] = place as u32);
        for column in target.columns.clone() {
            let mut next = self.links[column];
            while next != NONE {
                let (s, source) = (next as usize, self.pattern.panel(next as usize));
                next = self.links[source.columns.start];
                let passed = self.update(&source, self.passed[s] as usize, target);
                self.wait(s, &source, passed);
            }
        }
    }

    /// Subtracts the share of `source` from `target`. Returns the rows that it has then passed.
    #[inline(always)]
    fn update(&mut self, source: &Panel, passed: usize, target: &Panel) -> usize {
        let (rows, places) = (&source.below[passed..], &*self.places);
        let columns = rows.iter().take_while(|&&row| (row as usize) < target.columns.end).count();
        let lower = source.start + source.width() + passed;
        if source.width() == 1 {
            let (done, panel) = self.values.split_at_mut(target.start);
            let (pivot, lower) = (done[source.start], &done[lower..][..rows.len()]);
            for j in 0..columns {
                let column = &mut panel[places[rows[j] as usize] as usize * target.height()..];
                let weight = lower[j] * pivot;
                for i in j..rows.len() {
                    column[places[rows[i] as usize] as usize] -= weight * lower[i];
                }
            }
        } else {
            self.rows.iter_mut().zip(rows).for_each(|(out, &row)| *out = places[row as usize]);
            let update = Downdate {
                lower,
                pivots: source.start,
                stride: source.height(),
                depth: source.width(),
                target: target.start,
                target_stride: target.height(),
                rows: &self.rows[..rows.len()],
                columns,
            };
            self.odometer
                .add(2.0 * (update.depth * update.columns) as f64 * update.rows.len() as f64);
            update.subtract(self.values, self.work);
        }
        passed + columns
    }

    /// Factors these columns of a panel, which all before them have updated.
    #[inline(always)]
    fn eliminate(&mut self, panel: &Panel, columns: Range<usize>) -> bool {
        if columns.len() > NARROW {
            return self.eliminate_halves(panel, columns);
        }
        let (height, Pivots { positive, least, replacement }) = (panel.height(), self.pivots);
        let unknowns = &self.pattern.unknowns[panel.columns.clone()];
        vectorized_into(
            &mut self.values[panel.start..][..columns.end * height],
            #[inline(always)]
            |block| {
                for k in columns.clone() {
                    let (column, later) = block[k * height..].split_at_mut(height);
                    let sign = if (unknowns[k] as usize) < positive { 1.0 } else { -1.0 };
                    if sign * column[k] <= least {
                        column[k] = sign * replacement;
                    }
                    if !column[k].is_finite() {
                        return false;
                    }
                    let inverse = column[k].recip();
                    for j in k + 1..columns.end {
                        let later = &mut later[(j - k - 1) * height..][j..height];
                        let weight = column[j] * inverse;
                        later.iter_mut().zip(&column[j..]).for_each(|(a, b)| *a -= weight * b);
                    }
                    column[k + 1..].iter_mut().for_each(|entry| *entry *= inverse);
                }
                true
            },
        )
    }

    #[inline(never)]
    fn eliminate_halves(&mut self, panel: &Panel, Range { start, end }: Range<usize>) -> bool {
        let (middle, height) =
            (start + ((end - start) / 2).next_multiple_of(NARROW), panel.height());
        if !self.eliminate(panel, start..middle) {
            return false;
        }
        let rows = &mut self.rows[..height - middle];
        rows.iter_mut().zip(middle as u32..).for_each(|(out, row)| *out = row);
        let left = panel.start + start * height;
        let update = Downdate {
            lower: left + middle,
            pivots: left + start,
            stride: height,
            depth: middle - start,
            target: panel.start,
            target_stride: height,
            rows,
            columns: end - middle,
        };
        self.odometer.add(2.0 * (update.depth * update.columns) as f64 * update.rows.len() as f64);
        update.subtract(self.values, self.work);
        self.eliminate(panel, middle..end)
    }
}
