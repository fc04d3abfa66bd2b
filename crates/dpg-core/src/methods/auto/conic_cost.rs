//! What the interior point costs on cones, beside a step of a splitting method.

use crate::terms::Terms;
use dpg_prox::facets::Cone;

/// The iterations of the interior point, and the steps of ADMM that each is worth if it has no
/// Schur complement to speak of.
const ITERATIONS: f64 = 20.0;
const STEPS_IN_ONE: f64 = 6.0;
/// The operations of a symmetric eigendecomposition over the cube of its order, at the speed of a
/// Cholesky factorization.
const EIGEN: f64 = 25.0;
/// The order of the largest Schur complement worth its memory.
const MOST_MEMBERS: usize = 12_000;

pub(super) struct ConicCost {
    /// Whether some constraint is a cone. Norms alone suit the methods with a prox.
    pub has_constraints: bool,
    /// A whole solve, in steps of ADMM; `None` if it is out of reach.
    pub steps: Option<usize>,
}

pub(super) fn conic_cost(terms: &Terms) -> ConicCost {
    let (mut has_constraints, mut cubes, mut members) = (false, 0.0, 0);
    let (mut in_blocks, mut triangles, mut orders) = ([0; 2], 0, 0);
    for (side, term) in [&terms.f, &terms.g].into_iter().enumerate() {
        term.function().visit_cones(&mut |entries, cone| {
            has_constraints |= !matches!(cone, Cone::Norm(_));
            if let Cone::Semidefinite(order) | Cone::SemidefiniteTriangle(order) = cone {
                in_blocks[side] += entries.len();
                (cubes, triangles) =
                    (cubes + (order as f64).powi(3), triangles + order * (order + 1) / 2);
                orders = orders.max(order * (order + 1) / 2);
            }
        });
    }
    if triangles > 0 {
        // Blocks that can own their variables leave the other rows. Many small ones leave less.
        let may_own = terms.n() >= triangles && !terms.f_has(dpg_prox::Abilities::STRONGLY_CONVEX);
        let variables = terms.n().min(if in_blocks[1] == 0 { orders } else { usize::MAX });
        members = if may_own { variables.min(terms.m() - in_blocks[1]) } else { variables };
    }
    let step =
        EIGEN * cubes + 200.0 * (terms.n() + terms.a.operator().entry_count().unwrap_or(0)) as f64;
    let steps = ITERATIONS * (STEPS_IN_ONE + (members as f64).powi(3) / 3.0 / step);
    ConicCost { has_constraints, steps: (members <= MOST_MEMBERS).then_some(steps as usize) }
}
