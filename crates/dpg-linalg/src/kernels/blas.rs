//! Safe calls into OpenBLAS on `ndarray` views. Transpose an argument with `.t()`.
//!
//! Every function panics if the shapes disagree or a view has no axis of stride 1.

use crate::cancel;
use crate::openblas;
use cblas_sys::{CBLAS_DIAG, CBLAS_LAYOUT, CBLAS_SIDE, CBLAS_TRANSPOSE, CBLAS_UPLO};
use ndarray::{ArrayView2, ArrayViewMut2};
use std::ffi::c_int;

const ROW_MAJOR: CBLAS_LAYOUT = CBLAS_LAYOUT::CblasRowMajor;

/// A size as BLAS takes it. Constructors refuse larger ones.
pub(crate) fn int(size: usize) -> c_int {
    c_int::try_from(size).expect("a dimension fits BLAS's 32-bit integers")
}

/// The leading dimension of a row-major matrix; `None` for any other layout.
fn row_stride((rows, cols): (usize, usize), strides: &[isize]) -> Option<c_int> {
    let stride = if rows <= 1 { cols } else { usize::try_from(strides[0]).ok()? };
    ((cols <= 1 || strides[1] == 1) && stride >= cols).then(|| int(stride.max(1)))
}

/// How a row-major call reads `a`: whether transposed, and its leading dimension.
fn layout(a: &ArrayView2<f64>) -> (CBLAS_TRANSPOSE, c_int) {
    if let Some(stride) = row_stride(a.dim(), a.strides()) {
        return (CBLAS_TRANSPOSE::CblasNoTrans, stride);
    }
    let stride = row_stride(a.t().dim(), a.t().strides()).expect("one axis has stride 1");
    (CBLAS_TRANSPOSE::CblasTrans, stride)
}

fn output_stride(c: &ArrayViewMut2<f64>) -> c_int {
    row_stride(c.dim(), c.strides()).expect("an output matrix is row-major")
}

/// A row-major view of `rows` × `cols` entries whose rows start `stride` apart.
pub fn view(values: &[f64], rows: usize, cols: usize, stride: usize) -> ArrayView2<'_, f64> {
    let strides = if rows * cols == 0 { (0, 0) } else { (stride, 1) };
    ArrayView2::from_shape(ndarray::ShapeBuilder::strides((rows, cols), strides), values)
        .expect("the slice holds the matrix")
}

/// The mutable form of [`view`].
pub fn view_mut(
    values: &mut [f64],
    rows: usize,
    cols: usize,
    stride: usize,
) -> ArrayViewMut2<'_, f64> {
    let strides = if rows * cols == 0 { (0, 0) } else { (stride, 1) };
    ArrayViewMut2::from_shape(ndarray::ShapeBuilder::strides((rows, cols), strides), values)
        .expect("the slice holds the matrix")
}

/// y = Ax.
pub fn gemv(a: ArrayView2<f64>, x: &[f64], y: &mut [f64]) {
    assert_eq!(a.dim(), (y.len(), x.len()));
    // BLAS leaves y alone when A is empty, and some versions scale a NaN in y by beta = 0.
    y.fill(0.0);
    if a.is_empty() {
        return;
    }
    let (transpose, stride) = layout(&a);
    let stored = matches!(transpose, CBLAS_TRANSPOSE::CblasNoTrans);
    let (m, n) = if stored { a.dim() } else { a.t().dim() };
    let (m, n, x, y) = (int(m), int(n), x.as_ptr(), y.as_mut_ptr());
    // SAFETY: the shapes were checked, and `layout` describes the memory of the view.
    openblas::call(|| unsafe {
        cblas_sys::cblas_dgemv(ROW_MAJOR, transpose, m, n, 1.0, a.as_ptr(), stride, x, 1, 1.0, y, 1)
    });
}

/// y = Ax, for the symmetric A of which `values` has the upper triangle in a row-major square.
pub fn symv_upper(values: &[f64], x: &[f64], y: &mut [f64]) {
    y.fill(0.0);
    for (i, row) in values.chunks_exact(x.len().max(1)).enumerate() {
        y[i] += super::vector::dot(&row[i..], &x[i..]);
        super::vector::axpy(x[i], &row[i + 1..], &mut y[i + 1..]);
    }
}

