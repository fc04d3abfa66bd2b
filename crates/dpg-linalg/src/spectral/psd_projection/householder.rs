//! The reduction S = UTU' of a symmetric matrix to tridiagonal form.

use super::padded::{LINE, Padded};
use crate::kernels::lapack::{self, option};
use crate::kernels::simd::{Arch, Simd, WithSimd};
use crate::{Result, blas, memory, openblas, row_kernels, vector};
use ndarray::s;

/// Up to this order the triangle stays in cache, where one fused pass for each reflector beats
/// LAPACK's blocked reduction.
const FUSED: usize = 768;
/// Reflectors are applied this many at a time.
const BLOCK: usize = 32;
/// This many columns or fewer take the reflectors one by one, and spare the making of blocks.
const FEW_COLUMNS: usize = 4;
/// The rows that share the loads of the fused pass.
const ROWS: usize = 4;

/// U = Hₙ₋₁⋯H₁ with Hₖ = I − τₖvₖvₖ', where vₖ has k entries.
pub struct Householder {
    n: usize,
    /// The lower triangle of S, and after the reduction vₖ in row k.
    matrix: Padded,
    tau: Vec<f64>,
    /// For each block V of reflectors, the F with which their product is I − V'FV.
    factors: Padded,
    /// Whether `factors` are those of the latest reduction.
    joined: bool,
    vectors: Padded,
    products: [Padded; 2],
}

impl Householder {
    pub fn new(capacity: usize) -> Result<Self> {
        let padded = capacity.next_multiple_of(LINE);
        Ok(Self {
            n: 0,
            matrix: Padded::new(padded, padded)?,
            tau: memory::zeros(capacity)?,
            factors: Padded::new(capacity, BLOCK)?,
            joined: false,
            vectors: Padded::new(BLOCK, padded)?,
            products: [Padded::new(BLOCK, padded.max(BLOCK))?, Padded::new(BLOCK, padded)?],
        })
    }

    /// Sets the order and returns S, padded to whole lines, whose lower triangle is to be filled.
    pub fn matrix_mut(&mut self, n: usize) -> &mut Padded {
        self.n = n;
        self.matrix.reshape(n.next_multiple_of(LINE), n.next_multiple_of(LINE))
    }

    /// Writes T, whose entry `off_diagonal[k]` joins rows k − 1 and k.
    pub fn reduce(&mut self, diagonal: &mut [f64], off_diagonal: &mut [f64]) -> Result<()> {
        if self.n <= FUSED {
            self.reduce_fused(Arch::new(), diagonal, off_diagonal);
        } else {
            self.reduce_blocked(diagonal, off_diagonal)?;
        }
        (off_diagonal[0], self.tau[0], self.joined) = (0.0, 0.0, false);
        Ok(())
    }

    fn reduce_fused(&mut self, arch: Arch, diagonal: &mut [f64], off_diagonal: &mut [f64]) {
        let (n, padded) = (self.n, self.matrix.rows());
        (n..padded).for_each(|i| self.matrix.row_mut(i).fill(0.0));
        for i in 0..padded {
            for j in i + 1..(i + 1).next_multiple_of(LINE) {
                self.matrix.row_mut(i)[j] = self.matrix.row(j)[i];
            }
        }
        self.vectors.reshape(4, padded).padded_mut().fill(0.0);
        arch.dispatch(OnePassReduction { reduction: self, diagonal, off_diagonal });
    }

    fn reduce_blocked(&mut self, diagonal: &mut [f64], off_diagonal: &mut [f64]) -> Result<()> {
        let n = self.n;
        assert!(diagonal.len() == n && off_diagonal.len() == n);
        let (stride, mut info) = (blas::int(self.matrix.stride()), 0);
        let scratch = self.vectors.reshape(BLOCK, n).padded_mut();
        // SAFETY: the matrix has n rows of `stride` entries, and the vectors n entries. To LAPACK,
        // which is column-major, the lower triangle is the upper one.
        openblas::call(|| unsafe {
            lapack_sys::dsytrd_(
                &option(b'U'),
                &blas::int(n),
                self.matrix.padded_mut().as_mut_ptr(),
                &stride,
                diagonal.as_mut_ptr(),
                off_diagonal[1..].as_mut_ptr(),
                self.tau[1..].as_mut_ptr(),
                scratch.as_mut_ptr(),
                &blas::int(scratch.len()),
                &mut info,
            );
        });
        (1..n).for_each(|k| self.matrix.row_mut(k)[k - 1] = 1.0);
        lapack::succeeded("dsytrd", info)
    }

