//! An immutable sparse matrix, stored by rows.

use crate::{Dense, Result, check, memory, simd};
use std::sync::Arc;

/// A sparse matrix with finite entries, sorted within each row. Clones share them.
#[derive(Clone)]
pub struct Sparse(Arc<SparseBuilder>);

/// A sparse matrix under construction, filled row by row in ascending columns.
pub struct SparseBuilder {
    cols: usize,
    starts: Vec<usize>,
    columns: Vec<u32>,
    values: Vec<f64>,
}

impl SparseBuilder {
    /// Room for `rows` rows and `entries` entries; staying within it allocates nothing more.
    pub fn new(rows: usize, cols: usize, entries: usize) -> Result<Self> {
        check::dimension("the number of columns", cols)?;
        let mut starts = memory::reserved(check::dimension("the number of rows", rows)? + 1)?;
        starts.push(0);
        Ok(Self {
            cols,
            starts,
            columns: memory::reserved(entries)?,
            values: memory::reserved(entries)?,
        })
    }

    /// Appends an entry to the current row, right of all the others. Zeros are dropped.
    #[inline]
    pub fn push(&mut self, column: usize, value: f64) {
        debug_assert!(column < self.cols);
        if value != 0.0 {
            self.columns.push(column as u32);
            self.values.push(value);
        }
    }

    /// Appends a row from entries in any order, summing those that share a column.
    pub fn push_unsorted_row(&mut self, entries: &mut [(u32, f64)]) {
        entries.sort_unstable_by_key(|entry| entry.0);
        for run in entries.chunk_by(|a, b| a.0 == b.0) {
            self.push(run[0].0 as usize, run.iter().map(|entry| entry.1).sum());
        }
        self.end_row();
    }

    /// Ends the current row.
    #[inline]
    pub fn end_row(&mut self) {
        self.starts.push(self.values.len());
    }

    /// The matrix of the rows ended so far.
    pub fn finish(self) -> Sparse {
        Sparse(Arc::new(self))
    }
}

/// Where each entry is stored, if it is.
pub(crate) trait Places: Fn(usize, usize) -> Option<usize> {}
impl<F: Fn(usize, usize) -> Option<usize>> Places for F {}

fn place(starts: &[usize], columns: &[u32], (i, j): (usize, usize)) -> Option<usize> {
    columns[starts[i]..starts[i + 1]].binary_search(&(j as u32)).ok().map(|k| starts[i] + k)
}

impl std::fmt::Debug for Sparse {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.debug_struct("Sparse")
            .field("rows", &self.rows())
            .field("cols", &self.cols())
            .finish_non_exhaustive()
    }
}

impl Sparse {
    /// The diagonal matrix of order `n` with these entries.
    #[doc(hidden)]
    pub fn diagonal(n: usize, entry: impl Fn(usize) -> f64) -> Result<Self> {
        let mut builder = SparseBuilder::new(n, n, n)?;
        for i in 0..n {
            builder.push(i, entry(i));
            builder.end_row();
        }
        Ok(builder.finish())
    }

    /// The matrix with no entries.
    #[doc(hidden)]
    pub fn zeros(rows: usize, cols: usize) -> Result<Self> {
        Ok(Self::from_parts(cols, memory::zeros(rows.saturating_add(1))?, Vec::new(), Vec::new()))
    }

    /// The nonzero entries of a dense matrix.
    pub fn from_dense(dense: &Dense) -> Result<Self> {
        let view = dense.view();
        let count = view.fold(0, |count, &value| count + usize::from(value != 0.0));
        let mut builder = SparseBuilder::new(dense.rows(), dense.cols(), count)?;
        for row in view.rows() {
            row.iter().enumerate().for_each(|(j, &value)| builder.push(j, value));
            builder.end_row();
        }
        Ok(builder.finish())
    }

    pub(crate) fn private_copy(&self) -> Result<Self> {
        let SparseBuilder { cols, starts, columns, values } = &*self.0;
        Ok(Self::from_parts(
            *cols,
            memory::copy(starts)?,
            memory::copy(columns)?,
            memory::copy(values)?,
        ))
    }

    /// Where entry (i, j) is stored, and the values, unless they are shared. This is the one way
    /// in which a zero comes to be stored.
    pub(crate) fn edit(&mut self) -> Option<(impl Places, &mut [f64])> {
        let SparseBuilder { starts, columns, values, .. } = Arc::get_mut(&mut self.0)?;
        let (starts, columns) = (&*starts, &*columns);
        Some((move |i, j| place(starts, columns, (i, j)), values))
    }

