//! The natural sizes of x and of the cost, read from the data.

use super::balance::Balance;
use super::domain_probes::{LEAST_SIZE, least_length, nearest_face};
use crate::ranks::Axis::Columns;
use crate::terms::Terms;
use dpg_linalg::{Random, Result, vector};
use dpg_prox::{Abilities, Evaluator};

/// An x at least this large is its own measure, if f keeps it from wandering.
const ORDINARY: f64 = 0.1;
/// An x far beyond the data may only have wandered along a flat direction, or the data may be mere
/// safeguards such as x ≥ 1e-12. So it raises its unit only to this share of itself.
const SHARE: f64 = 1e-6;
/// Up to this multiple of the data's size it counts in full.
const NEAR: f64 = 3.0;
/// Equal entries may be no offset but the answer, so this share of their size always counts.
pub(crate) const LEAST_COUNTED: f64 = 1e-3;

pub(crate) struct Units {
    /// The curvature and the linear term of f, where it states them.
    pub curvature: Vec<f64>,
    pub linear: Vec<f64>,
    pub balance: Option<Balance>,
    /// Its room, while the user's units are balanced but an update could change that.
    idle_balance: Option<Balance>,
    /// The least |q| of the entries with no curvature, and the least curvature, both balanced.
    gentlest: [f64; 2],
    has_new_matrix: bool,
    /// These take evaluations, and are found only when needed.
    data_size: Option<DataSize>,
    probed_slope: Option<f64>,
}

/// How far from 0 the data push x.
#[derive(Clone, Copy)]
struct DataSize {
    all: f64,
    /// The same for the domains alone, if they push: a slight P says little about how far x goes.
    forced: f64,
}

/// The units at one point, for the balanced x.
#[derive(Clone, Copy)]
pub(crate) struct Scales {
    /// ‖x‖∞ in the user's units.
    pub largest: f64,
    /// ‖x‖∞, the unit of x, and how far the domains alone push it.
    pub x_size: f64,
    pub x: f64,
    pub forced: f64,
    /// The share of a size that counts. An offset that all entries of x have in common does not.
    pub counted: f64,
    /// The gentlest slope in the data, so that a steep term cannot hide a slight one.
    pub slope: f64,
}

impl Units {
    /// `own` and `spare` are two vectors as long as x each, here and in [`Units::refresh`].
    pub fn new(terms: &mut Terms, own: [Vec<f64>; 2], spare: [&mut [f64]; 2]) -> Result<Self> {
        let [mut curvature, mut linear] = own;
        terms.write_curvature(&mut curvature)?;
        if terms.f_has(Abilities::CONIC) {
            terms.write_linear(&mut linear)?;
        }
        let idle_balance = Balance::new(terms, &curvature)?;
        let mut units = Self {
            balance: None,
            idle_balance,
            curvature,
            linear,
            gentlest: [0.0; 2],
            has_new_matrix: false,
            data_size: None,
            probed_slope: None,
        };
        units.rebalance(terms, spare)?;
        Ok(units)
    }

    /// Leaves the units as [`Units::new`] would make them for the updated data.
    pub fn refresh(&mut self, terms: &mut Terms, [fresh, spare]: [&mut [f64]; 2]) -> Result<()> {
        // An update can change the q of a conic f, and the curvature of any other.
        let stated = if terms.f_has(Abilities::CONIC) {
            terms.write_linear(fresh)?;
            &mut self.linear
        } else {
            terms.write_curvature(fresh)?;
            &mut self.curvature
        };
        let reads_bounds = self.balance.as_ref().is_some_and(|balance| balance.reads_bounds);
        if terms.ranks.any(Columns, **stated != *fresh)?
            || reads_bounds
            || std::mem::take(&mut self.has_new_matrix)
        {
            stated.copy_from_slice(fresh);
            self.rebalance(terms, [fresh, spare])?;
        }
        (self.data_size, self.probed_slope) = (None, None);
        Ok(())
    }

    pub fn reload(&mut self, terms: &Terms) {
        self.balance
            .iter_mut()
            .chain(&mut self.idle_balance)
            .for_each(|balance| balance.reload(terms));
        terms.f.function().write_curvature(&mut self.curvature);
        self.has_new_matrix = true;
    }

    fn rebalance(&mut self, terms: &mut Terms, spare: [&mut [f64]; 2]) -> Result<()> {
        if let Some(mut balance) = self.balance.take().or_else(|| self.idle_balance.take()) {
            let uneven = balance.fit(terms, (&self.curvature, &self.linear), spare);
            *if uneven == Ok(true) { &mut self.balance } else { &mut self.idle_balance } =
                Some(balance);
            uneven?;
        }
        let (weights, is_weighted) = self.weights();
        let inverses =
            vector::maxima([&self.linear, &self.curvature, weights], |[q, p, weight]| {
                let weight = if is_weighted { weight } else { 1.0 };
                let inverse = |size: f64| if size > 0.0 { size.recip() } else { 0.0 };
                [inverse(f64::from(p == 0.0) * q.abs() / weight), inverse(p / (weight * weight))]
            });
        self.gentlest = terms.ranks.maxima(Columns, inverses)?.map(f64::recip);
        Ok(())
    }

