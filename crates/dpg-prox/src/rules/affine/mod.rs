//! a·f(x − b) + c'x: scaling, translation and a linear term.

mod facets;

use super::wrapper::{STRUCTURE, Scratch, inherit, is_own, pass_on};
use crate::facets::Facets;
use crate::{Abilities, Convex, Function, Steps, Update, update};
use dpg_linalg::{Result, Symmetric, Workspace, check, memory, vector};

/// factor·f(x), for a factor > 0.
pub fn scale(f: Function, factor: f64) -> Result<Function> {
    let a = check::positive_scalar("factor", factor)?;
    if a == 1.0 || f.has(Abilities::SET) { Ok(f) } else { affine(f, a, None, None) }
}

/// f(x − center). Accepts [`Update::Center`].
pub fn translate(f: Function, center: &[f64]) -> Result<Function> {
    check::finite_of_length("center", center, f.dimension())?;
    affine(f, 1.0, Some(center), None)
}

/// f(x) + q'x. Accepts [`Update::Linear`].
pub fn add_linear(f: Function, q: &[f64]) -> Result<Function> {
    check::finite_of_length("q", q, f.dimension())?;
    affine(f, 1.0, None, Some(q))
}

fn affine(inner: Function, a: f64, b: Option<&[f64]>, c: Option<&[f64]>) -> Result<Function> {
    let curvature = match b.filter(|_| inner.has(Abilities::CONIC)) {
        Some(b) => Some((inner.hessian()?, memory::zeros(b.len())?)),
        None => None,
    };
    let [b, c] = [b, c].map(|data| data.map(memory::copy).transpose());
    let mut rule = Affine { inner, a, b: b?, c: c?, curvature };
    rule.follow_center();
    Function::new(rule)
}

struct Affine {
    inner: Function,
    a: f64,
    b: Option<Vec<f64>>,
    c: Option<Vec<f64>>,
    /// The inner P and Pb, for a translated function that states its P.
    curvature: Option<(Symmetric, Vec<f64>)>,
}

/// out += factor·(the entries of `data` from `start` on).
fn add(factor: f64, data: &Option<Vec<f64>>, start: usize, out: &mut [f64]) {
    data.iter().for_each(|data| vector::axpy(factor, &data[start..][..out.len()], out));
}

fn dot(data: &Option<Vec<f64>>, start: usize, x: &[f64]) -> f64 {
    data.as_ref().map_or(0.0, |data| vector::dot(&data[start..][..x.len()], x))
}

impl Affine {
    fn follow_center(&mut self) {
        if let (Some((p, pb)), Some(b)) = (&mut self.curvature, &self.b) {
            p.apply(b, pb);
        }
    }

    /// x − b.
    fn offset<'a>(&self, start: usize, x: &'a [f64], point: &'a mut [f64]) -> &'a [f64] {
        let Some(b) = &self.b else { return x };
        vector::map(&mut point[..x.len()], [x, &b[start..][..x.len()]], |_, [x, b]| x - b);
        &point[..x.len()]
    }

    /// (z + sign·c)/a.
    fn inner_slope<'a>(&self, z: &'a [f64], sign: f64, point: &'a mut [f64]) -> &'a [f64] {
        match &self.c {
            Some(c) => vector::map(point, [z, c], |_, [z, c]| (z + sign * c) / self.a),
            None if self.a == 1.0 => return z,
            None => vector::map(point, [z], |_, [z]| z / self.a),
        }
        point
    }

    /// v − step·c − b, the argument of the inner prox.
    fn inner_point<'a>(
        &self,
        start: usize,
        v: &'a [f64],
        steps: Steps,
        point: &'a mut [f64],
    ) -> &'a [f64] {
        let Some(c) = &self.c else { return self.offset(start, v, point) };
        let (point, c) = (&mut point[..v.len()], &c[start..][..v.len()]);
        match steps {
            Steps::Uniform(step) => vector::map(point, [v, c], |_, [v, c]| v - step * c),
            Steps::Each(steps) => {
                vector::map(point, [v, c, &steps[..v.len()]], |_, [v, c, t]| v - t * c)
            }
        }
        add(-1.0, &self.b, start, point);
        point
    }

    /// a·steps.
    fn inner_steps<'a>(&self, steps: &'a [f64], spare: &'a mut [f64]) -> &'a [f64] {
        if self.a == 1.0 {
            return steps;
        }
        vector::map(&mut spare[..steps.len()], [steps], |_, [step]| self.a * step);
        &spare[..steps.len()]
    }

    /// Turns a slope of the inner function into one of this.
    fn restore_slope(&self, start: usize, z: &mut [f64]) {
        if self.a != 1.0 {
            vector::scale(self.a, z);
        }
        add(1.0, &self.c, start, z);
    }

    fn change(&mut self, block: Option<usize>, update: Update) -> Result<()> {
        match (update, &mut self.b, &mut self.c) {
            (Update::Center(new), Some(b), _) if is_own(&self.inner, block, new) => {
                update::assign("center", new, b).map(|()| self.follow_center())
            }
            (Update::Linear(new), _, Some(c)) if is_own(&self.inner, block, new) => {
                update::assign("q", new, c)
            }
            _ => pass_on(&mut self.inner, block, update),
        }
    }
}

