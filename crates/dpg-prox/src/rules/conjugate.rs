//! f*(x) = sup x'u − f(u).

use super::pieces::{Piece, Pieces};
use super::wrapper::{Scratch, inherit, pass_on};
use crate::facets::*;
use crate::{Abilities, Convex, Function, Penalty, Steps, Update};
use dpg_linalg::{Result, Workspace, fail, vector};

/// The conjugate f*(x) = sup x'u − f(u). That of a set is its support function, and that of a
/// cone is its polar cone.
pub fn conjugate(f: Function) -> Result<Function> {
    let curved = f.has(Abilities::QUADRATIC | Abilities::STRONGLY_CONVEX);
    let pieces = Pieces::new(&f, |piece| conjugate_piece(piece, curved))?;
    Function::new(Conjugate { inner: f, pieces, curved })
}

/// The graph of the slope is mirrored: walls become straight parts, and kinks become flat parts.
fn conjugate_piece(Piece { p, q, penalty }: Piece, curved: bool) -> Option<Piece> {
    if curved {
        return Some(Piece { p: p.recip(), q: -q / p, penalty: Penalty::FREE });
    }
    if penalty.is_hard() {
        let x = vector::clamp(0.0, penalty.lo, penalty.hi);
        let kink = Penalty::kink(q + p * x, penalty.lo - x, penalty.hi - x);
        return Some(Piece { p: 0.0, q: x, penalty: Penalty { inverse_curvature: p, ..kink } });
    }
    let (below, above) = penalty.slopes();
    let x = [penalty.lo, penalty.hi].into_iter().find(|end| end.is_finite()).unwrap_or(0.0);
    let one_kink = penalty.lo == penalty.hi || !(penalty.hi - penalty.lo).is_finite();
    let flat = Penalty::bounds(q + p * x + below, q + p * x + above);
    let piece = Piece { p: 0.0, q: x, penalty: Penalty { inverse_curvature: p, ..flat } };
    (one_kink && penalty.inverse_curvature == 0.0).then_some(piece)
}

struct Conjugate {
    inner: Function,
    pieces: Option<Pieces>,
    /// Whether the inner function is a definite quadratic.
    curved: bool,
}

/// Whether f holds an envelope of a function with bounds.
fn smooths_bounds(f: &Function) -> bool {
    let smoothed = |part: &Function| f.has(Abilities::GRADIENT) && !part.has(Abilities::FINITE);
    f.parts().iter().any(|part| smoothed(part) || smooths_bounds(part))
}

impl Conjugate {
    fn change(&mut self, block: Option<usize>, update: Update) -> Result<()> {
        let image = |piece| conjugate_piece(piece, self.curved);
        // New bounds can give a soft penalty a second corner, which has no image. Trying them on a
        // copy allocates, but a refusal then changes nothing.
        if self.pieces.is_some()
            && matches!(update, Update::Bounds(..))
            && smooths_bounds(&self.inner)
        {
            let mut trial = self.inner.clone();
            pass_on(&mut trial, block, update)?;
            if Pieces::new(&trial, image)?.is_none() {
                fail!(Unsupported, "these bounds change the form of the conjugate; set it up anew");
            }
        }
        pass_on(&mut self.inner, block, update)?;
        self.pieces.as_mut().map_or(Ok(()), |pieces| pieces.refresh(&self.inner, image))
    }
}

impl Convex for Conjugate {
    inherit!(dimension, workspace, parts, updates);

