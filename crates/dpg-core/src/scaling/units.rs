//! The natural sizes of x and of the cost, read from the data.

use super::ROUNDING;
use super::balance::Balance;
use super::domain_probes::{LEAST_SIZE, least_length, nearest_face};
use crate::point::Point;
use crate::ranks::Axis::Columns;
use crate::terms::Terms;
use dpg_linalg::memory::Part;
use dpg_linalg::{Random, Result, vector};
use dpg_prox::{Abilities, Evaluator};

/// An x at least this large is its own measure.
const ORDINARY: f64 = 0.1;
/// An x far beyond the data may only have wandered along a flat direction, or the data may be mere
/// safeguards such as x ≥ 1e-12. So it raises the units only to this share of itself.
const SHARE: f64 = 1e-5;
/// The shares for rows and for the cost in balanced units, whose tests are looser.
const BALANCED_SHARES: [f64; 2] = [1e-6, 1e-10];
/// The same for an x that has wandered.
const WANDERER_SHARES: [f64; 2] = [1e-8, 1e-10];

pub(crate) struct Units {
    /// The curvature and the linear term of f, where it states them, and their largest entries.
    pub curvature: Part,
    pub linear: Part,
    pub largest_curvature: f64,
    pub largest_linear: f64,
    pub balance: Option<Balance>,
    /// Its room, while the user's units are balanced but an update could change that.
    idle_balance: Option<Balance>,
    /// These take evaluations, and are found only when needed.
    data_sizes: Option<DataSizes>,
    probed_slope: Option<f64>,
}

/// How far from 0 the data push x.
#[derive(Clone, Copy)]
pub(crate) struct DataSizes {
    pub plain: f64,
    pub balanced: f64,
    /// Both for the domains alone, if they push: a slight P says little about how far x goes.
    pub sure: [f64; 2],
}

/// The units at one point.
pub(crate) struct Scales {
    /// ‖x‖∞.
    pub x_size: f64,
    /// The unit of x: above 0 and at most 1.
    pub x: f64,
    /// The size of the cost's gradient near the data, and the cost over their length: above 0.
    pub slope: f64,
    pub cost: f64,
}

impl Units {
    /// `own` and `spare` are two vectors as long as x each, here and in [`Units::refresh`].
    pub fn new(terms: &Terms, own: [Part; 2], spare: [&mut [f64]; 2]) -> Result<Self> {
        let [mut curvature, mut linear] = own;
        terms.f.function().write_curvature(&mut curvature);
        if terms.f_has(Abilities::PIECEWISE) {
            terms.f.function().write_linear(&mut linear);
        }
        let mut units = Self {
            largest_curvature: terms.ranks.max(Columns, vector::max_abs(&curvature))?,
            largest_linear: terms.ranks.max(Columns, vector::max_abs(&linear))?,
            balance: None,
            idle_balance: Balance::new(terms, &curvature)?,
            curvature,
            linear,
            data_sizes: None,
            probed_slope: None,
        };
        units.rebalance(terms, spare);
        Ok(units)
    }

    /// Leaves the units as [`Units::new`] would make them for the updated data.
    pub fn refresh(&mut self, terms: &Terms, [fresh, spare]: [&mut [f64]; 2]) -> Result<()> {
        // An update can change the q of a piecewise f, and the curvature of any other.
        let (stated, largest) = if terms.f_has(Abilities::PIECEWISE) {
            terms.f.function().write_linear(fresh);
            (&mut self.linear, &mut self.largest_linear)
        } else {
            terms.f.function().write_curvature(fresh);
            (&mut self.curvature, &mut self.largest_curvature)
        };
        *largest = terms.ranks.max(Columns, vector::max_abs(fresh))?;
        if **stated != *fresh || self.balance.as_ref().is_some_and(|balance| balance.reads_bounds) {
            stated.copy_from_slice(fresh);
            self.rebalance(terms, [fresh, spare]);
        }
        (self.data_sizes, self.probed_slope) = (None, None);
        Ok(())
    }

    fn rebalance(&mut self, terms: &Terms, spare: [&mut [f64]; 2]) {
        if let Some(mut balance) = self.balance.take().or_else(|| self.idle_balance.take()) {
            let uneven = balance.fit(terms, (&self.curvature, &self.linear), spare);
            *if uneven { &mut self.balance } else { &mut self.idle_balance } = Some(balance);
        }
    }

