//! f(x − a).

use super::wrapper::{DERIVATIVES, STRUCTURE, Scratch, inherit, is_own, pass_on};
use crate::{Abilities, Convex, Function, Penalty, Steps, Update, update};
use dpg_linalg::{Result, Symmetric, Tangent, Workspace, check, memory, vector};

/// f(x − center). Accepts [`Update::Center`].
pub fn translate(f: Function, center: &[f64]) -> Result<Function> {
    check::finite_of_length("center", center, f.dimension())?;
    let pull = match f.has(Abilities::PIECEWISE) {
        true => Some((f.hessian()?, memory::zeros(center.len())?)),
        false => None,
    };
    let mut translated = Translate { inner: f, a: memory::zeros(center.len())?, pull };
    translated.update(Update::Center(center))?;
    Function::new(translated)
}

struct Translate {
    inner: Function,
    a: Vec<f64>,
    /// P and Pa, for a piecewise function.
    pull: Option<(Symmetric, Vec<f64>)>,
}

impl Translate {
    /// x − a for the entries from `start` on, and the inner workspace.
    fn offset<'a>(
        &self,
        start: usize,
        x: &[f64],
        work: &'a mut Workspace,
    ) -> (&'a [f64], &'a mut Workspace) {
        let Scratch { point, inner, .. } = work.get();
        let point = &mut point[..x.len()];
        vector::map(point, [x, &self.a[start..][..x.len()]], |_, [x, a]| x - a);
        (point, inner)
    }

    fn restore(&self, start: usize, y: &mut [f64]) {
        vector::axpy(1.0, &self.a[start..][..y.len()], y);
    }

    fn change(&mut self, block: Option<usize>, update: Update) -> Result<()> {
        let a = match update {
            Update::Center(a) if is_own(&self.inner, block, a) => a,
            _ => return pass_on(&mut self.inner, block, update),
        };
        update::assign("center", a, &mut self.a)?;
        if let Some((p, pull)) = &mut self.pull {
            p.apply(a, pull);
        }
        Ok(())
    }
}

impl Convex for Translate {
    inherit!(dimension, workspace, parts, updates, group_end, conjugate_contains, recession);
    inherit!(strong_convexity, smoothness, write_curvature, hessian, hessian_factor);

    fn name(&self) -> &'static str {
        "translate"
    }

    fn abilities(&self) -> Abilities {
        self.inner.abilities() & (STRUCTURE | DERIVATIVES | Abilities::SET)
    }

    fn value(&self, x: &[f64], work: &mut Workspace) -> Result<f64> {
        let (x, work) = self.offset(0, x, work);
        self.inner.value(x, work)
    }

    fn contains(&self, x: &[f64], work: &mut Workspace) -> Result<bool> {
        self.offset(0, x, work);
        work.get::<Scratch>().point_is_in(&self.inner, x, 1.0)
    }

    fn conjugate_value(&self, z: &[f64], work: &mut Workspace) -> Result<f64> {
        Ok(self.inner.conjugate_value(z, &mut work.get::<Scratch>().inner)?
            + vector::dot(&self.a, z))
    }

    fn prox(&self, v: &[f64], step: f64, y: &mut [f64], work: &mut Workspace) -> Result<()> {
        let (v, work) = self.offset(0, v, work);
        self.inner.prox(v, step, y, work).map(|()| self.restore(0, y))
    }

    fn decompose(
        &self,
        v: &[f64],
        step: f64,
        y: &mut [f64],
        z: &mut [f64],
        work: &mut Workspace,
    ) -> Result<()> {
        let (v, work) = self.offset(0, v, work);
        self.inner.decompose(v, step, y, z, work).map(|()| self.restore(0, y))
    }

    fn decompose_groups(
        &self,
        start: usize,
        v: &[f64],
        steps: &[f64],
        (y, z): (&mut [f64], &mut [f64]),
        work: &mut Workspace,
    ) -> Result<()> {
        let (v, work) = self.offset(start, v, work);
        self.inner.decompose_groups(start, v, steps, (y, z), work).map(|()| self.restore(start, y))
    }

    fn argmin(&self, c: &[f64], x: &mut [f64], work: &mut Workspace) -> Result<()> {
        self.inner.argmin(c, x, &mut work.get::<Scratch>().inner).map(|()| self.restore(0, x))
    }

    fn prox_derivative(
        &self,
        v: &[f64],
        steps: Steps,
        tangent: Tangent,
        out: &mut [f64],
        work: &mut Workspace,
    ) -> Result<()> {
        let (v, work) = self.offset(0, v, work);
        self.inner.prox_derivative(v, steps, tangent, out, work)
    }

    fn argmin_derivative(
        &self,
        c: &[f64],
        tangent: Tangent,
        out: &mut [f64],
        work: &mut Workspace,
    ) -> Result<()> {
        self.inner.argmin_derivative(c, tangent, out, &mut work.get::<Scratch>().inner)
    }

    fn gradient(&self, x: &[f64], out: &mut [f64], work: &mut Workspace) -> Result<()> {
        let (x, work) = self.offset(0, x, work);
        self.inner.gradient(x, out, work)
    }

    fn write_linear(&self, q: &mut [f64]) {
        self.inner.write_linear(q);
        if let Some((_, pull)) = &self.pull {
            vector::axpy(-1.0, pull, q);
        }
    }

    fn write_penalties(&self, start: usize, out: &mut [Penalty]) {
        self.inner.write_penalties(start, out);
        for (penalty, a) in out.iter_mut().zip(&self.a[start..]) {
            (penalty.lo, penalty.hi) = (penalty.lo + a, penalty.hi + a);
        }
    }

    fn project_on_domain(&self, v: &[f64], out: &mut [f64], work: &mut Workspace) -> Result<()> {
        let (offset, work) = self.offset(0, v, work);
        self.inner.project_on_domain(offset, out, work)?;
        // Moving an entry there and back would leave rounding, which passes for a normal.
        vector::map(
            out,
            [offset, v, &self.a],
            |p, [offset, v, a]| if p == offset { v } else { p + a },
        );
        Ok(())
    }

    fn updatable_copy(&self) -> Result<Option<Function>> {
        translate(self.inner.private_copy()?, &self.a).map(Some)
    }
}
