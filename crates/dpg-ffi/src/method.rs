//! The methods by number. A number, once given, never changes.

use crate::base::Choice;
use crate::base::enums::Names;
use dpg_core::Method;
use std::ffi::c_char;
use std::mem::MaybeUninit;
use std::sync::LazyLock;

/// An algorithm. One that does not apply to a problem says why, and names those that do.
#[repr(C)]
#[derive(Debug, Clone, Copy)]
pub enum dpg_method {
    /// Chooses from what f, g and A offer, and moves on when progress stalls.
    DPG_METHOD_AUTO = 0,
    /// x = argmin f(x) + z'Ax, then z = the prox of t g* at z + t Ax.
    DPG_METHOD_DUAL_PROXIMAL_GRADIENT = 1,
    /// The same step from an extrapolated z, with restart.
    DPG_METHOD_ACCELERATED_DUAL_PROXIMAL_GRADIENT = 2,
    /// Tseng's method, for a problem with a joint step.
    DPG_METHOD_ALTERNATING_MINIMIZATION = 3,
    /// The same step from an extrapolated z, with restart.
    DPG_METHOD_ACCELERATED_ALTERNATING_MINIMIZATION = 4,
    /// L-BFGS on the dual, safeguarded by its envelope.
    DPG_METHOD_QUASI_NEWTON = 5,
    /// DPG_METHOD_NEWTON by conjugate gradients alone, with no factorization.
    DPG_METHOD_NEWTON_CG = 6,
    /// A dual active-set method with an updated dense factor, for a definite quadratic and a box.
    DPG_METHOD_ACTIVE_SET = 7,
    /// Newton steps along a barrier path, for piecewise linear-quadratic terms and cones.
    DPG_METHOD_INTERIOR_POINT = 8,
    /// The dual step with any minimizer x, diminishing steps, and x averaged.
    DPG_METHOD_DUAL_SUBGRADIENT = 9,
    /// Minimizes the augmented Lagrangian over x and y together, then steps in z.
    DPG_METHOD_MULTIPLIERS = 10,
    /// Minimizes the augmented Lagrangian over x, then over y, then steps in z.
    DPG_METHOD_ADMM = 11,
    /// A prox of f and a prox of g* in turn, with only products with A.
    DPG_METHOD_CHAMBOLLE_POCK = 12,
    /// A gradient step on the smooth terms, then the prox of the other.
    DPG_METHOD_PROXIMAL_GRADIENT = 13,
    /// The same step from an extrapolated x, with restart.
    DPG_METHOD_ACCELERATED_PROXIMAL_GRADIENT = 14,
    /// Repeats the prox of f, for a problem with no rows.
    DPG_METHOD_PROXIMAL_POINT = 15,
    /// Repeats the reflected prox of a smooth, strongly convex f, for a problem with no rows.
    DPG_METHOD_CAYLEY = 16,
    /// Averaged reflections in f and g, and in the graph of A unless A = I.
    DPG_METHOD_DOUGLAS_RACHFORD = 17,
    /// Reflections in f and g with no averaging, for A = I and one smooth, strongly convex term.
    DPG_METHOD_PEACEMAN_RACHFORD = 18,
    /// Douglas-Rachford with a gradient step on a third, smooth term, for A = I.
    DPG_METHOD_DAVIS_YIN = 19,
    /// The accelerated dual method inside a proximal point iteration, for a merely convex f.
    DPG_METHOD_PROXIMAL_OUTER_LOOP = 20,
    /// The method of multipliers with semismooth Newton steps inside, for any f and g.
    DPG_METHOD_NEWTON = 21,
    /// Proximal Newton steps on the entries that do not rest, for the lasso and its relatives.
    DPG_METHOD_WORKING_SET = 22,
}
use dpg_method::*;

impl Choice for dpg_method {
    type Meaning = Method;
    const TABLE: &[(Self, Method)] = &[
        (DPG_METHOD_AUTO, Method::Auto),
        (DPG_METHOD_DUAL_PROXIMAL_GRADIENT, Method::DualProximalGradient),
        (DPG_METHOD_ACCELERATED_DUAL_PROXIMAL_GRADIENT, Method::AcceleratedDualProximalGradient),
        (DPG_METHOD_ALTERNATING_MINIMIZATION, Method::AlternatingMinimization),
        (
            DPG_METHOD_ACCELERATED_ALTERNATING_MINIMIZATION,
            Method::AcceleratedAlternatingMinimization,
        ),
        (DPG_METHOD_QUASI_NEWTON, Method::QuasiNewton),
        (DPG_METHOD_NEWTON_CG, Method::NewtonCg),
        (DPG_METHOD_ACTIVE_SET, Method::ActiveSet),
        (DPG_METHOD_INTERIOR_POINT, Method::InteriorPoint),
        (DPG_METHOD_DUAL_SUBGRADIENT, Method::DualSubgradient),
        (DPG_METHOD_MULTIPLIERS, Method::Multipliers),
        (DPG_METHOD_ADMM, Method::Admm),
        (DPG_METHOD_CHAMBOLLE_POCK, Method::ChambollePock),
        (DPG_METHOD_PROXIMAL_GRADIENT, Method::ProximalGradient),
        (DPG_METHOD_ACCELERATED_PROXIMAL_GRADIENT, Method::AcceleratedProximalGradient),
        (DPG_METHOD_PROXIMAL_POINT, Method::ProximalPoint),
        (DPG_METHOD_CAYLEY, Method::Cayley),
        (DPG_METHOD_DOUGLAS_RACHFORD, Method::DouglasRachford),
        (DPG_METHOD_PEACEMAN_RACHFORD, Method::PeacemanRachford),
        (DPG_METHOD_DAVIS_YIN, Method::DavisYin),
        (DPG_METHOD_PROXIMAL_OUTER_LOOP, Method::ProximalOuterLoop),
        (DPG_METHOD_NEWTON, Method::Newton),
        (DPG_METHOD_WORKING_SET, Method::WorkingSet),
    ];
}

static NAMES: LazyLock<Names<{ dpg_method::TABLE.len() }>> =
    LazyLock::new(|| Names::new::<dpg_method>(Method::name));

/// The name in lower case, such as "quasi_newton", or "unknown". The string is static.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_method_name(method: MaybeUninit<dpg_method>) -> *const c_char {
    NAMES.get(method)
}