/// C = alpha·AB + beta·C, for a row-major C.
pub fn gemm(
    alpha: f64,
    a: ArrayView2<f64>,
    b: ArrayView2<f64>,
    beta: f64,
    mut c: ArrayViewMut2<f64>,
) {
    assert!(a.ncols() == b.nrows() && c.dim() == (a.nrows(), b.ncols()));
    if a.is_empty() || b.is_empty() {
        return c.mapv_inplace(|c| if beta == 0.0 { 0.0 } else { beta * c });
    }
    let ((ta, lda), (tb, ldb), ldc) = (layout(&a), layout(&b), output_stride(&c));
    let (m, n, k) = (int(c.nrows()), int(c.ncols()), int(a.ncols()));
    let (a, b, c) = (a.as_ptr(), b.as_ptr(), c.as_mut_ptr());
    // SAFETY: as in `gemv`.
    openblas::call(|| unsafe {
        cblas_sys::cblas_dgemm(ROW_MAJOR, ta, tb, m, n, k, alpha, a, lda, b, ldb, beta, c, ldc)
    });
}

/// The lower triangle of C = alpha·AA' + beta·C, for a row-major C.
pub fn syrk(alpha: f64, a: ArrayView2<f64>, beta: f64, mut c: ArrayViewMut2<f64>) {
    assert_eq!(c.dim(), (a.nrows(), a.nrows()));
    if a.is_empty() {
        let lower = c.indexed_iter_mut().filter(|((i, j), _)| j <= i);
        return lower.for_each(|(_, c)| *c = if beta == 0.0 { 0.0 } else { beta * *c });
    }
    // A long product goes in pieces, each deep enough to run at full speed.
    let depth = ((cancel::PIECE / c.len() as f64) as usize).max(512);
    if a.ncols() > depth {
        for (k, part) in a.axis_chunks_iter(ndarray::Axis(1), depth).enumerate() {
            cancel::point();
            syrk(alpha, part, if k == 0 { beta } else { 1.0 }, c.view_mut());
        }
        return;
    }
    let ((transpose, lda), ldc) = (layout(&a), output_stride(&c));
    let (n, k, a, c) = (int(a.nrows()), int(a.ncols()), a.as_ptr(), c.as_mut_ptr());
    let lower = CBLAS_UPLO::CblasLower;
    // SAFETY: as in `gemv`.
    openblas::call(|| unsafe {
        cblas_sys::cblas_dsyrk(ROW_MAJOR, lower, transpose, n, k, alpha, a, lda, beta, c, ldc)
    });
}

/// Replaces each row b of the row-major B by L⁻¹b, for a row-major lower triangular L.
pub(crate) fn solve_lower_on_rows(l: ArrayView2<f64>, mut b: ArrayViewMut2<f64>) {
    assert_eq!(l.dim(), (b.ncols(), b.ncols()));
    if b.is_empty() {
        return;
    }
    let ldl = row_stride(l.dim(), l.strides()).expect("a factor is row-major");
    let (m, n, ldb) = (int(b.nrows()), int(b.ncols()), output_stride(&b));
    let (right, lower) = (CBLAS_SIDE::CblasRight, CBLAS_UPLO::CblasLower);
    let (transpose, diagonal) = (CBLAS_TRANSPOSE::CblasTrans, CBLAS_DIAG::CblasNonUnit);
    let (l, b) = (l.as_ptr(), b.as_mut_ptr());
    // SAFETY: as in `gemv`.
    openblas::call(|| unsafe {
        cblas_sys::cblas_dtrsm(
            ROW_MAJOR, right, lower, transpose, diagonal, m, n, 1.0, l, ldl, b, ldb,
        )
    });
}

/// Copies the lower triangle of a row-major matrix of order `n` to its upper triangle.
pub fn mirror_lower(values: &mut [f64], n: usize) {
    const TILE: usize = 32;
    for top in (0..n).step_by(TILE) {
        for left in (0..=top).step_by(TILE) {
            for i in top..n.min(top + TILE) {
                for j in left..i.min(left + TILE) {
                    values[j * n + i] = values[i * n + j];
                }
            }
        }
    }
}
