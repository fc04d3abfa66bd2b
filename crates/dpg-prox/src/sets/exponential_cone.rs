//! The exponential cone and its dual.
//!
//! The curved boundary is made of the rays through (ρ, 1, e^ρ), with normals (1, 1 − ρ, −e^−ρ).
//! A point outside the cone and its polar lies between one such ray and its normal, so projecting
//! is finding ρ (Friberg).

use super::root::rising_root;
use super::shape::{Extent, Shape, Split, indicator};
use crate::Function;
use crate::facets::{Cone, JacobianProduct};
use dpg_linalg::{Result, Workspace, vector};

/// Past this ρ the rays no longer turn in double precision.
const STEEPEST: f64 = 1e20;

/// The closure of {(x, y, z) : y·exp(x/y) ≤ z, y > 0}.
pub fn exponential_cone() -> Result<Function> {
    indicator(Exponential { dual: false })
}

/// The closure of {(u, v, w) : −u·exp(v/u − 1) ≤ w, u < 0}, the dual of [`exponential_cone`].
pub fn dual_exponential_cone() -> Result<Function> {
    indicator(Exponential { dual: true })
}

struct Exponential {
    dual: bool,
}

/// The parts of v in the cone and in its polar.
fn split(v: [f64; 3]) -> [[f64; 3]; 2] {
    let size = vector::max_abs(&v).max(f64::MIN_POSITIVE);
    let [r, s, t] = v.map(|v| v / size);
    if r <= 0.0 && s <= 0.0 {
        return [[v[0].min(0.0), 0.0, v[2].max(0.0)], [0.0, v[1].min(0.0), v[2].min(0.0)]];
    } else if s > 0.0 && t > 0.0 && r <= s * (t.ln() - s.ln()) {
        return [v, [0.0; 3]];
    } else if r > 0.0 && t < 0.0 && s <= r * (1.0 + (-t).ln() - r.ln()) {
        return [[0.0; 3], v];
    }
    let lo = if r > 0.0 { 1.0 - s / r } else { -STEEPEST };
    let hi = if s > 0.0 { r / s } else { STEEPEST };
    let [lo, hi] = [lo, hi].map(|end| vector::clamp(end, -STEEPEST, STEEPEST));
    // The determinant of v, the ray and its normal, over e^|ρ| so that nothing overflows.
    let rho = rising_root(lo, hi, |rho| {
        let (along, across, norm) = ((rho - 1.0) * r + s, r - rho * s, rho * (rho - 1.0) + 1.0);
        let decay = (-rho.abs()).exp();
        let (up, down) = if rho > 0.0 { (1.0, decay * decay) } else { (decay * decay, 1.0) };
        let value = along * up - across * down - norm * t * decay;
        let slope = (along + r) * up + (across + s) * down - (2.0 * rho - 1.0) * t * decay;
        (value, if rho > 0.0 { slope - value } else { slope + value })
    });
    let decay = (-rho.abs()).exp();
    let rays = if rho > 0.0 {
        [[rho * decay, decay, 1.0], [1.0, 1.0 - rho, -decay]]
    } else {
        [[rho, 1.0, decay], [decay, (1.0 - rho) * decay, -1.0]]
    };
    rays.map(|ray @ [x, y, z]| {
        let length = ((r * x + s * y + t * z) / (x * x + y * y + z * z)).max(0.0);
        ray.map(|entry| size * (length * entry))
    })
}

impl Shape for Exponential {
    const EXTENT: Extent = Extent::Cone;

    fn name(&self) -> &'static str {
        if self.dual { "dual_exponential_cone" } else { "exponential_cone" }
    }

    fn dimension(&self) -> usize {
        3
    }

    /// The dual cone is minus the polar.
    fn split(&self, v: &[f64], (y, normal): Split, _: &mut Workspace) -> Result<()> {
        let (sign, outputs) = if self.dual { (-1.0, [normal, y]) } else { (1.0, [y, normal]) };
        for (out, part) in outputs.into_iter().zip(split([v[0], v[1], v[2]].map(|v| sign * v))) {
            out.copy_from_slice(&part.map(|entry| sign * entry));
        }
        Ok(())
    }

    fn jacobian(
        &self,
        v: &[f64],
        _: Split,
        mut product: JacobianProduct,
        _: &mut Workspace,
    ) -> Result<()> {
        let sign = if self.dual { -1.0 } else { 1.0 };
        let v = [v[0], v[1], v[2]].map(|v| sign * v);
        if v[0] <= 0.0 && v[1] <= 0.0 {
            product.diagonal(|i| [1.0, 0.0, f64::from(v[2] > 0.0)][i]);
        } else {
            let [y, normal] = split(v);
            let bend = |t: [f64; 3]| normal[0] / y[1] * (t[0] - y[0] / y[1] * t[1]).powi(2);
            super::curved_cone::write_jacobian(&y, &normal, bend, &mut product);
        }
        if self.dual {
            product.combine(|_| [-1.0, 1.0]);
        }
        Ok(())
    }

    fn as_cone(&self) -> Option<(Cone, &[f64])> {
        Some((if self.dual { Cone::DualExponential } else { Cone::Exponential }, &[]))
    }
}
