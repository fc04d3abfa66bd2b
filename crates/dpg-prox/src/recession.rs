//! Domains and directions of recession, derived from a function's other abilities. Certificates
//! of infeasibility and unboundedness are checked with them.

use crate::{Abilities, Convex, penalty};
use dpg_linalg::{Result, Workspace, vector};

/// A distance against which all data is negligible, and whose square is still finite.
const FAR: f64 = 1e100;

/// As its step goes to 0, the prox becomes the projection on the domain.
pub fn project_on_domain(
    f: &dyn Convex,
    v: &[f64],
    out: &mut [f64],
    work: &mut Workspace,
) -> Result<()> {
    let abilities = f.abilities();
    if abilities.contains(Abilities::FINITE) || !abilities.contains(Abilities::PROX) {
        out.copy_from_slice(v);
        return Ok(());
    }
    if abilities.contains(Abilities::PIECEWISE) {
        penalty::each_run(f, |start, penalties| {
            for (penalty, i) in penalties.iter().zip(start..) {
                let (lo, hi) = penalty.domain();
                out[i] = vector::clamp(v[i], lo, hi);
            }
        });
        return Ok(());
    }
    f.prox(v, FAR.recip(), out, work)?;
    // A barrier pushes 0 away from its edge by the root of the step, which would pass for data.
    let size = if abilities.contains(Abilities::SET) { 0.0 } else { vector::max_abs(out) };
    if size > 0.0 && size < FAR.powf(-0.3) && vector::max_abs(v) == 0.0 {
        f.prox(v, FAR.powi(-2), out, work)?;
    }
    Ok(())
}

/// See [`Domain::recession`](crate::facets::Domain::recession).
pub fn slope(
    f: &dyn Convex,
    direction: &[f64],
    excess: &mut [f64],
    work: &mut Workspace,
) -> Result<f64> {
    let has = |abilities| f.abilities().contains(abilities);
    // If f + c'x has a minimizer for every c, then f outgrows every line.
    if has(Abilities::STRONGLY_CONVEX) || has(Abilities::ARGMIN) {
        excess.copy_from_slice(direction);
        Ok(0.0)
    } else if has(Abilities::PIECEWISE) {
        piecewise_recession(f, direction, excess)
    } else if has(Abilities::CONE | Abilities::PROX) {
        // A cone is its own recession cone. Another set would have to be seen from far away, which
        // takes a buffer that only the set itself can provide.
        f.prox(direction, 1.0, excess, work)?;
        vector::map(excess, [direction], |nearest, [d]| d - nearest);
        Ok(0.0)
    } else if has(Abilities::FINITE | Abilities::VALUE) {
        // Two values, so that a constant below 0 does not pass for descent.
        vector::map(excess, [direction], |_, [d]| FAR * d);
        let nearer = f.value(excess, work)?;
        vector::scale(2.0, excess);
        let slope = (f.value(excess, work)? - nearer) / FAR;
        excess.fill(0.0);
        Ok(if slope.is_nan() { f64::INFINITY } else { slope })
    } else {
        excess.fill(0.0);
        Ok(f64::INFINITY)
    }
}

/// The direction must have Pd = 0, measured row by row as (Pd)ᵢ/Pᵢᵢ, and cross no hard bound.
fn piecewise_recession(f: &dyn Convex, direction: &[f64], excess: &mut [f64]) -> Result<f64> {
    f.write_linear(excess);
    let mut slope = vector::dot(excess, direction);
    if f.abilities().contains(Abilities::ENTRYWISE) {
        // This P would have to be allocated.
        f.write_curvature(excess);
        vector::map(excess, [direction], |p, [d]| if p > 0.0 { d } else { 0.0 });
    } else {
        let hessian = f.hessian()?;
        hessian.apply(direction, excess);
        for (i, excess) in excess.iter_mut().enumerate().filter(|entry| *entry.1 != 0.0) {
            *excess /= hessian.diagonal_entry(i);
        }
    }
    penalty::each_run(f, |start, penalties| {
        for (penalty, i) in penalties.iter().zip(start..) {
            match penalty.recession(direction[i]) {
                f64::INFINITY => excess[i] = excess[i].abs().max(direction[i].abs()),
                finite => slope += finite,
            }
        }
    });
    Ok(slope)
}
