//! A matrix whose shape follows the number of eigenpairs.

use crate::{Result, blas, memory, openblas};
use ndarray::{ArrayView2, ArrayViewMut2};

/// The numbers in a cache line, which every SIMD width divides.
pub const LINE: usize = 8;

/// A row-major matrix whose rows start on cache lines. Room for its largest shape is reserved at
/// once, but memory is touched only as far as a shape has needed it.
pub struct Padded {
    values: Vec<f64>,
    start: usize,
    rows: usize,
    cols: usize,
    stride: usize,
}

/// An odd number of lines, so that the rows spread over all sets of the cache.
fn stride_for(cols: usize) -> usize {
    (cols.div_ceil(LINE) | 1) * LINE
}

impl Padded {
    /// An empty matrix that can take any shape up to `rows` × `cols`.
    pub fn new(rows: usize, cols: usize) -> Result<Self> {
        openblas::prepare()?;
        let mut values: Vec<f64> = memory::reserved(rows.saturating_mul(stride_for(cols)) + LINE)?;
        let start = values.as_ptr().addr().wrapping_neg() / size_of::<f64>() % LINE;
        values.resize(start, 0.0);
        Ok(Self { values, start, rows: 0, cols: 0, stride: LINE })
    }

    /// Changes the shape. Entries keep their values if `cols` is as before.
    pub fn reshape(&mut self, rows: usize, cols: usize) -> &mut Self {
        (self.rows, self.cols, self.stride) = (rows, cols, stride_for(cols));
        let end = self.start + rows * self.stride;
        debug_assert!(end <= self.values.capacity());
        self.values.resize(end.max(self.values.len()), 0.0);
        self
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    pub fn cols(&self) -> usize {
        self.cols
    }

    pub fn stride(&self) -> usize {
        self.stride
    }

    /// All rows, with their padding.
    #[inline(always)]
    pub fn padded(&self) -> &[f64] {
        &self.values[self.start..][..self.rows * self.stride]
    }

    #[inline(always)]
    pub fn padded_mut(&mut self) -> &mut [f64] {
        &mut self.values[self.start..][..self.rows * self.stride]
    }

    #[inline(always)]
    pub fn row(&self, i: usize) -> &[f64] {
        &self.values[self.start + i * self.stride..][..self.cols]
    }

    #[inline(always)]
    pub fn row_mut(&mut self, i: usize) -> &mut [f64] {
        &mut self.values[self.start + i * self.stride..][..self.cols]
    }

    pub fn view(&self) -> ArrayView2<'_, f64> {
        blas::view(self.padded(), self.rows, self.cols, self.stride)
    }

    pub fn view_mut(&mut self) -> ArrayViewMut2<'_, f64> {
        let (rows, cols, stride) = (self.rows, self.cols, self.stride);
        blas::view_mut(self.padded_mut(), rows, cols, stride)
    }

    /// self = AB.
    pub fn set_product(&mut self, a: ArrayView2<f64>, b: ArrayView2<f64>) {
        blas::gemm(1.0, a, b, 0.0, self.reshape(a.nrows(), b.ncols()).view_mut());
    }

    /// self += alpha·AB.
    pub fn add_product(&mut self, alpha: f64, a: ArrayView2<f64>, b: ArrayView2<f64>) {
        blas::gemm(alpha, a, b, 1.0, self.view_mut());
    }
}
