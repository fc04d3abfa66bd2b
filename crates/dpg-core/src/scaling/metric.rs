//! Diagonal scaling of the dual: row i takes the step t/Dᵢ.

use crate::ranks::Axis::Columns;
use crate::terms::Terms;
use dpg_linalg::{Result, memory, vector};
use dpg_prox::{Abilities, Function};

/// The diagonal of the dual Hessian A∇²f*A', with ∇²f* guessed from the curvature of f. The
/// entries of a group of g share the largest of theirs.
pub(crate) fn dual_diagonal(terms: &mut Terms) -> Result<Vec<f64>> {
    let mut inverse = memory::zeros(terms.n())?;
    terms.write_curvature(&mut inverse)?;
    let first = terms.ranks.max(Columns, inverse.first().copied().unwrap_or(0.0))?;
    let mut diagonal = memory::zeros(terms.m())?;
    let spread = vector::largest([&inverse], |[curvature]| curvature - first);
    if terms.ranks.max(Columns, spread)? == 0.0 {
        let curvature = if first > 0.0 { first } else { 1.0 };
        vector::map(&mut diagonal, [&terms.row_norms], |_, [norm]| norm * norm / curvature);
    } else {
        let largest = terms.ranks.max(Columns, vector::max_abs(&inverse))?;
        vector::map(&mut inverse, [], |curvature, []| {
            if curvature > 0.0 { curvature } else { largest }.recip()
        });
        terms.a.row_squares(&inverse, &mut diagonal)?;
        terms.ranks.add(Columns, [&mut diagonal])?;
        vector::map(
            &mut diagonal,
            [],
            |entry, []| if entry > 0.0 { entry } else { largest.recip() },
        );
    }
    equalize_groups(terms.g.function(), &mut diagonal);
    Ok(diagonal)
}

/// Raises each entry to the largest in its group of `function`.
pub(crate) fn equalize_groups(function: &Function, entries: &mut [f64]) {
    let mut start = if function.has(Abilities::ENTRYWISE) { entries.len() } else { 0 };
    while start < entries.len() {
        let group = &mut entries[start..function.group_end(start)];
        group.fill(group.iter().copied().fold(0.0, f64::max));
        start += group.len();
    }
}
