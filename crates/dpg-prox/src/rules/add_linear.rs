//! f(x) + q'x.

use super::wrapper::{DERIVATIVES, STRUCTURE, Scratch, inherit, is_own, pass_on};
use crate::{Abilities, Convex, Function, Steps, Update, update};
use dpg_linalg::{Result, Tangent, Workspace, check, memory, vector};

/// f(x) + q'x. Accepts [`Update::Linear`].
pub fn add_linear(f: Function, q: &[f64]) -> Result<Function> {
    check::finite_of_length("q", q, f.dimension())?;
    Function::new(AddLinear { inner: f, q: memory::copy(q)? })
}

struct AddLinear {
    inner: Function,
    q: Vec<f64>,
}

impl AddLinear {
    /// v + factor·q, and the inner workspace.
    fn shifted<'a>(
        &self,
        v: &[f64],
        factor: f64,
        work: &'a mut Workspace,
    ) -> (&'a [f64], &'a mut Workspace) {
        let Scratch { point, inner, .. } = work.get();
        vector::map(point, [v, &self.q], |_, [v, q]| v + factor * q);
        (point, inner)
    }

    fn change(&mut self, block: Option<usize>, update: Update) -> Result<()> {
        match update {
            Update::Linear(q) if is_own(&self.inner, block, q) => {
                update::assign("q", q, &mut self.q)
            }
            _ => pass_on(&mut self.inner, block, update),
        }
    }
}

impl Convex for AddLinear {
    inherit!(dimension, workspace, parts, updates, group_end, contains, project_on_domain);
    inherit!(
        strong_convexity,
        smoothness,
        write_curvature,
        hessian,
        hessian_factor,
        write_penalties
    );

    fn name(&self) -> &'static str {
        "add_linear"
    }

    fn abilities(&self) -> Abilities {
        self.inner.abilities() & (STRUCTURE | DERIVATIVES)
    }

    fn value(&self, x: &[f64], work: &mut Workspace) -> Result<f64> {
        Ok(self.inner.value(x, &mut work.get::<Scratch>().inner)? + vector::dot(&self.q, x))
    }

    fn conjugate_value(&self, z: &[f64], work: &mut Workspace) -> Result<f64> {
        let (z, work) = self.shifted(z, -1.0, work);
        self.inner.conjugate_value(z, work)
    }

    fn conjugate_contains(&self, z: &[f64], work: &mut Workspace) -> Result<bool> {
        let (z, work) = self.shifted(z, -1.0, work);
        self.inner.conjugate_contains(z, work)
    }

    fn prox(&self, v: &[f64], step: f64, y: &mut [f64], work: &mut Workspace) -> Result<()> {
        let (v, work) = self.shifted(v, -step, work);
        self.inner.prox(v, step, y, work)
    }

    fn decompose(
        &self,
        v: &[f64],
        step: f64,
        y: &mut [f64],
        z: &mut [f64],
        work: &mut Workspace,
    ) -> Result<()> {
        let (v, work) = self.shifted(v, -step, work);
        self.inner.decompose(v, step, y, z, work)?;
        vector::axpy(1.0, &self.q, z);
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
        let (point, q) = (&mut point[..v.len()], &self.q[start..][..v.len()]);
        vector::map(point, [v, q, &steps[..v.len()]], |_, [v, q, step]| v - step * q);
        self.inner.decompose_groups(start, point, steps, (y, z), inner)?;
        vector::axpy(1.0, q, z);
        Ok(())
    }

    fn argmin(&self, c: &[f64], x: &mut [f64], work: &mut Workspace) -> Result<()> {
        let (c, work) = self.shifted(c, 1.0, work);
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
        (0..v.len()).for_each(|i| point[i] = v[i] - steps.at(i) * self.q[i]);
        self.inner.prox_derivative(point, steps, tangent, out, inner)
    }

    fn argmin_derivative(
        &self,
        c: &[f64],
        tangent: Tangent,
        out: &mut [f64],
        work: &mut Workspace,
    ) -> Result<()> {
        let (c, work) = self.shifted(c, 1.0, work);
        self.inner.argmin_derivative(c, tangent, out, work)
    }

    fn gradient(&self, x: &[f64], out: &mut [f64], work: &mut Workspace) -> Result<()> {
        self.inner.gradient(x, out, &mut work.get::<Scratch>().inner)?;
        vector::axpy(1.0, &self.q, out);
        Ok(())
    }

    fn write_linear(&self, q: &mut [f64]) {
        self.inner.write_linear(q);
        vector::axpy(1.0, &self.q, q);
    }

    fn recession(
        &self,
        direction: &[f64],
        excess: &mut [f64],
        work: &mut Workspace,
    ) -> Result<f64> {
        let slope = self.inner.recession(direction, excess, &mut work.get::<Scratch>().inner)?;
        Ok(slope + vector::dot(&self.q, direction))
    }

    fn updatable_copy(&self) -> Result<Option<Function>> {
        add_linear(self.inner.private_copy()?, &self.q).map(Some)
    }
}
