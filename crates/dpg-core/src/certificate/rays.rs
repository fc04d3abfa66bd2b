//! Proofs of infeasibility and unboundedness. When a problem has no solution the iterates drift,
//! and the direction of the drift is checked here before anything is claimed.

use super::ROUNDING;
use crate::point::Point;
use crate::ranks::Side::{self, Columns, Rows};
use crate::terms::Terms;
use dpg_linalg::{Result, memory, vector};
use dpg_prox::{Abilities, Evaluator};

/// A proof that is not exact must hold out to this multiple of the size of the iterates.
const REACH: f64 = 1e9;

pub(crate) struct Rays {
    /// The direction to test, and after a successful test the proof.
    pub dual: Vec<f64>,
    pub primal: Vec<f64>,
    spare_m: [Vec<f64>; 3],
    spare_n: [Vec<f64>; 3],
}

impl Rays {
    pub fn new(n: usize, m: usize) -> Result<Self> {
        let (dual, primal) = (memory::zeros(m)?, memory::zeros(n)?);
        Ok(Self { dual, primal, spare_m: memory::vectors(m)?, spare_n: memory::vectors(n)? })
    }

    /// Whether a direction d next to `self.dual` separates the domains.
    ///
    /// Every feasible x has 0 ≤ σ_g(d) + σ_f(e) − (e + A'd)'x, where σ is the support function of
    /// a domain and e is normal to that of f. So if the supports sum to −margin, no feasible x has
    /// ‖x‖∞ < margin/‖e + A'd‖₁.
    pub fn proves_infeasible(&mut self, terms: &mut Terms, point: &Point) -> Result<bool> {
        if terms.g_has(Abilities::FINITE) || !normalize(terms, Rows, &mut self.dual)? {
            return Ok(false);
        }
        if terms.a.operator().is_identity() && !terms.is_distributed() {
            // Few directions are normal to a flat domain, such as an affine set. Without an
            // operator in between, the nearest of them can be had exactly.
            vector::map(&mut self.primal, [&self.dual], |_, [d]| -d);
            support(&mut terms.f, &point.x, &self.primal, &mut self.spare_n)?;
            vector::map(&mut self.dual, [&self.spare_n[0]], |_, [normal]| -normal);
        }
        let g_side = support(&mut terms.g, &point.y, &self.dual, &mut self.spare_m)?;
        self.dual.copy_from_slice(&self.spare_m[0]);
        let pull = &mut self.primal;
        terms.apply_adjoint(&self.dual, pull)?;
        vector::scale(-1.0, pull);
        let f_side = support(&mut terms.f, &point.x, pull, &mut self.spare_n)?;

        let miss = vector::sum([pull, &self.spare_n[0]], |[pull, normal]| (pull - normal).abs());
        let pulls = vector::sum([&self.dual, &terms.row_norms], |[d, norm]| d.abs() * norm);
        let [f_value, f_rounding, miss] =
            terms.ranks.sums(Columns, [f_side.value, f_side.rounding, miss])?;
        let [g_value, g_rounding, pulls] =
            terms.ranks.sums(Rows, [g_side.value, g_side.rounding, pulls])?;
        let margin = -(g_value + f_value) - g_rounding - f_rounding;
        let rows = [&point.y[..], &terms.row_norms, &self.dual];
        let size = vector::largest(rows, |[y, norm, d]| if d == 0.0 { 0.0 } else { y / norm })
            .max(vector::max_abs(&point.x));
        let size = terms.ranks.max_anywhere(size)?;
        // A miss that is all rounding cannot shrink further; the margin must then dwarf it.
        let reach = if miss <= ROUNDING * pulls { REACH.sqrt() } else { REACH };
        Ok(margin > reach * size * miss.max(f64::EPSILON * pulls)
            && normalize(terms, Rows, &mut self.dual)?)
    }

    /// Whether the objective falls without end along `self.primal`: the direction lies in both
    /// recession cones, up to an excess that is negligible beside the rate of descent.
    pub fn proves_unbounded(
        &mut self,
        terms: &mut Terms,
        point: &Point,
        slope_unit: f64,
    ) -> Result<bool> {
        if terms.f_has(Abilities::STRONGLY_CONVEX) || !normalize(terms, Columns, &mut self.primal)?
        {
            return Ok(false);
        }
        let ([image, row_excess, _], [excess, ..]) = (&mut self.spare_m, &mut self.spare_n);
        let mut slope = terms.f.recession(&self.primal, excess)?;
        let mut miss = vector::max_abs(excess);
        if let Some(h) = &mut terms.smooth {
            slope += h.recession(&self.primal, excess)?;
            miss = vector::worst(miss, vector::max_abs(excess));
        }
        terms.a.apply(&self.primal, image)?;
        slope += terms.g.recession(image, row_excess)?;
        miss = vector::worst(
            miss,
            vector::largest([row_excess, &terms.row_norms], |[excess, norm]| excess / norm),
        );
        let size =
            vector::largest([&point.z, &terms.row_norms], |[z, norm]| z * norm).max(slope_unit);
        let reach = if miss <= ROUNDING { REACH.sqrt() } else { REACH };
        Ok(-slope > reach * size * miss.max(f64::EPSILON))
    }
}

/// Scales the largest entry to ±1, if there is one.
fn normalize(terms: &Terms, side: Side, direction: &mut [f64]) -> Result<bool> {
    let largest = terms.ranks.max(side, vector::max_abs(direction))?;
    if largest.is_normal() {
        vector::map(direction, [], |d, []| d / largest);
    }
    Ok(largest.is_normal())
}

struct Support {
    value: f64,
    rounding: f64,
}

/// Writes to `normal` a direction near `direction` that is normal to the domain at a known point
/// p, and returns normal'p. Projecting a point pushed far along the direction yields both.
fn support(
    function: &mut Evaluator,
    near: &[f64],
    direction: &[f64],
    spare: &mut [Vec<f64>; 3],
) -> Result<Support> {
    let [normal, far, contact] = spare;
    let length = vector::max_abs(direction);
    if !length.is_normal() {
        normal.fill(0.0);
        return Ok(Support { value: 0.0, rounding: 0.0 });
    }
    if let Some(value) = function.bounded_support(direction)? {
        // Every direction is normal to a bounded set somewhere.
        normal.copy_from_slice(direction);
        let size = vector::norm(direction) * vector::sum([near], |[x]| x.abs());
        return Ok(Support { value, rounding: 16.0 * ROUNDING * (size + value.abs()) });
    }
    // A box is exact at any distance. Other projections lose digits with it, and instead close in
    // on the point of contact in a few rounds.
    let entrywise = function.function().has(Abilities::ENTRYWISE | Abilities::PIECEWISE);
    let (distance, rounds) = if entrywise { (1e60, 1) } else { (1e3, 4) };
    let push = distance * vector::max_abs(near).max(1e-30) / length;
    contact.copy_from_slice(near);
    for _ in 0..rounds {
        vector::map(far, [contact, direction], |_, [p, d]| p + push * d);
        function.project_on_domain(far, contact)?;
    }
    vector::map(normal, [far, contact], |_, [far, p]| (far - p) / push);
    let [value, terms] = vector::sums([normal, contact, far], |[normal, p, far]| {
        [normal * p, (normal * if entrywise { p } else { far }).abs()]
    });
    Ok(Support { value, rounding: 16.0 * ROUNDING * terms })
}
