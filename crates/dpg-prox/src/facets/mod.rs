//! What a function knows about itself beyond its operations, in a few small traits. None has a
//! default method, and a rule names every field of [`Facets`], so no ability is lost by omission.

mod dispatch;
mod jacobian;

pub use jacobian::JacobianProduct;

use crate::{Penalty, Steps};
use dpg_linalg::{Matrix, Plant, Result, SeparableArgmin, Symmetric, SymmetricFactor, Workspace};
use std::ops::Range;
use std::sync::Arc;

/// The facets that a function has.
#[derive(Clone, Copy)]
#[allow(missing_docs)]
pub struct Facets<'a> {
    pub separable: Option<&'a dyn Separable>,
    pub piecewise: Option<&'a dyn Piecewise>,
    pub conic: Option<&'a dyn Conic>,
    pub least_squares: Option<&'a dyn LeastSquares>,
    /// The function as a cost on trajectories.
    pub plant: Option<&'a Plant>,
    pub derivatives: Option<&'a dyn Derivatives>,
    pub domain: Option<&'a dyn Domain>,
}

impl Facets<'_> {
    /// For a function to fill up with. A rule never does.
    pub const NONE: Self = Self {
        separable: None,
        piecewise: None,
        conic: None,
        least_squares: None,
        plant: None,
        derivatives: None,
        domain: None,
    };
}

/// factor·Σₖ weightsₖ·‖xₖ‖₂ over groups of `group_size` consecutive entries.
#[derive(Debug, Clone, Copy)]
pub struct SumOfNorms<'a> {
    /// The entries in a group; 1 for an l1 norm.
    pub group_size: usize,
    /// One weight for each group.
    pub weights: &'a [f64],
    /// The factor common to all groups.
    pub factor: f64,
}

/// A sum over groups of consecutive entries. Without this facet all entries are one group.
pub trait Separable {
    /// The end of the group that begins at `start`.
    fn group_end(&self, start: usize) -> usize;

    /// [`Convex::decompose`](crate::Convex::decompose) on the whole groups in
    /// `start..start + v.len()`, with a step for each entry. The entries of a group have the same.
    fn decompose_groups(
        &self,
        start: usize,
        v: &[f64],
        steps: &[f64],
        out: (&mut [f64], &mut [f64]),
        work: &mut Workspace,
    ) -> Result<()>;

    /// The `argmin` on any run of entries, if the function is a sum over them.
    fn separable_argmin(&self) -> Option<&dyn SeparableArgmin>;

    /// The function as a weighted sum of norms, if it is one. An update changes at most the weights.
    fn as_sum_of_norms(&self) -> Option<SumOfNorms<'_>>;
}

/// The terms ½x'Px + q'x + Σ penaltyᵢ(xᵢ) of a piecewise or conic function. Without it they are 0.
pub trait Piecewise {
    /// P. An update never changes it.
    fn hessian(&self) -> Result<Symmetric>;

    /// The factor of a definite P, if one is at hand.
    fn hessian_factor(&self) -> Option<Arc<SymmetricFactor>>;

    /// Writes q.
    fn write_linear(&self, q: &mut [f64]);

    /// Writes the penalties of the entries from `start` on.
    fn write_penalties(&self, start: usize, out: &mut [Penalty]);
}

/// A term of some consecutive entries s that a cone describes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Cone {
    /// ‖(s₁, s₂, …)‖₂ ≤ s₀.
    SecondOrder,
    /// ‖(s₂, s₃, …)‖₂² ≤ 2s₀s₁, with s₀, s₁ ≥ 0.
    Rotated,
    /// All entries of a semidefinite matrix of this order.
    Semidefinite(usize),
    /// Its lower triangle, row after row, times √2 off the diagonal.
    SemidefiniteTriangle(usize),
    /// s₁·exp(s₀/s₁) ≤ s₂.
    Exponential,
    /// The dual of that.
    DualExponential,
    /// s₀^α·s₁^(1−α) ≥ |s₂|.
    Power(f64),
    /// ‖s‖₂ ≤ radius.
    Ball(f64),
    /// The cost weight·‖s‖₂.
    Norm(f64),
}

/// The terms that a conic function has beside those of [`Piecewise`].
pub trait Conic {
    /// Visits each cone with its entries, in their order. They have no penalties.
    fn visit_cones(&self, visit: &mut dyn FnMut(Range<usize>, Cone));

    /// The cones take sᵢ = factorᵢ·(xᵢ − apexᵢ). On entry, `apex` is 0 and `factor` is 1.
    fn write_frame(&self, apex: &mut [f64], factor: &mut [f64]);
}

/// (weight/2)‖Cx − d‖² + (ridge/2)‖x‖² + q'x, up to a constant.
pub trait LeastSquares {
    /// C, the weight and the ridge. An update never changes them.
    fn design(&self) -> (&Matrix, f64, f64);

    /// Writes d and q.
    fn write_targets(&self, d: &mut [f64], q: &mut [f64]);
}

/// Products with the Jacobians of the prox and of `argmin`; at a kink, the limit from any one side.
///
/// They may rely on the workspace: apart from other products, the latest operation there must be
/// the prox of all of v with these steps, or the `argmin` at c.
pub trait Derivatives {
    /// For the prox at v.
    fn prox_derivative(
        &self,
        v: &[f64],
        steps: Steps,
        product: JacobianProduct,
        work: &mut Workspace,
    ) -> Result<()>;

    /// For the `argmin` at c.
    fn argmin_derivative(
        &self,
        c: &[f64],
        product: JacobianProduct,
        work: &mut Workspace,
    ) -> Result<()>;
}

/// The domain and the growth far out. Without this facet they follow from the operations, by the
/// functions of [`recession`](crate::recession).
pub trait Domain {
    /// The point nearest to v in the closure of the domain, or in a larger convex set.
    fn project_on_domain(&self, v: &[f64], out: &mut [f64], work: &mut Workspace) -> Result<()>;

    /// sup direction'x over the domain, if that has a formula; infinity if it plainly has no bound.
    fn bounded_support(&self, direction: &[f64], work: &mut Workspace) -> Result<Option<f64>>;

    /// Splits a direction into one along which the function grows at most linearly and an
    /// `excess`, and returns that slope. An infinite slope claims nothing.
    fn recession(&self, direction: &[f64], excess: &mut [f64], work: &mut Workspace)
    -> Result<f64>;
}