    fn name(&self) -> &'static str {
        "conjugate"
    }

    fn abilities(&self) -> Abilities {
        use Abilities as A;
        let (f, piecewise) = (&self.inner, self.pieces.is_some());
        (f.abilities()
            & (A::PROX | A::PROX_DERIVATIVE | A::ENTRYWISE | A::THREAD_SAFE | A::BUILT_IN))
            | A::ARGMIN_DERIVATIVE
                .when(f.has(A::GRADIENT | A::PROX_DERIVATIVE) && f.smoothness().is_normal())
            | A::VALUE.when(f.has(A::CONJUGATE_VALUE))
            | A::CONJUGATE_VALUE.when(f.has(A::VALUE))
            | (A::ARGMIN | A::STRONGLY_CONVEX).when(f.has(A::GRADIENT))
            | A::GRADIENT.when(f.has(A::ARGMIN | A::STRONGLY_CONVEX))
            | A::FINITE.when(f.has(A::ARGMIN) || f.has(A::STRONGLY_CONVEX))
            | (A::SET | A::CONE).when(f.has(A::CONE))
            | A::PIECEWISE.when(piecewise)
            | A::QUADRATIC.when(piecewise && self.curved)
    }

    fn facets(&self) -> Facets<'_> {
        Facets {
            separable: Some(self),
            piecewise: self.pieces.as_ref().map(|pieces| pieces as _),
            conic: None,
            least_squares: None,
            plant: None,
            derivatives: Some(self),
            domain: None,
        }
    }
    fn value(&self, x: &[f64], work: &mut Workspace) -> Result<f64> {
        self.inner.conjugate_value(x, &mut work.get::<Scratch>().inner)
    }

    fn contains(&self, x: &[f64], work: &mut Workspace) -> Result<bool> {
        self.inner.conjugate_contains(x, &mut work.get::<Scratch>().inner)
    }

    fn conjugate_value(&self, z: &[f64], work: &mut Workspace) -> Result<f64> {
        self.inner.value(z, &mut work.get::<Scratch>().inner)
    }

    fn conjugate_contains(&self, z: &[f64], work: &mut Workspace) -> Result<bool> {
        self.inner.contains(z, &mut work.get::<Scratch>().inner)
    }

    fn prox(&self, v: &[f64], step: f64, y: &mut [f64], work: &mut Workspace) -> Result<()> {
        let Scratch { point, spare, inner } = work.get();
        vector::map(point, [v], |_, [v]| v / step);
        self.inner.decompose(point, step.recip(), spare, y, inner)
    }

    /// v/step = z + y/step is Moreau's decomposition for f.
    fn decompose(
        &self,
        v: &[f64],
        step: f64,
        y: &mut [f64],
        z: &mut [f64],
        work: &mut Workspace,
    ) -> Result<()> {
        let Scratch { point, inner, .. } = work.get();
        vector::map(point, [v], |_, [v]| v / step);
        self.inner.decompose(point, step.recip(), z, y, inner)
    }

    /// x = ∇f(−c).
    fn argmin(&self, c: &[f64], x: &mut [f64], work: &mut Workspace) -> Result<()> {
        let Scratch { point, inner, .. } = work.get();
        vector::map(point, [c], |_, [c]| -c);
        self.inner.gradient(point, x, inner)
    }

    /// ∇f*(x) = argmin f(u) − x'u.
    fn gradient(&self, x: &[f64], out: &mut [f64], work: &mut Workspace) -> Result<()> {
        let Scratch { point, inner, .. } = work.get();
        vector::map(point, [x], |_, [x]| -x);
        self.inner.argmin(point, out, inner)
    }

    fn strong_convexity(&self) -> f64 {
        // The conjugate of an affine function is a point, for which any modulus holds.
        Some(self.inner.smoothness().recip()).filter(|modulus| modulus.is_finite()).unwrap_or(1.0)
    }

    fn smoothness(&self) -> f64 {
        self.inner.strong_convexity().recip()
    }

    fn write_curvature(&self, out: &mut [f64]) {
        if self.curved {
            self.inner.write_curvature(out);
            vector::map(out, [], |curvature, []| curvature.recip());
        } else {
            out.fill(self.strong_convexity());
        }
    }

    fn updatable_copy(&self) -> Result<Option<Function>> {
        self.inner.updatable_copy()?.map(conjugate).transpose()
    }
}

impl Separable for Conjugate {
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
        let (point, inverse) = (&mut point[..v.len()], &mut spare[..v.len()]);
        vector::map(point, [v, &steps[..v.len()]], |_, [v, step]| v / step);
        vector::map(inverse, [&steps[..v.len()]], |_, [step]| step.recip());
        self.inner.decompose_groups(start, point, inverse, (z, y), inner)
    }

    fn separable_argmin(&self) -> Option<&dyn dpg_linalg::SeparableArgmin> {
        None
    }

    fn as_sum_of_norms(&self) -> Option<SumOfNorms<'_>> {
        None
    }
}

impl Derivatives for Conjugate {
    fn prox_derivative(
        &self,
        v: &[f64],
        steps: Steps,
        mut product: JacobianProduct,
        work: &mut Workspace,
    ) -> Result<()> {
        let Scratch { point, spare, inner } = work.get();
        (0..v.len()).for_each(|i| (point[i], spare[i]) = (v[i] / steps.at(i), steps.at(i).recip()));
        self.inner.prox_derivative(point, Steps::Each(spare), product.reborrow(), inner)?;
        product.combine(|_| [-1.0, 1.0]);
        Ok(())
    }

    fn argmin_derivative(
        &self,
        c: &[f64],
        mut product: JacobianProduct,
        work: &mut Workspace,
    ) -> Result<()> {
        // −∇²f(−c) is (J − I)/t for the Jacobian J of a prox that lands there, up to t·‖∇²f‖.
        let (Scratch { point, spare, inner }, step) = (work.get(), 1e-7 / self.inner.smoothness());
        vector::map(point, [c], |_, [c]| -c);
        self.inner.gradient(point, spare, inner)?;
        vector::axpy(step, spare, point);
        self.inner.prox(point, step, spare, inner)?;
        self.inner.prox_derivative(point, Steps::Uniform(step), product.reborrow(), inner)?;
        product.combine(|_| [step.recip(), -step.recip()]);
        Ok(())
    }
}
