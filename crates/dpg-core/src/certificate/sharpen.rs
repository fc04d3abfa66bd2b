//! Turning a direction that nearly proves something into one that does. The drift of a method shows
//! which rows matter long before it has the digits, and a projection on their null space finds those.

use crate::ranks::Axis::{self, Columns, Rows};
use crate::scaling::units::Units;
use crate::terms::Terms;
use dpg_linalg::{Result, vector};
use dpg_prox::Abilities;

const MOST_STEPS: usize = 200;

/// Conjugate gradients on Md = 0 for a semidefinite M, with a diagonal preconditioner. They move d
/// to the nearest null vector, and leave it alone where the preconditioner is 0.
fn project_on_null_space(
    (terms, side): (&mut Terms, Axis),
    d: &mut [f64],
    preconditioner: &[f64],
    [residual, search, image]: [&mut [f64]; 3],
    mut apply: impl FnMut(&mut Terms, &[f64], &mut [f64]) -> Result<()>,
) -> Result<()> {
    let square = |v: &[f64]| vector::sum([v, preconditioner], |[v, scale]| v * v * scale);
    let length = |v: &[f64]| {
        vector::sum([v, preconditioner], |[v, scale]| if scale > 0.0 { v * v / scale } else { 0.0 })
    };
    apply(terms, d, residual)?;
    vector::map(search, [residual, preconditioner], |_, [r, scale]| r * scale);
    // Beyond the floor the steps would follow rounding, along the null space itself.
    let sums = [square(residual), f64::EPSILON.powi(2) * length(d), d.len() as f64];
    let [mut size, floor, count] = terms.ranks.sums(side, sums)?;
    for _ in 0..MOST_STEPS.min(4 * count as usize) {
        apply(terms, search, image)?;
        let [curvature, reach] =
            terms.ranks.sums(side, [vector::dot(search, image), length(search)])?;
        if !(size > floor && curvature > 1e-12 * reach) {
            break;
        }
        vector::axpy(-size / curvature, search, d);
        vector::axpy(-size / curvature, image, residual);
        let ratio = terms.ranks.sum(side, square(residual))? / size;
        vector::map(search, [residual, preconditioner], |s, [r, scale]| r * scale + ratio * s);
        size *= ratio;
    }
    Ok(())
}

/// Makes A'd exactly 0 in the columns where `normal`, its share that f bears, is 0. Entries of d
/// below a share `doubt` of the largest become 0.
pub(super) fn dual(
    terms: &mut Terms,
    units: &Units,
    d: &mut [f64],
    doubt: f64,
    [scales, residual, search, image]: &mut [Vec<f64>; 4],
    [normal, pull, ..]: &mut [Vec<f64>; 4],
) -> Result<()> {
    let norms = units.row_norms(terms);
    let least = doubt * terms.ranks.max(Rows, vector::largest([d, norms], |[d, norm]| d * norm))?;
    vector::map(d, [norms], |d, [norm]| if d.abs() * norm > least { d } else { 0.0 });
    vector::map(scales, [d, norms], |_, [d, norm]| f64::from(d != 0.0) / (norm * norm));
    vector::map(normal, [], |normal, []| f64::from(normal == 0.0));
    units.divide_by_squared_weights(normal);
    project_on_null_space((terms, Rows), d, scales, [residual, search, image], |terms, d, out| {
        terms.apply_adjoint(d, pull)?;
        vector::map(pull, [normal], |pull, [weight]| pull * weight);
        terms.apply(pull, out)
    })
}

/// Makes Pd exactly 0, and likewise the entries of Ad that are below a share `doubt` of d. Where f
/// is no quadratic, such entries of d itself become 0.
pub(super) fn primal(
    terms: &mut Terms,
    units: &Units,
    d: &mut [f64],
    doubt: f64,
    [rows, image_m, ..]: &mut [Vec<f64>; 4],
    ([scales, residual, search, image], bend): (&mut [Vec<f64>; 4], &mut [f64]),
) -> Result<()> {
    let [size, stiffest] =
        terms.ranks.maxima(Columns, [units.size_of_x(d), units.largest_curvature()])?;
    let (least, quadratic) = (doubt * size, terms.f_has(Abilities::QUADRATIC));
    scales.fill(1.0);
    units.divide_by_squared_weights(scales);
    if !quadratic {
        vector::map(scales, [d], |scale, [d]| scale * f64::from(d * d > least * least * scale));
        vector::map(d, [scales], |d, [scale]| d * f64::from(scale > 0.0));
    }
    terms.apply(d, rows)?;
    vector::map(rows, [units.row_norms(terms)], |y, [norm]| {
        f64::from(y.abs() <= least * norm) / (norm * norm)
    });
    project_on_null_space(
        (terms, Columns),
        d,
        scales,
        [residual, search, image],
        |terms, d, out| {
            terms.apply(d, image_m)?;
            vector::map(image_m, [rows], |y, [weight]| y * weight);
            terms.apply_adjoint(image_m, out)?;
            if quadratic && stiffest > 0.0 {
                // The excess of a quadratic is (Pd)ⱼ/Pⱼⱼ.
                terms.f.recession(d, bend)?;
                vector::map(out, [bend, &units.curvature], |out, [bend, p]| {
                    out + bend * p / stiffest
                });
            }
            Ok(())
        },
    )
}
