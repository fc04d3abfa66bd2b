//! {x : lo ≤ a'x ≤ hi}: slabs, halfspaces and hyperplanes.

use super::shape::{Extent, Shape, Split, indicator};
use crate::facets::JacobianProduct;
use crate::{Function, Penalty, Update};
use dpg_linalg::{Result, Workspace, check, fail, memory, vector};

/// {x : lo ≤ a'x ≤ hi}, for a ≠ 0. Bounds may be infinite. Accepts [`Update::Bounds`] of length 1.
pub fn slab(a: &[f64], lo: f64, hi: f64) -> Result<Function> {
    check::bounds(&[lo], &[hi])?;
    new(Kind::Slab, a, lo, hi)
}

/// {x : a'x ≤ b}, for a ≠ 0. Accepts [`Update::RightHandSide`] of length 1.
pub fn halfspace(a: &[f64], b: f64) -> Result<Function> {
    new(Kind::Halfspace, a, f64::NEG_INFINITY, check::finite_scalar("b", b)?)
}

/// {x : a'x = b}, for a ≠ 0. Accepts [`Update::RightHandSide`] of length 1.
pub fn hyperplane(a: &[f64], b: f64) -> Result<Function> {
    new(Kind::Hyperplane, a, check::finite_scalar("b", b)?, b)
}

/// ‖a‖, for a finite a that is not 0.
pub(super) fn normal_length(a: &[f64]) -> Result<f64> {
    check::finite("a", a)?;
    let length = vector::norm(a);
    if !length.is_normal() {
        fail!(InvalidArgument, "a has norm {length:?}; expected a finite norm > 0");
    }
    Ok(length)
}

fn new(kind: Kind, a: &[f64], lo: f64, hi: f64) -> Result<Function> {
    let length = normal_length(a)?;
    indicator(Slab { kind, unit: memory::collect(a.iter().map(|a| a / length))?, length, lo, hi })
}

#[derive(Clone, Copy)]
enum Kind {
    Slab,
    Halfspace,
    Hyperplane,
}

struct Slab {
    kind: Kind,
    /// a = length·unit.
    unit: Vec<f64>,
    length: f64,
    lo: f64,
    hi: f64,
}

impl Slab {
    fn split_between(&self, [lo, hi]: [f64; 2], v: &[f64], (y, normal): Split) {
        let height = vector::dot(&self.unit, v);
        let target = vector::clamp(height, lo / self.length, hi / self.length);
        let excess = height - target;
        vector::map(normal, [&self.unit], |_, [unit]| excess * unit);
        vector::map(y, [v, normal], |_, [v, normal]| v - normal);
        // A long step leaves the rounding of v in y, and each pass removes 16 digits of it.
        let mut step = excess;
        for _ in 0..20 {
            if !(step.abs() > 16.0 * vector::max_abs(y).max(f64::EPSILON)) {
                break;
            }
            step = vector::dot(&self.unit, y) - target;
            vector::axpy(-step, &self.unit, y);
        }
    }
}

/// The end of the recession cone of an interval that has this bound.
pub(super) fn far_bound(bound: f64) -> f64 {
    if bound.is_finite() { 0.0 } else { bound }
}

impl Shape for Slab {
    const EXTENT: Extent = Extent::Other;

    fn name(&self) -> &'static str {
        match self.kind {
            Kind::Slab => "slab",
            Kind::Halfspace => "halfspace",
            Kind::Hyperplane => "hyperplane",
        }
    }

    fn dimension(&self) -> usize {
        self.unit.len()
    }

    fn split(&self, v: &[f64], out: Split, _: &mut Workspace) -> Result<()> {
        self.split_between([self.lo, self.hi], v, out);
        Ok(())
    }

    fn jacobian(
        &self,
        _: &[f64],
        (_, normal): Split,
        mut product: JacobianProduct,
        _: &mut Workspace,
    ) -> Result<()> {
        let pressed = self.lo == self.hi || vector::max_abs(normal) > 0.0;
        product.diagonal(|_| 1.0);
        product.add_rank_one(-f64::from(pressed), |i| self.unit[i]);
        Ok(())
    }
    fn split_direction(&self, direction: &[f64], out: Split, _: &mut Workspace) -> Result<()> {
        self.split_between([self.lo, self.hi].map(far_bound), direction, out);
        Ok(())
    }

    fn support(&self, z: &[f64], _: &mut Workspace) -> f64 {
        let penalty = Penalty::bounds(self.lo, self.hi);
        let (below, above) = penalty.slopes();
        penalty.conjugate_value(vector::clamp(
            vector::dot(&self.unit, z) / self.length,
            below,
            above,
        ))
    }

    fn updatable_copy(&self) -> Result<Option<Self>> {
        Ok(Some(Self { unit: memory::copy(&self.unit)?, ..*self }))
    }

    fn update(&mut self, update: Update) -> Result<()> {
        (self.lo, self.hi) = match (self.kind, update) {
            (Kind::Slab, Update::Bounds(lo, hi)) => {
                check::length("lo", lo.len(), 1)?;
                check::bounds(lo, hi)?;
                (lo[0], hi[0])
            }
            (Kind::Halfspace | Kind::Hyperplane, Update::RightHandSide(b)) => {
                check::finite_of_length("b", b, 1)?;
                (if self.lo.is_finite() { b[0] } else { self.lo }, b[0])
            }
            _ => return update.refuse(self.name()),
        };
        Ok(())
    }
}
