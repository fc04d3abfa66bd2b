//! f(Dx) for a diagonal D.

use super::wrapper::{STRUCTURE, Scratch, inherit};
use crate::facets::*;
use crate::{Abilities, Convex, Function, Penalty, Steps, hessian};
use dpg_linalg::{
    Result, SeparableArgmin, Symmetric, Threads, Workspace, check, fail, memory, vector,
};

/// f(d₁x₁, …, dₙxₙ), for d without zeros. Entries that f couples, such as those of one group of
/// a norm, must have the same |dᵢ|.
pub fn compose_diagonal(f: Function, d: &[f64]) -> Result<Function> {
    check::length("d", d.len(), f.dimension())?;
    check::each("d", d, |d| (d * d).is_normal(), "a number with a finite square > 0")?;
    let mut start = 0;
    while start < d.len() && f.has(Abilities::PROX) {
        let (end, first) = (f.group_end(start), d[start].abs());
        if let Some(i) = (start..end).find(|&i| d[i].abs() != first) {
            fail!(
                InvalidArgument,
                "d[{i}] is {:?}; expected ±{first:?}, since the function {} couples it with entry {start}",
                d[i],
                f.name()
            );
        }
        start = end;
    }
    Function::new(Diagonal { inner: f, d: memory::copy(d)? })
}

struct Diagonal {
    inner: Function,
    d: Vec<f64>,
}

impl Diagonal {
    /// entry(xᵢ, dᵢ) for each i, and the inner workspace.
    fn mapped<'a>(
        &self,
        x: &[f64],
        entry: impl Fn(f64, f64) -> f64 + Sync,
        work: &'a mut Workspace,
    ) -> (&'a [f64], &'a mut Workspace) {
        let (Scratch { point, inner, .. }, _) = work.get::<Room>();
        vector::map(point, [x, &self.d], |_, [x, d]| entry(x, d));
        (point, inner)
    }

    fn multiply(&self, z: &mut [f64]) {
        vector::map(z, [&self.d], |z, [d]| z * d);
    }

    fn divide(&self, x: &mut [f64]) {
        vector::map(x, [&self.d], |x, [d]| x / d);
    }

    /// The inner prox is at Dv, with the steps times d².
    fn decompose_with(
        &self,
        start: usize,
        v: &[f64],
        step: impl Fn(usize) -> f64,
        (y, z): (&mut [f64], &mut [f64]),
        scratch: &mut Scratch,
    ) -> Result<()> {
        let d = &self.d[start..][..v.len()];
        let (point, steps) = (&mut scratch.point[..v.len()], &mut scratch.spare[..v.len()]);
        for i in 0..v.len() {
            (point[i], steps[i]) = (d[i] * v[i], step(i) * (d[i] * d[i]));
        }
        self.inner.decompose_groups(start, point, steps, (y, z), &mut scratch.inner)?;
        vector::map(y, [d], |y, [d]| y / d);
        vector::map(z, [d], |z, [d]| z * d);
        Ok(())
    }
}

/// The workspace of every rule, and room for the z that a prox drops.
type Room = (Scratch, Vec<f64>);

impl Convex for Diagonal {
    inherit!(dimension, parts, passed_updates);

    fn name(&self) -> &'static str {
        "compose_diagonal"
    }

    fn abilities(&self) -> Abilities {
        self.inner.abilities() & (STRUCTURE | Abilities::SET | Abilities::CONE)
    }

    fn facets(&self) -> Facets<'_> {
        Facets {
            separable: Some(self),
            piecewise: Some(self),
            conic: Some(self),
            least_squares: None,
            plant: None,
            derivatives: Some(self),
            domain: Some(self),
        }
    }
    fn workspace(&self, threads: &Threads) -> Result<Workspace> {
        Ok(Workspace::new((
            Scratch::new(&self.inner, threads)?,
            memory::zeros::<f64>(self.d.len())?,
        )))
    }

    fn value(&self, x: &[f64], work: &mut Workspace) -> Result<f64> {
        let (x, work) = self.mapped(x, |x, d| x * d, work);
        self.inner.value(x, work)
    }

    fn contains(&self, x: &[f64], work: &mut Workspace) -> Result<bool> {
        let (x, work) = self.mapped(x, |x, d| x * d, work);
        self.inner.contains(x, work)
    }

    fn conjugate_value(&self, z: &[f64], work: &mut Workspace) -> Result<f64> {
        let (z, work) = self.mapped(z, |z, d| z / d, work);
        self.inner.conjugate_value(z, work)
    }

    fn conjugate_contains(&self, z: &[f64], work: &mut Workspace) -> Result<bool> {
        let (z, work) = self.mapped(z, |z, d| z / d, work);
        self.inner.conjugate_contains(z, work)
    }

    fn prox(&self, v: &[f64], step: f64, y: &mut [f64], work: &mut Workspace) -> Result<()> {
        let (scratch, z) = work.get::<Room>();
        self.decompose_with(0, v, |_| step, (y, z), scratch)
    }

    fn decompose(
        &self,
        v: &[f64],
        step: f64,
        y: &mut [f64],
        z: &mut [f64],
        work: &mut Workspace,
    ) -> Result<()> {
        self.decompose_with(0, v, |_| step, (y, z), &mut work.get::<Room>().0)
    }

    fn argmin(&self, c: &[f64], x: &mut [f64], work: &mut Workspace) -> Result<()> {
        let (c, work) = self.mapped(c, |c, d| c / d, work);
        self.inner.argmin(c, x, work).map(|()| self.divide(x))
    }

    fn gradient(&self, x: &[f64], out: &mut [f64], work: &mut Workspace) -> Result<()> {
        let (x, work) = self.mapped(x, |x, d| x * d, work);
        self.inner.gradient(x, out, work).map(|()| self.multiply(out))
    }

    fn strong_convexity(&self) -> f64 {
        self.inner.strong_convexity() * self.d.iter().map(|d| d * d).reduce(f64::min).unwrap_or(1.0)
    }

    fn smoothness(&self) -> f64 {
        self.inner.smoothness() * self.d.iter().map(|d| d * d).reduce(f64::max).unwrap_or(1.0)
    }

    fn write_curvature(&self, out: &mut [f64]) {
        self.inner.write_curvature(out);
        vector::map(out, [&self.d], |curvature, [d]| curvature * (d * d));
    }

    fn updatable_copy(&self) -> Result<Option<Function>> {
        self.inner.updatable_copy()?.map(|inner| compose_diagonal(inner, &self.d)).transpose()
    }
}

