//! Semidefinite matrices as scaled triangles, with Nesterov and Todd's scaling: R'ZR = Λ and
//! R⁻¹SR⁻ᵀ = Λ is diagonal, so that H(V) = WVW with W = RR'.

use super::{Cone, Node, Pair};
use crate::methods::common::cholesky;
use dpg_linalg::{Result, SymmetricEigen, blas, memory, vector};
use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

/// Up to this order a call into BLAS costs more than the product.
const TINY: usize = 4;

pub struct Semidefinite {
    pub order: usize,
    /// R and R⁻ᵀ, then W and W⁻¹.
    roots: [Vec<f64>; 2],
    scalings: [Vec<f64>; 2],
    lambda: Vec<f64>,
    /// R⁻¹·dS·R⁻ᵀ and R'·dZ·R of the latest step.
    steps: [Vec<f64>; 2],
    eigen: SymmetricEigen,
    spare: [Vec<f64>; 3],
}

/// The place of entry (i, j), j ≤ i, in a triangle.
pub fn triangle_place(i: usize, j: usize) -> usize {
    i * (i + 1) / 2 + j
}

fn unpack(triangle: &[f64], n: usize, out: &mut [f64]) {
    for i in 0..n {
        let row = &triangle[triangle_place(i, 0)..];
        for j in 0..i {
            (out[i * n + j], out[j * n + i]) = (FRAC_1_SQRT_2 * row[j], FRAC_1_SQRT_2 * row[j]);
        }
        out[i * n + i] = row[i];
    }
}

fn pack(matrix: &[f64], n: usize, out: &mut [f64]) {
    for i in 0..n {
        let row = &mut out[triangle_place(i, 0)..];
        (0..i).for_each(|j| row[j] = FRAC_1_SQRT_2 * (matrix[i * n + j] + matrix[j * n + i]));
        row[i] = matrix[i * n + i];
    }
}

/// out = ab for squares of order n, each transposed if its flag says so.
fn multiply(n: usize, (a, turn_a): (&[f64], bool), (b, turn_b): (&[f64], bool), out: &mut [f64]) {
    if n <= TINY {
        let at = |m: &[f64], turn: bool, i: usize, j: usize| {
            if turn { m[j * n + i] } else { m[i * n + j] }
        };
        for (k, out) in out.iter_mut().enumerate() {
            *out = (0..n).map(|l| at(a, turn_a, k / n, l) * at(b, turn_b, l, k % n)).sum();
        }
        return;
    }
    let view = |m, turn| {
        if turn { blas::view(m, n, n, n).reversed_axes() } else { blas::view(m, n, n, n) }
    };
    blas::gemm(1.0, view(a, turn_a), view(b, turn_b), 0.0, blas::view_mut(out, n, n, n));
}

/// v = M'vM, or MvM' if `turn`.
fn congruence(n: usize, (m, turn): (&[f64], bool), v: &mut [f64], spare: &mut [f64]) {
    multiply(n, (v, false), (m, turn), spare);
    multiply(n, (m, !turn), (spare, false), v);
}

impl Semidefinite {
    pub fn new(order: usize) -> Result<Self> {
        let squares = || memory::vectors::<2>(order * order);
        Ok(Self {
            order,
            roots: squares()?,
            scalings: squares()?,
            steps: squares()?,
            lambda: memory::zeros(order)?,
            eigen: SymmetricEigen::new(order)?,
            spare: memory::vectors(order * order)?,
        })
    }

    /// v = Hv, or H⁻¹v.
    pub fn transform(&mut self, v: &mut [f64], inverse: bool) {
        let (n, [matrix, spare, _]) = (self.order, &mut self.spare);
        unpack(v, n, matrix);
        congruence(n, (&self.scalings[usize::from(inverse)], false), matrix, spare);
        pack(matrix, n, v);
    }

    /// Writes WVW, or the same with W⁻¹, for a V with these entries (i, j, value) of its triangle.
    /// Only the rows of V that have entries take part.
    pub fn transform_sparse(
        &mut self,
        entries: impl Iterator<Item = (usize, usize, f64)>,
        inverse: bool,
        (places, out): (&mut [usize], &mut [f64]),
    ) {
        let (n, w) = (self.order, &self.scalings[usize::from(inverse)]);
        let ([left, right, whole], mut count) = (&mut self.spare, 0);
        places[..n].fill(usize::MAX);
        for (i, j, value) in entries {
            let value = if i == j { 0.5 * value } else { value / SQRT_2 };
            // V = L + L' for its lower half L, and `pack` adds the transpose.
            if places[i] == usize::MAX {
                left[count * n..][..n].copy_from_slice(&w[i * n..][..n]);
                right[count * n..][..n].fill(0.0);
                (places[i], count) = (count, count + 1);
            }
            vector::axpy(2.0 * value, &w[j * n..][..n], &mut right[places[i] * n..][..n]);
        }
        let (left, right) = (blas::view(left, count, n, n), blas::view(right, count, n, n));
        blas::gemm(1.0, left.t(), right, 0.0, blas::view_mut(whole, n, n, n));
        pack(whole, n, out);
    }

