//! ‖(s₁, s₂, …)‖ ≤ s₀, with Nesterov and Todd's scaling H = W² = η²(2ww' − J), J = diag(1, −I).

use super::{Cone, Node, Pair};
use dpg_linalg::{Result, memory};

/// Cones up to this size list H whole, if there are more than `FEW` of them. Others list it as a
/// diagonal plus and minus terms of rank one (Domahidi, Chu and Boyd). That costs two unknowns,
/// and keeps H sparse, and definite where its entries would round to less.
const MOST_DENSE: usize = 5;
const FEW: usize = 32;

pub struct SecondOrder {
    is_expanded: bool,
    eta: f64,
    /// It has w'Jw = 1.
    w: Vec<f64>,
    /// λ = Wz = W⁻¹s, and λ'Jλ.
    lambda: Vec<f64>,
    determinant: f64,
    spare: [Vec<f64>; 2],
}

/// The inner product without the first entries.
fn tail(a: &[f64], b: &[f64]) -> f64 {
    a[1..].iter().zip(&b[1..]).map(|(a, b)| a * b).sum()
}

fn determinant(v: &[f64]) -> f64 {
    let radius = tail(v, v).sqrt();
    (v[0] - radius) * (v[0] + radius)
}

/// The longest step from v along d: the inverse of the least eigenvalue of d as seen from v.
fn reach(v: &[f64], d: &[f64]) -> f64 {
    let size = determinant(v).sqrt();
    let along = (v[0] * d[0] - tail(v, d)) / size;
    let factor = (along + d[0]) / (v[0] + size);
    let across: f64 = v[1..].iter().zip(&d[1..]).map(|(v, d)| (d - factor * v).powi(2)).sum();
    size / (across.sqrt() - along).max(0.0)
}

/// out = Wv for `sign` = 1, and W⁻¹v for −1.
fn turn((w, eta): (&[f64], f64), sign: f64, v: &[f64], out: &mut [f64]) {
    let (along, size) = (tail(w, v), if sign > 0.0 { eta } else { eta.recip() });
    let weight = sign * v[0] + along / (1.0 + w[0]);
    out[0] = size * (w[0] * v[0] + sign * along);
    (1..v.len()).for_each(|i| out[i] = size * (v[i] + weight * w[i]));
}

impl SecondOrder {
    /// One of `cones` in all.
    pub fn new(size: usize, cones: usize) -> Result<Self> {
        let [w, lambda, a, b] = memory::vectors(size)?;
        Ok(Self {
            is_expanded: size > MOST_DENSE || cones <= FEW,
            eta: 1.0,
            w,
            lambda,
            determinant: 1.0,
            spare: [a, b],
        })
    }
}

impl Cone for SecondOrder {
    fn degree(&self) -> usize {
        1
    }

    fn write_center(&self, out: &mut [f64]) {
        out.fill(0.0);
        out[0] = 1.0;
    }

    fn scale(&mut self, [s, z]: Pair, _: f64) -> bool {
        let (s_size, z_size) = (determinant(s).sqrt(), determinant(z).sqrt());
        let cosh = ((s[0] * z[0] + tail(s, z)) / (s_size * z_size)).max(1.0);
        let gamma = (0.5 * (1.0 + cosh)).sqrt();
        let (s0, z0) = (s[0] / s_size, z[0] / z_size);
        (self.eta, self.determinant) = ((s_size / z_size).sqrt(), s_size * z_size);
        let size = self.determinant.sqrt();
        for i in 1..s.len() {
            let (s, z) = (s[i] / s_size, z[i] / z_size);
            self.w[i] = (s - z) / (2.0 * gamma);
            self.lambda[i] = size * ((gamma + z0) * s + (gamma + s0) * z) / (s0 + z0 + 2.0 * gamma);
        }
        (self.w[0], self.lambda[0]) = ((1.0 + tail(&self.w, &self.w)).sqrt(), size * gamma);
        self.determinant > 0.0
    }

    fn apply(&mut self, v: &[f64], out: &mut [f64]) {
        let (w, square) = (&self.w, self.eta * self.eta);
        let along = 2.0 * (w[0] * v[0] + tail(w, v));
        out[0] = square * (along * w[0] - v[0]);
        (1..v.len()).for_each(|i| out[i] = square * (along * w[i] + v[i]));
    }

    /// The condition of H is about 16w₀⁴.
    fn is_ill_conditioned(&self) -> bool {
        self.is_expanded || self.w[0] > 1e2
    }

    fn is_expanded(&self) -> bool {
        self.is_expanded
    }

    fn visit_entries(&self, visit: &mut dyn FnMut(Node, Node, f64)) {
        use Node::{Negative, Positive, Row};
        let (w, square) = (&self.w, self.eta * self.eta);
        if !self.is_expanded() {
            for (i, j) in (0..w.len()).flat_map(|i| (0..=i).map(move |j| (i, j))) {
                let identity = f64::from(i == j) * if i == 0 { -1.0 } else { 1.0 };
                visit(Row(i), Row(j), square * (2.0 * w[i] * w[j] + identity));
            }
            return;
        }
        // H/η² = diag(d, I) + uu' − vv', with diag(d, I) − vv' definite.
        let length = 2.0 * w[0] * w[0] - 1.0;
        let d = 0.5 / length;
        let u0 = (length - d).sqrt();
        let (u1, v1) = (2.0 * w[0] / u0, (2.0 + 2.0 * d).sqrt() / u0);
        visit(Row(0), Row(0), square * d);
        visit(Row(0), Positive, self.eta * u0);
        for i in 1..w.len() {
            visit(Row(i), Row(i), square);
            visit(Row(i), Positive, self.eta * u1 * w[i]);
            visit(Row(i), Negative, self.eta * v1 * w[i]);
        }
        visit(Positive, Positive, -1.0);
        visit(Negative, Negative, 1.0);
    }

    fn longest_step(&mut self, [s, z]: Pair, [ds, dz]: Pair, most: f64) -> f64 {
        most.min(reach(s, ds)).min(reach(z, dz))
    }

    /// s + W(λ \ (W⁻¹ds ∘ W·dz − μe)), in the cone's Jordan algebra.
    fn write_corrector(
        &mut self,
        [s, _]: Pair,
        [ds, dz]: Pair,
        (mu, share): (f64, f64),
        out: &mut [f64],
    ) {
        let (scaling, lambda, [a, b]) = ((&self.w[..], self.eta), &self.lambda, &mut self.spare);
        turn(scaling, -1.0, ds, a);
        turn(scaling, 1.0, dz, b);
        let first = share * (a[0] * b[0] + tail(a, b)) - mu;
        (1..a.len()).for_each(|i| a[i] = share * (a[0] * b[i] + b[0] * a[i]));
        a[0] = (lambda[0] * first - tail(lambda, a)) / self.determinant;
        (1..a.len()).for_each(|i| a[i] = (a[i] - a[0] * lambda[i]) / lambda[0]);
        turn(scaling, 1.0, a, out);
        out.iter_mut().zip(s).for_each(|(out, s)| *out += s);
    }
}
