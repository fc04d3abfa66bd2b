//! Cones of three entries that are not their own dual, with the primal-dual scaling and the
//! corrector of Dahl and Andersen (2022). Each states the barrier of its dual cone,
//!
//! ```text
//! F(z) = −log ψ(z) − Σ aᵢ·log|zᵢ|.
//! ```

use super::{Cone, Node, Pair};
use crate::methods::common::cholesky;
use std::array::from_fn;

pub type Vector = [f64; 3];
pub type Matrix = [Vector; 3];

/// A step that leaves the cone shrinks by this factor, at most so many times.
const BACKTRACK: f64 = 0.85;
const MOST_BACKTRACKS: usize = 100;

pub trait Barrier: Send {
    /// The a of the barrier.
    fn weights(&self) -> Vector;

    /// The point with z = −∇F(z).
    fn center(&self) -> Vector;

    /// Whether s is inside the cone, and z inside its dual.
    fn contains(&self, s: Vector, z: Vector) -> bool;

    /// ψ with its gradient and its Hessian.
    fn psi(&self, z: Vector) -> (f64, Vector, Matrix);

    /// ∇³ψ(z)[p, q].
    fn third_derivative(&self, z: Vector, p: Vector, q: Vector) -> Vector;

    /// The z with s = −∇F(z).
    fn shadow(&self, s: Vector) -> Vector;
}

pub fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn times(m: &Matrix, v: Vector) -> Vector {
    m.map(|row| dot(row, v))
}

fn vector(v: &[f64]) -> Vector {
    [v[0], v[1], v[2]]
}

pub struct Nonsymmetric<B> {
    barrier: B,
    psi: (f64, Vector, Matrix),
    /// −∇F and ∇²F at z.
    shadow: Vector,
    hessian: Matrix,
    h: Matrix,
}

impl<B: Barrier> Nonsymmetric<B> {
    pub fn new(barrier: B) -> Self {
        let (shadow, zero) = ([0.0; 3], [[0.0; 3]; 3]);
        Self { barrier, psi: (0.0, shadow, zero), shadow, hessian: zero, h: zero }
    }

    /// The H nearest to μ∇²F that also takes the shadow of s to that of z; `None` on the central
    /// path, where the two conditions are one.
    fn secant_scaling(&self, s: Vector, z: Vector) -> Option<Matrix> {
        let (s_shadow, z_shadow) = (self.shadow, self.barrier.shadow(s));
        let (mu, shadow_mu) = (dot(s, z) / 3.0, dot(s_shadow, z_shadow) / 3.0);
        let ds: Vector = from_fn(|i| s[i] - mu * s_shadow[i]);
        let dz: Vector = from_fn(|i| z[i] - mu * z_shadow[i]);
        let image = times(&self.hessian, z_shadow);
        let rest: Vector = from_fn(|i| image[i] - shadow_mu * s_shadow[i]);
        let (off_center, rest_size) = (dot(ds, dz), dot(z_shadow, rest));
        if !(mu * shadow_mu - 1.0 > f64::EPSILON.sqrt() && off_center > 0.0 && rest_size > 0.0) {
            return None;
        }
        let left = |i: usize, j: usize| {
            self.hessian[i][j] - s_shadow[i] * s_shadow[j] / 3.0 - rest[i] * rest[j] / rest_size
        };
        let size = mu * (0..9).map(|k| left(k / 3, k % 3).powi(2)).sum::<f64>().sqrt();
        let axis: Vector = from_fn(|i| {
            z[(i + 1) % 3] * z_shadow[(i + 2) % 3] - z[(i + 2) % 3] * z_shadow[(i + 1) % 3]
        });
        let weight = size / dot(axis, axis);
        let entry = |i: usize, j: usize| {
            s[i] * s[j] / (3.0 * mu) + ds[i] * ds[j] / off_center + weight * axis[i] * axis[j]
        };
        weight.is_finite().then(|| from_fn(|i| from_fn(|j| entry(i, j))))
    }
}

impl<B: Barrier> Cone for Nonsymmetric<B> {
    fn degree(&self) -> usize {
        3
    }

    fn is_symmetric(&self) -> bool {
        false
    }

    fn write_center(&self, out: &mut [f64]) {
        out.copy_from_slice(&self.barrier.center());
    }

    fn scale(&mut self, [s, z]: Pair, _: f64) -> bool {
        let (s, z, weights) = (vector(s), vector(z), self.barrier.weights());
        self.psi = self.barrier.psi(z);
        let (psi, slope, bend) = self.psi;
        let own = |i: usize| if weights[i] > 0.0 { z[i].recip() } else { 0.0 };
        self.shadow = from_fn(|i| slope[i] / psi + weights[i] * own(i));
        self.hessian = from_fn(|i| {
            from_fn(|j| {
                (slope[i] * slope[j] / psi - bend[i][j]) / psi
                    + f64::from(i == j) * weights[i] * own(i).powi(2)
            })
        });
        let plain = || self.hessian.map(|row| row.map(|entry| dot(s, z) / 3.0 * entry));
        self.h = self.secant_scaling(s, z).unwrap_or_else(plain);
        psi > 0.0 && self.h.as_flattened().iter().all(|entry| entry.is_finite())
    }

    fn apply(&mut self, v: &[f64], out: &mut [f64]) {
        out.copy_from_slice(&times(&self.h, vector(v)));
    }

    fn visit_entries(&self, visit: &mut dyn FnMut(Node, Node, f64)) {
        for (i, j) in [(0, 0), (1, 0), (1, 1), (2, 0), (2, 1), (2, 2)] {
            visit(Node::Row(i), Node::Row(j), self.h[i][j]);
        }
    }

    fn longest_step(&mut self, [s, z]: Pair, [ds, dz]: Pair, most: f64) -> f64 {
        let is_inside = |length: &f64| {
            self.barrier
                .contains(from_fn(|i| s[i] + length * ds[i]), from_fn(|i| z[i] + length * dz[i]))
        };
        let lengths = std::iter::successors(Some(most), |length| Some(BACKTRACK * length));
        lengths.take(MOST_BACKTRACKS).find(is_inside).unwrap_or(0.0)
    }

    /// s + μ∇F − ½∇³F[dz, (∇²F)⁻¹ds].
    fn write_corrector(
        &mut self,
        [s, z]: Pair,
        [ds, dz]: Pair,
        (mu, share): (f64, f64),
        out: &mut [f64],
    ) {
        let (z, p, mut q, mut root) = (vector(z), vector(dz), vector(ds), self.hessian);
        cholesky::factor_above(root.as_flattened_mut(), 3, 0.0);
        cholesky::solve(root.as_flattened(), &mut q);
        let ((psi, slope, bend), weights) = (self.psi, self.barrier.weights());
        let (third, bend_p, bend_q) =
            (self.barrier.third_derivative(z, p, q), times(&bend, p), times(&bend, q));
        let (along_p, along_q) = (dot(slope, p) / psi, dot(slope, q) / psi);
        let along_slope = dot(bend_p, q) / psi - 2.0 * along_p * along_q;
        let is_sound = (0..3).all(|i| root[i][i] > 0.0);
        for i in 0..3 {
            let of_psi = (bend_p[i] * along_q + bend_q[i] * along_p + slope[i] * along_slope
                - third[i])
                / psi;
            let own =
                if weights[i] > 0.0 { 2.0 * weights[i] * p[i] * q[i] / z[i].powi(3) } else { 0.0 };
            out[i] = s[i]
                - mu * self.shadow[i]
                - if is_sound { 0.5 * share * (of_psi - own) } else { 0.0 };
        }
    }
}
