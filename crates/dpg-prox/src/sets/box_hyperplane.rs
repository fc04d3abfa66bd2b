//! {x : lo ≤ x ≤ hi, a'x = b}. The projection is clamp(v − λa), and a'x falls with λ, linearly
//! between the values of λ at which an entry meets a bound.

use super::shape::{Extent, Shape, Split, indicator};
use super::slab::{far_bound, normal_length};
use crate::facets::JacobianProduct;
use crate::{Function, Penalty, Update, update};
use dpg_linalg::vector::{self, clamp};
use dpg_linalg::{Result, Workspace, check, fail, memory};

/// The box lo ≤ x ≤ hi cut by the hyperplane a'x = b, for a ≠ 0. They must meet. Accepts
/// [`Update::Bounds`], and [`Update::RightHandSide`] of length 1.
pub fn box_hyperplane(lo: &[f64], hi: &[f64], a: &[f64], b: f64) -> Result<Function> {
    check::length("a", a.len(), lo.len())?;
    let length = normal_length(a)?;
    let unit = memory::collect(a.iter().map(|a| a / length))?;
    let cut = Cut { lo: memory::copy(lo)?, hi: memory::copy(hi)?, unit, length, b };
    cut.check(lo, hi, b)?;
    indicator(cut)
}

struct Cut {
    lo: Vec<f64>,
    hi: Vec<f64>,
    /// a = length·unit.
    unit: Vec<f64>,
    length: f64,
    b: f64,
}

/// The last of `points` at which `is_low` holds and the first at which it does not, or infinities.
fn bracket(mut points: &mut [f64], is_low: impl Fn(f64) -> bool) -> (f64, f64) {
    let (mut low, mut high) = (f64::NEG_INFINITY, f64::INFINITY);
    while !points.is_empty() {
        let half = points.len() / 2;
        let (left, &mut median, right) = points.select_nth_unstable_by(half, f64::total_cmp);
        if is_low(median) {
            (low, points) = (median, right);
        } else {
            (high, points) = (median, left);
        }
    }
    (low, high)
}

/// The least and the largest a·x for x in [lo, hi].
#[inline(always)]
fn reach(a: f64, lo: f64, hi: f64) -> [f64; 2] {
    if a == 0.0 { [0.0; 2] } else { [(a * lo).min(a * hi), (a * lo).max(a * hi)] }
}

impl Cut {
    fn check(&self, lo: &[f64], hi: &[f64], b: f64) -> Result<()> {
        check::length("lo", lo.len(), self.unit.len())?;
        check::bounds(lo, hi)?;
        check::finite_scalar("b", b)?;
        let [least, most, below, above] = vector::sums([&self.unit, lo, hi], |[a, lo, hi]| {
            let [least, most] = reach(a * self.length, lo, hi);
            [least, most, least.abs(), most.abs()]
        });
        if !(least - 1e-12 * below <= b && b <= most + 1e-12 * above) {
            fail!(
                InvalidArgument,
                "b is {b:?}; expected a value of a'x on the box, from {least:?} to {most:?}"
            );
        }
        Ok(())
    }

    /// The λ with unit'clamp(v − λ·unit) = level, for bounds that pass through `bound`.
    fn multiplier(
        &self,
        v: &[f64],
        level: f64,
        bound: impl Fn(f64) -> f64 + Sync,
        breaks: &mut Vec<f64>,
    ) -> f64 {
        let data = [v, &self.unit, &self.lo, &self.hi];
        let meets = |[v, a, lo, hi]: [f64; 4]| [(v - bound(lo)) / a, (v - bound(hi)) / a];
        breaks.clear();
        breaks
            .extend((0..v.len()).flat_map(|i| meets(data.map(|d| d[i]))).filter(|t| t.is_finite()));
        let (low, high) = bracket(breaks, |t| {
            vector::sum(data, |[v, a, lo, hi]| a * clamp(v - t * a, bound(lo), bound(hi))) > level
        });
        let [height, slope] = vector::sums(data, |entry @ [v, a, lo, hi]| {
            let ([s, t], [least, most]) = (meets(entry), reach(a, bound(lo), bound(hi)));
            match (s.min(t) >= high, s.max(t) <= low) {
                (true, _) => [most, 0.0],
                (_, true) => [least, 0.0],
                _ => [a * v, a * a],
            }
        });
        let root = if height == level { 0.0 } else { (height - level) / slope };
        // With no free entry the root is infinite, and a finite end of the bracket serves.
        [clamp(root, low, high), low, high].into_iter().find(|t| t.is_finite()).unwrap_or(0.0)
    }

