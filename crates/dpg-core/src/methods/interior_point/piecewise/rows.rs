//! The matrix B of the canonical problem. It is no copy, but a list of rows of the user's A with a
//! scale for each.

use super::entries::Entries;
use super::stencil::Stencil;
use crate::methods::common::quasi_definite::Row;
use crate::methods::interior_point::tiles::TILE;
use dpg_linalg::row_kernels::{add_each, dot_each};
use dpg_linalg::{Result, memory};
use std::ops::Range;

/// What a row of B stands for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Source {
    PenaltyOfG,
    CurvatureOfG,
    PenaltyOfF,
}

/// Consecutive rows of B, within one tile, for consecutive entries of g or of f.
#[derive(Clone, Copy)]
pub(super) struct Run {
    pub source: Source,
    row: u32,
    entry: u32,
    length: u16,
}

impl Run {
    pub fn rows(&self) -> Range<usize> {
        self.row as usize..self.row as usize + usize::from(self.length)
    }

    pub fn entries(&self) -> Range<usize> {
        self.entry as usize..self.entry as usize + usize::from(self.length)
    }
}

/// B: first the general rows G, then the rows with one entry, which is scaled to 1.
pub(super) struct Rows {
    pub a: Entries,
    pub runs: Vec<Run>,
    /// The number of general rows.
    pub general: usize,
    /// The column of each row with one entry.
    pub singles: Vec<u32>,
    /// A row of B is its scale times the user's, with the columns scaled too.
    pub scales: Vec<f64>,
    /// That of the general rows of a sparse A.
    stencil: Option<Stencil>,
}

/// The column and the value of a row with one entry.
fn only_entry(a: &Entries, (source, i): (Source, usize)) -> Option<(usize, f64)> {
    if source == Source::PenaltyOfF {
        return Some((i, 1.0));
    }
    let (&[j], &[value]) = a.sparse_row(i) else { return None };
    (value != 0.0).then_some((j as usize, value))
}

/// Visits the runs of these sources, whose first row is `row`. Returns the row after the last.
fn each_run(
    sources: impl Iterator<Item = (Source, usize)>,
    mut row: usize,
    mut visit: impl FnMut(Run),
) -> usize {
    let mut open: Option<Run> = None;
    sources.for_each(|(source, entry)| {
        match &mut open {
            Some(run)
                if (run.source, run.entries().end) == (source, entry)
                    && !row.is_multiple_of(TILE) =>
            {
                run.length += 1
            }
            _ => {
                let run = Run { source, row: row as u32, entry: entry as u32, length: 1 };
                open.replace(run).into_iter().for_each(&mut visit);
            }
        }
        row += 1;
    });
    open.into_iter().for_each(visit);
    row
}

impl Rows {
    /// One row for each of the `sources`, with its entry of g or of f. The scales are left to set.
    pub fn new(a: Entries, sources: impl Iterator<Item = (Source, usize)> + Clone) -> Result<Self> {
        let with_one_entry = |single: bool| {
            let a = &a;
            sources.clone().filter(move |&source| only_entry(a, source).is_some() == single)
        };
        let mut run_count = 0;
        let general = each_run(with_one_entry(false), 0, |_| run_count += 1);
        let count = each_run(with_one_entry(true), general, |_| run_count += 1);
        dpg_linalg::check::dimension("the number of pieces of f and g", count)?;
        let mut runs = memory::reserved(run_count)?;
        each_run(with_one_entry(false), 0, |run| runs.push(run));
        each_run(with_one_entry(true), general, |run| runs.push(run));
        let mut singles = memory::reserved(count - general)?;
        singles.extend(sources.filter_map(|source| Some(only_entry(&a, source)?.0 as u32)));
        let scales = memory::zeros(count)?;
        let mut rows = Self { a, runs, general, singles, scales, stencil: None };
        if let Entries::Sparse(_) = rows.a {
            rows.stencil = rows.sparse().and_then(Stencil::of);
        }
        Ok(rows)
    }

    /// Takes an A of the same pattern. Returns false if the entry of a single has become 0.
    pub fn reload(&mut self, a: Entries) -> bool {
        (self.a, self.stencil) = (a, None);
        let mut singles = self.runs.iter().filter(|run| run.rows().start >= self.general);
        singles.all(|run| run.entries().all(|i| only_entry(&self.a, (run.source, i)).is_some()))
    }

    pub fn count(&self) -> usize {
        self.scales.len()
    }

    fn general_runs(&self) -> impl Iterator<Item = &Run> + Clone {
        self.runs.iter().take_while(|run| run.rows().start < self.general)
    }

    /// The row of A of each general row.
    pub fn origins(&self) -> impl Iterator<Item = usize> + Clone {
        self.general_runs().flat_map(Run::entries)
    }

