//! Turning a warm start into a point that can be judged, so that a start at the solution takes no
//! iteration.

use super::Certificate;
use crate::point::{Point, Start};
use crate::ranks::Axis::{Columns, Rows};
use crate::terms::Terms;
use dpg_linalg::{Result, vector};
use dpg_prox::Abilities;

impl Certificate {
    /// Asks the callbacks for the pairs at those of an `earlier` point, which are the same unless
    /// their data have changed. Returns false if they offer no way to.
    #[inline(never)]
    pub fn renew(&mut self, terms: &mut Terms, earlier: &Point, point: &mut Point) -> Result<bool> {
        point.copy_from(earlier);
        if terms.has_steps_of_its_own() {
            return Ok(false);
        }
        let balanced = |terms: &Terms, side, [y, z]: [&[f64]; 2]| -> Result<f64> {
            let [y, z] = terms.ranks.maxima(side, [vector::max_abs(y), vector::max_abs(z)])?;
            Ok(ratio(y, z))
        };
        if terms.f_has(Abilities::BUILT_IN) {
            // Its data change only by an update.
        } else if terms.f_has(Abilities::ARGMIN | Abilities::STRONGLY_CONVEX) {
            vector::map(&mut self.spare_n, [&earlier.u], |_, [u]| -u);
            if !terms.try_argmin(&self.spare_n, &mut point.x)? {
                return Ok(false);
            }
        } else if terms.f_has(Abilities::GRADIENT) {
            terms.f.gradient(&point.x, &mut point.u)?;
        } else if terms.f_has(Abilities::PROX) {
            let step = balanced(terms, Columns, [&earlier.x, &earlier.u])?;
            vector::map(&mut self.spare_n, [&earlier.x, &earlier.u], |_, [x, u]| x + step * u);
            terms.f.decompose(&self.spare_n, step, &mut point.x, &mut point.u)?;
        } else {
            return Ok(false);
        }
        if terms.g_has(Abilities::BUILT_IN) {
            return Ok(true);
        } else if terms.g_has(Abilities::PROX) {
            let step = balanced(terms, Rows, [&earlier.y, &earlier.z])?;
            vector::map(&mut self.spare_m, [&earlier.y, &earlier.z], |_, [y, z]| y + step * z);
            terms.g.decompose(&self.spare_m, step, &mut point.y, &mut point.z)?;
        } else if terms.g_has(Abilities::GRADIENT) {
            terms.g.gradient(&point.y, &mut point.z)?;
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    /// Finds subgradient pairs next to `start`. Returns false if the functions offer no way to.
    #[inline(never)]
    pub fn complete(&mut self, terms: &mut Terms, start: Start, point: &mut Point) -> Result<bool> {
        let Some(z) = start.z.filter(|_| terms.g_has(Abilities::PROX)) else { return Ok(false) };
        let (atz, v) = (&mut self.atz, &mut self.spare_n);
        match start.x {
            Some(x) if terms.f_has(Abilities::GRADIENT) => {
                point.x.copy_from_slice(x);
                terms.f.gradient(x, &mut point.u)?;
            }
            _ if terms.f_has(Abilities::ARGMIN | Abilities::STRONGLY_CONVEX)
                && terms.smooth.is_none() =>
            {
                terms.apply_adjoint(z, atz)?;
                if !terms.try_argmin(atz, &mut point.x)? {
                    return Ok(false);
                }
                vector::map(&mut point.u, [atz], |_, [atz]| -atz);
            }
            Some(x) if terms.f_has(Abilities::PROX) => {
                terms.apply_adjoint(z, atz)?;
                if let Some(h) = &mut terms.smooth {
                    h.gradient(x, v)?;
                    vector::axpy(1.0, v, atz);
                }
                let sizes = [x, atz, &self.units.linear].map(vector::max_abs);
                let [size, pull, slope] = terms.ranks.maxima(Columns, sizes)?;
                let step = ratio(size, pull.max(slope));
                vector::map(v, [x, atz], |_, [x, atz]| x - step * atz);
                terms.f.decompose(v, step, &mut point.x, &mut point.u)?;
            }
            _ => return Ok(false),
        }
        // A step that makes Ax and z equally large spreads the error evenly over y and z.
        let norms = &terms.row_norms;
        let pull = terms.ranks.max(Rows, vector::largest([z, norms], |[z, norm]| z * norm))?;
        let step = ratio(terms.ranks.max(Columns, vector::max_abs(&point.x))?, pull);
        let steps = &mut self.spare_m;
        vector::map(steps, [norms], |_, [norm]| step * norm * norm);
        crate::scaling::equalize_groups(terms.g.function(), steps);
        terms.apply(&point.x, &mut self.ax)?;
        vector::map(&mut self.ax, [steps, z], |ax, [step, z]| ax + step * z);
        terms.g.decompose_groups(0, &self.ax, steps, (&mut point.y, &mut point.z))?;
        point.defect = 0.0;
        Ok(true)
    }
}

fn ratio(a: f64, b: f64) -> f64 {
    if (a / b).is_normal() { a / b } else { 1.0 }
}
