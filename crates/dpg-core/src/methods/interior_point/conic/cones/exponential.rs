//! s₁·exp(s₀/s₁) ≤ s₂. Its dual has ψ(u, v, w) = v − u − u·log(−w/u), with u < 0 < w.

use super::nonsymmetric::{Barrier, Matrix, Vector};

pub struct Exponential;

/// Above 0 inside the cone.
fn depth([x, y, z]: Vector) -> f64 {
    (z / y).ln() - x / y
}

impl Barrier for Exponential {
    fn weights(&self) -> Vector {
        [1.0, 0.0, 1.0]
    }

    fn center(&self) -> Vector {
        [-1.051_383_945_322_714, 0.556_409_619_469_370, 1.258_967_884_768_947]
    }

    fn contains(&self, s: Vector, [u, v, w]: Vector) -> bool {
        s[1] > 0.0 && u < 0.0 && depth(s) > 0.0 && v - u - u * (-w / u).ln() > 0.0
    }

    fn psi(&self, [u, v, w]: Vector) -> (f64, Vector, Matrix) {
        let log = (-w / u).ln();
        let hessian = [[1.0 / u, 0.0, -1.0 / w], [0.0; 3], [-1.0 / w, 0.0, u / (w * w)]];
        (v - u - u * log, [-log, 1.0, -u / w], hessian)
    }

    fn third_derivative(&self, [u, _, w]: Vector, p: Vector, q: Vector) -> Vector {
        let (last, mixed) = (p[2] * q[2] / (w * w), (p[0] * q[2] + p[2] * q[0]) / (w * w));
        [last - p[0] * q[0] / (u * u), 0.0, mixed - 2.0 * u / w * last]
    }

    /// δ = −1/(u·s₁) solves δ + log(1 + δ) = the depth. That is concave, so Newton's method rises
    /// to the root from below.
    fn shadow(&self, s: Vector) -> Vector {
        let depth = depth(s);
        let mut delta = (0.5 * depth).max(depth - depth.ln_1p());
        for _ in 0..20 {
            let step = (depth - delta - delta.ln_1p()) * (1.0 + delta) / (2.0 + delta);
            delta += step;
            if !(step > 1e-8 * delta) {
                break;
            }
        }
        let (u, w) = (-1.0 / (s[1] * delta), (1.0 + 1.0 / delta) / s[2]);
        [u, 1.0 / s[1] + u + u * (-w / u).ln(), w]
    }
}