    /// Visits each (i, j) below the diagonal with the places of (i, j), (j, i), (i, i) and (j, j),
    /// in a private matrix that stores them all.
    pub(crate) fn edit_lower(
        &mut self,
        mut visit: impl FnMut(&mut [f64], (usize, usize), [usize; 4]) -> Result<()>,
    ) -> Result<()> {
        let SparseBuilder { starts, columns, values, .. } =
            Arc::get_mut(&mut self.0).expect("the matrix is private");
        for (i, row) in starts.windows(2).enumerate() {
            for j in columns[row[0]..row[1]].iter().map(|&j| j as usize).take_while(|&j| j < i) {
                let places = [(i, j), (j, i), (i, i), (j, j)]
                    .map(|at| place(starts, columns, at).expect("it is stored"));
                visit(values, (i, j), places)?;
            }
        }
        Ok(())
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.0.starts.len() - 1
    }

    /// The number of columns.
    pub fn cols(&self) -> usize {
        self.0.cols
    }

    /// The number of stored entries.
    #[doc(hidden)]
    pub fn entry_count(&self) -> usize {
        self.0.values.len()
    }

    /// The stored entries, row after row.
    #[doc(hidden)]
    pub fn values(&self) -> &[f64] {
        &self.0.values
    }

    /// The columns and values of row `i`.
    #[inline]
    #[doc(hidden)]
    pub fn row(&self, i: usize) -> (&[u32], &[f64]) {
        let range = self.0.starts[i]..self.0.starts[i + 1];
        (&self.0.columns[range.clone()], &self.0.values[range])
    }

    /// The (column, value) pairs of row `i`.
    #[inline]
    #[doc(hidden)]
    pub fn row_entries(&self, i: usize) -> impl Iterator<Item = (usize, f64)> + Clone {
        let (columns, values) = self.row(i);
        columns.iter().zip(values).map(|(&j, &value)| (j as usize, value))
    }

    /// [`Self::row`] left of the diagonal.
    #[inline]
    #[doc(hidden)]
    pub fn lower_row(&self, i: usize) -> (&[u32], &[f64]) {
        let (columns, values) = self.row(i);
        let count = columns.iter().take_while(|&&j| (j as usize) < i).count();
        (&columns[..count], &values[..count])
    }

    /// Entry (i, j).
    #[doc(hidden)]
    pub fn get(&self, i: usize, j: usize) -> f64 {
        let (columns, values) = self.row(i);
        columns.binary_search(&(j as u32)).map_or(0.0, |k| values[k])
    }

    /// y = Ax.
    #[doc(hidden)]
    pub fn apply(&self, x: &[f64], y: &mut [f64]) {
        self.weighted_row_sums(|a| a, x, y);
    }

    /// y = Ax, in the rows from `first` on.
    #[doc(hidden)]
    pub fn apply_rows(&self, first: usize, x: &[f64], y: &mut [f64]) {
        self.row_sums_from(first, |a| a, x, y);
    }

    /// x = A'z. Rows where z is 0 are not read.
    #[doc(hidden)]
    pub fn apply_adjoint(&self, z: &[f64], x: &mut [f64]) {
        x.fill(0.0);
        self.add_rows(0, z, x);
    }

    /// Adds to x the rows from `first` on, with these `weights`.
    #[doc(hidden)]
    pub fn add_rows(&self, first: usize, weights: &[f64], x: &mut [f64]) {
        for (i, &weight) in (first..).zip(weights).filter(|(_, weight)| **weight != 0.0) {
            self.row_entries(i).for_each(|(j, value)| x[j] += weight * value);
        }
    }

    /// outᵢ = Σⱼ term(Aᵢⱼ)·weightsⱼ over the stored entries.
    #[inline]
    #[doc(hidden)]
    pub fn weighted_row_sums(&self, term: impl Fn(f64) -> f64, weights: &[f64], out: &mut [f64]) {
        self.row_sums_from(0, term, weights, out);
    }

    #[inline(always)]
    fn row_sums_from(
        &self,
        first: usize,
        term: impl Fn(f64) -> f64,
        weights: &[f64],
        out: &mut [f64],
    ) {
        for (i, out) in (first..).zip(out) {
            let (columns, values) = self.row(i);
            let product = |(&j, &value): (&u32, &f64)| term(value) * weights[j as usize];
            if columns.len() < 8 {
                *out = columns.iter().zip(values).map(product).fold(0.0, |sum, p| sum + p);
                continue;
            }
            // Four running sums hide the latency of the additions in a long row.
            let ((columns, last_columns), (values, last_values)) =
                (columns.as_chunks::<4>(), values.as_chunks::<4>());
            let mut sums = [last_columns.iter().zip(last_values).map(product).sum(), 0.0, 0.0, 0.0];
            for (columns, values) in columns.iter().zip(values) {
                (0..4).for_each(|k| sums[k] += product((&columns[k], &values[k])));
            }
            *out = (sums[0] + sums[1]) + (sums[2] + sums[3]);
        }
    }

