//! φ(‖x‖₂) for an even, finite φ. Each operation is that of φ along the ray through its input.

use crate::convex::missing;
use crate::entrywise::Formula;
use crate::facets::{Cone, Conic, Derivatives, Facets, JacobianProduct};
use crate::{Abilities, Convex, Function, Steps, Update};
use dpg_linalg::vector::{self, norm};
use dpg_linalg::{Result, Workspace};
use std::ops::Range;

/// formula(‖x‖₂) on `n` entries, where `weight` is the formula's parameter.
pub fn radial<F: Formula<1>>(
    name: &'static str,
    formula: F,
    n: usize,
    weight: f64,
) -> Result<Function> {
    Function::new(Radial { name, formula, n, weight: [vec![weight]] })
}

#[derive(Clone)]
struct Radial<F> {
    name: &'static str,
    formula: F,
    n: usize,
    /// One number, in the form that [`Formula::update`] takes.
    weight: [Vec<f64>; 1],
}

/// out = `length` times the direction of x, whose norm is `radius`.
fn write_along(x: &[f64], radius: f64, length: f64, out: &mut [f64]) {
    let factor = if radius == 0.0 { 0.0 } else { length / radius };
    vector::map(out, [x], |_, [x]| factor * x);
}

impl<F: Formula<1>> Radial<F> {
    fn p(&self) -> [f64; 1] {
        [self.weight[0][0]]
    }

    fn map(&self, x: &[f64], out: &mut [f64], length: impl Fn(f64) -> f64) -> Result<()> {
        let radius = norm(x);
        write_along(x, radius, length(radius), out);
        Ok(())
    }
}

impl<F: Formula<1>> Convex for Radial<F> {
    fn name(&self) -> &'static str {
        self.name
    }

    fn dimension(&self) -> usize {
        self.n
    }

    fn abilities(&self) -> Abilities {
        ((Abilities::STANDARD | self.formula.abilities()) - Abilities::PIECEWISE)
            | Abilities::CONIC.when(F::IS_NORM)
    }

    fn facets(&self) -> Facets<'_> {
        Facets { conic: F::IS_NORM.then_some(self), derivatives: Some(self), ..Facets::NONE }
    }
    fn value(&self, x: &[f64], _: &mut Workspace) -> Result<f64> {
        Ok(self.formula.value(self.p(), norm(x)))
    }

    fn conjugate_value(&self, z: &[f64], _: &mut Workspace) -> Result<f64> {
        Ok(self.formula.conjugate_value(self.p(), norm(z)))
    }

    fn conjugate_contains(&self, z: &[f64], _: &mut Workspace) -> Result<bool> {
        Ok(self.formula.conjugate_contains(self.p(), norm(z)))
    }

    fn prox(&self, v: &[f64], step: f64, y: &mut [f64], _: &mut Workspace) -> Result<()> {
        self.map(v, y, |radius| self.formula.decompose(self.p(), radius, step).0)
    }

    fn decompose(
        &self,
        v: &[f64],
        step: f64,
        y: &mut [f64],
        z: &mut [f64],
        _: &mut Workspace,
    ) -> Result<()> {
        let radius = norm(v);
        let (kept, slope) = self.formula.decompose(self.p(), radius, step);
        write_along(v, radius, kept, y);
        write_along(v, radius, slope, z);
        Ok(())
    }

    fn argmin(&self, c: &[f64], x: &mut [f64], _: &mut Workspace) -> Result<()> {
        if !self.abilities().contains(Abilities::ARGMIN) {
            return missing(self.name, "argmin");
        }
        self.map(c, x, |radius| self.formula.argmin(self.p(), radius))
    }

    fn gradient(&self, x: &[f64], out: &mut [f64], _: &mut Workspace) -> Result<()> {
        if !self.abilities().contains(Abilities::GRADIENT) {
            return missing(self.name, "gradient");
        }
        self.map(x, out, |radius| self.formula.gradient(self.p(), radius))
    }

    fn smoothness(&self) -> f64 {
        self.formula.smoothness(self.p())
    }

    fn updatable_copy(&self) -> Result<Option<Function>> {
        Function::new(self.clone()).map(Some)
    }

    fn update(&mut self, update: Update) -> Result<()> {
        match update {
            Update::Weights(_) => self.formula.update(&mut self.weight, update),
            _ => update.refuse(self.name),
        }
    }
}

impl<F: Formula<1>> Conic for Radial<F> {
    fn visit_cones(&self, visit: &mut dyn FnMut(Range<usize>, Cone)) {
        visit(0..self.n, Cone::Norm(self.p()[0]));
    }

    fn write_frame(&self, _: &mut [f64], _: &mut [f64]) {}
}

/// The Jacobian at x of a map that takes the radius to `length`, with this `slope`.
fn write_jacobian(x: &[f64], length: f64, slope: f64, mut product: JacobianProduct) {
    let radius = norm(x);
    let across = if radius > 0.0 { length / radius } else { slope };
    product.diagonal(|_| across);
    product.add_projection(slope - across, x);
}

impl<F: Formula<1>> Derivatives for Radial<F> {
    fn prox_derivative(
        &self,
        v: &[f64],
        steps: Steps,
        product: JacobianProduct,
        _: &mut Workspace,
    ) -> Result<()> {
        let (p, radius, step) = (self.p(), norm(v), if v.is_empty() { 1.0 } else { steps.at(0) });
        let length = self.formula.decompose(p, radius, step).0;
        write_jacobian(v, length, self.formula.prox_slope(p, radius, step), product);
        Ok(())
    }

    fn argmin_derivative(
        &self,
        c: &[f64],
        product: JacobianProduct,
        _: &mut Workspace,
    ) -> Result<()> {
        let (p, radius) = (self.p(), norm(c));
        write_jacobian(
            c,
            self.formula.argmin(p, radius),
            self.formula.argmin_slope(p, radius),
            product,
        );
        Ok(())
    }
}
