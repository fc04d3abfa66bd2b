//! The structure of a·f(x − b) + c'x.

use super::{Affine, add, dot};
use crate::facets::*;
use crate::rules::wrapper::{Scratch, inherit, refactor};
use crate::{Penalty, Steps, hessian};
use dpg_linalg::{Matrix, Result, SeparableArgmin, Symmetric, SymmetricFactor, Workspace, vector};
use std::ops::Range;
use std::sync::Arc;

impl Separable for Affine {
    inherit!(group_end);

    fn decompose_groups(
        &self,
        start: usize,
        v: &[f64],
        steps: &[f64],
        (y, z): (&mut [f64], &mut [f64]),
        work: &mut Workspace,
    ) -> Result<()> {
        let Scratch { point, spare, inner } = work.get();
        let v = self.inner_point(start, v, Steps::Each(steps), point);
        self.inner.decompose_groups(
            start,
            v,
            self.inner_steps(&steps[..v.len()], spare),
            (y, z),
            inner,
        )?;
        add(1.0, &self.b, start, y);
        self.restore_slope(start, z);
        Ok(())
    }

    fn separable_argmin(&self) -> Option<&dyn SeparableArgmin> {
        self.inner.separable_argmin().and(Some(self))
    }

    fn as_sum_of_norms(&self) -> Option<SumOfNorms<'_>> {
        let sum = self.inner.as_sum_of_norms().filter(|_| self.b.is_none() && self.c.is_none())?;
        Some(SumOfNorms { factor: self.a * sum.factor, ..sum })
    }
}

impl SeparableArgmin for Affine {
    fn argmin_in_place(&self, start: usize, entries: &mut [f64]) -> f64 {
        add(1.0, &self.c, start, entries);
        if self.a != 1.0 {
            vector::map(entries, [], |slope, []| slope / self.a);
        }
        let inner = self.inner.separable_argmin().expect("the inner argmin is separable");
        let value = inner.argmin_in_place(start, entries);
        add(1.0, &self.b, start, entries);
        self.a * value + dot(&self.c, start, entries)
    }
}

impl Piecewise for Affine {
    fn hessian(&self) -> Result<Symmetric> {
        let p = self.inner.hessian()?;
        if self.a == 1.0 { Ok(p) } else { hessian::map(&p, |_, _, p| self.a * p) }
    }

    fn hessian_factor(&self) -> Option<Arc<SymmetricFactor>> {
        if self.a == 1.0 {
            self.inner.hessian_factor()
        } else {
            refactor(&self.inner, || self.hessian())
        }
    }

    fn write_linear(&self, q: &mut [f64]) {
        self.inner.write_linear(q);
        self.curvature.iter().for_each(|(_, pb)| vector::axpy(-1.0, pb, q));
        self.restore_slope(0, q);
    }

    fn write_penalties(&self, start: usize, out: &mut [Penalty]) {
        self.inner.write_penalties(start, out);
        if self.a != 1.0 {
            out.iter_mut().for_each(|penalty| *penalty = penalty.rescaled(1.0, self.a));
        }
        for (penalty, b) in out.iter_mut().zip(self.b.as_ref().map_or(&[][..], |b| &b[start..])) {
            (penalty.lo, penalty.hi) = (penalty.lo + b, penalty.hi + b);
        }
    }
}

impl Conic for Affine {
    fn visit_cones(&self, visit: &mut dyn FnMut(Range<usize>, Cone)) {
        self.inner.visit_cones(&mut |range, cone| match cone {
            Cone::Norm(weight) => visit(range, Cone::Norm(self.a * weight)),
            set => visit(range, set),
        });
    }

    fn write_frame(&self, apex: &mut [f64], factor: &mut [f64]) {
        self.inner.write_frame(apex, factor);
        add(1.0, &self.b, 0, apex);
    }
}

impl LeastSquares for Affine {
    fn design(&self) -> (&Matrix, f64, f64) {
        let (c, weight, ridge) = self.inner.facets().least_squares.expect("it is a fit").design();
        (c, self.a * weight, self.a * ridge)
    }

    fn write_targets(&self, d: &mut [f64], q: &mut [f64]) {
        self.inner.facets().least_squares.expect("it is a fit").write_targets(d, q);
        self.restore_slope(0, q);
    }
}

impl Derivatives for Affine {
    fn prox_derivative(
        &self,
        v: &[f64],
        steps: Steps,
        product: JacobianProduct,
        work: &mut Workspace,
    ) -> Result<()> {
        let Scratch { point, spare, inner } = work.get();
        let inner_steps = match steps {
            Steps::Uniform(step) => Steps::Uniform(self.a * step),
            Steps::Each(steps) => Steps::Each(self.inner_steps(steps, spare)),
        };
        self.inner.prox_derivative(
            self.inner_point(0, v, steps, point),
            inner_steps,
            product,
            inner,
        )
    }

    fn argmin_derivative(
        &self,
        c: &[f64],
        mut product: JacobianProduct,
        work: &mut Workspace,
    ) -> Result<()> {
        let Scratch { point, inner, .. } = work.get();
        self.inner.argmin_derivative(self.inner_slope(c, 1.0, point), product.reborrow(), inner)?;
        if self.a != 1.0 {
            vector::scale(self.a.recip(), product.out);
        }
        Ok(())
    }
}

impl Domain for Affine {
    fn project_on_domain(&self, v: &[f64], out: &mut [f64], work: &mut Workspace) -> Result<()> {
        let Scratch { point, inner, .. } = work.get();
        let offset = self.offset(0, v, point);
        self.inner.project_on_domain(offset, out, inner)?;
        if let Some(b) = &self.b {
            // Moving an entry there and back would leave rounding, which passes for a normal.
            vector::map(
                out,
                [offset, v, b],
                |p, [offset, v, b]| if p == offset { v } else { p + b },
            );
        }
        Ok(())
    }

    fn bounded_support(&self, direction: &[f64], work: &mut Workspace) -> Result<Option<f64>> {
        let support = self.inner.bounded_support(direction, &mut work.get::<Scratch>().inner)?;
        Ok(support.map(|support| support + dot(&self.b, 0, direction)))
    }

    fn recession(
        &self,
        direction: &[f64],
        excess: &mut [f64],
        work: &mut Workspace,
    ) -> Result<f64> {
        let slope = self.inner.recession(direction, excess, &mut work.get::<Scratch>().inner)?;
        Ok(self.a * slope + dot(&self.c, 0, direction))
    }
}