    /// The general rows, unscaled, if A is sparse.
    pub fn sparse(&self) -> Option<impl Iterator<Item = Row<'_>> + Clone> {
        let is_sparse = !matches!(self.a, Entries::Dense(_));
        is_sparse.then(|| self.origins().map(|i| self.a.sparse_row(i)))
    }

    /// Sets the scales that make each single entry 1.
    pub fn scale_singles(&mut self, column_scales: &[f64]) {
        for run in self.runs.iter().filter(|run| run.rows().start >= self.general) {
            let entries = run.entries().filter_map(|i| only_entry(&self.a, (run.source, i)));
            for (scale, (j, value)) in self.scales[run.rows()].iter_mut().zip(entries) {
                *scale = (value * column_scales[j]).recip();
            }
        }
    }

    /// Visits the unscaled entries of the general rows.
    pub fn each_entry(&self, mut visit: impl FnMut(usize, usize, f64)) {
        self.origins().enumerate().for_each(|(i, origin)| match &self.a {
            Entries::Dense(a) => {
                a.row_reader()(origin).iter().enumerate().for_each(|(j, &entry)| visit(i, j, entry))
            }
            sparse => {
                let (columns, values) = sparse.sparse_row(origin);
                columns.iter().zip(values).for_each(|(&j, &entry)| visit(i, j as usize, entry))
            }
        });
    }

    fn multiply(&self, run: &Run, x: &[f64], out: &mut [f64]) {
        let first = run.entries().start;
        match (&self.stencil, &self.a) {
            (_, Entries::Filter { stencil, .. }) => stencil.apply(&x[first..], out),
            (Some(stencil), _) => stencil.apply(&x[run.rows().start..], out),
            (None, Entries::Sparse(a)) => a.apply_rows(first, x, out),
            (None, Entries::Dense(a)) => dot_each(|i| a.row_reader()(first + i), x, out),
        }
    }

    fn add_rows(&self, run: &Run, z: &[f64], weights: &mut [f64], out: &mut [f64]) {
        let (first, rows) = (run.entries().start, run.rows());
        let scaled = z[rows.clone()].iter().zip(&self.scales[rows.clone()]);
        weights.iter_mut().zip(scaled).for_each(|(weight, (z, scale))| *weight = z * scale);
        match (&self.stencil, &self.a) {
            (_, Entries::Filter { stencil, .. }) => stencil.add_adjoint(weights, &mut out[first..]),
            (Some(stencil), _) => stencil.add_adjoint(weights, &mut out[rows.start..]),
            (None, Entries::Sparse(a)) => a.add_rows(first, weights, out),
            (None, Entries::Dense(a)) => add_each(|i| a.row_reader()(first + i), weights, out),
        }
    }

    // The products leave the columns unscaled: x and G'z are in the user's units.

    /// outᵢ = `combine(i, outᵢ, (Gx)ᵢ)`.
    #[inline(always)]
    pub fn apply(&self, x: &[f64], out: &mut [f64], combine: impl Fn(usize, f64, f64) -> f64) {
        let mut buffer = [0.0; TILE];
        for run in self.general_runs() {
            let (rows, products) = (run.rows(), &mut buffer[..run.rows().len()]);
            self.multiply(run, x, products);
            let (out, scales) = (&mut out[rows.clone()], &self.scales[rows.clone()]);
            for k in 0..rows.len() {
                out[k] = combine(rows.start + k, out[k], scales[k] * products[k]);
            }
        }
    }

    /// out += G'z.
    pub fn add_adjoint(&self, z: &[f64], out: &mut [f64]) {
        let mut buffer = [0.0; TILE];
        self.general_runs()
            .for_each(|run| self.add_rows(run, z, &mut buffer[..run.rows().len()], out));
    }

    /// gx = Gx and sum += G'z, in one pass over A.
    pub fn apply_both(&self, x: &[f64], z: &[f64], gx: &mut [f64], sum: &mut [f64]) {
        for run in self.general_runs() {
            let gx = &mut gx[run.rows()];
            self.add_rows(run, z, gx, sum);
            self.multiply(run, x, gx);
            gx.iter_mut().zip(&self.scales[run.rows()]).for_each(|(gx, scale)| *gx *= scale);
        }
    }

    /// The same for the rows with one entry, in scaled units.
    pub fn apply_singles(&self, x: &[f64], z: &[f64], bx: &mut [f64], sum: &mut [f64]) {
        let rows = bx[self.general..].iter_mut().zip(&z[self.general..]);
        for ((bx, z), &j) in rows.zip(&self.singles) {
            *bx = x[j as usize];
            sum[j as usize] += z;
        }
    }
}