    /// `spare` is two vectors as long as x and two as long as y.
    pub fn scales(
        &mut self,
        terms: &mut Terms,
        x: &[f64],
        mut spare: [&mut [f64]; 4],
    ) -> Result<Scales> {
        let largest = terms.ranks.max(Columns, vector::max_abs(x))?;
        let x_size = if self.balance.is_some() {
            terms.ranks.max(Columns, self.size_of_x(x))?
        } else {
            largest
        };
        let mut spread = largest;
        if largest > 1.0 {
            let ends = vector::maxima([x], |[x]| [x + largest, x - largest]);
            spread = terms.ranks.maxima(Columns, ends)?.iter().sum::<f64>() - 2.0 * largest;
        }
        let is_plain = self.balance.is_none();
        let data = match terms.f_has(Abilities::STRONGLY_CONVEX) && is_plain && x_size >= ORDINARY {
            true => DataSize { all: x_size, forced: x_size },
            false => self.data_size(terms, &mut spare)?,
        };
        let unit = x_size.max(ORDINARY * data.forced.min(data.all)).min(NEAR * data.all);
        let unit =
            unit.max(SHARE * x_size.min(1.0)).min(if is_plain { 1.0 } else { f64::INFINITY });

        // The slope is that at the data: one that grew with x would excuse an x that has run off.
        let near = data.all.min(unit);
        let stated = self.gentlest[0].min(self.gentlest[1] * near);
        let probed = match self.probed_slope {
            Some(slope) => slope,
            None => self.probe_slope(terms, (near, stated.is_finite()), spare)?,
        };
        self.probed_slope = Some(probed);
        let slope = Some(stated.min(probed)).filter(|slope| slope.is_normal()).unwrap_or(1.0);
        let counted = vector::clamp(spread.max(1.0) / largest, LEAST_COUNTED, 1.0);
        Ok(Scales { largest, x_size, x: unit, forced: data.forced, counted, slope })
    }

    /// The weights of the columns, if the flag says that there are any.
    pub fn weights(&self) -> (&[f64], bool) {
        self.balance.as_ref().map_or((&self.linear, false), |balance| (&balance.weights, true))
    }