    /// One more reflector on the left gives F the row τₖ·(eₖ − Σᵢ (vₖ'vᵢ)·Fᵢ).
    fn join_reflectors(&mut self) {
        self.factors.reshape(self.n, BLOCK);
        for top in (0..self.n).step_by(BLOCK) {
            let end = self.n.min(top + BLOCK);
            (top..end).for_each(|k| self.matrix.row_mut(k)[k..end].fill(0.0));
            let block = self.matrix.view().slice_move(s![top..end, ..end]);
            let gram = &mut self.products[0];
            gram.set_product(block, block.t());
            for k in top..end {
                let mut row = [0.0; BLOCK];
                let overlaps = &gram.row(k - top)[..k - top];
                row_kernels::add_each(|i| self.factors.row(top + i), overlaps, &mut row);
                row[k - top] = -1.0;
                self.factors.row_mut(k).copy_from_slice(&row.map(|entry| -self.tau[k] * entry));
            }
        }
    }

    /// X = UX, or U'X if `transposed`.
    pub fn apply(&mut self, transposed: bool, x: &mut Padded) {
        let n = self.n;
        let turn = |k: usize, count: usize| if transposed { count - 1 - k } else { k };
        if x.cols() > FEW_COLUMNS {
            if !std::mem::replace(&mut self.joined, true) {
                self.join_reflectors();
            }
            let blocks = n.div_ceil(BLOCK);
            return (0..blocks)
                .for_each(|b| self.apply_block(turn(b, blocks) * BLOCK, transposed, x));
        }
        let columns = self.vectors.reshape(x.cols(), n);
        columns.view_mut().assign(&x.view().t());
        for k in (0..n).map(|k| turn(k, n)) {
            let v = &self.matrix.row(k)[..k];
            for j in 0..x.cols() {
                let column = &mut columns.row_mut(j)[..k];
                row_kernels::add_rows([v], [-self.tau[k] * vector::dot(v, column)], column);
            }
        }
        x.view_mut().assign(&columns.view().t());
    }

    fn apply_block(&mut self, top: usize, transposed: bool, x: &mut Padded) {
        let end = self.n.min(top + BLOCK);
        let block = self.matrix.view().slice_move(s![top..end, ..end]);
        let factor = self.factors.view().slice_move(s![top..end, ..end - top]);
        let [overlaps, weights] = &mut self.products;
        overlaps.set_product(block, x.view().slice_move(s![..end, ..]));
        weights.set_product(if transposed { factor.t() } else { factor }, overlaps.view());
        blas::gemm(-1.0, block.t(), weights.view(), 1.0, x.view_mut().slice_move(s![..end, ..]));
    }
}

/// The reduction in which the update S −= uw' + wu' of one reflector shares its pass over the
/// triangle with the product p = Sv of the next. Blocks on the diagonal are stored whole, and the
/// vectors are 0 past their end, so that the pass has no ragged edge.
struct OnePassReduction<'a> {
    reduction: &'a mut Householder,
    diagonal: &'a mut [f64],
    off_diagonal: &'a mut [f64],
}

impl WithSimd for OnePassReduction<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Householder { n, matrix, tau, vectors, .. } = self.reduction;
        let (stride, length) = (matrix.stride(), vectors.stride());
        let [u, w, v, p] = split_rows(vectors.padded_mut(), length);
        for k in (0..*n).rev() {
            let width = (k + 1).next_multiple_of(LINE);
            let [u, w, v, p] = [&mut u[..width], &mut w[..width], &mut v[..width], &mut p[..width]];
            let row = &mut matrix.row_mut(k)[..width];
            let (uk, wk) = (u[k], w[k]);
            (0..width).for_each(|j| v[j] = row[j] - (uk * w[j] + wk * u[j]));
            self.diagonal[k] = v[k];
            if k == 0 {
                break;
            }
            (u[k], w[k]) = (0.0, 0.0);
            v[k..].fill(0.0);
            (self.off_diagonal[k], tau[k]) = make_reflector(&mut v[..k]);
            row.copy_from_slice(v);
            p.fill(0.0);
            for top in (0..k).step_by(ROWS) {
                let rows = split_rows(&mut matrix.padded_mut()[top * stride..], stride);
                update_and_multiply(simd, rows, top, [u, w, v], p);
            }
            p[k..].fill(0.0);
            let (tau, along) = (tau[k], 0.5 * tau[k] * vector::dot(p, v));
            (0..width).for_each(|j| w[j] = tau * (p[j] - along * v[j]));
            u.copy_from_slice(v);
        }
    }
}

#[inline(always)]
fn split_rows(values: &mut [f64], stride: usize) -> [&mut [f64]; ROWS] {
    let (first, rest) = values.split_at_mut(stride);
    let (second, rest) = rest.split_at_mut(stride);
    let (third, rest) = rest.split_at_mut(stride);
    [first, second, third, &mut rest[..stride]]
}