impl Separable for Diagonal {
    inherit!(group_end);

    fn decompose_groups(
        &self,
        start: usize,
        v: &[f64],
        steps: &[f64],
        (y, z): (&mut [f64], &mut [f64]),
        work: &mut Workspace,
    ) -> Result<()> {
        self.decompose_with(start, v, |i| steps[i], (y, z), &mut work.get::<Room>().0)
    }

    fn separable_argmin(&self) -> Option<&dyn SeparableArgmin> {
        self.inner.separable_argmin().and(Some(self))
    }

    fn as_sum_of_norms(&self) -> Option<SumOfNorms<'_>> {
        None
    }
}

impl SeparableArgmin for Diagonal {
    fn argmin_in_place(&self, start: usize, entries: &mut [f64]) -> f64 {
        let d = &self.d[start..][..entries.len()];
        vector::map(entries, [d], |c, [d]| c / d);
        let inner = self.inner.separable_argmin().expect("the inner argmin is separable");
        let value = inner.argmin_in_place(start, entries);
        vector::map(entries, [d], |x, [d]| x / d);
        value
    }
}

impl Piecewise for Diagonal {
    fn hessian(&self) -> Result<Symmetric> {
        hessian::map(&self.inner.hessian()?, |i, j, p| p * (self.d[i] * self.d[j]))
    }

    fn write_linear(&self, q: &mut [f64]) {
        self.inner.write_linear(q);
        self.multiply(q);
    }

    fn write_penalties(&self, start: usize, out: &mut [Penalty]) {
        self.inner.write_penalties(start, out);
        for (penalty, d) in out.iter_mut().zip(&self.d[start..]) {
            *penalty = penalty.rescaled(d.recip(), 1.0);
        }
    }

    fn hessian_factor(&self) -> Option<std::sync::Arc<dpg_linalg::SymmetricFactor>> {
        super::wrapper::refactor(&self.inner, || self.hessian())
    }
}

impl Conic for Diagonal {
    inherit!(visit_cones);

    fn write_frame(&self, apex: &mut [f64], factor: &mut [f64]) {
        self.inner.write_frame(apex, factor);
        self.divide(apex);
        self.multiply(factor);
    }
}

impl Domain for Diagonal {
    fn project_on_domain(&self, v: &[f64], out: &mut [f64], work: &mut Workspace) -> Result<()> {
        if !self.inner.has(Abilities::PROX) {
            // Without groups of equal |d|, D does not carry a projection over.
            out.copy_from_slice(v);
            return Ok(());
        }
        let (image, work) = self.mapped(v, |v, d| v * d, work);
        self.inner.project_on_domain(image, out, work)?;
        // Moving an entry there and back would leave rounding, which passes for a normal.
        vector::map(
            out,
            [image, v, &self.d],
            |p, [image, v, d]| if p == image { v } else { p / d },
        );
        Ok(())
    }

    fn recession(
        &self,
        direction: &[f64],
        excess: &mut [f64],
        work: &mut Workspace,
    ) -> Result<f64> {
        let (direction, work) = self.mapped(direction, |x, d| x * d, work);
        self.inner.recession(direction, excess, work).inspect(|_| self.divide(excess))
    }

    fn bounded_support(&self, direction: &[f64], work: &mut Workspace) -> Result<Option<f64>> {
        let (direction, work) = self.mapped(direction, |z, d| z / d, work);
        self.inner.bounded_support(direction, work)
    }
}

impl Derivatives for Diagonal {
    fn prox_derivative(
        &self,
        v: &[f64],
        steps: Steps,
        mut product: JacobianProduct,
        work: &mut Workspace,
    ) -> Result<()> {
        let (Scratch { point, spare, inner }, values) = work.get::<Room>();
        (0..v.len()).for_each(|i| {
            (point[i], spare[i]) = (self.d[i] * v[i], steps.at(i) * (self.d[i] * self.d[i]))
        });
        product.tangent.entries().zip(&mut *values).for_each(|((i, t), out)| *out = t * self.d[i]);
        let scaled =
            JacobianProduct { tangent: product.tangent.with_values(values), out: product.out };
        self.inner.prox_derivative(point, Steps::Each(spare), scaled, inner)?;
        product.combine(|i| [self.d[i].recip(), 0.0]);
        Ok(())
    }

    fn argmin_derivative(
        &self,
        c: &[f64],
        mut product: JacobianProduct,
        work: &mut Workspace,
    ) -> Result<()> {
        let (Scratch { point, inner, .. }, values) = work.get::<Room>();
        vector::map(point, [c, &self.d], |_, [c, d]| c / d);
        product.tangent.entries().zip(&mut *values).for_each(|((i, t), out)| *out = t / self.d[i]);
        let scaled =
            JacobianProduct { tangent: product.tangent.with_values(values), out: product.out };
        self.inner.argmin_derivative(point, scaled, inner)?;
        product.combine(|i| [self.d[i].recip(), 0.0]);
        Ok(())
    }
}
