//! The trait behind every f and g.

use crate::facets::Facets;
use crate::{Abilities, Function, Update};
use dpg_linalg::{Result, Threads, Workspace, fail, vector};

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

    /// Its structure, which faster methods use.
    #[doc(hidden)]
    fn facets(&self) -> Facets<'_> {
        Facets::NONE
    }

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

    /// Whether it offers [`Convex::prox_each`].
    fn has_prox_each(&self) -> bool {
        false
    }

    /// y = argmin f(y) + Σ (yᵢ − vᵢ)²/(2·stepsᵢ). Entries that f couples get the same step.
    fn prox_each(
        &self,
        v: &[f64],
        steps: &[f64],
        y: &mut [f64],
        work: &mut Workspace,
    ) -> Result<()> {
        missing(self.name(), "prox with a step for each entry")
    }

    /// The k for which f is a sum over blocks of k consecutive entries; 0 leaves it to the solver
    /// to find out.
    fn block_size(&self) -> usize {
        0
    }

    /// x = argmin f(x) + c'x. If there is none for this c, it may return
    /// [`Error::NoMinimizer`](dpg_linalg::Error::NoMinimizer).
    fn argmin(&self, c: &[f64], x: &mut [f64], work: &mut Workspace) -> Result<()> {
        missing(self.name(), "argmin")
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

/// The error for an operation that a function does not offer.
pub fn missing<T>(name: &str, operation: &str) -> Result<T> {
    fail!(Unsupported, "the function {name} has no {operation}")
}