/// Overwrites x with the v that ends in 1 and has (I − τvv')x = (0, …, 0, β). Returns (β, τ).
#[inline(always)]
fn make_reflector(x: &mut [f64]) -> (f64, f64) {
    let (last, norm) = (x[x.len() - 1], vector::norm(x));
    if norm < 1e-290 {
        x.fill(0.0);
        return (last, 0.0);
    }
    let beta = -norm.copysign(last);
    let scale = (last - beta).recip();
    x.iter_mut().for_each(|x| *x *= scale);
    x[x.len() - 1] = 1.0;
    (beta, (beta - last) / beta)
}

/// The share of the rows from `top` on in the pass of [`OnePassReduction`].
#[inline(always)]
fn update_and_multiply<S: Simd>(
    simd: S,
    rows: [&mut [f64]; ROWS],
    top: usize,
    [u, w, v]: [&[f64]; 3],
    p: &mut [f64],
) {
    let zero = simd.splat_f64s(0.0);
    let (mut ui, mut wi, mut vi, mut dots) =
        ([zero; ROWS], [zero; ROWS], [zero; ROWS], [zero; ROWS]);
    for r in 0..ROWS {
        ui[r] = simd.splat_f64s(-u[top + r]);
        wi[r] = simd.splat_f64s(-w[top + r]);
        vi[r] = simd.splat_f64s(v[top + r]);
    }
    let per_line = LINE * size_of::<f64>() / size_of::<S::f64s>();
    let (left, count) = (top / LINE * per_line, (top / LINE + 1) * per_line);
    let (u, w) = (&S::as_simd_f64s(u).0[..count], &S::as_simd_f64s(w).0[..count]);
    let (v, sums) = (&S::as_simd_f64s(v).0[..count], &mut S::as_mut_simd_f64s(p).0[..count]);
    let [a, b, c, d] = rows;
    let rows = [
        &mut S::as_mut_simd_f64s(a).0[..count],
        &mut S::as_mut_simd_f64s(b).0[..count],
        &mut S::as_mut_simd_f64s(c).0[..count],
        &mut S::as_mut_simd_f64s(d).0[..count],
    ];
    for j in 0..count {
        // The block on the diagonal holds its own transpose.
        let (uj, wj, vj, mut sum) = (u[j], w[j], if j < left { v[j] } else { zero }, sums[j]);
        for r in 0..ROWS {
            let entry = simd.mul_add_e_f64s(wi[r], uj, simd.mul_add_e_f64s(ui[r], wj, rows[r][j]));
            rows[r][j] = entry;
            dots[r] = simd.mul_add_e_f64s(entry, vj, dots[r]);
            sum = simd.mul_add_e_f64s(entry, vi[r], sum);
        }
        sums[j] = sum;
    }
    for r in 0..ROWS {
        p[top + r] += simd.reduce_sum_f64s(dots[r]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Random, simd};

    #[test]
    fn every_instruction_set_and_lapack_rebuild_the_matrix() {
        for n in [2, 3, 8, 13, 70] {
            let entries = Random::new(n as u64).normals(n * n);
            for arch in simd::available().into_iter().map(Some).chain([None]) {
                let mut reduction = Householder::new(n).unwrap();
                let matrix = reduction.matrix_mut(n);
                matrix.padded_mut().fill(f64::NAN);
                (0..n)
                    .for_each(|i| matrix.row_mut(i)[..=i].copy_from_slice(&entries[i * n..][..=i]));
                let (mut diagonal, mut off_diagonal) = (vec![0.0; n], vec![0.0; n]);
                match arch {
                    Some(arch) => reduction.reduce_fused(arch, &mut diagonal, &mut off_diagonal),
                    None => reduction.reduce_blocked(&mut diagonal, &mut off_diagonal).unwrap(),
                }
                let mut x = Padded::new(n, n).unwrap();
                x.reshape(n, n).view_mut().diag_mut().fill(1.0);
                reduction.apply(true, &mut x);
                let t = ndarray::Array2::from_shape_fn((n, n), |(i, j)| match i.abs_diff(j) {
                    0 => diagonal[i],
                    1 => off_diagonal[i.max(j)],
                    _ => 0.0,
                });
                let product = t.dot(&x.view());
                x.view_mut().assign(&product);
                reduction.apply(false, &mut x);
                for ((i, j), entry) in x.view().indexed_iter() {
                    assert!((entry - entries[i.max(j) * n + i.min(j)]).abs() < 1e-12, "order {n}");
                }
            }
        }
    }
}
