//! {(x, y, z) : x^α·y^(1−α) ≥ |z|, x ≥ 0, y ≥ 0}.
//!
//! If the projection keeps r of |z| and drops m = |z| − r, its first entry x⁺ solves
//! x⁺(x⁺ − x) = α·r·m, and likewise y⁺ (Hien). The unknown here is ln(r/m), which resolves both.

use super::root::rising_root;
use super::shape::{Extent, Shape, Split, indicator};
use crate::Function;
use crate::facets::{Cone, JacobianProduct};
use dpg_linalg::{Result, Workspace, check, vector};

/// A z below this share of the largest entry counts as 0.
const FLAT: f64 = 1e-30;
/// The largest |ln(r/m)|: the smaller part is then far below rounding, and nothing underflows.
const LOPSIDED: f64 = 200.0;

/// {(x, y, z) : x^alpha·y^(1−alpha) ≥ |z|, x ≥ 0, y ≥ 0}, for 0 < alpha < 1.
pub fn power_cone(alpha: f64) -> Result<Function> {
    check::scalar("alpha", alpha, alpha > 0.0 && alpha < 1.0, "a number > 0 and < 1")?;
    indicator(Power { alpha })
}

struct Power {
    alpha: f64,
}

/// The p ≥ 0 and q ≥ 0 with p − q = difference and pq = product > 0.
fn factors(difference: f64, product: f64) -> (f64, f64) {
    let larger = 0.5 * (difference.abs() + (difference * difference + 4.0 * product).sqrt());
    if difference > 0.0 { (larger, product / larger) } else { (product / larger, larger) }
}

impl Power {
    /// The parts of v in the cone and in its polar.
    fn parts(&self, v: [f64; 3]) -> [[f64; 3]; 2] {
        let (alpha, beta) = (self.alpha, 1.0 - self.alpha);
        let size = vector::max_abs(&v).max(f64::MIN_POSITIVE);
        let [x, y, z] = [v[0], v[1], v[2].abs()].map(|v| v / size);
        let log_mean = |x: f64, y: f64| alpha * x.ln() + beta * y.ln();
        if x >= 0.0 && y >= 0.0 && log_mean(x, y) >= z.ln() {
            return [v, [0.0; 3]];
        } else if x <= 0.0 && y <= 0.0 && log_mean(-x / alpha, -y / beta) >= z.ln() {
            return [[0.0; 3], v];
        } else if z <= FLAT {
            return [[v[0].max(0.0), v[1].max(0.0), 0.0], [v[0].min(0.0), v[1].min(0.0), 0.0]];
        }
        let parts = |log_ratio: f64| {
            let ratio = log_ratio.exp();
            let (r, m) = (z * ratio / (1.0 + ratio), z / (1.0 + ratio));
            let floored = |weight: f64| (weight * r * m).max(f64::MIN_POSITIVE);
            let ((x, u), (y, v)) = (factors(x, floored(alpha)), factors(y, floored(beta)));
            [[x, y, r], [u, v, m]]
        };
        let [[x, y, r], [u, w, m]] = parts(rising_root(-LOPSIDED, LOPSIDED, |log_ratio| {
            let [[x, y, r], [u, v, m]] = parts(log_ratio);
            let growth = alpha * u / (x + u) + beta * v / (y + v);
            (-log_mean(x / r, y / r), (m - growth * (m - r)) / z)
        }));
        [[x, y, r.copysign(v[2])], [-u, -w, m.copysign(v[2])]].map(|part| part.map(|v| size * v))
    }
}

impl Shape for Power {
    const EXTENT: Extent = Extent::Cone;

    fn name(&self) -> &'static str {
        "power_cone"
    }

    fn dimension(&self) -> usize {
        3
    }

    fn split(&self, v: &[f64], (y, normal): Split, _: &mut Workspace) -> Result<()> {
        let [inside, polar] = self.parts([v[0], v[1], v[2]]);
        y.copy_from_slice(&inside);
        normal.copy_from_slice(&polar);
        Ok(())
    }

    fn jacobian(
        &self,
        _: &[f64],
        (y, normal): Split,
        mut product: JacobianProduct,
        _: &mut Workspace,
    ) -> Result<()> {
        let weight = self.alpha * (1.0 - self.alpha) * (y[2] * normal[2]).abs();
        let bend = |t: [f64; 3]| weight * (t[0] / y[0] - t[1] / y[1]).powi(2);
        super::curved_cone::write_jacobian(y, normal, bend, &mut product);
        Ok(())
    }

    fn as_cone(&self) -> Option<(Cone, &[f64])> {
        Some((Cone::Power(self.alpha), &[]))
    }
}
