//! An immutable dense matrix that is cheap to share.

use crate::kernels::row_kernels::WIDEST;
use crate::kernels::small_matrix::{column_of, rows_from};
use crate::{Result, blas, check, fail, memory, openblas, row_kernels, small_matrix, vector};
use ndarray::ArrayView2;
use std::any::Any;
use std::ptr::NonNull;
use std::sync::Arc;

/// Below this many entries a call into OpenBLAS costs more than the product.
const SMALL: usize = 1 << 14;

/// How a dense matrix lies in memory.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Order {
    /// Entry (i, j) is at `i * stride + j`, as in C.
    RowMajor,
    /// Entry (i, j) is at `i + j * stride`, as in Fortran and Julia.
    ColumnMajor,
}

/// A dense matrix with finite entries. Clones share them.
#[derive(Clone)]
pub struct Dense {
    /// The rows of a row-major matrix, or the columns of a column-major one, are its lines.
    lines: usize,
    line_length: usize,
    stride: usize,
    order: Order,
    values: Borrowed,
}

/// Numbers that some owner holds, with their place found once and for all.
#[derive(Clone)]
struct Borrowed {
    entries: NonNull<[f64]>,
    owner: Arc<dyn Any + Send + Sync>,
}

// SAFETY: the entries are a shared borrow of an owner that is `Send` and `Sync`.
unsafe impl Send for Borrowed {}
// SAFETY: as above.
unsafe impl Sync for Borrowed {}

impl Borrowed {
    fn new(owner: impl AsRef<[f64]> + Send + Sync + 'static) -> Self {
        let owner = Arc::new(owner);
        Self { entries: NonNull::from((*owner).as_ref()), owner }
    }

    #[inline(always)]
    fn get(&self) -> &[f64] {
        // SAFETY: the owner is alive, and is never moved. `Dense::edit` renews the borrow.
        unsafe { self.entries.as_ref() }
    }
}

impl std::fmt::Debug for Dense {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.debug_struct("Dense")
            .field("rows", &self.rows())
            .field("cols", &self.cols())
            .finish_non_exhaustive()
    }
}

impl Dense {
    /// The number of values that a matrix of this layout spans.
    #[doc(hidden)]
    #[inline]
    pub fn span(rows: usize, cols: usize, order: Order, stride: usize) -> Result<usize> {
        check::dimension("the number of rows", rows)?;
        check::dimension("the number of columns", cols)?;
        check::dimension("the leading dimension", stride)?;
        let (lines, length) = if order == Order::RowMajor { (rows, cols) } else { (cols, rows) };
        if lines == 0 || length == 0 {
            return Ok(0);
        }
        if stride < length {
            fail!(InvalidArgument, "the leading dimension is {stride}; expected at least {length}");
        }
        match (lines - 1).checked_mul(stride).and_then(|start| start.checked_add(length)) {
            Some(span) if span <= isize::MAX as usize / size_of::<f64>() => Ok(span),
            _ => fail!(TooLarge, "a dense {rows} x {cols} matrix does not fit the address space"),
        }
    }

    /// A matrix over `values`, which are not copied.
    pub fn over(
        rows: usize,
        cols: usize,
        values: impl AsRef<[f64]> + Send + Sync + 'static,
        order: Order,
        stride: usize,
    ) -> Result<Self> {
        let values = Borrowed::new(values);
        check_layout(rows, cols, values.get(), order, stride)?;
        openblas::prepare()?;
        let (lines, line_length) =
            if order == Order::RowMajor { (rows, cols) } else { (cols, rows) };
        let stride = if rows * cols == 0 { 0 } else { stride };
        let matrix = Self { lines, line_length, stride, order, values };
        let entries = matrix.entries();
        let finite = if stride == line_length {
            vector::is_finite(&entries[..lines * stride])
        } else {
            (0..lines).all(|i| vector::is_finite(matrix.line(i)))
        };
        if !finite {
            for ((i, j), value) in matrix.view().indexed_iter() {
                if !value.is_finite() {
                    fail!(
                        InvalidArgument,
                        "matrix[{i}, {j}] is {value:?}; expected a finite number"
                    );
                }
            }
        }
        Ok(matrix)
    }

