//! The methods: their names, what each needs, and how each is built.

mod active_set;
mod alternating;
mod auto;
mod dense_pass;
mod dual_gradient;
mod dual_hessian;
mod dual_map;
mod envelope;
mod interior_point;
mod iteration;
mod kept_bounds;
mod lookahead;
mod metric;
mod needs;
mod newton_cg;
mod plan;
mod quasi_newton;
mod quasi_newton_split;
mod step_size;

pub(crate) use iteration::{Counts, Goal, Iteration, Step};
pub(crate) use metric::equalize_groups;

use crate::Settings;
use crate::ranks::Side;
use crate::terms::Terms;
use dpg_linalg::Result;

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
    /// Newton steps along a barrier path inside the proximal method of multipliers, with an exact
    /// finish, for piecewise linear-quadratic f and g.
    InteriorPoint = "interior_point",
    /// Semismooth Newton steps on the dual by conjugate gradients, safeguarded by its envelope.
    NewtonCg = "newton_cg",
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
        )
    }
}

/// The iteration that the settings ask for, if the problem has what it needs.
pub(crate) fn build(terms: &mut Terms, settings: &Settings) -> Result<Box<dyn Iteration>> {
    needs::require(settings.method, terms)?;
    build_unchecked(settings.method, terms, settings)
}

fn build_unchecked(
    method: Method,
    terms: &mut Terms,
    settings: &Settings,
) -> Result<Box<dyn Iteration>> {
    use dual_gradient::DualGradient;
    Ok(match method {
        Method::AcceleratedDualProximalGradient if terms.is_distributed() => {
            Box::new(DualGradient::new(terms, settings, true)?)
        }
        Method::QuasiNewton if terms.ranks.split(Side::Rows) => {
            Box::new(quasi_newton_split::new(terms, settings)?)
        }
        Method::Auto => Box::new(auto::Auto::new(terms, settings)?),
        Method::DualProximalGradient => Box::new(DualGradient::new(terms, settings, false)?),
        Method::AcceleratedDualProximalGradient => {
            Box::new(DualGradient::new(terms, settings, true)?)
        }
        Method::AlternatingMinimization => {
            Box::new(alternating::Alternating::new(terms, settings, false)?)
        }
        Method::AcceleratedAlternatingMinimization => {
            Box::new(alternating::Alternating::new(terms, settings, true)?)
        }
        Method::ActiveSet => Box::new(active_set::ActiveSet::new(terms)?),
        Method::InteriorPoint => Box::new(interior_point::InteriorPoint::new(terms)?),
        Method::QuasiNewton => Box::new(quasi_newton::new(terms, settings)?),
        Method::NewtonCg => Box::new(newton_cg::new(terms, settings)?),
    })
}