    pub fn mass_of_x(&self, x: &[f64]) -> f64 {
        match &self.balance {
            Some(balance) => vector::sum([x, &balance.weights], |[x, w]| x.abs() * w),
            None => vector::sum([x], |[x]| x.abs()),
        }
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

    pub fn largest_curvature(&self) -> f64 {
        match &self.balance {
            Some(balance) => {
                vector::largest([&self.curvature, &balance.weights], |[p, w]| p / (w * w))
            }
            None => vector::max_abs(&self.curvature),
        }
    }

    /// The data push x: f to its own minimizer, or g into its domain. If neither does, other
    /// features of g or f tell; without any, the data have no scale and the user's unit stands.
    fn data_size(&mut self, terms: &mut Terms, spare: &mut [&mut [f64]; 4]) -> Result<DataSize> {
        if let Some(size) = self.data_size {
            return Ok(size);
        }
        let [zero_n, x, v, y] = spare;
        zero_n.fill(0.0);
        v.fill(0.0);
        let mut bend = 0.0;
        if !write_own_minimizer(terms, zero_n, x)? {
            terms.f.project_on_domain(zero_n, x)?;
            // The cost of an entry with no curvature may be a mere penalty.
            vector::map(zero_n, [&self.linear, &self.curvature], |_, [q, p]| {
                f64::from(p > 0.0) * q
            });
            let sizes = [self.size_of_slope(zero_n), self.largest_curvature()];
            let [slope, curvature] = terms.ranks.maxima(Columns, sizes)?;
            bend = if curvature > 0.0 { slope / curvature } else { 0.0 };
        }
        terms.g.project_on_domain(v, y)?;
        let push = terms.ranks.max_anywhere(self.size_of_x(x).max(self.reach(terms, y)))?;
        let mut all = push.max(bend);
        if all < LEAST_SIZE && !terms.f_has(Abilities::BUILT_IN) {
            // A slope of f that is far less at 0 than at 1 shows where its curvature takes over.
            let [at_zero, at_one] = [0.0, 1.0].map(|x| self.slope_of_f(terms, x, spare));
            let [at_zero, at_one] = terms.ranks.maxima(Columns, [at_zero?, at_one?])?;
            all = if at_zero < ORDINARY * at_one { at_zero / at_one } else { 0.0 };
        }
        if all < LEAST_SIZE {
            all = self.landmark(terms, spare)?;
        }
        if !(all >= LEAST_SIZE) {
            all = self.balance.as_ref().map_or(1.0, |balance| balance.largest.recip());
        }
        let forced = if push >= LEAST_SIZE { push } else { all };
        Ok(*self.data_size.insert(DataSize { all, forced }))
    }

    /// The size of an x with Ax = y.
    fn reach(&self, terms: &Terms, y: &[f64]) -> f64 {
        least_length(terms.g.function(), y, self.row_norms(terms))
    }

    /// The size of data that leave x at 0: that of a minimizer of g, or of the nearest face of
    /// either domain.
    #[inline(never)]
    fn landmark(&self, terms: &mut Terms, spare: &mut [&mut [f64]; 4]) -> Result<f64> {
        let [v_n, x, v, y] = spare;
        let size = if write_minimizer(terms, v, y)? {
            self.reach(terms, y)
        } else {
            let norms = &terms.row_norms;
            let face = nearest_face(&mut terms.g, |i| norms[i], [v, y])?;
            face.map_or(0.0, |(distance, i)| {
                distance * terms.row_norms[i] / self.row_norms(terms)[i]
            })
        };
        let mut size = terms.ranks.max_anywhere(size)?;
        if !(terms.f_has(Abilities::STRONGLY_CONVEX) || terms.f_has(Abilities::FINITE)) {
            let face = nearest_face(&mut terms.f, |_| 1.0, [v_n, x])?;
            let weight = |j: usize| self.balance.as_ref().map_or(1.0, |balance| balance.weights[j]);
            let nearness = face.map_or(0.0, |(distance, j)| (distance * weight(j)).recip());
            let distance = terms.ranks.max_anywhere(nearness)?.recip();
            size = if distance.is_finite() && !(LEAST_SIZE..distance).contains(&size) {
                distance
            } else {
                size
            };
        }
        Ok(size)
    }

    /// Writes an arbitrary point of size `x`.
    pub fn draw(&self, x: f64, out: &mut [f64]) {
        let mut random = Random::new(0);
        out.fill(1.0);
        self.divide_by_squared_weights(out);
        out.iter_mut().for_each(|v| *v = x * v.sqrt() * random.uniform(-1.0, 1.0));
    }

    /// The typical slope of f at an arbitrary point of size `x`; 0 if none shows.
    fn slope_of_f(
        &self,
        terms: &mut Terms,
        x: f64,
        [v, out, ..]: &mut [&mut [f64]; 4],
    ) -> Result<f64> {
        self.draw(x, v);
        if !slopes_near(&mut terms.f, x.max(1e-30), v, out)? {
            return Ok(0.0);
        }
        let (weights, is_weighted) = self.weights();
        vector::map(out, [weights], |u, [w]| if is_weighted { u / w } else { u });
        Ok(median_size(out))
    }

    /// The gentlest of the slopes of g∘A, of h, and of an f that has not `stated` its own, at an
    /// arbitrary point of size `x`. It is infinite if none has a cost.
    fn probe_slope(
        &self,
        terms: &mut Terms,
        (x, stated): (f64, bool),
        mut spare: [&mut [f64]; 4],
    ) -> Result<f64> {
        let of_f = if stated { 0.0 } else { self.slope_of_f(terms, x, &mut spare)? };
        let ([v_n, out_n, v_m, out_m], mut random, mut slopes) =
            (spare, Random::new(1), [of_f, 0.0, 0.0]);
        if let Some(h) = &mut terms.smooth {
            self.draw(x, v_n);
            h.gradient(v_n, out_n)?;
            slopes[1] = self.size_of_slope(out_n);
        }
        // A strongly convex f ties x to z, however slight g is.
        if !(terms.g_has(Abilities::SET) || (stated && terms.f_has(Abilities::STRONGLY_CONVEX))) {
            let norms =
                self.balance.as_ref().map_or(&terms.row_norms, |balance| &balance.row_norms);
            v_m.iter_mut()
                .zip(norms)
                .for_each(|(v, norm)| *v = x * norm * random.uniform(-1.0, 1.0));
            if slopes_near(&mut terms.g, x * vector::max_abs(norms).powi(2), v_m, out_m)? {
                slopes[2] = vector::largest([out_m, norms], |[z, norm]| z * norm);
            }
        }
        let slopes = terms.ranks.maxima_anywhere(slopes)?;
        Ok(slopes.into_iter().filter(|&slope| slope > 0.0).fold(f64::INFINITY, f64::min))
    }
}

/// Writes the minimizer of a strongly convex f, given zeros. Returns false if there is none.
pub(crate) fn write_own_minimizer(terms: &mut Terms, zeros: &[f64], x: &mut [f64]) -> Result<bool> {
    Ok(terms.f_has(Abilities::ARGMIN | Abilities::STRONGLY_CONVEX) && terms.try_argmin(zeros, x)?)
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

/// The lower median of the magnitudes other than 0, which a few huge ones do not sway. It reorders them.
fn median_size(entries: &mut [f64]) -> f64 {
    let zeros = entries.iter().filter(|&&entry| entry == 0.0).count();
    let Some(last) = (entries.len() - zeros).checked_sub(1) else { return 0.0 };
    entries.select_nth_unstable_by(zeros + last / 2, |a, b| a.abs().total_cmp(&b.abs())).1.abs()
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
        let least = 1e-10 * vector::max_abs(v);
        if 2.0 * vector::sum([v, out], |[v, prox]| f64::from((v - prox).abs() > least))
            > v.len() as f64
        {
            break;
        }
        step *= 1e8;
        function.prox(v, step, out)?;
    }
    vector::map(out, [v], |prox, [v]| (v - prox) / step);
    Ok(true)
}
