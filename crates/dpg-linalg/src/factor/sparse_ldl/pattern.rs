//! The analysis of a symmetric pattern: an order of elimination, and the panels of its factor.

use crate::{Result, fail, memory};
use std::ops::Range;
use std::sync::Arc;

/// No column or panel.
pub(super) const NONE: u32 = u32::MAX;
/// The most columns in a panel. Its top is stored as a square, of which half is wasted.
const WIDEST: usize = 144;
/// A panel may store one zero in this many entries.
const PADDING: usize = 8;

/// Where the entries of a symmetric matrix and of its factor lie. Rows and columns of the factor
/// are numbered in the order of elimination.
pub struct SparsePattern {
    /// The unknown that each step eliminates.
    pub(super) unknowns: Vec<u32>,
    /// One for each panel, and one for the end of the last.
    starts: Vec<Offsets>,
    rows: Vec<u32>,
    /// The place among the factor's values of each entry left of the matrix's diagonal.
    pub(super) places: Vec<u32>,
    /// The most columns and rows of a panel.
    pub(super) widest: usize,
    pub(super) tallest: usize,
}

#[derive(Clone, Copy, Default)]
struct Offsets {
    column: u32,
    row: u32,
    value: u32,
}

/// Consecutive columns of the factor that share their rows. They are stored as a dense block by
/// columns: first the rows `columns` themselves, with D on the diagonal, then those `below`.
pub(super) struct Panel<'a> {
    pub columns: Range<usize>,
    pub below: &'a [u32],
    pub start: usize,
}

impl Panel<'_> {
    #[inline(always)]
    pub fn width(&self) -> usize {
        self.columns.end - self.columns.start
    }

    #[inline(always)]
    pub fn height(&self) -> usize {
        self.width() + self.below.len()
    }
}

/// The columns left of the diagonal in each row.
struct StrictLower {
    starts: Vec<u32>,
    columns: Vec<u32>,
}

impl StrictLower {
    fn of<'a>(rows: impl Iterator<Item = &'a [u32]> + Clone) -> Result<Self> {
        let (n, count) = rows.clone().fold((0, 0), |(n, count), row| (n + 1, count + row.len()));
        // The search for an order counts its work space in 31 bits.
        if 3 * count as u64 + 2 * n as u64 > i32::MAX as u64 {
            fail!(TooLarge, "a matrix of order {n} with {count} entries is too large to factor");
        }
        let (mut starts, mut columns) = (memory::reserved(n + 1)?, memory::reserved(count)?);
        starts.push(0);
        rows.for_each(|row| {
            columns.extend_from_slice(row);
            starts.push(columns.len() as u32);
        });
        Ok(Self { starts, columns })
    }

    fn order(&self) -> usize {
        self.starts.len() - 1
    }

    fn row(&self, i: usize) -> &[u32] {
        &self.columns[self.starts[i] as usize..self.starts[i + 1] as usize]
    }

    /// The unknown of each step of approximate minimum degree, and the step of each unknown.
    fn minimum_degree(&self) -> Result<[Vec<u32>; 2]> {
        let steps = super::minimum_degree::steps(self.order(), |i| self.row(i))?;
        let mut unknowns = memory::zeros(steps.len())?;
        (0..).zip(&steps).for_each(|(i, &step)| unknowns[step as usize] = i);
        Ok([unknowns, steps])
    }

    /// Visits the row and the column that each entry has after renumbering by `steps`.
    fn each_entry(&self, steps: &[u32], mut visit: impl FnMut(u32, u32)) {
        for (i, &a) in steps.iter().enumerate() {
            let others = self.row(i).iter().map(|&j| steps[j as usize]);
            others.for_each(|b| visit(a.max(b), a.min(b)));
        }
    }

    fn renumbered(&self, steps: &[u32]) -> Result<Self> {
        // Each start begins at the end of its row, and moves down as the row fills.
        let mut starts: Vec<u32> = memory::zeros(self.starts.len())?;
        self.each_entry(steps, |i, _| starts[i as usize] += 1);
        (1..starts.len()).for_each(|i| starts[i] += starts[i - 1]);
        let mut columns = memory::zeros(self.columns.len())?;
        self.each_entry(steps, |i, j| {
            starts[i as usize] -= 1;
            columns[starts[i as usize] as usize] = j;
        });
        Ok(Self { starts, columns })
    }

    /// The parent of each column in the elimination tree, and its entries below the diagonal of
    /// the factor. Row i of the factor is the paths from the entries of the matrix up to i.
    fn tree(&self) -> Result<[Vec<u32>; 2]> {
        let n = self.order();
        let (mut parents, mut counts) = (memory::filled(n, NONE)?, memory::zeros::<u32>(n)?);
        let mut seen_in: Vec<u32> = memory::zeros(n)?;
        for i in 0..n as u32 {
            seen_in[i as usize] = i;
            for &j in self.row(i as usize) {
                let mut j = j as usize;
                while seen_in[j] != i {
                    (seen_in[j], counts[j], parents[j]) = (i, counts[j] + 1, parents[j].min(i));
                    j = parents[j] as usize;
                }
            }
        }
        Ok([parents, counts])
    }
}