    /// A matrix that owns `values`, row after row.
    pub fn from_rows(rows: usize, cols: usize, values: Vec<f64>) -> Result<Self> {
        check::length("the matrix", values.len(), Self::span(rows, cols, Order::RowMajor, cols)?)?;
        Self::over(rows, cols, values, Order::RowMajor, cols)
    }

    /// A row-major copy of `values`.
    pub fn copy_of(
        rows: usize,
        cols: usize,
        values: &[f64],
        order: Order,
        stride: usize,
    ) -> Result<Self> {
        check_layout(rows, cols, values, order, stride)?;
        Self::from_view(match order {
            Order::RowMajor => blas::view(values, rows, cols, stride),
            Order::ColumnMajor => blas::view(values, cols, rows, stride).reversed_axes(),
        })
    }

    /// A row-major copy of an `ndarray` view.
    #[doc(hidden)]
    pub fn from_view(view: ArrayView2<f64>) -> Result<Self> {
        Self::from_rows(view.nrows(), view.ncols(), row_major_copy(view)?)
    }

    /// Changes the entries of a matrix from [`Dense::from_rows`], unless they are shared.
    pub(crate) fn edit<R>(&mut self, change: impl FnOnce(&mut [f64]) -> R) -> Option<R> {
        let values: &mut Vec<f64> = Arc::get_mut(&mut self.values.owner)?.downcast_mut()?;
        let result = change(values);
        self.values.entries = NonNull::from(&values[..]);
        Some(result)
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        if self.is_row_major() { self.lines } else { self.line_length }
    }

    /// The number of columns.
    pub fn cols(&self) -> usize {
        if self.is_row_major() { self.line_length } else { self.lines }
    }

    /// Whether rows are contiguous.
    #[doc(hidden)]
    pub fn is_row_major(&self) -> bool {
        self.order == Order::RowMajor
    }

    #[inline]
    fn entries(&self) -> &[f64] {
        self.values.get()
    }

    /// The entries of a row-major matrix, and the distance between its rows.
    pub(crate) fn strided_rows(&self) -> (&[f64], usize) {
        assert!(self.is_row_major());
        (self.entries(), self.stride)
    }

    fn line(&self, i: usize) -> &[f64] {
        self.line_reader()(i)
    }

