//! Reading a user's compressed sparse matrix.

use crate::{Order, Result, Sparse, SparseBuilder, check, fail, memory, simd, vector};

/// A matrix in CSR ([`Order::RowMajor`]) or CSC ([`Order::ColumnMajor`]) form. Unsorted indices,
/// duplicates, which are summed, and stored zeros are all ordinary.
#[derive(Debug, Clone, Copy)]
pub struct Compressed<'a, I> {
    /// Whether the lines are rows or columns.
    pub order: Order,
    /// Where each line starts in `indices` and `values`, and where the last one ends.
    pub starts: &'a [I],
    /// The position of each entry within its line.
    pub indices: &'a [I],
    /// The entries.
    pub values: &'a [f64],
    /// What the first index is called: 0 or 1.
    pub base: u8,
}

impl Sparse {
    /// A validated copy of a compressed `rows` × `cols` matrix.
    pub fn from_compressed<I: Copy + Into<i64>>(
        rows: usize,
        cols: usize,
        input: Compressed<I>,
    ) -> Result<Self> {
        let Compressed { order, starts, indices, values, base } = input;
        check::dimension("the number of rows", rows)?;
        check::dimension("the number of columns", cols)?;
        let (lines, length) = if order == Order::RowMajor { (rows, cols) } else { (cols, rows) };
        if base > 1 {
            fail!(InvalidArgument, "the index base is {base}; expected 0 or 1");
        }
        let base = i64::from(base);
        check::length("starts", starts.len(), lines + 1)?;
        check::finite_of_length("values", values, indices.len())?;
        let longest = check_starts(starts, base, values.len())?;
        let end = base + length as i64;
        let outside = |&index: &I| (index.into() < base) | (index.into() >= end);
        // A test that cannot stop early vectorizes.
        if simd::vectorized(
            #[inline(always)]
            || indices.iter().fold(false, |any, index| any | outside(index)),
        ) && let Some(k) = indices.iter().position(outside)
        {
            let index = indices[k].into();
            fail!(InvalidArgument, "indices[{k}] is {index}; expected {base} <= index < {end}");
        }

        let offset = |index: I| (index.into() - base) as usize;
        if is_tidy(starts, indices, values, offset) {
            let places = indices.iter().map(|&index| offset(index));
            if order == Order::ColumnMajor {
                let columns = starts.windows(2).map(|line| {
                    let range = offset(line[0])..offset(line[1]);
                    let rows = indices[range.clone()].iter().map(|&index| offset(index));
                    rows.zip(values[range].iter().copied())
                });
                return Self::transpose_of(rows, places, columns);
            }
            let starts = memory::collect(starts.iter().map(|&start| offset(start)))?;
            let columns = memory::collect(places.map(|j| j as u32))?;
            return Ok(Self::from_parts(cols, starts, columns, memory::copy(values)?));
        }
        let mut builder = SparseBuilder::new(lines, length, values.len())?;
        let mut unsorted = memory::reserved(longest)?;
        for line in starts.windows(2) {
            let range = offset(line[0])..offset(line[1]);
            let (indices, values) = (&indices[range.clone()], &values[range]);
            let entries = indices.iter().zip(values);
            if indices.is_sorted_by(|&a, &b| a.into() < b.into()) {
                entries.for_each(|(&index, &value)| builder.push(offset(index), value));
                builder.end_row();
            } else {
                unsorted.clear();
                unsorted.extend(entries.map(|(&index, &value)| (offset(index) as u32, value)));
                builder.push_unsorted_row(&mut unsorted);
            }
        }
        let matrix = builder.finish();
        if !vector::max_abs(matrix.values()).is_finite() {
            fail!(InvalidArgument, "duplicate entries of the matrix sum to infinity");
        }
        if order == Order::RowMajor { Ok(matrix) } else { matrix.transposed() }
    }
}

/// Whether no value is 0 and the indices rise within each line, so that nothing needs mending.
fn is_tidy<I: Copy + Into<i64>>(
    starts: &[I],
    indices: &[I],
    values: &[f64],
    offset: impl Fn(I) -> usize,
) -> bool {
    let falls = |before: I, after: I| usize::from(before.into() >= after.into());
    let pairs = indices.iter().zip(indices.get(1..).unwrap_or_default());
    let all = simd::vectorized(
        #[inline(always)]
        || pairs.fold(0, |count, (&before, &after)| count + falls(before, after)),
    );
    let lines = starts.windows(2).map(|line| offset(line[0])..offset(line[1]));
    let between_lines: usize = (lines.filter(|line| line.start > 0 && !line.is_empty()))
        .map(|line| falls(indices[line.start - 1], indices[line.start]))
        .sum();
    all == between_lines && vector::largest([values], |[v]| if v == 0.0 { 1.0 } else { 0.0 }) == 0.0
}

/// Checks that `starts` rises from `base` to `base + count`, and returns the longest line.
fn check_starts<I: Copy + Into<i64>>(starts: &[I], base: i64, count: usize) -> Result<usize> {
    let (last, end) = (starts.len() - 1, base + count as i64);
    for (k, expected) in [(0, base), (last, end)] {
        if starts[k].into() != expected {
            let start = starts[k].into();
            fail!(
                InvalidArgument,
                "starts[{k}] is {start}; expected {expected}, for {count} entries and index base {base}"
            );
        }
    }
    let mut longest = 0;
    for k in 1..=last {
        let (previous, start) = (starts[k - 1].into(), starts[k].into());
        if !(previous..=end).contains(&start) {
            fail!(InvalidArgument, "starts[{k}] is {start}; expected {previous} to {end}");
        }
        longest = longest.max((start - previous) as usize);
    }
    Ok(longest)
}
