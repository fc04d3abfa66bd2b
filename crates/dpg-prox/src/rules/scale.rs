//! c·f(x).

use super::wrapper::{DERIVATIVES, STRUCTURE, Scratch, inherit};
use crate::{Abilities, Convex, Function, Penalty, Steps, SumOfNorms, hessian};
use dpg_linalg::{Result, Symmetric, Tangent, Workspace, check, vector};

/// factor·f(x), for a factor > 0.
pub fn scale(f: Function, factor: f64) -> Result<Function> {
    let c = check::positive_scalar("factor", factor)?;
    if c == 1.0 || f.has(Abilities::SET) { Ok(f) } else { Function::new(Scale { inner: f, c }) }
}

struct Scale {
    inner: Function,
    c: f64,
}

impl Scale {
    /// z/c, and the inner workspace.
    fn divided<'a>(&self, z: &[f64], work: &'a mut Workspace) -> (&'a [f64], &'a mut Workspace) {
        let Scratch { point, inner, .. } = work.get();
        vector::map(point, [z], |_, [z]| z / self.c);
        (point, inner)
    }
}

impl Convex for Scale {
    inherit!(dimension, workspace, parts, passed_updates, group_end, contains, project_on_domain);

    fn name(&self) -> &'static str {
        "scale"
    }

    fn abilities(&self) -> Abilities {
        self.inner.abilities() & (STRUCTURE | DERIVATIVES)
    }

    fn value(&self, x: &[f64], work: &mut Workspace) -> Result<f64> {
        Ok(self.c * self.inner.value(x, &mut work.get::<Scratch>().inner)?)
    }

    fn conjugate_value(&self, z: &[f64], work: &mut Workspace) -> Result<f64> {
        let (z, work) = self.divided(z, work);
        Ok(self.c * self.inner.conjugate_value(z, work)?)
    }

    fn conjugate_contains(&self, z: &[f64], work: &mut Workspace) -> Result<bool> {
        let (z, work) = self.divided(z, work);
        self.inner.conjugate_contains(z, work)
    }

    fn prox(&self, v: &[f64], step: f64, y: &mut [f64], work: &mut Workspace) -> Result<()> {
        self.inner.prox(v, self.c * step, y, &mut work.get::<Scratch>().inner)
    }

    fn decompose(
        &self,
        v: &[f64],
        step: f64,
        y: &mut [f64],
        z: &mut [f64],
        work: &mut Workspace,
    ) -> Result<()> {
        self.inner.decompose(v, self.c * step, y, z, &mut work.get::<Scratch>().inner)?;
        vector::scale(self.c, z);
        Ok(())
    }

    fn decompose_groups(
        &self,
        start: usize,
        v: &[f64],
        steps: &[f64],
        (y, z): (&mut [f64], &mut [f64]),
        work: &mut Workspace,
    ) -> Result<()> {
        let Scratch { point, inner, .. } = work.get();
        let scaled = &mut point[..v.len()];
        vector::map(scaled, [&steps[..v.len()]], |_, [step]| self.c * step);
        self.inner.decompose_groups(start, v, scaled, (y, z), inner)?;
        vector::scale(self.c, z);
        Ok(())
    }

    fn argmin(&self, c: &[f64], x: &mut [f64], work: &mut Workspace) -> Result<()> {
        let (c, work) = self.divided(c, work);
        self.inner.argmin(c, x, work)
    }

    fn prox_derivative(
        &self,
        v: &[f64],
        steps: Steps,
        tangent: Tangent,
        out: &mut [f64],
        work: &mut Workspace,
    ) -> Result<()> {
        let Scratch { point, inner, .. } = work.get();
        (0..v.len()).for_each(|i| point[i] = self.c * steps.at(i));
        self.inner.prox_derivative(v, Steps::Each(point), tangent, out, inner)
    }

    fn argmin_derivative(
        &self,
        c: &[f64],
        tangent: Tangent,
        out: &mut [f64],
        work: &mut Workspace,
    ) -> Result<()> {
        let (c, work) = self.divided(c, work);
        self.inner.argmin_derivative(c, tangent, out, work)?;
        vector::scale(self.c.recip(), out);
        Ok(())
    }

    fn gradient(&self, x: &[f64], out: &mut [f64], work: &mut Workspace) -> Result<()> {
        self.inner.gradient(x, out, &mut work.get::<Scratch>().inner)?;
        vector::scale(self.c, out);
        Ok(())
    }

    fn strong_convexity(&self) -> f64 {
        self.c * self.inner.strong_convexity()
    }

    fn smoothness(&self) -> f64 {
        self.c * self.inner.smoothness()
    }

    fn write_curvature(&self, out: &mut [f64]) {
        self.inner.write_curvature(out);
        vector::scale(self.c, out);
    }

    fn hessian(&self) -> Result<Symmetric> {
        hessian::map(&self.inner.hessian()?, |_, _, p| self.c * p)
    }

    fn write_linear(&self, q: &mut [f64]) {
        self.inner.write_linear(q);
        vector::scale(self.c, q);
    }

    fn write_penalties(&self, start: usize, out: &mut [Penalty]) {
        self.inner.write_penalties(start, out);
        out.iter_mut().for_each(|penalty| *penalty = penalty.rescaled(1.0, self.c));
    }

    fn as_sum_of_norms(&self) -> Option<SumOfNorms<'_>> {
        self.inner.as_sum_of_norms().map(|sum| SumOfNorms { factor: self.c * sum.factor, ..sum })
    }

    fn recession(
        &self,
        direction: &[f64],
        excess: &mut [f64],
        work: &mut Workspace,
    ) -> Result<f64> {
        Ok(self.c * self.inner.recession(direction, excess, &mut work.get::<Scratch>().inner)?)
    }

    fn updatable_copy(&self) -> Result<Option<Function>> {
        self.inner.updatable_copy()?.map(|inner| scale(inner, self.c)).transpose()
    }
}