    #[inline]
    fn line_reader<'a>(&'a self) -> impl Fn(usize) -> &'a [f64] + Copy {
        let (entries, stride, length) = (self.entries(), self.stride, self.line_length);
        move |i| &entries[i * stride..i * stride + length]
    }

    /// The map from an index to that row.
    ///
    /// # Panics
    /// If the matrix is not row-major.
    #[doc(hidden)]
    #[inline]
    pub fn row_reader<'a>(&'a self) -> impl Fn(usize) -> &'a [f64] + Copy {
        assert!(self.is_row_major());
        self.line_reader()
    }

    /// The matrix as an `ndarray` view.
    #[doc(hidden)]
    pub fn view(&self) -> ArrayView2<'_, f64> {
        let lines = blas::view(self.entries(), self.lines, self.line_length, self.stride);
        if self.is_row_major() { lines } else { lines.reversed_axes() }
    }

    /// The transpose, over the same entries.
    #[doc(hidden)]
    pub fn transposed(&self) -> Self {
        let order = if self.is_row_major() { Order::ColumnMajor } else { Order::RowMajor };
        Self { order, ..self.clone() }
    }

    /// The same matrix with contiguous rows; a copy only if it had none.
    pub(crate) fn to_row_major(&self) -> Result<Self> {
        if self.is_row_major() { Ok(self.clone()) } else { Self::from_view(self.view()) }
    }

    /// A copy of the entries, row after row.
    pub fn to_vec(&self) -> Result<Vec<f64>> {
        row_major_copy(self.view())
    }

    /// Whether the matrix is square and equal to its transpose.
    pub(crate) fn is_symmetric(&self) -> bool {
        let (n, line) = (self.lines, self.line_reader());
        if n != self.line_length || n < WIDEST {
            return n == self.line_length
                && (0..n).all(|i| (0..i).all(|j| line(i)[j] == line(j)[i]));
        }
        // A band of rows against the band of columns. The last one overlaps the one before it.
        (0..n.div_ceil(WIDEST)).map(|band| (band * WIDEST).min(n - WIDEST)).all(|top| {
            let rows = rows_from((self.entries(), self.stride), top, [n, top + WIDEST]);
            let mut differences = [0.0; WIDEST];
            for j in 0..top + WIDEST {
                let (column, mirrored) = (column_of(&rows, j), &line(j)[top..][..WIDEST]);
                for k in 0..WIDEST {
                    differences[k] += (column[k] - mirrored[k]).abs();
                }
            }
            differences == [0.0; WIDEST]
        })
    }

    /// y = Ax.
    #[doc(hidden)]
    pub fn apply(&self, x: &[f64], y: &mut [f64]) {
        self.multiply(!self.is_row_major(), x, y);
    }

    /// x = A'z.
    #[doc(hidden)]
    pub fn apply_adjoint(&self, z: &[f64], x: &mut [f64]) {
        self.multiply(self.is_row_major(), z, x);
    }

    /// Combines the lines with weights `input`, or takes their inner products with it.
    fn multiply(&self, combine: bool, input: &[f64], out: &mut [f64]) {
        if self.lines * self.line_length >= SMALL {
            let lines = blas::view(self.entries(), self.lines, self.line_length, self.stride);
            blas::gemv(if combine { lines.reversed_axes() } else { lines }, input, out);
        } else if combine {
            out.fill(0.0);
            row_kernels::add_each(self.line_reader(), input, out);
        } else {
            small_matrix::products(self.entries(), self.stride, input, out);
        }
    }

    /// outᵢ = Σⱼ Aᵢⱼ².
    #[doc(hidden)]
    pub fn row_squares(&self, out: &mut [f64]) {
        if self.is_row_major() {
            return small_matrix::squares(self.entries(), self.stride, self.line_length, out);
        }
        out.fill(0.0);
        (0..self.lines).for_each(|j| vector::map(out, [self.line(j)], |sum, [a]| sum + a * a));
    }

    /// outᵢ = Σⱼ Aᵢⱼ²·weightsⱼ.
    #[doc(hidden)]
    pub fn weighted_row_squares(&self, weights: &[f64], out: &mut [f64]) {
        match weights.first().filter(|&first| weights.iter().all(|w| w == first)) {
            Some(weight) => {
                self.row_squares(out);
                vector::scale(*weight, out);
            }
            None => self.weighted_row_sums(|a| a * a, weights, out),
        }
    }

    /// outᵢ = Σⱼ term(Aᵢⱼ)·weightsⱼ.
    #[inline]
    #[doc(hidden)]
    pub fn weighted_row_sums(
        &self,
        term: impl Fn(f64) -> f64 + Sync,
        weights: &[f64],
        out: &mut [f64],
    ) {
        let line = self.line_reader();
        if self.is_row_major() {
            for (i, out) in out.iter_mut().enumerate() {
                *out = vector::sum([line(i), weights], |[a, w]| term(a) * w);
            }
        } else {
            out.fill(0.0);
            for (j, &w) in weights.iter().enumerate() {
                vector::map(out, [line(j)], |sum, [a]| sum + term(a) * w);
            }
        }
    }
}

fn check_layout(
    rows: usize,
    cols: usize,
    values: &[f64],
    order: Order,
    stride: usize,
) -> Result<()> {
    let (span, given) = (Dense::span(rows, cols, order, stride)?, values.len());
    if given < span {
        fail!(SizeMismatch, "a {rows} x {cols} matrix spans {span} values; there are {given}");
    }
    Ok(())
}

fn row_major_copy(view: ArrayView2<f64>) -> Result<Vec<f64>> {
    // Tiles keep both sides of a transposition in cache.
    const TILE: usize = 64;
    if let Some(values) = view.as_slice() {
        return memory::copy(values);
    }
    let (rows, cols) = view.dim();
    let mut values = memory::zeros(rows.saturating_mul(cols))?;
    let mut copy = blas::view_mut(&mut values, rows, cols, cols);
    for top in (0..rows).step_by(TILE) {
        for left in (0..cols).step_by(TILE) {
            let tile = ndarray::s![top..rows.min(top + TILE), left..cols.min(left + TILE)];
            copy.slice_mut(tile).assign(&view.slice(tile));
        }
    }
    Ok(values)
}
