//! The trait behind every f and g.

use crate::{Abilities, Function, Penalty, Steps, Update, far_field};
use dpg_linalg::{
    Result, SeparableArgmin, Symmetric, SymmetricFactor, Tangent, Threads, Workspace, fail, vector,
};
use std::sync::Arc;

/// factor·Σₖ weightsₖ·‖xₖ‖₂ over groups of `group_size` consecutive entries.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct SumOfNorms<'a> {
    /// The entries in a group; 1 for an l1 norm.
    pub group_size: usize,
    /// One weight for each group.
    pub weights: &'a [f64],
    /// The factor common to all groups.
    pub factor: f64,
}

/// A closed, proper, convex function on `dimension` numbers.
///
/// An implementation overrides the operations that its [`Abilities`] name. Callers pass finite
/// input of the right length, steps above 0 and a workspace from [`Convex::workspace`]. Outputs
/// may hold anything on entry, NaN too. Operations that take a workspace do not allocate.
#[allow(unused_variables)]
pub trait Convex: Send + Sync + 'static {
    /// A short name for messages.
    fn name(&self) -> &'static str;

    /// The length of x.
    fn dimension(&self) -> usize;

    /// What the function offers. It is asked once, and an [`Update`] never changes it.
    fn abilities(&self) -> Abilities;

    /// The buffers and caches that its operations need. They may use `threads`.
    fn workspace(&self, threads: &Threads) -> Result<Workspace> {
        Ok(Workspace::default())
    }

    /// f(x) for an x in the domain, which is not tested: indicators count as 0.
    fn value(&self, x: &[f64], work: &mut Workspace) -> Result<f64> {
        if self.abilities().contains(Abilities::SET) {
            Ok(0.0)
        } else {
            missing(self.name(), "value")
        }
    }

    /// Whether x is in the domain, up to the rounding of a projection.
    fn contains(&self, x: &[f64], work: &mut Workspace) -> Result<bool> {
        Ok(true)
    }

    /// f*(z) = sup z'x − f(x) for a z in the domain of f*, which is not tested.
    fn conjugate_value(&self, z: &[f64], work: &mut Workspace) -> Result<f64> {
        missing(self.name(), "conjugate value")
    }

    /// Whether z is in the domain of f*, up to the rounding of a projection.
    fn conjugate_contains(&self, z: &[f64], work: &mut Workspace) -> Result<bool> {
        Ok(true)
    }

    /// y = argmin f(y) + ‖y − v‖²/(2·step).
    fn prox(&self, v: &[f64], step: f64, y: &mut [f64], work: &mut Workspace) -> Result<()> {
        missing(self.name(), "prox")
    }

    /// Moreau's decomposition v = y + step·z, with y the prox and z ∈ ∂f(y). So z is the prox of
    /// f* at v/step with step 1/step. Override it where z has a formula free of cancellation.
    fn decompose(
        &self,
        v: &[f64],
        step: f64,
        y: &mut [f64],
        z: &mut [f64],
        work: &mut Workspace,
    ) -> Result<()> {
        self.prox(v, step, y, work)?;
        vector::map(z, [v, y], |_, [v, y]| (v - y) / step);
        Ok(())
    }

    /// The function is a sum over groups of consecutive entries: the end of the group that begins
    /// at `start`.
    #[doc(hidden)]
    fn group_end(&self, start: usize) -> usize {
        self.dimension()
    }

    /// [`Convex::decompose`] on the whole groups in `start..start + v.len()`, with a step for each
    /// entry. The entries of a group have the same step.
    #[doc(hidden)]
    fn decompose_groups(
        &self,
        start: usize,
        v: &[f64],
        steps: &[f64],
        (y, z): (&mut [f64], &mut [f64]),
        work: &mut Workspace,
    ) -> Result<()> {
        steps.first().map_or(Ok(()), |&step| self.decompose(v, step, y, z, work))
    }

    /// x = argmin f(x) + c'x.
    fn argmin(&self, c: &[f64], x: &mut [f64], work: &mut Workspace) -> Result<()> {
        missing(self.name(), "argmin")
    }

    /// [`Convex::argmin`] on any run of entries, if the function is a sum over them. The sum of the
    /// response is f(x).
    #[doc(hidden)]
    fn as_response(&self) -> Option<&dyn SeparableArgmin> {
        None
    }

    /// The derivative of the prox at v along `tangent`, read at its places; at a kink, the limit
    /// from any one side. It may rely on the workspace: apart from `value` and derivatives, the
    /// latest operation there must be the prox or decomposition of all of v with these steps.
    #[doc(hidden)]
    fn prox_derivative(
        &self,
        v: &[f64],
        steps: Steps,
        tangent: Tangent,
        out: &mut [f64],
        work: &mut Workspace,
    ) -> Result<()> {
        missing(self.name(), "derivative of its prox")
    }

    /// The same as [`Convex::prox_derivative`], for the latest `argmin`, which was at c.
    #[doc(hidden)]
    fn argmin_derivative(
        &self,
        c: &[f64],
        tangent: Tangent,
        out: &mut [f64],
        work: &mut Workspace,
    ) -> Result<()> {
        missing(self.name(), "derivative of its argmin")
    }

    /// out = ∇f(x).
    fn gradient(&self, x: &[f64], out: &mut [f64], work: &mut Workspace) -> Result<()> {
        missing(self.name(), "gradient")
    }

    /// A lower bound on the modulus of strong convexity; 0 if none is known.
    fn strong_convexity(&self) -> f64 {
        0.0
    }

    /// An upper bound on the Lipschitz constant of the gradient; infinity if none is known.
    fn smoothness(&self) -> f64 {
        f64::INFINITY
    }

    /// A typical second derivative along each entry, for scaling; 0 where there is none.
    #[doc(hidden)]
    fn write_curvature(&self, out: &mut [f64]) {
        out.fill(self.strong_convexity());
    }

    /// The P of [`Abilities::PIECEWISE`]. An [`Update`] never changes it.
    #[doc(hidden)]
    fn hessian(&self) -> Result<Symmetric> {
        Ok(Symmetric::Scalar(self.dimension(), 0.0))
    }

    /// The factor of a definite P, if one is kept.
    #[doc(hidden)]
    fn hessian_factor(&self) -> Option<Arc<SymmetricFactor>> {
        None
    }

    /// The q of [`Abilities::PIECEWISE`].
    #[doc(hidden)]
    fn write_linear(&self, q: &mut [f64]) {
        q.fill(0.0);
    }

    /// The penalties of [`Abilities::PIECEWISE`] for the entries from `start` on.
    #[doc(hidden)]
    fn write_penalties(&self, start: usize, out: &mut [Penalty]) {
        out.fill(Penalty::FREE);
    }

    /// The function as a weighted sum of norms of groups of one size, if it is one. An [`Update`]
    /// changes at most the weights.
    #[doc(hidden)]
    fn as_sum_of_norms(&self) -> Option<SumOfNorms<'_>> {
        None
    }

    /// The point nearest to v in the closure of the domain, or in a larger convex set.
    #[doc(hidden)]
    fn project_on_domain(&self, v: &[f64], out: &mut [f64], work: &mut Workspace) -> Result<()> {
        far_field::project_on_domain(self, v, out, work)
    }

    /// sup direction'x over the domain, if that is bounded and has a formula.
    #[doc(hidden)]
    fn bounded_support(&self, direction: &[f64], work: &mut Workspace) -> Result<Option<f64>> {
        Ok(None)
    }

    /// Splits a direction into one along which the function grows at most linearly and an
    /// `excess`, and returns that slope. An infinite slope claims nothing, and is the default for a
    /// set that is not a cone, a box or bounded.
    #[doc(hidden)]
    fn recession(
        &self,
        direction: &[f64],
        excess: &mut [f64],
        work: &mut Workspace,
    ) -> Result<f64> {
        far_field::recession(self, direction, excess, work)
    }

    /// The rough time of a prox or an `argmin`, counted in entries of a vector sum. It decides only
    /// whether the blocks of a separable sum are worth spreading over threads.
    #[doc(hidden)]
    fn cost(&self) -> usize {
        let own =
            self.dimension() * if self.abilities().contains(Abilities::ENTRYWISE) { 1 } else { 2 };
        self.parts().iter().fold(own, |cost, part| cost.saturating_add(part.cost()))
    }

    /// The functions that this one is composed of.
    #[doc(hidden)]
    fn parts(&self) -> &[Function] {
        &[]
    }

    /// A copy that shares nothing that [`Convex::update`] writes; `None` if nothing can change.
    fn updatable_copy(&self) -> Result<Option<Function>> {
        Ok(None)
    }

    /// Validates and applies a change of data, without allocating. On error nothing has changed.
    /// Workspaces stay valid.
    fn update(&mut self, update: Update) -> Result<()> {
        update.refuse(self.name())
    }

    /// [`Convex::update`] on one block of a separable sum. Any other function is its own block 0.
    #[doc(hidden)]
    fn update_block(&mut self, block: usize, update: Update) -> Result<()> {
        if block != 0 {
            fail!(InvalidArgument, "block is {block}; the function {} has 1 block", self.name());
        }
        self.update(update)
    }
}

pub(crate) fn missing<T>(name: &str, operation: &str) -> Result<T> {
    fail!(Unsupported, "the function {name} has no {operation}")
}