    /// `spare` is two vectors as long as x and two as long as y.
    pub fn scales(
        &mut self,
        terms: &mut Terms,
        x_size: f64,
        mut spare: [&mut [f64]; 4],
    ) -> Result<Scales> {
        let may_wander = !terms.f_has(Abilities::STRONGLY_CONVEX);
        let (data, sure) = if x_size < ORDINARY || may_wander {
            self.data_sizes(terms, &mut spare).map(|sizes| (sizes.plain, sizes.sure[0]))?
        } else {
            (x_size, x_size)
        };
        let reached = data.min(sure.max(x_size));
        let x = if x_size < ORDINARY { reached.max(SHARE * x_size) } else { x_size }.min(1.0);
        let length = sure.max(SHARE * x_size).min(x);
        // The slope is that at the data: one that grew with x would excuse an x that has run off.
        let near = data.min(x);
        let mut slope = self.largest_linear.max(self.largest_curvature * near);
        if slope == 0.0 {
            slope = match self.probed_slope {
                Some(slope) => slope,
                None => *self.probed_slope.insert(probed_slope(terms, data.min(1.0), spare)?),
            };
        }
        Ok(Scales { x_size, x, slope, cost: slope * length })
    }

    /// The same for the weighted x, with no upper limit on its unit. The slope is 0 if f states none.
    pub fn balanced_scales(
        &mut self,
        terms: &mut Terms,
        (x, wandered): (&[f64], bool),
        mut spare: [&mut [f64]; 4],
    ) -> Result<Scales> {
        let (x_size, data) = (self.size_of_x(x), self.data_sizes(terms, &mut spare)?.balanced);
        let shares = if wandered { WANDERER_SHARES } else { BALANCED_SHARES };
        let [x, length] = shares.map(|share| data.max(share * x_size.min(1.0)));
        let slope = self.size_of_slope(&self.linear).max(self.balanced_curvature() * data);
        Ok(Scales { x_size, x, slope, cost: slope * length })
    }

    /// Whether x is far beyond the data with no objective to show for it, so that its size is no
    /// measure of anything. An `objective` shows nothing unless its `gap` and the rounding of x'Px
    /// are within `tol` of it. One of 0 counts as unknown, and u'x stands in for it.
    pub fn has_wandered(
        &self,
        terms: &Terms,
        Point { x, u, .. }: &Point,
        [gap, objective]: [f64; 2],
        tol: f64,
    ) -> bool {
        if terms.f_has(Abilities::STRONGLY_CONVEX) || terms.is_distributed() {
            return false;
        }
        let x_size = vector::max_abs(x);
        if !self.data_sizes.is_some_and(|sizes| sizes.plain < SHARE * x_size) {
            return false;
        }
        let objective = if objective > 0.0 { objective } else { vector::dot(u, x).abs() };
        let doubt = gap + ROUNDING * self.largest_curvature * x_size * x_size;
        objective <= self.largest_linear.max(vector::max_abs(u)) * SHARE * x_size + doubt / tol
    }

    /// The norms of the rows, in balanced units like the sizes below.
    pub fn row_norms<'a>(&'a self, terms: &'a Terms) -> &'a [f64] {
        self.balance.as_ref().map_or(&terms.row_norms, |balance| &balance.row_norms)
    }

    pub fn size_of_x(&self, x: &[f64]) -> f64 {
        match &self.balance {
            Some(balance) => vector::largest([x, &balance.weights], |[x, w]| x * w),
            None => vector::max_abs(x),
        }
    }

    pub fn size_of_slope(&self, slope: &[f64]) -> f64 {
        match &self.balance {
            Some(balance) => vector::largest([slope, &balance.weights], |[s, w]| s / w),
            None => vector::max_abs(slope),
        }
    }

    /// The norm that is dual to [`Units::size_of_x`].
    pub fn sum_of_slope(&self, slope: &[f64]) -> f64 {
        match &self.balance {
            Some(balance) => vector::sum([slope, &balance.weights], |[s, w]| s.abs() / w),
            None => vector::sum([slope], |[s]| s.abs()),
        }
    }

    pub fn divide_by_squared_weights(&self, v: &mut [f64]) {
        if let Some(balance) = &self.balance {
            vector::map(v, [&balance.weights], |v, [w]| v / (w * w));
        }
    }

    pub fn balanced_curvature(&self) -> f64 {
        self.balance.as_ref().map_or(self.largest_curvature, |Balance { weights, .. }| {
            vector::largest([&self.curvature, weights], |[p, w]| p / (w * w))
        })
    }

