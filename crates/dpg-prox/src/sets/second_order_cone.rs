//! {(t, x) : ‖x‖₂ ≤ t}, and the same cone turned by 45° in its first two entries.

use super::shape::{Extent, Shape, Split, indicator};
use crate::Function;
use crate::facets::{Cone, JacobianProduct};
use dpg_linalg::{Result, Workspace, fail, vector};
use std::f64::consts::FRAC_1_SQRT_2;

/// {(t, x) : ‖x‖₂ ≤ t}, with n ≥ 1 entries in all.
pub fn second_order_cone(n: usize) -> Result<Function> {
    new(n, false)
}

/// {(s, t, x) : ‖x‖₂² ≤ 2st, s ≥ 0, t ≥ 0}, with n ≥ 2 entries in all.
pub fn rotated_cone(n: usize) -> Result<Function> {
    new(n, true)
}

fn new(n: usize, rotated: bool) -> Result<Function> {
    let least = 1 + usize::from(rotated);
    if n < least {
        fail!(InvalidArgument, "n is {n}; expected at least {least}");
    }
    indicator(Lorentz { n, rotated })
}

struct Lorentz {
    n: usize,
    rotated: bool,
}

impl Lorentz {
    /// Maps each of the two cones onto the other.
    fn turn(&self, v: &mut [f64]) {
        if self.rotated {
            (v[0], v[1]) = (FRAC_1_SQRT_2 * (v[0] + v[1]), FRAC_1_SQRT_2 * (v[0] - v[1]));
        }
    }
}

impl Shape for Lorentz {
    const EXTENT: Extent = Extent::Cone;

    fn name(&self) -> &'static str {
        if self.rotated { "rotated_cone" } else { "second_order_cone" }
    }

    fn dimension(&self) -> usize {
        self.n
    }

    fn split(&self, v: &[f64], (y, normal): Split, _: &mut Workspace) -> Result<()> {
        y.copy_from_slice(v);
        self.turn(y);
        let (t, radius) = (y[0], vector::norm(&y[1..]));
        if radius <= t.abs() {
            let (whole, none) = if t >= 0.0 { (y, normal) } else { (normal, y) };
            whole.copy_from_slice(v);
            none.fill(0.0);
            return Ok(());
        }
        let (height, depth) = (0.5 * radius + 0.5 * t, 0.5 * radius - 0.5 * t);
        let (inside, outside) = (height / radius, depth / radius);
        vector::map(normal, [y], |_, [x]| outside * x);
        vector::scale(inside, y);
        (y[0], normal[0]) = (height, -depth);
        self.turn(y);
        self.turn(normal);
        Ok(())
    }

    /// It is 1 along the ray of y, 0 along the normal, and in between across both.
    fn jacobian(
        &self,
        _: &[f64],
        (y, normal): Split,
        mut product: JacobianProduct,
        _: &mut Workspace,
    ) -> Result<()> {
        let (inside, outside) = (vector::norm(y), vector::norm(normal));
        let kept = if outside > 0.0 { inside / (inside + outside) } else { 1.0 };
        product.diagonal(|_| kept);
        product.add_projection(1.0 - kept, y);
        product.add_projection(-kept, normal);
        Ok(())
    }

    fn as_cone(&self) -> Option<(Cone, &[f64])> {
        Some((if self.rotated { Cone::Rotated } else { Cone::SecondOrder }, &[]))
    }
}
