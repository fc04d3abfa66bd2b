//! min over u of f(u) + ‖x − u‖²/(2γ).

use super::pieces::{Piece, Pieces};
use super::wrapper::{OPERATIONS, Scratch, inherit, pass_on, require};
use crate::facets::*;
use crate::{Abilities, Convex, Function, Penalty, Steps, Update};
use dpg_linalg::{Result, Workspace, check, vector};

/// The Moreau envelope, min over u of f(u) + ‖x − u‖²/(2·gamma), for gamma > 0. It is finite,
/// and its gradient has the Lipschitz constant 1/gamma.
pub fn moreau_envelope(f: Function, gamma: f64) -> Result<Function> {
    require("f", &f, Abilities::PROX, "one with a prox")?;
    check::positive_scalar("gamma", gamma)?;
    let pieces = Pieces::new(&f, |piece| envelope_piece(piece, gamma))?;
    Function::new(Envelope { inner: f, gamma, pieces })
}

/// A point x with slope z moves to x + γz. The parabola flattens by k = 1/(1 + γp), and what the
/// penalty adds to its slope shrinks by k too.
fn envelope_piece(Piece { p, q, penalty }: Piece, gamma: f64) -> Option<Piece> {
    let k = 1.0 / (1.0 + gamma * p);
    let moved = Penalty {
        lo: penalty.lo / k + gamma * q,
        hi: penalty.hi / k + gamma * q,
        slope_below: k * penalty.slope_below,
        slope_above: k * penalty.slope_above,
        inverse_curvature: (penalty.inverse_curvature / k + gamma) / k,
    };
    Some(Piece {
        p: k * p,
        q: k * q,
        penalty: if penalty == Penalty::FREE { penalty } else { moved },
    })
}

struct Envelope {
    inner: Function,
    gamma: f64,
    pieces: Option<Pieces>,
}

impl Envelope {
    /// What a curvature of f becomes.
    fn flattened(&self, curvature: f64) -> f64 {
        1.0 / (curvature.recip() + self.gamma)
    }

    fn change(&mut self, block: Option<usize>, update: Update) -> Result<()> {
        pass_on(&mut self.inner, block, update)?;
        let image = |piece| envelope_piece(piece, self.gamma);
        self.pieces.as_mut().map_or(Ok(()), |pieces| pieces.refresh(&self.inner, image))
    }
}

impl Convex for Envelope {
    inherit!(dimension, workspace, parts, updates, conjugate_contains);

