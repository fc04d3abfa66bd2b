//! All eigenpairs of a dense symmetric matrix.

use crate::kernels::lapack::{self, Scratch, option};
use crate::{Result, blas, check, memory, openblas, vector};

/// The eigendecomposition of symmetric matrices of one order, by LAPACK's divide and conquer.
pub struct SymmetricEigen {
    order: usize,
    values: Vec<f64>,
    /// An eigenvector in each row.
    vectors: Vec<f64>,
    scratch: Scratch,
}

impl SymmetricEigen {
    /// Room for matrices of order `n`.
    pub fn new(n: usize) -> Result<Self> {
        let entries = check::product("the number of entries", &[n, n])?;
        // LAPACK's documented minimum, and a block of 64 columns. Its own query overflows.
        let scratch =
            Scratch::new(entries.saturating_mul(2).saturating_add(70 * n + 1), 5 * n + 3)?;
        Ok(Self { order: n, values: memory::zeros(n)?, vectors: memory::zeros(entries)?, scratch })
    }

    /// The eigenvalues of the symmetric part of a square matrix, in ascending order.
    pub fn eigenvalues(&mut self, matrix: &[f64]) -> Result<&[f64]> {
        self.run(b'N', matrix)
    }

    /// [`Self::eigenvalues`], keeping the eigenvectors for [`Self::compose`].
    pub fn decompose(&mut self, matrix: &[f64]) -> Result<&[f64]> {
        self.run(b'V', matrix)
    }

    fn run(&mut self, job: u8, matrix: &[f64]) -> Result<&[f64]> {
        let n = self.order;
        lapack::require_finite(matrix)?;
        for i in 0..n {
            for j in i..n {
                self.vectors[i * n + j] = 0.5 * matrix[i * n + j] + 0.5 * matrix[j * n + i];
            }
        }
        let (order, stride, mut info) = (blas::int(n), blas::int(n.max(1)), 0);
        let (reals, integers) = self.scratch.sizes();
        // SAFETY: the arrays have the sizes that `new` gave them for this order.
        openblas::call(|| unsafe {
            lapack_sys::dsyevd_(
                &option(job),
                &option(b'L'),
                &order,
                self.vectors.as_mut_ptr(),
                &stride,
                self.values.as_mut_ptr(),
                self.scratch.reals.as_mut_ptr(),
                &reals,
                self.scratch.integers.as_mut_ptr(),
                &integers,
                &mut info,
            );
        });
        lapack::succeeded("dsyevd", info)?;
        Ok(&self.values)
    }

    /// The eigenvalues of the last [`Self::decompose`], and an eigenvector in each row.
    pub fn pairs(&self) -> (&[f64], &[f64]) {
        (&self.values, &self.vectors)
    }

    /// Replaces H by Q(Ω∘Q'SQ)Q', where S is its symmetric part and Ωᵢⱼ = weight(λᵢ, λⱼ). With
    /// divided differences for weights, that is the derivative of a function of the eigenvalues.
    pub fn scale_in_eigenbasis(&mut self, h: &mut [f64], weight: impl Fn(f64, f64) -> f64) {
        let n = self.order;
        let (rows, half) = (blas::view(&self.vectors, n, n, n), &mut self.scratch.reals[..n * n]);
        blas::gemm(1.0, rows, blas::view(h, n, n, n), 0.0, blas::view_mut(half, n, n, n));
        blas::gemm(1.0, blas::view(half, n, n, n), rows.t(), 0.0, blas::view_mut(h, n, n, n));
        for i in 0..n {
            for j in 0..=i {
                let mean = 0.5 * (h[i * n + j] + h[j * n + i]);
                h[i * n + j] = weight(self.values[i], self.values[j]) * mean;
                h[j * n + i] = h[i * n + j];
            }
        }
        blas::gemm(1.0, rows.t(), blas::view(h, n, n, n), 0.0, blas::view_mut(half, n, n, n));
        blas::gemm(1.0, blas::view(half, n, n, n), rows, 0.0, blas::view_mut(h, n, n, n));
    }

    /// out = Σᵢ weight(λᵢ)·qᵢqᵢ' over the pairs of the last [`Self::decompose`], for weights ≥ 0.
    pub fn compose(&mut self, weight: impl Fn(f64) -> f64, out: &mut [f64]) {
        let n = self.order;
        let mut rank = 0;
        for (i, weight) in self.values.iter().map(|&value| weight(value)).enumerate() {
            if weight != 0.0 {
                let (root, scaled) = (weight.sqrt(), &mut self.scratch.reals[rank * n..][..n]);
                vector::map(scaled, [&self.vectors[i * n..][..n]], |_, [q]| root * q);
                rank += 1;
            }
        }
        let roots = blas::view(&self.scratch.reals, rank, n, n);
        blas::syrk(1.0, roots.t(), 0.0, blas::view_mut(out, n, n, n));
        blas::mirror_lower(out, n);
    }
}
