//! Minimizing over, and projecting on, an intersection of sets.

use dpg_core::Problem;
use dpg_linalg::{Result, check, fail, memory};
use dpg_operator::Block;
use dpg_prox::{Abilities, Function, rules};

/// Minimizes f(x) subject to x ∈ setsᵢ for every i. A is [I; …; I], so y and z have a block for
/// each set, and `sets[i]` is block i of g.
pub fn minimize_over_intersection(f: Function, sets: &[Function]) -> Result<Problem> {
    let n = f.dimension();
    check_sets(sets, n)?;
    let identity = dpg_operator::identity(n)?;
    let a = match sets.len() {
        1 => identity,
        count => {
            let copies = (0..count).map(|row| Block { row, col: 0, operator: identity.clone() });
            dpg_operator::blocks(&memory::filled(count, n)?, &[n], &memory::collect(copies)?)?
        }
    };
    Problem::new(f, rules::separable_sum(sets)?, a)
}

/// Minimizes ½‖x − point‖² subject to x ∈ setsᵢ for every i, given at least one set.
///
/// The first set stays in f, so it needs no multipliers and x lies in it exactly; `sets[i]` is
/// block i − 1 of g. f accepts a new point as `Update::Center`.
pub fn project_on_intersection(point: &[f64], sets: &[Function]) -> Result<Problem> {
    check::finite("point", point)?;
    check_sets(sets, point.len())?;
    let Some((first, others)) = sets.split_first() else {
        fail!(InvalidArgument, "sets is empty; expected at least one set");
    };
    minimize_over_intersection(rules::add_quadratic(first.clone(), point, 1.0)?, others)
}

fn check_sets(sets: &[Function], n: usize) -> Result<()> {
    for (i, set) in sets.iter().enumerate() {
        if !set.has(Abilities::SET | Abilities::PROX) {
            let name = set.name();
            fail!(
                InvalidArgument,
                "sets[{i}] is the function {name}; expected a set with a projection"
            );
        }
        if set.dimension() != n {
            fail!(SizeMismatch, "sets[{i}] has dimension {}; expected {n}", set.dimension());
        }
    }
    Ok(())
}
