//! A dense Cholesky factor that can also gain and lose rows.

use crate::kernels::lapack::option;
use crate::kernels::simd::{Arch, vectorized};
use crate::kernels::small_triangle::{self, LARGEST, SolveTransposed};
use crate::{Dense, Result, blas, cancel, memory, openblas, row_kernels};
use ndarray::s;

/// Up to this order a triangular solve is quickest with no vector instructions.
const TINY: usize = 16;

/// L with LL' = M, stored by rows with room to grow. Each row ends in 1/Lᵢᵢ.
pub struct Cholesky {
    order: usize,
    /// One more than the largest order.
    stride: usize,
    values: Vec<f64>,
}

impl Cholesky {
    /// A factor of order 0 that can grow to `capacity`.
    pub fn new(capacity: usize) -> Result<Self> {
        openblas::prepare()?;
        let stride = capacity.saturating_add(1);
        Ok(Self { order: 0, stride, values: memory::lazy_zeros(capacity.saturating_mul(stride))? })
    }

    /// The order of M.
    pub fn order(&self) -> usize {
        self.order
    }

    fn set_order(&mut self, order: usize) {
        assert!(order < self.stride);
        memory::grow_zeros(&mut self.values, order * self.stride);
        self.order = order;
    }

    /// Sets the order and returns M, whose lower triangle is to be filled before [`Self::factor`].
    pub fn matrix_mut(&mut self, order: usize) -> ndarray::ArrayViewMut2<'_, f64> {
        self.set_order(order);
        blas::view_mut(&mut self.values, order, order, self.stride)
    }

    /// Sets the order and has `write_row(i, entries)` fill the lower triangle of each row of M.
    pub fn fill(&mut self, order: usize, mut write_row: impl FnMut(usize, &mut [f64])) {
        self.set_order(order);
        (0..order).for_each(|i| write_row(i, &mut self.values[i * self.stride..][..=i]));
    }

    /// Row i and 1/Lᵢᵢ.
    #[inline(always)]
    fn row(&self, i: usize) -> &[f64] {
        &self.values[i * self.stride..][..i + 2]
    }

    /// Lᵢᵢ², the part of Mᵢᵢ that the rows before it do not explain.
    #[inline]
    pub fn pivot(&self, i: usize) -> f64 {
        self.row(i)[i] * self.row(i)[i]
    }

    /// Keeps the factor of the leading block of M of this order.
    pub fn truncate(&mut self, order: usize) {
        self.order = self.order.min(order);
    }

    /// Factors M in place. Returns false, and leaves order 0, if M is not positive definite.
    pub fn factor(&mut self) -> bool {
        let (n, stride) = (self.order, self.stride);
        if n > LARGEST {
            return self.factor_lapack();
        }
        self.factor_small(|lower, j, column| (j..n).for_each(|i| column[i] = lower[i * stride + j]))
    }

    /// [`Self::factor`] for a symmetric, row-major M with each diagonal entry p replaced by
    /// `diagonal(p)`.
    pub fn factor_copy(&mut self, matrix: &Dense, diagonal: impl Fn(f64) -> f64) -> bool {
        let (n, row) = (matrix.rows(), matrix.row_reader());
        let write = |i: usize, out: &mut [f64]| {
            out.copy_from_slice(&row(i)[..out.len()]);
            out[i] = diagonal(row(i)[i]);
        };
        if n > LARGEST {
            self.fill(n, write);
            return self.factor_lapack();
        }
        self.set_order(n);
        self.factor_small(|_, j, column| write(j, column))
    }

    fn factor_small(&mut self, write_column: impl Fn(&[f64], usize, &mut [f64])) -> bool {
        let lower = (&mut self.values[..], self.stride);
        let factored = small_triangle::factor(self.order, lower, write_column);
        self.order = if factored { self.order } else { 0 };
        factored
    }

    /// Factors the diagonal block on these rows.
    fn factor_block(&mut self, rows: std::ops::Range<usize>) -> bool {
        let (n, stride, mut info) = (blas::int(rows.len()), blas::int(self.stride), 0);
        let block = self.values[rows.start * (self.stride + 1)..].as_mut_ptr();
        // SAFETY: the values hold `order` rows of `stride` entries. To LAPACK, which is
        // column-major, the lower triangle is the upper one.
        openblas::call(|| unsafe {
            lapack_sys::dpotrf_(&option(b'U'), &n, block, &stride, &mut info)
        });
        info == 0
    }

    fn factor_lapack(&mut self) -> bool {
        /// The columns that a long factorization takes at a time, until the rest is short.
        const PANEL: usize = 384;
        let (n, mut first, mut factored) = (self.order, 0, true);
        while factored && ((n - first) as f64).powi(3) > 6.0 * cancel::PIECE {
            cancel::point();
            let end = first + PANEL;
            factored = self.factor_block(first..end);
            let mut all = blas::view_mut(&mut self.values, n, n, self.stride);
            let (corner, mut below, rest) = all.multi_slice_mut((
                s![first..end, first..end],
                s![end.., first..end],
                s![end.., end..],
            ));
            blas::solve_lower_on_rows(corner.view(), below.view_mut());
            blas::syrk(-1.0, below.view(), 1.0, rest);
            first = end;
        }
        factored = factored && self.factor_block(first..n);
        for (i, row) in self.values.chunks_exact_mut(self.stride).take(self.order).enumerate() {
            row[i + 1] = row[i].recip();
            // OpenBLAS does not report a NaN pivot.
            factored &= row[i + 1].is_finite();
        }
        self.order = if factored { self.order } else { 0 };
        factored
    }

    /// b = L⁻¹b.
    pub fn solve_lower(&self, b: &mut [f64]) {
        let n = self.order;
        if n <= TINY {
            return small_triangle::solve_lower(&self.values, self.stride, &mut b[..n]);
        }
        for top in (0..n).step_by(4) {
            let (solved, rest) = b[..n].split_at_mut(top);
            let count = rest.len().min(4);
            let row = |k: usize| self.row(top + k.min(count - 1));
            let rows = [row(0), row(1), row(2), row(3)];
            let explained = if top == 0 { [0.0; 4] } else { row_kernels::dots(rows, solved) };
            for k in 0..count {
                let near = (0..k).fold(explained[k], |sum, j| sum + rows[k][top + j] * rest[j]);
                rest[k] = (rest[k] - near) * rows[k][top + k + 1];
            }
        }
    }

    /// b = L⁻ᵀb.
    pub fn solve_upper(&self, b: &mut [f64]) {
        let n = self.order;
        if n <= TINY {
            return small_triangle::solve_upper(&self.values, self.stride, &mut b[..n]);
        }
        for top in (0..n.div_ceil(4)).rev().map(|block| 4 * block) {
            let (unsolved, rest) = b[..n].split_at_mut(top);
            let count = rest.len().min(4);
            let row = |k: usize| self.row(top + k.min(count - 1));
            let (rows, mut weights) = ([row(0), row(1), row(2), row(3)], [0.0; 4]);
            for k in (0..count).rev() {
                let value = (k + 1..count).fold(rest[k], |sum, j| sum - rows[j][top + k] * rest[j]);
                rest[k] = value * rows[k][top + k + 1];
                weights[k] = -rest[k];
            }
            if top > 0 {
                row_kernels::add_rows(rows, weights, unsolved);
            }
        }
    }

    /// b = M⁻¹b.
    pub fn solve(&self, b: &mut [f64]) {
        self.solve_lower(b);
        self.solve_upper(b);
    }

    /// Replaces each row b of a matrix by L⁻¹b.
    pub fn solve_lower_on_rows(&self, rows: ndarray::ArrayViewMut2<f64>) {
        blas::solve_lower_on_rows(
            blas::view(&self.values, self.order, self.order, self.stride),
            rows,
        );
    }

    /// out = L⁻¹A', for a small, row-major A. A row of `out` is padded to whole vectors.
    pub fn solve_lower_transposed(&self, a: &Dense, out: &mut [f64]) {
        let (lower, sizes) = ((&self.values[..], self.stride), [a.rows(), self.order]);
        Arch::new().dispatch(SolveTransposed { lower, a: a.strided_rows(), sizes, out });
    }

    /// Appends a row to M, given `solved` = L⁻¹(its entries left of the diagonal) and
    /// `pivot` = its diagonal entry − ‖solved‖² > 0.
    pub fn push(&mut self, solved: &[f64], pivot: f64) {
        let n = self.order;
        self.set_order(n + 1);
        let row = &mut self.values[n * self.stride..][..n + 2];
        row[..n].copy_from_slice(solved);
        (row[n], row[n + 1]) = (pivot.sqrt(), pivot.sqrt().recip());
    }

    /// Removes row and column `gone` from M by Givens rotations; `scratch` holds 2·order numbers.
    pub fn remove(&mut self, gone: usize, scratch: &mut [f64]) {
        // Rows are rotated in bands, whose chains of dependent operations then overlap.
        const BAND: usize = 8;
        let (n, stride) = (self.order - 1, self.stride);
        let rotations = &mut scratch.as_chunks_mut::<2>().0[..n];
        let rotate = |row: &mut [f64], j: usize, [cos, sin]: [f64; 2], carry: f64| {
            row[j] = cos * carry + sin * row[j + 1];
            cos * row[j + 1] - sin * carry
        };
        for top in (gone..n).step_by(BAND) {
            let count = BAND.min(n - top);
            let mut carries = [0.0; BAND];
            for i in top..top + count {
                self.values.copy_within((i + 1) * stride..(i + 1) * stride + i + 2, i * stride);
                carries[i - top] = self.values[i * stride + gone];
            }
            let band = &mut self.values[top * stride..(top + count) * stride];
            vectorized(
                #[inline(always)]
                || {
                    for j in gone..top {
                        for (row, carry) in band.chunks_exact_mut(stride).zip(&mut carries) {
                            *carry = rotate(row, j, rotations[j], *carry);
                        }
                    }
                },
            );
            for (row, i) in band.chunks_exact_mut(stride).zip(top..) {
                let carry =
                    (top..i).fold(carries[i - top], |carry, j| rotate(row, j, rotations[j], carry));
                let (beside, length) = (row[i + 1], (carry * carry + row[i + 1].powi(2)).sqrt());
                (row[i], row[i + 1]) = (length, length.recip());
                rotations[i] = [carry, beside].map(|entry| entry * row[i + 1]);
            }
        }
        self.order = n;
    }
}
