//! Second looks at a point that has passed, for what the user's units or a runaway x can hide.

use super::{Certificate, ROUNDING};
use crate::point::Point;
use crate::terms::Terms;
use dpg_linalg::Result;
use dpg_linalg::vector::{self, worst};
use dpg_prox::{Abilities, Evaluator, Function};

/// An x below this may be the mere rounding of data in f or g.
const FAINT: f64 = 1e-7;

/// The tolerance in units other than the user's. It guards against a wrong answer, and leaves the
/// last digits to the tests in the user's units.
pub(super) fn second_tol(tol: f64) -> f64 {
    (10.0 * tol).max(1e-6)
}

/// How far the prox is from x after a step of length 1 along u, or along a `slope` that is steeper.
fn long_step_error(
    function: &mut Evaluator,
    [x, u]: [&[f64]; 2],
    slope: f64,
    [v, prox]: [&mut [f64]; 2],
) -> Result<f64> {
    let step = slope.max(vector::max_abs(u)).recip();
    if !step.is_normal() {
        return Ok(0.0);
    }
    vector::map(v, [x, u], |_, [x, u]| x + step * u);
    function.prox(v, step, prox)?;
    Ok(vector::largest([prox, x], |[prox, x]| prox - x) / (1.0 + vector::max_abs(x)))
}

impl Certificate {
    /// The worst error of the second looks that apply; 0 if none does.
    pub(super) fn guard(
        &mut self,
        terms: &mut Terms,
        point: &Point,
        ([gap, size], objective): ([f64; 2], f64),
        (tol, by_mean): (f64, bool),
    ) -> Result<f64> {
        let mut error = 0.0;
        // Along a flat direction f and g can grow and cancel, so only their sum tells.
        let net = size.min(objective.abs());
        let wandered = self.units.has_wandered(terms, point, [gap, net], tol);
        let gap = [gap, if wandered { net } else { size }];
        if self.units.balance.is_some() || wandered {
            error = self.balanced_error(terms, point, gap, (wandered, by_mean))?;
        }
        let flat = terms.f_has(Abilities::QUADRATIC) && !terms.f_has(Abilities::STRONGLY_CONVEX);
        if flat && self.units.largest_linear > 0.0 && !terms.is_distributed() {
            error = worst(error, self.subgradient_error(terms, point)?);
        }
        let projects = |f: &Function| f.has(Abilities::PROX) && !f.has(Abilities::PIECEWISE);
        let hidden = [&terms.f, &terms.g].map(|term| projects(term.function()));
        if hidden.contains(&true) && !terms.is_distributed() && vector::max_abs(&point.x) < FAINT {
            error = worst(error, self.faint_subgradient_error(terms, point, hidden)?);
        }
        Ok(error)
    }

    /// How far a step of length 1 along u or z moves the prox from x or y; 0 for true subgradients.
    /// A faint x may be the rounding of larger data in f or g, and steps of its size show nothing.
    #[inline(never)]
    fn faint_subgradient_error(
        &mut self,
        terms: &mut Terms,
        point: &Point,
        [in_f, in_g]: [bool; 2],
    ) -> Result<f64> {
        let Self { units, ax, atz, spare_m, spare_n } = self;
        let spare = [&mut *atz, &mut *spare_n, &mut *ax, &mut *spare_m].map(|v| &mut v[..]);
        let slope = units.scales(terms, vector::max_abs(&point.x), spare)?.slope;
        let mut error = 0.0;
        if in_f {
            error = long_step_error(&mut terms.f, [&point.x, &point.u], slope, [atz, spare_n])?;
        }
        if in_g {
            let slope = slope * vector::largest([&terms.row_norms], |[norm]| norm.recip());
            let pair = [&point.y[..], &point.z];
            error = worst(error, long_step_error(&mut terms.g, pair, slope, [ax, spare_m])?);
        }
        Ok(error)
    }

    /// How far u is from ∇f(x). Far along a ray a prox no longer moves x, and reports a slope of 0.
    #[inline(never)]
    fn subgradient_error(&mut self, terms: &mut Terms, point: &Point) -> Result<f64> {
        let Self { units, ax, atz, spare_m, spare_n } = self;
        let spare = [atz, &mut *spare_n, ax, spare_m].map(|part| &mut **part);
        let slope = units.balanced_scales(terms, (&point.x, false), spare)?.slope;
        terms.f.gradient(&point.x, spare_n)?;
        vector::axpy(-1.0, &point.u, spare_n);
        Ok(units.size_of_slope(spare_n) / (slope + units.size_of_slope(&point.u)))
    }

    /// Whether the rows hold by the measure of the data alone, and with rounding counted against
    /// them. On a ray x grows without end, and by its own measure would soon pass for feasible.
    pub fn is_surely_feasible(
        &mut self,
        terms: &mut Terms,
        point: &Point,
        tol: f64,
    ) -> Result<bool> {
        if terms.g_has(Abilities::FINITE) {
            return Ok(true);
        }
        let Self { units, ax, atz, spare_m, spare_n } = self;
        let mut spare = [atz, spare_n, &mut *ax, spare_m].map(|part| &mut **part);
        let (unit, x_size) =
            (units.data_sizes(terms, &mut spare)?.sure[1], units.size_of_x(&point.x));
        terms.apply(&point.x, ax)?;
        let error = vector::largest([ax, &point.y, units.row_norms(terms)], |[ax, y, norm]| {
            ((ax - y).abs() + f64::EPSILON * norm * x_size) / (norm * unit + ax.abs().max(y.abs()))
        });
        Ok(error <= second_tol(tol))
    }

    /// The same three tests in balanced units. `gap` is the gap beyond rounding and its terms' size.
    #[inline(never)]
    fn balanced_error(
        &mut self,
        terms: &mut Terms,
        point: &Point,
        [gap, objective]: [f64; 2],
        (wandered, by_mean): (bool, bool),
    ) -> Result<f64> {
        let Self { units, ax, atz, spare_m, spare_n } = self;
        let mut size = units.size_of_slope(&point.u).max(units.size_of_slope(atz));
        vector::axpy(1.0, &point.u, atz);
        let residual = units.size_of_slope(atz);
        let spare = [&mut *atz, spare_n, &mut *ax, spare_m].map(|part| &mut **part);
        let scales = units.balanced_scales(terms, (&point.x, wandered), spare)?;
        terms.apply(&point.x, ax)?;
        let norms = units.row_norms(terms);
        let rows = vector::largest([ax, &point.y, norms], |[ax, y, norm]| {
            (ax - y) / (norm * scales.x + ax.abs().max(y.abs()))
        });
        let rows = if by_mean { 0.0 } else { rows };
        if scales.slope == 0.0 && (terms.g_has(Abilities::SET) || units.balance.is_none()) {
            return Ok(rows);
        } else if scales.slope == 0.0 || terms.g_has(Abilities::FINITE) {
            size = size.max(vector::largest([&point.z, norms], |[z, norm]| z * norm));
        }
        let share = |error: f64, scale: f64| if error == 0.0 { 0.0 } else { error / scale };
        let pulls = vector::sum([&point.z, norms], |[z, norm]| z.abs() * norm);
        let gap = worst(gap - ROUNDING * pulls * scales.x, 0.0);
        let gap = if scales.slope > 0.0 { share(gap, scales.cost + objective) } else { 0.0 };
        Ok(worst(rows, worst(share(residual, scales.slope + size), gap)))
    }
}