    /// The transpose.
    #[doc(hidden)]
    pub fn transposed(&self) -> Result<Self> {
        let columns = self.0.columns.iter().map(|&j| j as usize);
        Self::transpose_of(self.cols(), columns, (0..self.rows()).map(|i| self.row_entries(i)))
    }

    /// The transpose of the matrix with these `rows` of nonzero entries, which lie in `columns`.
    pub(crate) fn transpose_of(
        cols: usize,
        columns: impl ExactSizeIterator<Item = usize>,
        rows: impl ExactSizeIterator<Item = impl Iterator<Item = (usize, f64)>>,
    ) -> Result<Self> {
        let (count, length) = (columns.len(), rows.len());
        // starts[j + 1] is the next free place of row j while the entries are dealt out.
        let mut starts: Vec<usize> = memory::zeros(cols + 2)?;
        columns.for_each(|j| starts[j + 2] += 1);
        (2..starts.len()).for_each(|j| starts[j] += starts[j - 1]);
        let (mut columns, mut values) = (memory::zeros(count)?, memory::zeros(count)?);
        for (i, row) in rows.enumerate() {
            for (j, value) in row {
                let place = starts[j + 1];
                (columns[place], values[place], starts[j + 1]) = (i as u32, value, place + 1);
                // The processor follows only a few dozen of these streams by itself.
                simd::prefetch(values.as_ptr(), place + 16);
                simd::prefetch(columns.as_ptr(), place + 32);
            }
        }
        starts.pop();
        Ok(Self::from_parts(length, starts, columns, values))
    }

    /// The matrix with these arrays, whose entries are nonzero and sorted within each row.
    pub(crate) fn from_parts(
        cols: usize,
        starts: Vec<usize>,
        columns: Vec<u32>,
        values: Vec<f64>,
    ) -> Self {
        SparseBuilder { cols, starts, columns, values }.finish()
    }

    /// The matrix with `entry(i, j, value)` in place of each stored value.
    #[doc(hidden)]
    pub fn map(&self, entry: impl Fn(usize, usize, f64) -> f64) -> Result<Self> {
        let mut builder = SparseBuilder::new(self.rows(), self.cols(), self.entry_count())?;
        for i in 0..self.rows() {
            self.row_entries(i).for_each(|(j, value)| builder.push(j, entry(i, j, value)));
            builder.end_row();
        }
        Ok(builder.finish())
    }

    /// The matrix of the rows with these indices.
    #[doc(hidden)]
    pub fn select_rows(&self, rows: impl ExactSizeIterator<Item = usize> + Clone) -> Result<Self> {
        let count = rows.clone().map(|i| self.row(i).0.len()).sum();
        let mut builder = SparseBuilder::new(rows.len(), self.cols(), count)?;
        for i in rows {
            builder.columns.extend_from_slice(self.row(i).0);
            builder.values.extend_from_slice(self.row(i).1);
            builder.end_row();
        }
        Ok(builder.finish())
    }

    /// The product with `right`, by Gustavson's row-wise method.
    #[doc(hidden)]
    pub fn product(&self, right: &Self) -> Result<Self> {
        let mut last_row: Vec<usize> = memory::filled(right.cols(), usize::MAX)?;
        let mut count = 0;
        let terms = |i| {
            self.row_entries(i)
                .flat_map(|(k, a)| right.row_entries(k).map(move |(j, b)| (j, a * b)))
        };
        for i in 0..self.rows() {
            count += terms(i).filter(|&(j, _)| std::mem::replace(&mut last_row[j], i) != i).count();
        }
        let mut builder = SparseBuilder::new(self.rows(), right.cols(), count)?;
        let mut sums: Vec<f64> = memory::zeros(right.cols())?;
        let mut touched: Vec<usize> = memory::reserved(right.cols())?;
        last_row.fill(usize::MAX);
        for i in 0..self.rows() {
            terms(i).for_each(|(j, term)| {
                if std::mem::replace(&mut last_row[j], i) != i {
                    touched.push(j);
                }
                sums[j] += term;
            });
            touched.sort_unstable();
            touched.drain(..).for_each(|j| builder.push(j, std::mem::take(&mut sums[j])));
            builder.end_row();
        }
        Ok(builder.finish())
    }

    /// A dense copy.
    #[doc(hidden)]
    pub fn to_dense(&self) -> Result<Dense> {
        let mut values = memory::zeros(self.rows().saturating_mul(self.cols()))?;
        for i in 0..self.rows() {
            self.row_entries(i).for_each(|(j, value)| values[i * self.cols() + j] = value);
        }
        Dense::from_rows(self.rows(), self.cols(), values)
    }
}
