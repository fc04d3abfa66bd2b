//! f(x) + (w/2)‖x − a‖².

use super::wrapper::{STRUCTURE, Scratch, inherit, is_own, pass_on, require};
use crate::facets::*;
use crate::{Abilities, Convex, Function, Steps, Update, hessian, update};
use dpg_linalg::{Matrix, Result, Symmetric, Workspace, check, memory, vector};

/// f(x) + (weight/2)·‖x − center‖², for a weight > 0. It is strongly convex, and its `argmin` is
/// one prox of f, so it can be the f of a dual method. Accepts [`Update::Center`].
pub fn add_quadratic(f: Function, center: &[f64], weight: f64) -> Result<Function> {
    require("f", &f, Abilities::PROX, "one with a prox")?;
    check::finite_of_length("center", center, f.dimension())?;
    let w = check::positive_scalar("weight", weight)?;
    Function::new(AddQuadratic { inner: f, a: memory::copy(center)?, w })
}

struct AddQuadratic {
    inner: Function,
    a: Vec<f64>,
    w: f64,
}

impl AddQuadratic {
    /// The two squares of a prox merge into one: its center, and its step.
    #[inline(always)]
    fn merge(&self, v: f64, a: f64, step: f64) -> (f64, f64) {
        let kept = 1.0 / (1.0 + step * self.w);
        (kept * v + step * self.w * kept * a, kept * step)
    }

    fn square(&self, x: &[f64]) -> f64 {
        0.5 * self.w * vector::sum([x, &self.a], |[x, a]| (x - a) * (x - a))
    }

    /// Adds the slope of the square to the slope z of f. After a long step the two nearly cancel,
    /// and (v − y)/step does not.
    #[inline(always)]
    fn correct_slope(
        &self,
        start: usize,
        v: &[f64],
        step: impl Fn(usize) -> f64,
        y: &[f64],
        z: &mut [f64],
    ) {
        let (a, y, z) = (&self.a[start..][..v.len()], &y[..v.len()], &mut z[..v.len()]);
        for i in 0..v.len() {
            let long = step(i) * self.w > 1.0;
            z[i] = if long { (v[i] - y[i]) / step(i) } else { z[i] + self.w * (y[i] - a[i]) };
        }
    }

    fn change(&mut self, block: Option<usize>, update: Update) -> Result<()> {
        match update {
            Update::Center(a) if is_own(&self.inner, block, a) => {
                update::assign("center", a, &mut self.a)
            }
            _ => pass_on(&mut self.inner, block, update),
        }
    }
}

impl Convex for AddQuadratic {
    inherit!(dimension, workspace, parts, updates, contains);

    fn name(&self) -> &'static str {
        "add_quadratic"
    }

    fn abilities(&self) -> Abilities {
        (self.inner.abilities()
            & (STRUCTURE - Abilities::CONJUGATE_VALUE - Abilities::ARGMIN_DERIVATIVE))
            | Abilities::CONJUGATE_VALUE.when(self.inner.has(Abilities::VALUE))
            | Abilities::ARGMIN_DERIVATIVE.when(self.inner.has(Abilities::PROX_DERIVATIVE))
            | Abilities::ARGMIN
            | Abilities::STRONGLY_CONVEX
    }

    fn facets(&self) -> Facets<'_> {
        Facets {
            separable: Some(self),
            piecewise: Some(self),
            conic: Some(self),
            least_squares: self.inner.facets().least_squares.and(Some(self)),
            plant: None,
            derivatives: Some(self),
            domain: Some(self),
        }
    }
    fn value(&self, x: &[f64], work: &mut Workspace) -> Result<f64> {
        Ok(self.inner.value(x, &mut work.get::<Scratch>().inner)? + self.square(x))
    }

    fn conjugate_value(&self, z: &[f64], work: &mut Workspace) -> Result<f64> {
        let Scratch { point, spare: x, inner } = work.get();
        vector::map(point, [&self.a, z], |_, [a, z]| a + z / self.w);
        self.inner.prox(point, self.w.recip(), x, inner)?;
        Ok(vector::dot(z, x) - self.inner.value(x, inner)? - self.square(x))
    }

    fn prox(&self, v: &[f64], step: f64, y: &mut [f64], work: &mut Workspace) -> Result<()> {
        let Scratch { point, inner, .. } = work.get();
        vector::map(point, [v, &self.a], |_, [v, a]| self.merge(v, a, step).0);
        self.inner.prox(point, self.merge(0.0, 0.0, step).1, y, inner)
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
        vector::map(point, [v, &self.a], |_, [v, a]| self.merge(v, a, step).0);
        self.inner.decompose(point, self.merge(0.0, 0.0, step).1, y, z, inner)?;
        self.correct_slope(0, v, |_| step, y, z);
        Ok(())
    }

    fn argmin(&self, c: &[f64], x: &mut [f64], work: &mut Workspace) -> Result<()> {
        let Scratch { point, inner, .. } = work.get();
        let step = self.w.recip();
        vector::map(point, [&self.a, c], |_, [a, c]| a - step * c);
        self.inner.prox(point, step, x, inner)
    }

    fn gradient(&self, x: &[f64], out: &mut [f64], work: &mut Workspace) -> Result<()> {
        self.inner.gradient(x, out, &mut work.get::<Scratch>().inner)?;
        vector::map(out, [x, &self.a], |slope, [x, a]| slope + self.w * (x - a));
        Ok(())
    }

    fn strong_convexity(&self) -> f64 {
        self.inner.strong_convexity() + self.w
    }

    fn smoothness(&self) -> f64 {
        self.inner.smoothness() + self.w
    }

    fn write_curvature(&self, out: &mut [f64]) {
        self.inner.write_curvature(out);
        vector::map(out, [], |curvature, []| curvature + self.w);
    }

    fn updatable_copy(&self) -> Result<Option<Function>> {
        add_quadratic(self.inner.private_copy()?, &self.a, self.w).map(Some)
    }
}