    /// The data push x: f to its own minimizer, or g into its domain. If neither
    /// does, other features of g or f tell; without any, the data have no scale and the user's unit stands.
    pub fn data_sizes(
        &mut self,
        terms: &mut Terms,
        spare: &mut [&mut [f64]; 4],
    ) -> Result<DataSizes> {
        if let Some(sizes) = self.data_sizes {
            return Ok(sizes);
        }
        let [zero_n, x, v, y] = spare;
        zero_n.fill(0.0);
        v.fill(0.0);
        let mut bend = [0.0; 2];
        if terms.f_has(Abilities::ARGMIN | Abilities::STRONGLY_CONVEX) {
            terms.f.argmin(zero_n, x)?;
        } else {
            terms.f.project_on_domain(zero_n, x)?;
            if self.largest_curvature > 0.0 {
                let balanced = self.size_of_slope(&self.linear) / self.balanced_curvature();
                bend = [self.largest_linear / self.largest_curvature, balanced];
            }
        }
        let push = [vector::max_abs(x), self.size_of_x(x)];
        terms.g.project_on_domain(v, y)?;
        let push = self.raised(terms, push, y)?;
        let mut sizes = [0, 1].map(|k| push[k].max(bend[k]));
        if sizes[0] < LEAST_SIZE {
            sizes = self.landmark(terms, spare)?;
        }
        if !(sizes[0] >= LEAST_SIZE) {
            sizes = [1.0, self.balance.as_ref().map_or(1.0, |balance| balance.largest.recip())];
        }
        let [plain, balanced] = sizes;
        let sure = if push[0] >= LEAST_SIZE { push } else { sizes };
        Ok(*self.data_sizes.insert(DataSizes { plain, balanced, sure }))
    }

    /// `sizes`, raised to those of an x with Ax = y.
    fn raised(&self, terms: &Terms, sizes: [f64; 2], y: &[f64]) -> Result<[f64; 2]> {
        let [plain, balanced] = [&terms.row_norms, self.row_norms(terms)]
            .map(|norms| least_length(terms.g.function(), y, norms));
        Ok([terms.ranks.max_anywhere(plain.max(sizes[0]))?, balanced.max(sizes[1])])
    }

    /// The sizes of data that leave x at 0: those of a minimizer of g, or of the nearest face of
    /// either domain.
    #[inline(never)]
    fn landmark(&self, terms: &mut Terms, spare: &mut [&mut [f64]; 4]) -> Result<[f64; 2]> {
        let [v_n, x, v, y] = spare;
        let mut sizes = if write_minimizer(terms, v, y)? {
            self.raised(terms, [0.0; 2], y)?
        } else {
            let norms = &terms.row_norms;
            let face = nearest_face(&mut terms.g, |i| norms[i], [v, y])?;
            let [plain, balanced] = face.map_or([0.0; 2], |(distance, i)| {
                [distance, distance * terms.row_norms[i] / self.row_norms(terms)[i]]
            });
            [terms.ranks.max_anywhere(plain)?, balanced]
        };
        if !(terms.f_has(Abilities::STRONGLY_CONVEX) || terms.f_has(Abilities::FINITE))
            && let Some((distance, j)) = nearest_face(&mut terms.f, |_| 1.0, [v_n, x])?
            && distance < if sizes[0] < LEAST_SIZE { 1.0 } else { sizes[0].min(1.0) }
        {
            let weight = self.balance.as_ref().map_or(1.0, |balance| balance.weights[j]);
            sizes = [distance, distance * weight];
        }
        Ok(sizes)
    }
}

/// Writes a minimizer of g, if it offers a way to one.
fn write_minimizer(terms: &mut Terms, v: &mut [f64], y: &mut [f64]) -> Result<bool> {
    v.fill(0.0);
    if terms.g_has(Abilities::ARGMIN | Abilities::STRONGLY_CONVEX) {
        terms.g.argmin(v, y)?;
    } else if terms.g_has(Abilities::FINITE | Abilities::PROX) && !terms.g_has(Abilities::QUADRATIC)
    {
        let norm = vector::max_abs(&terms.row_norms);
        terms.g.prox(v, 1e12 * norm.max(1.0).powi(2), y)?;
    } else {
        return Ok(false);
    }
    Ok(true)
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
    if slopes_near(&mut terms.f, x, v_n, out_n)? {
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
    mut step: f64,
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
    // A slight cost needs a long step to show beyond rounding.
    for _ in 0..3 {
        if vector::largest([v, out], |[v, prox]| v - prox) > 1e-10 * vector::max_abs(v) {
            break;
        }
        step *= 1e8;
        function.prox(v, step, out)?;
    }
    vector::map(out, [v], |prox, [v]| (v - prox) / step);
    Ok(true)
}
