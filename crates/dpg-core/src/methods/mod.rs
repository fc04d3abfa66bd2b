//! The methods: their names, what each needs, and how each is built.

mod active_set;
mod auto;
mod common;
mod dual;
mod interior_point;
mod iteration;
mod needs;
mod newton;
mod primal;
mod splitting;
mod working_set;

pub(crate) use iteration::{Counts, Goal, Iteration, Step};

use crate::Settings;
use crate::ranks::Axis;
use crate::terms::Terms;
use dpg_linalg::Result;
use dual::dual_gradient::DualGradient;
use dual::envelope::{lbfgs, lbfgs_distributed};
use dual::{alternating, dual_subgradient, fused};
use primal::proximal_gradient;
use splitting::{admm, chambolle_pock, douglas_rachford, graph_splitting, multipliers, outer_loop};

/// Declares [`Method`] with the name of each.
macro_rules! methods {
    ($($(#[$doc:meta])* $variant:ident = $name:literal,)*) => {
        /// An algorithm. A method that does not apply to a problem says why, and names those that do.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Method {
            $($(#[$doc])* $variant,)*
        }

        impl Method {
            /// Every method. New ones are added at the end.
            pub const ALL: &'static [Self] = &[$(Self::$variant),*];

            /// The name in lower case, such as `"quasi_newton"`.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

methods! {
    /// Chooses the split and the method from abilities and structure, and moves on when progress
    /// stalls.
    Auto = "auto",
    /// x = argmin f(x) + z'Ax, then z⁺ = prox of tg* at z + tAx.
    DualProximalGradient = "dual_proximal_gradient",
    /// The same step from an extrapolated z, with restart.
    AcceleratedDualProximalGradient = "accelerated_dual_proximal_gradient",
    /// Tseng's method, for a problem with a joint step.
    AlternatingMinimization = "alternating_minimization",
    /// The same step from an extrapolated z, with restart.
    AcceleratedAlternatingMinimization = "accelerated_alternating_minimization",
    /// L-BFGS on the dual, safeguarded by its envelope.
    QuasiNewton = "quasi_newton",
    /// A dual active-set method with an updated dense factor, for a definite quadratic and a box.
    ActiveSet = "active_set",
    /// Newton steps along a barrier path, for piecewise linear-quadratic f and g, with an exact
    /// finish, and for cones and norms.
    InteriorPoint = "interior_point",
    /// [`Method::Newton`] by conjugate gradients alone, with no factorization.
    NewtonCg = "newton_cg",
    /// The dual step with any minimizer x, diminishing steps, and x averaged.
    DualSubgradient = "dual_subgradient",
    /// Minimizes the augmented Lagrangian over x and y together, then steps in z.
    Multipliers = "multipliers",
    /// Minimizes the augmented Lagrangian over x, then over y, then steps in z.
    Admm = "admm",
    /// A prox of f and a prox of g* in turn, with only products with A.
    ChambollePock = "chambolle_pock",
    /// A gradient step on the smooth terms, then the prox of the other.
    ProximalGradient = "proximal_gradient",
    /// The same step from an extrapolated x, with restart.
    AcceleratedProximalGradient = "accelerated_proximal_gradient",
    /// Repeats the prox of f, for a problem with no rows.
    ProximalPoint = "proximal_point",
    /// Repeats the reflected prox of a smooth, strongly convex f, for a problem with no rows.
    Cayley = "cayley",
    /// Averaged reflections in f and g, and in the graph of A unless A = I.
    DouglasRachford = "douglas_rachford",
    /// Reflections in f and g with no averaging, for A = I and one smooth, strongly convex term.
    PeacemanRachford = "peaceman_rachford",
    /// Douglas-Rachford with a gradient step on a third, smooth term, for A = I.
    DavisYin = "davis_yin",
    /// The accelerated dual method inside a proximal point iteration, for a merely convex f.
    ProximalOuterLoop = "proximal_outer_loop",
    /// The method of multipliers with semismooth Newton steps inside, for any f and g.
    Newton = "newton",
    /// Proximal Newton steps on the entries of x that do not rest, for a smooth loss plus a
    /// piecewise term of each entry.
    WorkingSet = "working_set",
}

impl Method {
    /// Whether it passes its sums and maxima through [`Terms::ranks`].
    fn can_be_distributed(self) -> bool {
        matches!(
            self,
            Self::Auto
                | Self::DualProximalGradient
                | Self::AcceleratedDualProximalGradient
                | Self::QuasiNewton
                | Self::DualSubgradient
                | Self::Admm
                | Self::ChambollePock
                | Self::ProximalGradient
                | Self::AcceleratedProximalGradient
                | Self::ProximalOuterLoop
                | Self::Newton
                | Self::NewtonCg
        )
    }
}

/// The iteration that the settings ask for, if the problem has what it needs.
pub(crate) fn build(terms: &mut Terms, settings: &Settings) -> Result<Box<dyn Iteration>> {
    needs::require(settings.method, terms)?;
    build_unchecked(settings.method, terms, settings)
}

/// Each method is made in a function of its own. Together they would have a frame of many pages,
/// which is a good part of a tiny set-up to touch.
#[inline(never)]
fn boxed<I: Iteration + 'static>(make: impl FnOnce() -> Result<I>) -> Result<Box<dyn Iteration>> {
    Ok(Box::new(make()?))
}

fn build_unchecked(
    method: Method,
    terms: &mut Terms,
    settings: &Settings,
) -> Result<Box<dyn Iteration>> {
    match method {
        Method::AcceleratedDualProximalGradient if terms.is_distributed() => {
            boxed(|| DualGradient::new(terms, settings, true))
        }
        Method::QuasiNewton if terms.ranks.split(Axis::Rows) => {
            boxed(|| lbfgs_distributed::new(terms, settings))
        }
        Method::Admm if terms.is_distributed() => {
            boxed(|| chambolle_pock::ChambollePock::admm(terms, settings))
        }
        Method::Auto => boxed(|| auto::Auto::new(terms, settings)),
        Method::DualProximalGradient => boxed(|| DualGradient::new(terms, settings, false)),
        Method::AcceleratedDualProximalGradient => match fused::Fused::new(terms, settings)? {
            Some(fused) => Ok(Box::new(fused)),
            None => boxed(|| DualGradient::new(terms, settings, true)),
        },
        Method::AlternatingMinimization | Method::AcceleratedAlternatingMinimization => {
            boxed(|| alternating::Alternating::new(method, terms, settings))
        }
        Method::QuasiNewton if needs::of(Method::DualProximalGradient, terms).is_err() => {
            boxed(|| alternating::Alternating::new(method, terms, settings))
        }
        Method::ActiveSet => boxed(|| active_set::ActiveSet::new(terms)),
        Method::InteriorPoint => interior_point::new(terms),
        Method::WorkingSet => boxed(|| working_set::WorkingSet::new(terms)),
        Method::QuasiNewton => boxed(|| lbfgs::new(terms, settings)),
        Method::DualSubgradient => {
            boxed(|| dual_subgradient::DualSubgradient::new(terms, settings))
        }
        Method::Multipliers => boxed(|| multipliers::Multipliers::build(terms, settings)),
        Method::Admm => match &terms.halves {
            Some(halves) => boxed(|| admm::TwoBlock::build(terms, halves, settings)),
            None => boxed(|| admm::Admm::build(terms, settings)),
        },
        Method::ChambollePock => boxed(|| chambolle_pock::ChambollePock::build(terms, settings)),
        Method::ProximalGradient | Method::AcceleratedProximalGradient => {
            let accelerated = method == Method::AcceleratedProximalGradient;
            boxed(|| proximal_gradient::ProximalGradient::new(terms, settings, accelerated))
        }
        Method::DouglasRachford if !terms.a.operator().is_identity() => {
            boxed(|| graph_splitting::GraphSplitting::build(terms, settings))
        }
        Method::ProximalPoint
        | Method::Cayley
        | Method::DouglasRachford
        | Method::PeacemanRachford
        | Method::DavisYin => {
            boxed(|| douglas_rachford::DouglasRachford::build(method, terms, settings))
        }
        Method::ProximalOuterLoop => boxed(|| outer_loop::OuterLoop::build(terms, settings)),
        Method::Newton => newton::new(terms, settings),
        Method::NewtonCg => boxed(|| newton::Newton::new(method, terms, settings)),
    }
}
