//! s₀^α·s₁^β ≥ |s₂| with β = 1 − α. Its dual has ψ(u, v, w) = (u/α)^2α·(v/β)^2β − w².

use super::nonsymmetric::{Barrier, Matrix, Vector, dot};
use std::array::from_fn;

pub struct Power(pub f64);

impl Power {
    /// The logarithm of (a^α·b^β)².
    fn log_mean(&self, a: f64, b: f64) -> f64 {
        2.0 * (self.0 * a.ln() + (1.0 - self.0) * b.ln())
    }

    /// φ = ψ + w², the gradient of log φ, and the diagonal of its Hessian.
    fn product(&self, [u, v, _]: Vector) -> (f64, Vector, Vector) {
        let (alpha, beta) = (self.0, 1.0 - self.0);
        let slope = [2.0 * alpha / u, 2.0 * beta / v, 0.0];
        (self.log_mean(u / alpha, v / beta).exp(), slope, [-slope[0] / u, -slope[1] / v, 0.0])
    }
}

impl Barrier for Power {
    fn weights(&self) -> Vector {
        [1.0 - self.0, self.0, 0.0]
    }

    fn center(&self) -> Vector {
        [(1.0 + self.0).sqrt(), (2.0 - self.0).sqrt(), 0.0]
    }

    fn contains(&self, [a, b, c]: Vector, z: Vector) -> bool {
        self.log_mean(a, b).exp() > c * c && self.product(z).0 > z[2] * z[2]
    }

    fn psi(&self, z: Vector) -> (f64, Vector, Matrix) {
        let (phi, slope, bend) = self.product(z);
        let mut hessian: Matrix =
            from_fn(|i| from_fn(|j| phi * (slope[i] * slope[j] + f64::from(i == j) * bend[i])));
        hessian[2][2] = -2.0;
        (phi - z[2] * z[2], [phi * slope[0], phi * slope[1], -2.0 * z[2]], hessian)
    }

    fn third_derivative(&self, z: Vector, p: Vector, q: Vector) -> Vector {
        let (phi, slope, bend) = self.product(z);
        let (along_p, along_q) = (dot(slope, p), dot(slope, q));
        let both = along_p * along_q + dot(bend, from_fn(|i| p[i] * q[i]));
        let entry = |i: usize| {
            phi * (slope[i] * both
                + bend[i] * (p[i] * along_q + q[i] * along_p - 2.0 * p[i] * q[i] / z[i]))
        };
        [entry(0), entry(1), 0.0]
    }

    /// m = ψ/w² solves 2α·log(1 + c₀m) + 2β·log(1 + c₁m) − log(1 + m) = the logarithm of
    /// (s₀^α·s₁^β/s₂)², by Newton's method in log m.
    fn shadow(&self, [a, b, c]: Vector) -> Vector {
        let (alpha, beta) = (self.0, 1.0 - self.0);
        let depth = (self.log_mean(a, b) - (c * c).ln()).min(200.0);
        let terms = [
            (2.0 * alpha, (1.0 + alpha) / (2.0 * alpha)),
            (2.0 * beta, (1.0 + beta) / (2.0 * beta)),
            (-1.0, 1.0),
        ];
        let mut m = (0.5 * depth).exp_m1();
        for _ in 0..40 {
            let value: f64 = terms.iter().map(|(weight, c)| weight * (c * m).ln_1p()).sum();
            let slope: f64 = terms.iter().map(|(weight, c)| weight * c * m / (1.0 + c * m)).sum();
            let step = (depth - value) / slope;
            m *= step.exp();
            if !(step.abs() > 1e-8) {
                break;
            }
        }
        let w = if depth < 200.0 { -2.0 / (m * c) } else { 0.0 };
        [(2.0 * alpha / m + 1.0 + alpha) / a, (2.0 * beta / m + 1.0 + beta) / b, w]
    }
}