/// Cuts the columns into panels: chains of the tree in which the counts nearly agree. Returns
/// their starts, and the panel of each column.
fn cut(parents: &[u32], counts: &[u32]) -> Result<(Vec<Offsets>, Vec<u32>)> {
    let n = parents.len();
    let (mut owners, mut panels) = (memory::reserved(n)?, 0);
    let (mut width, mut nonzeros) = (0, 0);
    for j in 0..n {
        let below = counts[j] as usize;
        (width, nonzeros) = (width + 1, nonzeros + below + 1);
        let stored = width * below + width * (width + 1) / 2;
        let chained = j > 0 && parents[j - 1] == j as u32;
        if !(chained && width <= WIDEST && stored - nonzeros <= stored / PADDING) {
            (width, nonzeros, panels) = (1, below + 1, panels + 1);
        }
        owners.push(panels - 1);
    }
    let (mut starts, mut next) = (memory::reserved(panels as usize + 1)?, Offsets::default());
    starts.push(next);
    for panel in owners.chunk_by(|a, b| a == b) {
        let column = next.column + panel.len() as u32;
        let (width, below) = (panel.len() as u64, counts[column as usize - 1]);
        let end = u64::from(next.value) + width * (width + u64::from(below));
        let Ok(value) = u32::try_from(end) else {
            fail!(TooLarge, "the sparse factor of order {n} has more than 2^32 entries");
        };
        next = Offsets { column, row: next.row + below, value };
        starts.push(next);
    }
    Ok((starts, owners))
}

/// The rows below each panel, by the paths of [`StrictLower::tree`] taken a panel at a time.
fn rows_below(
    matrix: &StrictLower,
    starts: &[Offsets],
    owners: &[u32],
    parents: &[u32],
) -> Result<Vec<u32>> {
    let mut rows = memory::zeros(starts[starts.len() - 1].row as usize)?;
    let mut ends = memory::collect(starts.iter().map(|start| start.row))?;
    for (i, &own) in (0..).zip(owners) {
        for &j in matrix.row(i as usize) {
            let mut s = owners[j as usize] as usize;
            while s != own as usize && (ends[s] == starts[s].row || rows[ends[s] as usize - 1] != i)
            {
                rows[ends[s] as usize] = i;
                ends[s] += 1;
                s = owners[parents[starts[s + 1].column as usize - 1] as usize] as usize;
            }
        }
    }
    Ok(rows)
}

impl SparsePattern {
    /// Analyses the pattern whose `rows` have these ascending columns left of the diagonal.
    pub fn new<'a>(rows: impl Iterator<Item = &'a [u32]> + Clone) -> Result<Arc<Self>> {
        let given = StrictLower::of(rows)?;
        let [unknowns, steps] = given.minimum_degree()?;
        let ordered = given.renumbered(&steps)?;
        let [parents, counts] = ordered.tree()?;
        let (starts, owners) = cut(&parents, &counts)?;
        let rows = rows_below(&ordered, &starts, &owners, &parents)?;
        drop((ordered, parents, counts));

        let mut pattern = Self { unknowns, starts, rows, places: vec![], widest: 0, tallest: 0 };
        (pattern.widest, pattern.tallest) = (pattern.panels())
            .fold((0, 0), |most, panel| (panel.width().max(most.0), panel.height().max(most.1)));
        let mut places = memory::reserved(given.columns.len())?;
        given.each_entry(&steps, |i, j| {
            let panel = pattern.panel(owners[j as usize] as usize);
            let row = (i as usize).min(panel.columns.end) - panel.columns.start
                + panel.below.partition_point(|&row| row < i);
            let column = j as usize - panel.columns.start;
            places.push((panel.start + column * panel.height() + row) as u32);
        });
        Ok(Arc::new(Self { places, ..pattern }))
    }

    /// The number of rows.
    pub fn order(&self) -> usize {
        self.unknowns.len()
    }

    /// The number of values in the factor.
    pub fn factor_entries(&self) -> usize {
        self.starts[self.panel_count()].value as usize
    }

    /// The multiplications and additions of a factorization.
    pub fn operations(&self) -> f64 {
        let columns = |panel: Panel| {
            (panel.below.len()..panel.height()).map(|below| (below as f64).powi(2)).sum::<f64>()
        };
        self.panels().map(columns).sum()
    }

    pub(super) fn panel_count(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline(always)]
    pub(super) fn panel(&self, s: usize) -> Panel<'_> {
        self.between(self.starts[s], self.starts[s + 1])
    }

    #[inline(always)]
    pub(super) fn panels(&self) -> impl DoubleEndedIterator<Item = Panel<'_>> {
        self.starts.windows(2).map(|pair| self.between(pair[0], pair[1]))
    }

    #[inline(always)]
    fn between(&self, start: Offsets, end: Offsets) -> Panel<'_> {
        Panel {
            columns: start.column as usize..end.column as usize,
            below: &self.rows[start.row as usize..end.row as usize],
            start: start.value as usize,
        }
    }
}