    /// W, or W⁻¹.
    pub fn scaling(&self, inverse: bool) -> &[f64] {
        &self.scalings[usize::from(inverse)]
    }
}

impl Cone for Semidefinite {
    fn degree(&self) -> usize {
        self.order
    }

    fn write_center(&self, out: &mut [f64]) {
        out.fill(0.0);
        (0..self.order).for_each(|i| out[triangle_place(i, i)] = 1.0);
    }

    /// With S = LL', Z = MM' and (M'L)'(M'L) = QΛ²Q', R = LQΛ^−½ and R⁻ᵀ = M(M'L)QΛ^−³ᐟ².
    fn scale(&mut self, at: Pair, _: f64) -> bool {
        let (n, [l, m], [cross, gram, turned]) = (self.order, &mut self.steps, &mut self.spare);
        for (triangle, factor) in at.into_iter().zip([&mut *l, &mut *m]) {
            unpack(triangle, n, factor);
            cholesky::factor_above(factor, n, 0.0);
            if (0..n).any(|i| factor[i * n + i] == 0.0) {
                return false;
            }
        }
        multiply(n, (m, true), (l, false), cross);
        multiply(n, (cross, true), (cross, false), gram);
        if !self
            .eigen
            .decompose(gram)
            .is_ok_and(|squares| squares.iter().all(|&square| square > 0.0))
        {
            return false;
        }
        let ((squares, vectors), [root, inverse]) = (self.eigen.pairs(), &mut self.roots);
        self.lambda.iter_mut().zip(squares).for_each(|(lambda, square)| *lambda = square.sqrt());
        for ((out, vector), lambda) in
            gram.chunks_exact_mut(n).zip(vectors.chunks_exact(n)).zip(&self.lambda)
        {
            out.iter_mut().zip(vector).for_each(|(out, q)| *out = q / lambda.sqrt());
        }
        multiply(n, (l, false), (gram, true), root);
        multiply(n, (cross, false), (gram, true), turned);
        multiply(n, (m, false), (turned, false), inverse);
        inverse
            .chunks_exact_mut(n)
            .for_each(|row| row.iter_mut().zip(&self.lambda).for_each(|(v, lambda)| *v /= lambda));
        for (root, scaling) in self.roots.iter().zip(&mut self.scalings) {
            multiply(n, (root, false), (root, true), scaling);
        }
        true
    }

    fn apply(&mut self, v: &[f64], out: &mut [f64]) {
        out.copy_from_slice(v);
        self.transform(out, false);
    }

    fn is_ill_conditioned(&self) -> bool {
        true
    }

    /// The Newton system eliminates these rows.
    fn visit_entries(&self, _: &mut dyn FnMut(Node, Node, f64)) {}

    fn longest_step(&mut self, _: Pair, step: Pair, mut most: f64) -> f64 {
        let (n, lambda, [relative, spare, _]) = (self.order, &self.lambda, &mut self.spare);
        for ((step, scaled), root) in
            step.into_iter().zip(&mut self.steps).zip(self.roots.iter().rev())
        {
            unpack(step, n, scaled);
            congruence(n, (root, false), scaled, spare);
            let mut bound = 0.0f64;
            for (i, (row, out)) in
                scaled.chunks_exact(n).zip(relative.chunks_exact_mut(n)).enumerate()
            {
                (0..n).for_each(|j| out[j] = row[j] / (lambda[i] * lambda[j]).sqrt());
                bound = bound
                    .max(out.iter().map(|entry| entry.abs()).sum::<f64>() - out[i].abs() - out[i]);
            }
            // Gershgorin's bound often shows that another block is the one in the way.
            if !(bound * most <= 1.0) {
                let least =
                    self.eigen.eigenvalues(relative).map_or(f64::NEG_INFINITY, |all| all[0]);
                most = most.min((-least).max(0.0).recip());
            }
        }
        most
    }

    fn write_corrector(&mut self, [s, _]: Pair, _: Pair, (mu, share): (f64, f64), out: &mut [f64]) {
        let (n, lambda, [product, term, _]) = (self.order, &self.lambda, &mut self.spare);
        multiply(n, (&self.steps[0], false), (&self.steps[1], false), product);
        for (i, j) in (0..n).flat_map(|i| (0..n).map(move |j| (i, j))) {
            let both = share * (product[i * n + j] + product[j * n + i]);
            term[i * n + j] = (both - 2.0 * mu * f64::from(i == j)) / (lambda[i] + lambda[j]);
        }
        congruence(n, (&self.roots[0], true), term, product);
        pack(term, n, out);
        vector::axpy(1.0, s, out);
    }

    fn as_semidefinite(&mut self) -> Option<&mut Semidefinite> {
        Some(self)
    }
}
