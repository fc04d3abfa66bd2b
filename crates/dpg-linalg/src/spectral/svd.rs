//! The thin singular value decomposition of a dense matrix.

use crate::kernels::lapack::{self, Scratch, option};
use crate::{Result, blas, check, memory, openblas, vector};
use std::ffi::c_int;

/// The decomposition UΣV' of row-major matrices of one shape, by LAPACK's divide and conquer.
pub struct Svd {
    rows: usize,
    cols: usize,
    /// LAPACK's copy of the matrix, and afterwards the rows of V' times their weights.
    matrix: Vec<f64>,
    values: Vec<f64>,
    /// U, row-major.
    left: Vec<f64>,
    /// V', row-major.
    right: Vec<f64>,
    scratch: Scratch,
}

impl Svd {
    /// Room for matrices of this shape.
    pub fn new(rows: usize, cols: usize) -> Result<Self> {
        let (entries, k) =
            (check::product("the number of entries", &[rows, cols])?, rows.min(cols));
        // The documented minimum is checked first, since the query overflows where it does.
        let least = check::product("LAPACK's workspace", &[k, 4 * k + 7])?;
        let mut svd = Self {
            rows,
            cols,
            matrix: memory::zeros(entries)?,
            values: memory::zeros(k)?,
            left: memory::zeros(rows * k)?,
            right: memory::zeros(k * cols)?,
            scratch: Scratch::new(1, 8 * k)?,
        };
        svd.call(b'S', -1)?;
        let best = svd.scratch.reals[0] as usize;
        let values_only = if k == 0 { 0 } else { 3 * k + rows.max(cols).max(7 * k) };
        svd.scratch = Scratch::new(best.max(least).max(values_only), 8 * k)?;
        Ok(svd)
    }

    /// The singular values, in descending order.
    pub fn singular_values(&mut self, matrix: &[f64]) -> Result<&[f64]> {
        self.run(b'N', matrix)
    }

    /// [`Self::singular_values`], keeping the vectors for [`Self::compose`].
    pub fn decompose(&mut self, matrix: &[f64]) -> Result<&[f64]> {
        self.run(b'S', matrix)
    }

    fn run(&mut self, job: u8, matrix: &[f64]) -> Result<&[f64]> {
        lapack::require_finite(matrix)?;
        self.matrix.copy_from_slice(matrix);
        self.call(job, self.scratch.sizes().0)?;
        Ok(&self.values)
    }

    /// To LAPACK, which is column-major, the matrix is VΣU'. A `workspace` of −1 is a query.
    fn call(&mut self, job: u8, workspace: c_int) -> Result<()> {
        if self.values.is_empty() {
            return Ok(());
        }
        let [m, n, k] = [self.cols, self.rows, self.values.len()].map(blas::int);
        let mut info = 0;
        // SAFETY: the arrays have the sizes that `new` gave them for this shape.
        openblas::call(|| unsafe {
            lapack_sys::dgesdd_(
                &option(job),
                &m,
                &n,
                self.matrix.as_mut_ptr(),
                &m,
                self.values.as_mut_ptr(),
                self.right.as_mut_ptr(),
                &m,
                self.left.as_mut_ptr(),
                &k,
                self.scratch.reals.as_mut_ptr(),
                &workspace,
                self.scratch.integers.as_mut_ptr(),
                &mut info,
            );
        });
        lapack::succeeded("dgesdd", info)
    }

    /// U, the singular values and V' of the last [`Self::decompose`].
    pub fn factors(&self) -> (ndarray::ArrayView2<'_, f64>, &[f64], ndarray::ArrayView2<'_, f64>) {
        let k = self.values.len();
        let right = blas::view(&self.right, k, self.cols, self.cols);
        (blas::view(&self.left, self.rows, k, k), &self.values, right)
    }

    /// out = U·diag(weights)·V', with the vectors of the last [`Self::decompose`].
    pub fn compose(&mut self, weights: &[f64], out: &mut [f64]) {
        let (rows, cols) = (self.rows, self.cols);
        let rank = weights.iter().rposition(|&weight| weight != 0.0).map_or(0, |last| last + 1);
        for (i, &weight) in weights[..rank].iter().enumerate() {
            let row = i * cols..(i + 1) * cols;
            vector::map(&mut self.matrix[row.clone()], [&self.right[row]], |_, [v]| weight * v);
        }
        let left = blas::view(&self.left, rows, rank, self.values.len());
        let right = blas::view(&self.matrix, rank, cols, cols);
        blas::gemm(1.0, left, right, 0.0, blas::view_mut(out, rows, cols, cols));
    }
}