impl Separable for AddQuadratic {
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
        let (point, merged) = (&mut point[..v.len()], &mut spare[..v.len()]);
        let (a, steps) = (&self.a[start..][..v.len()], &steps[..v.len()]);
        vector::map(point, [v, a, steps], |_, [v, a, step]| self.merge(v, a, step).0);
        vector::map(merged, [steps], |_, [step]| self.merge(0.0, 0.0, step).1);
        self.inner.decompose_groups(start, point, merged, (y, z), inner)?;
        self.correct_slope(start, v, |i| steps[i], y, z);
        Ok(())
    }

    fn separable_argmin(&self) -> Option<&dyn dpg_linalg::SeparableArgmin> {
        None
    }

    fn as_sum_of_norms(&self) -> Option<SumOfNorms<'_>> {
        None
    }
}

impl Piecewise for AddQuadratic {
    inherit!(write_penalties);

    fn hessian(&self) -> Result<Symmetric> {
        hessian::map(&self.inner.hessian()?, |i, j, p| if i == j { p + self.w } else { p })
    }

    fn write_linear(&self, q: &mut [f64]) {
        self.inner.write_linear(q);
        vector::axpy(-self.w, &self.a, q);
    }

    fn hessian_factor(&self) -> Option<std::sync::Arc<dpg_linalg::SymmetricFactor>> {
        super::wrapper::refactor(&self.inner, || self.hessian())
    }
}

impl Conic for AddQuadratic {
    inherit!(visit_cones, write_frame);
}

impl LeastSquares for AddQuadratic {
    fn design(&self) -> (&Matrix, f64, f64) {
        let (c, weight, ridge) = self.inner.facets().least_squares.expect("it is a fit").design();
        (c, weight, ridge + self.w)
    }

    fn write_targets(&self, d: &mut [f64], q: &mut [f64]) {
        self.inner.facets().least_squares.expect("it is a fit").write_targets(d, q);
        vector::axpy(-self.w, &self.a, q);
    }
}

impl Domain for AddQuadratic {
    inherit!(project_on_domain, bounded_support);

    fn recession(&self, direction: &[f64], excess: &mut [f64], _: &mut Workspace) -> Result<f64> {
        excess.copy_from_slice(direction);
        Ok(0.0)
    }
}

impl Derivatives for AddQuadratic {
    /// Here and in `argmin_derivative`, the scratch still holds the argument of the inner prox.
    fn prox_derivative(
        &self,
        _: &[f64],
        steps: Steps,
        mut product: JacobianProduct,
        work: &mut Workspace,
    ) -> Result<()> {
        let Scratch { point, spare, inner } = work.get();
        (0..spare.len()).for_each(|i| spare[i] = self.merge(0.0, 0.0, steps.at(i)).1);
        self.inner.prox_derivative(point, Steps::Each(spare), product.reborrow(), inner)?;
        product.combine(|i| [1.0 / (1.0 + steps.at(i) * self.w), 0.0]);
        Ok(())
    }

    fn argmin_derivative(
        &self,
        _: &[f64],
        mut product: JacobianProduct,
        work: &mut Workspace,
    ) -> Result<()> {
        let (Scratch { point, inner, .. }, step) = (work.get(), self.w.recip());
        self.inner.prox_derivative(point, Steps::Uniform(step), product.reborrow(), inner)?;
        vector::scale(-step, product.out);
        Ok(())
    }
}
