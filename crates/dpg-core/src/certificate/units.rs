//! The natural sizes of x and of the cost, read from the data.

use crate::ranks::Side::Columns;
use crate::terms::Terms;
use dpg_linalg::{Random, Result, memory, vector};
use dpg_prox::{Abilities, Evaluator};

/// An x at least this large is its own measure.
const ORDINARY: f64 = 0.1;

pub(super) struct Units {
    /// The curvature and the linear term of f, where it states them, and their largest entries.
    pub curvature: Vec<f64>,
    pub linear: Vec<f64>,
    pub largest_curvature: f64,
    pub largest_linear: f64,
    /// These take evaluations, and are found only when needed.
    data_size: Option<f64>,
    probed_slope: Option<f64>,
}

/// The units at one point.
pub(super) struct Scales {
    /// ‖x‖∞.
    pub x_size: f64,
    /// The unit of x: above 0 and at most 1.
    pub x: f64,
    /// The size of the cost's gradient at that distance: above 0.
    pub slope: f64,
}

impl Units {
    pub fn new(terms: &Terms) -> Result<Self> {
        let [mut curvature, linear] = memory::vectors(terms.n())?;
        terms.f.function().write_curvature(&mut curvature);
        let largest_curvature = terms.ranks.max(Columns, vector::max_abs(&curvature))?;
        let mut units = Self {
            curvature,
            linear,
            largest_curvature,
            largest_linear: 0.0,
            data_size: None,
            probed_slope: None,
        };
        units.refresh(terms)?;
        Ok(units)
    }

    pub fn refresh(&mut self, terms: &Terms) -> Result<()> {
        if terms.f_has(Abilities::PIECEWISE) {
            terms.f.function().write_linear(&mut self.linear);
            self.largest_linear = terms.ranks.max(Columns, vector::max_abs(&self.linear))?;
        }
        (self.data_size, self.probed_slope) = (None, None);
        Ok(())
    }

    /// `spare` is two vectors as long as x and two as long as y.
    pub fn scales(
        &mut self,
        terms: &mut Terms,
        x_size: f64,
        mut spare: [&mut [f64]; 4],
    ) -> Result<Scales> {
        if x_size < ORDINARY && self.data_size.is_none() {
            self.data_size = Some(data_size(terms, &mut spare)?);
        }
        let x = if x_size < ORDINARY { x_size.max(self.data_size.unwrap_or(1.0)) } else { x_size }
            .min(1.0);
        let mut slope = self.largest_linear.max(self.largest_curvature * x);
        if slope == 0.0 {
            slope = match self.probed_slope {
                Some(slope) => slope,
                None => *self.probed_slope.insert(probed_slope(terms, x, spare)?),
            };
        }
        Ok(Scales { x_size, x, slope })
    }
}

/// How far from 0 the data push x: f to its own minimizer, or g into its domain. If neither
/// does, the data have no scale and the user's unit stands.
fn data_size(terms: &mut Terms, [zero_n, x, zero_m, y]: &mut [&mut [f64]; 4]) -> Result<f64> {
    zero_n.fill(0.0);
    zero_m.fill(0.0);
    if terms.f_has(Abilities::ARGMIN | Abilities::STRONGLY_CONVEX) {
        terms.f.argmin(zero_n, x)?;
    } else {
        terms.f.project_on_domain(zero_n, x)?;
    }
    terms.g.project_on_domain(zero_m, y)?;
    let size = vector::largest([y, &terms.row_norms], |[y, norm]| y / norm).max(vector::max_abs(x));
    let size = terms.ranks.max_anywhere(size)?;
    Ok(if size > 0.0 { size } else { 1.0 })
}

/// The steepest slope of f, h or g∘A at an arbitrary point of size `x`; 1 if there is no cost.
fn probed_slope(
    terms: &mut Terms,
    x: f64,
    [v_n, out_n, v_m, out_m]: [&mut [f64]; 4],
) -> Result<f64> {
    let mut random = Random::new(0);
    v_n.fill_with(|| x * random.uniform(-1.0, 1.0));
    let mut slope = 0.0;
    if let Some(h) = &mut terms.smooth {
        h.gradient(v_n, out_n)?;
        slope = vector::max_abs(out_n);
    }
    if !terms.f_has(Abilities::ARGMIN | Abilities::STRONGLY_CONVEX)
        && slopes_near(&mut terms.f, x, v_n, out_n)?
    {
        slope = slope.max(vector::max_abs(out_n));
    }
    let norms = &terms.row_norms;
    v_m.iter_mut().zip(norms).for_each(|(v, norm)| *v = x * norm * random.uniform(-1.0, 1.0));
    if slopes_near(&mut terms.g, x * vector::max_abs(norms).powi(2), v_m, out_m)? {
        slope = slope.max(vector::largest([out_m, norms], |[z, norm]| z * norm));
    }
    let slope = terms.ranks.max_anywhere(slope)?;
    Ok(if slope > 0.0 { slope } else { 1.0 })
}

/// Writes a subgradient near `v`, if the function has a cost and a prox to find one with.
fn slopes_near(
    function: &mut Evaluator,
    step: f64,
    v: &mut [f64],
    out: &mut [f64],
) -> Result<bool> {
    let abilities = function.function().abilities();
    if v.is_empty() || abilities.contains(Abilities::SET) || !abilities.contains(Abilities::PROX) {
        return Ok(false);
    }
    function.project_on_domain(v, out)?;
    v.copy_from_slice(out);
    function.prox(v, step, out)?;
    vector::map(out, [v], |prox, [v]| (v - prox) / step);
    Ok(true)
}