    fn split_with(
        &self,
        (level, bound): (f64, impl Fn(f64) -> f64 + Sync),
        v: &[f64],
        (y, normal): Split,
        work: &mut Workspace,
    ) {
        let (shifted, mut total) = (&mut *normal, 0.0);
        shifted.copy_from_slice(v);
        // A long shift leaves the rounding of v in y, and each pass removes 16 digits of it.
        for _ in 0..20 {
            let shift = self.multiplier(shifted, level, &bound, work.get());
            total += shift;
            vector::axpy(-shift, &self.unit, shifted);
            vector::map(y, [shifted, &self.lo, &self.hi], |_, [v, lo, hi]| {
                clamp(v, bound(lo), bound(hi))
            });
            if !(shift.abs() > 256.0 * vector::max_abs(y).max(f64::EPSILON)) {
                break;
            }
        }
        vector::map(normal, [y, &self.unit], |shifted, [y, a]| total * a + (shifted - y));
    }
}

impl Shape for Cut {
    const EXTENT: Extent = Extent::Other;

    fn name(&self) -> &'static str {
        "box_hyperplane"
    }

    fn dimension(&self) -> usize {
        self.unit.len()
    }

    fn workspace(&self) -> Result<Workspace> {
        Ok(Workspace::new(memory::reserved::<f64>(2 * self.unit.len())?))
    }

    fn split(&self, v: &[f64], out: Split, work: &mut Workspace) -> Result<()> {
        self.split_with((self.b / self.length, |bound| bound), v, out, work);
        Ok(())
    }

    fn jacobian(
        &self,
        _: &[f64],
        (y, _): Split,
        mut product: JacobianProduct,
        _: &mut Workspace,
    ) -> Result<()> {
        product.face(y.len(), |i| self.lo[i] < y[i] && y[i] < self.hi[i], |i| self.unit[i]);
        Ok(())
    }
    fn split_direction(&self, direction: &[f64], out: Split, work: &mut Workspace) -> Result<()> {
        self.split_with((0.0, far_bound), direction, out, work);
        Ok(())
    }

    /// The least λ·level + (the support of the box at z − λ·unit), which is at a kink.
    fn support(&self, z: &[f64], work: &mut Workspace) -> f64 {
        let (data, level) = ([z, &self.unit, &self.lo, &self.hi], self.b / self.length);
        let kinks: &mut Vec<f64> = work.get();
        kinks.clear();
        kinks.extend(z.iter().zip(&self.unit).map(|(z, a)| z / a).filter(|t| t.is_finite()));
        let (low, high) = bracket(kinks, |t| {
            vector::sum(data, |[z, a, lo, hi]| reach(a, lo, hi)[usize::from(z / a > t)]) > level
        });
        let t = if high.is_finite() { high } else { low };
        t * level
            + vector::sum(data, |[z, a, lo, hi]| {
                let (below, above) = Penalty::bounds(lo, hi).slopes();
                let rest = if z / a == t { 0.0 } else { z - t * a };
                Penalty::bounds(lo, hi).conjugate_value(clamp(rest, below, above))
            })
    }

    fn updatable_copy(&self) -> Result<Option<Self>> {
        let (lo, hi) = (memory::copy(&self.lo)?, memory::copy(&self.hi)?);
        Ok(Some(Self { lo, hi, unit: memory::copy(&self.unit)?, ..*self }))
    }

    fn update(&mut self, update: Update) -> Result<()> {
        match update {
            Update::Bounds(lo, hi) => {
                self.check(lo, hi, self.b)?;
                update::assign_bounds(lo, hi, [&mut self.lo, &mut self.hi])
            }
            Update::RightHandSide(b) => {
                check::length("b", b.len(), 1)?;
                self.check(&self.lo, &self.hi, b[0])?;
                self.b = b[0];
                Ok(())
            }
            _ => update.refuse(self.name()),
        }
    }
}