    fn name(&self) -> &'static str {
        "moreau_envelope"
    }

    fn abilities(&self) -> Abilities {
        let piecewise = (Abilities::PIECEWISE | Abilities::QUADRATIC).when(self.pieces.is_some());
        let kept = OPERATIONS | Abilities::STRONGLY_CONVEX | Abilities::ENTRYWISE | piecewise;
        (self.inner.abilities() & kept) | Abilities::GRADIENT | Abilities::FINITE
    }

    fn facets(&self) -> Facets<'_> {
        Facets {
            separable: Some(self),
            piecewise: self.pieces.as_ref().map(|pieces| pieces as _),
            conic: None,
            least_squares: None,
            plant: None,
            derivatives: Some(self),
            domain: Some(self),
        }
    }
    fn value(&self, x: &[f64], work: &mut Workspace) -> Result<f64> {
        let Scratch { point, spare: slope, inner } = work.get();
        self.inner.decompose(x, self.gamma, point, slope, inner)?;
        Ok(self.inner.value(point, inner)? + 0.5 * self.gamma * vector::dot(slope, slope))
    }

    fn conjugate_value(&self, z: &[f64], work: &mut Workspace) -> Result<f64> {
        let value = self.inner.conjugate_value(z, &mut work.get::<Scratch>().inner)?;
        Ok(value + 0.5 * self.gamma * vector::dot(z, z))
    }

    fn prox(&self, v: &[f64], step: f64, y: &mut [f64], work: &mut Workspace) -> Result<()> {
        let Scratch { spare: z, inner, .. } = work.get();
        self.inner.decompose(v, step + self.gamma, y, z, inner)?;
        vector::axpy(self.gamma, z, y);
        Ok(())
    }

    fn decompose(
        &self,
        v: &[f64],
        step: f64,
        y: &mut [f64],
        z: &mut [f64],
        work: &mut Workspace,
    ) -> Result<()> {
        self.inner.decompose(v, step + self.gamma, y, z, &mut work.get::<Scratch>().inner)?;
        vector::axpy(self.gamma, z, y);
        Ok(())
    }

    fn argmin(&self, c: &[f64], x: &mut [f64], work: &mut Workspace) -> Result<()> {
        self.inner.argmin(c, x, &mut work.get::<Scratch>().inner)?;
        vector::axpy(-self.gamma, c, x);
        Ok(())
    }

    fn gradient(&self, x: &[f64], out: &mut [f64], work: &mut Workspace) -> Result<()> {
        let Scratch { point, inner, .. } = work.get();
        self.inner.decompose(x, self.gamma, point, out, inner)
    }

    fn strong_convexity(&self) -> f64 {
        self.flattened(self.inner.strong_convexity())
    }

    fn smoothness(&self) -> f64 {
        self.flattened(self.inner.smoothness())
    }

    fn write_curvature(&self, out: &mut [f64]) {
        self.inner.write_curvature(out);
        vector::map(out, [], |curvature, []| self.flattened(curvature));
    }

    fn updatable_copy(&self) -> Result<Option<Function>> {
        self.inner.updatable_copy()?.map(|inner| moreau_envelope(inner, self.gamma)).transpose()
    }
}

impl Separable for Envelope {
    inherit!(group_end);

    fn decompose_groups(
        &self,
        start: usize,
        v: &[f64],
        steps: &[f64],
        (y, z): (&mut [f64], &mut [f64]),
        work: &mut Workspace,
    ) -> Result<()> {
        let Scratch { point, inner, .. } = work.get();
        let longer = &mut point[..v.len()];
        vector::map(longer, [&steps[..v.len()]], |_, [step]| step + self.gamma);
        self.inner.decompose_groups(start, v, longer, (y, z), inner)?;
        vector::axpy(self.gamma, z, y);
        Ok(())
    }

    fn separable_argmin(&self) -> Option<&dyn dpg_linalg::SeparableArgmin> {
        None
    }

    fn as_sum_of_norms(&self) -> Option<SumOfNorms<'_>> {
        None
    }
}

impl Domain for Envelope {
    inherit!(recession);

    fn project_on_domain(&self, v: &[f64], out: &mut [f64], _: &mut Workspace) -> Result<()> {
        out.copy_from_slice(v);
        Ok(())
    }

    fn bounded_support(&self, _: &[f64], _: &mut Workspace) -> Result<Option<f64>> {
        Ok(None)
    }
}

impl Derivatives for Envelope {
    fn prox_derivative(
        &self,
        v: &[f64],
        steps: Steps,
        mut product: JacobianProduct,
        work: &mut Workspace,
    ) -> Result<()> {
        let Scratch { point: longer, inner, .. } = work.get();
        (0..v.len()).for_each(|i| longer[i] = steps.at(i) + self.gamma);
        self.inner.prox_derivative(v, Steps::Each(longer), product.reborrow(), inner)?;
        product.combine(|i| [steps.at(i) / longer[i], self.gamma / longer[i]]);
        Ok(())
    }

    fn argmin_derivative(
        &self,
        c: &[f64],
        mut product: JacobianProduct,
        work: &mut Workspace,
    ) -> Result<()> {
        self.inner.argmin_derivative(c, product.reborrow(), &mut work.get::<Scratch>().inner)?;
        product.combine(|_| [1.0, -self.gamma]);
        Ok(())
    }
}
