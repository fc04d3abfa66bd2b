//! φ(‖x‖₂) for an even, finite φ. Each operation is that of φ along the ray through its input.

use crate::convex::missing;
use crate::entrywise::Formula;
use crate::{Abilities, Convex, Function, Update};
use dpg_linalg::vector::{self, norm};
use dpg_linalg::{Result, Workspace};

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
        (Abilities::STANDARD | self.formula.abilities()) - Abilities::PIECEWISE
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
