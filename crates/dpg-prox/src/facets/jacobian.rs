//! A product with a Jacobian that is stated in its cheap form: a diagonal plus terms of rank one.

use dpg_linalg::{Tangent, vector};

/// J·`tangent`, to be written to `out` at the places of the tangent.
pub struct JacobianProduct<'a> {
    /// The direction.
    pub tangent: Tangent<'a>,
    /// One number for each of its places.
    pub out: &'a mut [f64],
}

impl<'a> JacobianProduct<'a> {
    /// The product with a whole vector.
    pub fn dense(direction: &'a [f64], out: &'a mut [f64]) -> Self {
        Self { tangent: Tangent::dense(direction), out }
    }

    /// The same product, for another function to write.
    pub fn reborrow(&mut self) -> JacobianProduct<'_> {
        JacobianProduct { tangent: self.tangent, out: self.out }
    }

    /// Removes and returns the block of the first `length` entries.
    #[inline]
    pub fn split_off(&mut self, length: usize) -> Self {
        let tangent = self.tangent.split_off(length);
        let (out, rest) = std::mem::take(&mut self.out).split_at_mut(tangent.values().len());
        self.out = rest;
        Self { tangent, out }
    }

    /// J = diag(`entry`).
    #[inline(always)]
    pub fn diagonal(&mut self, entry: impl Fn(usize) -> f64) {
        self.tangent.entries().zip(&mut *self.out).for_each(|((i, d), out)| *out = entry(i) * d);
    }

    /// J += weight·uu'.
    #[inline(always)]
    pub fn add_rank_one(&mut self, weight: f64, u: impl Fn(usize) -> f64) {
        let along = weight * self.tangent.entries().map(|(i, d)| u(i) * d).sum::<f64>();
        self.tangent.entries().zip(&mut *self.out).for_each(|((i, _), out)| *out += along * u(i));
    }

    /// J += weight·(the projection on u), unless u = 0.
    #[inline(always)]
    pub fn add_projection(&mut self, weight: f64, u: &[f64]) {
        let norm = vector::norm(u);
        if norm > 0.0 {
            self.add_rank_one(weight, |i| u[i] / norm);
        }
    }

    /// J = the projection on the vectors that are 0 where an entry is not `free`, and orthogonal
    /// to `normal`. That is the Jacobian on a face of a polyhedron with `length` entries.
    pub fn face(
        &mut self,
        length: usize,
        free: impl Fn(usize) -> bool,
        normal: impl Fn(usize) -> f64,
    ) {
        let within = |i| if free(i) { normal(i) } else { 0.0 };
        let square: f64 = (0..length).map(|i| within(i).powi(2)).sum();
        self.diagonal(|i| f64::from(free(i)));
        if square > 0.0 {
            self.add_rank_one(-square.recip(), within);
        }
    }

    /// J = the mean over each pool of consecutive entries with these lengths.
    pub fn pools(mut self, lengths: impl Iterator<Item = usize>) {
        for length in lengths {
            let pool = self.split_off(length);
            pool.out.fill(pool.tangent.values().iter().sum::<f64>() / length as f64);
        }
    }

    /// J ← diag(a)·J + diag(b), where `weights` gives [a, b].
    #[inline(always)]
    pub fn combine(&mut self, weights: impl Fn(usize) -> [f64; 2]) {
        for ((i, d), out) in self.tangent.entries().zip(&mut *self.out) {
            let [a, b] = weights(i);
            *out = a * *out + b * d;
        }
    }

    /// Takes the product from a whole vector.
    pub fn gather(&mut self, whole: &[f64]) {
        self.tangent.entries().zip(&mut *self.out).for_each(|((i, _), out)| *out = whole[i]);
    }
}