impl Convex for Affine {
    inherit!(dimension, workspace, parts, updates);

    fn name(&self) -> &'static str {
        match (&self.b, &self.c) {
            (Some(_), _) => "translate",
            (_, Some(_)) => "add_linear",
            _ => "scale",
        }
    }

    fn abilities(&self) -> Abilities {
        self.inner.abilities() & (STRUCTURE | Abilities::SET.when(self.c.is_none()))
    }

    fn facets(&self) -> Facets<'_> {
        let is_fit = self.b.is_none() && self.inner.facets().least_squares.is_some();
        Facets {
            separable: Some(self),
            piecewise: Some(self),
            conic: Some(self),
            least_squares: is_fit.then_some(self),
            plant: None,
            derivatives: Some(self),
            domain: Some(self),
        }
    }

    fn value(&self, x: &[f64], work: &mut Workspace) -> Result<f64> {
        let Scratch { point, inner, .. } = work.get();
        Ok(self.a * self.inner.value(self.offset(0, x, point), inner)? + dot(&self.c, 0, x))
    }

    fn contains(&self, x: &[f64], work: &mut Workspace) -> Result<bool> {
        let scratch: &mut Scratch = work.get();
        if self.b.is_none() {
            return self.inner.contains(x, &mut scratch.inner);
        }
        self.offset(0, x, &mut scratch.point);
        scratch.point_is_in(&self.inner, x, 1.0)
    }

    /// a·f*(s) + a·b's, at s = (z − c)/a.
    fn conjugate_value(&self, z: &[f64], work: &mut Workspace) -> Result<f64> {
        let Scratch { point, inner, .. } = work.get();
        let slope = self.inner_slope(z, -1.0, point);
        Ok(self.a * (self.inner.conjugate_value(slope, inner)? + dot(&self.b, 0, slope)))
    }

    fn conjugate_contains(&self, z: &[f64], work: &mut Workspace) -> Result<bool> {
        let Scratch { point, inner, .. } = work.get();
        self.inner.conjugate_contains(self.inner_slope(z, -1.0, point), inner)
    }

    fn prox(&self, v: &[f64], step: f64, y: &mut [f64], work: &mut Workspace) -> Result<()> {
        let Scratch { point, inner, .. } = work.get();
        let v = self.inner_point(0, v, Steps::Uniform(step), point);
        self.inner.prox(v, self.a * step, y, inner).map(|()| add(1.0, &self.b, 0, y))
    }

    fn decompose(
        &self,
        v: &[f64],
        step: f64,
        y: &mut [f64],
        z: &mut [f64],
        work: &mut Workspace,
    ) -> Result<()> {
        let Scratch { point, inner, .. } = work.get();
        let v = self.inner_point(0, v, Steps::Uniform(step), point);
        self.inner.decompose(v, self.a * step, y, z, inner)?;
        add(1.0, &self.b, 0, y);
        self.restore_slope(0, z);
        Ok(())
    }

    fn argmin(&self, c: &[f64], x: &mut [f64], work: &mut Workspace) -> Result<()> {
        let Scratch { point, inner, .. } = work.get();
        self.inner
            .argmin(self.inner_slope(c, 1.0, point), x, inner)
            .map(|()| add(1.0, &self.b, 0, x))
    }

    fn gradient(&self, x: &[f64], out: &mut [f64], work: &mut Workspace) -> Result<()> {
        let Scratch { point, inner, .. } = work.get();
        self.inner
            .gradient(self.offset(0, x, point), out, inner)
            .map(|()| self.restore_slope(0, out))
    }

    fn strong_convexity(&self) -> f64 {
        self.a * self.inner.strong_convexity()
    }

    fn smoothness(&self) -> f64 {
        self.a * self.inner.smoothness()
    }

    fn write_curvature(&self, out: &mut [f64]) {
        self.inner.write_curvature(out);
        vector::scale(self.a, out);
    }

    fn updatable_copy(&self) -> Result<Option<Function>> {
        affine(self.inner.private_copy()?, self.a, self.b.as_deref(), self.c.as_deref()).map(Some)
    }
}
