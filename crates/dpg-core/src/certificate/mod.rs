//! What "solved", "infeasible" and "unbounded" mean. Every method is judged here, on the user's
//! own data, at the very point that is returned. A [`Point`] is solved if, beyond rounding,
//!
//! ```text
//! every row:     |Ax − y|ᵢ   ≤ tol·(|y|ᵢ + the row's unit)
//! every column:  |u + A'z|ⱼ  ≤ tol·(|u|ⱼ + the column's unit)
//! and:           the gap     ≤ tol·(the work, or the objective if that is less, + the cost's unit)
//! ```
//!
//! The work is Σ|uⱼxⱼ|, or |u'x| if f is not strongly convex, and its like for g. Neither a constant
//! in the objective nor the cost of an entry that is 0 adds to it. [`Units`] has the units.

mod completion;
mod rays;
mod sharpen;
mod support;

pub(crate) use rays::Rays;

use crate::point::Point;
use crate::ranks::Axis::{Columns, Rows};
use crate::scaling::ROUNDING;
use crate::scaling::units::{LEAST_COUNTED, Scales, Units};
use crate::terms::Terms;
use dpg_linalg::vector::{self, worst};
use dpg_linalg::{Result, memory};
use dpg_operator::Power;
use dpg_prox::{Abilities, Evaluator};

/// The most of a quantity's scale that is put down to rounding. An x that has run off far enough
/// would otherwise excuse any residual.
const MOST_FORGIVEN: f64 = 1e-4;
/// The same for the rounding that only the iterates bring, where they may run off along a ray.
const MOST_OFF_THE_DATA: f64 = 1e-6;

/// A residual beyond its rounding, as a share of its scale.
#[inline(always)]
fn share(residual: f64, rounding: f64, scale: f64) -> f64 {
    let excess = residual.abs() - rounding.min(MOST_FORGIVEN * scale);
    if excess <= 0.0 { 0.0 } else { excess / scale }
}

/// The certificate's figures for one point. NaN passes no test.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Verdict {
    pub primal_residual: f64,
    pub dual_residual: f64,
    pub gap: f64,
    /// NaN if a value is unknown.
    pub objective: f64,
    pub dual_objective: f64,
}

impl Verdict {
    pub const UNKNOWN: Self = Self {
        primal_residual: f64::NAN,
        dual_residual: f64::NAN,
        gap: f64::NAN,
        objective: f64::NAN,
        dual_objective: f64::NAN,
    };

    /// The worst of the three tests.
    pub fn error(&self) -> f64 {
        worst(self.primal_residual, worst(self.dual_residual, self.gap))
    }
}

/// Whether u and z are worth a [`subgradient_error`].
fn doubts(terms: &Terms) -> [bool; 2] {
    let is_sure = terms.f_has(Abilities::STRONGLY_CONVEX)
        || terms.f_has(Abilities::SET | Abilities::BUILT_IN);
    [!is_sure, terms.g_has(Abilities::PROX) && !terms.g_has(Abilities::BUILT_IN)]
}

/// Writes how far u is from ∂f(x), by the gradient or by a prox with a long `step`. A method's short
/// step may not have moved x at all, far along a ray or far from a callback's data.
#[inline(never)]
fn subgradient_error(
    (f, abilities): (&mut Evaluator, Abilities),
    [x, u]: [&[f64]; 2],
    step: f64,
    [v, error]: [&mut [f64]; 2],
) -> Result<()> {
    vector::map(v, [x, u], |_, [x, u]| x + step * u);
    if abilities.contains(Abilities::GRADIENT) {
        f.gradient(x, error)?;
        vector::axpy(-1.0, u, error);
    } else if abilities.contains(Abilities::PROX) && (1e-100..1e100).contains(&step) {
        f.prox(v, step, error)?;
        vector::map(error, [x], |prox, [x]| (x - prox) / step);
    } else {
        error.fill(0.0);
    }
    Ok(())
}

/// f(x) + g(y), what g rises by from y to Ax, and the most that g may add to the work.
struct Values {
    objective: f64,
    rise: f64,
    of_g: f64,
}

pub(crate) struct Certificate {
    units: Units,
    ax: Vec<f64>,
    atz: Vec<f64>,
    spare_m: Vec<f64>,
    spare_n: Vec<f64>,
    moved: Vec<f64>,
}

impl Certificate {
    pub fn new(terms: &mut Terms) -> Result<Self> {
        let (n, m) = (terms.n(), terms.m());
        let (ax, spare_m) = (memory::zeros(m)?, memory::zeros(m)?);
        let (mut atz, mut spare_n) = (memory::zeros(n)?, memory::zeros(n)?);
        let own = [memory::zeros(n)?, memory::zeros(n)?];
        let units = Units::new(terms, own, [&mut atz, &mut spare_n])?;
        let moved = memory::zeros(if doubts(terms).contains(&true) { n } else { 0 })?;
        Ok(Self { units, ax, atz, spare_m, spare_n, moved })
    }

    /// Reads again the data that updates and callbacks can change.
    pub fn refresh(&mut self, terms: &mut Terms) -> Result<()> {
        self.units.refresh(terms, [&mut self.atz, &mut self.spare_n])
    }

    /// Told after P or A has new values, which the next [`Certificate::refresh`] reads.
    pub fn reload(&mut self, terms: &Terms) {
        self.units.reload(terms);
    }

    fn scales(&mut self, terms: &mut Terms, x: &[f64]) -> Result<Scales> {
        let spare = [&mut self.atz, &mut self.spare_n, &mut self.ax, &mut self.spare_m];
        self.units.scales(terms, x, spare.map(|part| &mut **part))
    }

    pub fn judge(&mut self, terms: &mut Terms, point: &Point, tol: f64) -> Result<Verdict> {
        terms.ranks.expect_same(Columns, [&point.x, &point.u]);
        terms.ranks.expect_same(Rows, [&point.y, &point.z]);
        let size = vector::largest([&point.z, &point.y], |[z, y]| z.abs() + y.abs());
        if !terms.ranks.max_anywhere(size + vector::max_abs(&point.x))?.is_finite() {
            return Ok(Verdict::UNKNOWN);
        }
        let scales = self.scales(terms, &point.x)?;
        terms.apply(&point.x, &mut self.ax)?;
        terms.apply_adjoint(&point.z, &mut self.atz)?;
        if let Some(h) = &mut terms.smooth {
            // From here on `atz` is all that u has to cancel.
            h.gradient(&point.x, &mut self.spare_n)?;
            vector::axpy(1.0, &self.spare_n, &mut self.atz);
        }
        let Values { objective, rise, of_g } = self.values(terms, point, &scales)?;

        let (units, counted) = (&self.units, scales.counted);
        let [sx, work_of_f, net, stated, x_blur] = vector::sums(
            [&point.u, &self.atz, &point.x, &units.linear, &units.curvature],
            |[u, atz, x, q, p]| {
                let (terms, mean) =
                    (u.abs() + q.abs() + (p * x).abs(), if p > 0.0 { 0.5 * (u + q) } else { u });
                [(u + atz) * x, (u * x).abs(), u * x, mean * x, terms * x.abs()]
            },
        );
        let [zr, work_of_g, pulls] = vector::sums(
            [&point.z, &self.ax, &point.y, units.row_norms(terms)],
            |[z, ax, y, norm]| [z * (ax - y), (z * y).abs(), z.abs() * norm],
        );
        let [sx, work_of_f, net, stated, x_blur, mass] = terms
            .ranks
            .sums(Columns, [sx, work_of_f, net, stated, x_blur, units.mass_of_x(&point.x)])?;
        let [zr, work_of_g, pulls] = terms.ranks.sums(Rows, [zr, work_of_g, pulls])?;
        // Along a flat direction x can wander and add to every term, but not to their sum.
        let may_run_off = !terms.f_has(Abilities::STRONGLY_CONVEX);
        let work_of_f = if may_run_off { net.abs() } else { work_of_f };
        // A conic f shows what the objective is without its constant.
        let bare = if terms.f_has(Abilities::CONIC) { stated + of_g } else { f64::NAN };
        let work = counted * work_of_f + (counted * work_of_g).min(of_g.abs());
        let work = work.min(objective.abs()).min(bare.abs());
        // Under an offset that nothing shows, the slope times x overrates the cost as it does the work.
        let unit = scales.slope * scales.x.min(scales.forced);
        let surely = if scales.x_size < scales.x { 1.0 } else { LEAST_COUNTED };
        let [cost, least_cost] = [unit, surely * unit].map(|unit| unit.min(1.0) + work);
        let y_blur = work_of_g + pulls * scales.x;
        let x_blur = (ROUNDING * x_blur).min(if may_run_off {
            MOST_FORGIVEN * cost.max(objective.abs())
        } else {
            f64::INFINITY
        });
        let gap = share(point.defect + rise - zr, ROUNDING * y_blur, least_cost)
            + share((sx.abs() - x_blur).max(0.0), ROUNDING * y_blur, cost);

        // Where g is finite no row is a constraint, and the gap at Ax itself is a whole proof.
        let by_mean = terms.g_has(Abilities::FINITE) && !objective.is_nan();
        let felt = Some(work / (counted * mass)).filter(|slope| slope.is_finite()).unwrap_or(0.0);
        let mut verdict = Verdict {
            primal_residual: self.rows(terms, point, &scales, (by_mean, false))?,
            dual_residual: self.columns(terms, point, &scales, (felt, false))?,
            gap,
            objective: objective + rise,
            dual_objective: objective - (sx - zr + point.defect),
        };
        // Finding the rounding takes products, so only a figure that it could save gets them.
        let is_near = |figure: f64| figure > tol && figure <= tol + MOST_FORGIVEN;
        if is_near(verdict.primal_residual) {
            verdict.primal_residual = self.rows(terms, point, &scales, (by_mean, true))?;
        }
        if is_near(verdict.dual_residual) {
            verdict.dual_residual = self.columns(terms, point, &scales, (felt, true))?;
        }
        let [doubts_u, doubts_z] = doubts(terms);
        if (doubts_u || doubts_z) && verdict.error() <= tol && point.defect == 0.0 {
            let step = scales.largest / (felt + scales.slope);
            if doubts_u {
                let (abilities, room) =
                    (terms.abilities(Columns), [&mut self.spare_n[..], &mut self.moved]);
                subgradient_error((&mut terms.f, abilities), [&point.x, &point.u], step, room)?;
                vector::axpy(1.0, &self.moved, &mut self.atz);
            }
            if doubts_z {
                let step = step * terms.ranks.max(Rows, vector::max_abs(&terms.row_norms))?.powi(2);
                let (abilities, room) =
                    (terms.abilities(Rows), [&mut self.spare_m[..], &mut self.ax]);
                subgradient_error((&mut terms.g, abilities), [&point.y, &point.z], step, room)?;
                terms.apply_if_finite(Rows, &self.ax, &mut self.moved)?;
                vector::axpy(1.0, &self.moved, &mut self.atz);
            }
            verdict.dual_residual = self.columns(terms, point, &scales, (felt, true))?;
        }
        Ok(verdict)
    }

    fn values(&mut self, terms: &mut Terms, point: &Point, scales: &Scales) -> Result<Values> {
        let is_finite = terms.g_has(Abilities::FINITE);
        let unknown = Values {
            objective: f64::NAN,
            rise: 0.0,
            of_g: if is_finite { f64::INFINITY } else { 0.0 },
        };
        if !terms.has_values() {
            return Ok(unknown);
        }
        let mut of_f = terms.f.value(&point.x)?;
        if let Some(h) = &mut terms.smooth {
            of_f += h.value(&point.x)?;
        }
        let at_y = terms.g.value(&point.y)?;
        let mut at_ax = at_y;
        if is_finite {
            // x itself is feasible and answers for its own objective, but not for the rounding of
            // Ax, which a huge weight would magnify.
            let (rows, blur) =
                ([&self.ax, &point.y, self.units.row_norms(terms)], ROUNDING * scales.x_size);
            vector::map(&mut self.spare_m, rows, |_, [ax, y, norm]| {
                if (ax - y).abs() <= blur * norm { y } else { ax }
            });
            at_ax = terms.g.value(&self.spare_m)?;
        }
        let [of_f] = terms.ranks.sums(Columns, [of_f])?;
        let [at_y, at_ax] = terms.ranks.sums(Rows, [at_y, at_ax])?;
        // A user's value can put its own prox outside the domain by rounding. The gap of the pairs
        // needs no values, so only the objective is lost.
        Ok(match (of_f + at_y + at_ax).is_infinite() {
            true => unknown,
            false => Values { objective: of_f + at_y, rise: at_ax - at_y, of_g: at_y },
        })
    }

    /// The worst row, or their mean. The rounding of row i is in proportion to (|A||x|)ᵢ.
    fn rows(
        &mut self,
        terms: &mut Terms,
        point: &Point,
        scales: &Scales,
        (by_mean, forgives): (bool, bool),
    ) -> Result<f64> {
        let Self { units, ax, spare_m: magnitudes, spare_n, .. } = self;
        let mut unknown = [1.0];
        if forgives {
            vector::map(spare_n, [&point.x], |_, [x]| x.abs());
            unknown[0] = f64::from(!terms.a.row_sums(Power::Absolute, spare_n, magnitudes)?);
            terms.ranks.add(Columns, [magnitudes, &mut unknown])?;
        }
        let (norms, Scales { x: unit, largest, counted, .. }) = (units.row_norms(terms), *scales);
        let (is_known, blur) = (unknown[0] == 0.0, ROUNDING * f64::from(forgives));
        let row = |[ax, y, norm, plain, sum]: [f64; 5]| {
            // Entries of x near 0 inherit the rounding of the others.
            let terms = if is_known { sum + plain.min(norm * unit) } else { plain * largest };
            // The gap of a finite g has already weighed a row whose entries are all but fixed.
            let unit = (norm * unit).max(f64::from(by_mean) * plain * largest.min(1.0));
            share(ax - y, blur * terms, unit.min(1.0) + counted * ax.abs().max(y.abs()))
        };
        let rows = [&ax[..], &point.y, norms, &terms.row_norms, magnitudes];
        if by_mean {
            let [total] = terms.ranks.sums(Rows, [vector::sum(rows, row)])?;
            return Ok(total / terms.whole.m.max(1) as f64);
        }
        terms.ranks.max(Rows, vector::largest(rows, row))
    }

    /// The worst column. Its unit is the slope that x has `felt` on average, or the gentlest in the
    /// data if that is more. Where f is slightly curved a small residual is a large error in x, so
    /// the curvature bounds the unit too.
    fn columns(
        &mut self,
        terms: &mut Terms,
        point: &Point,
        scales: &Scales,
        (felt, forgives): (f64, bool),
    ) -> Result<f64> {
        let Self { units, atz, spare_m, spare_n: magnitudes, .. } = self;
        let (mut unknown, mut pull, mut bend) = ([1.0], 0.0, 0.0);
        if forgives {
            vector::map(spare_m, [&point.z], |_, [z]| z.abs());
            unknown[0] = f64::from(!terms.a.column_sums(Power::Absolute, spare_m, magnitudes)?);
            terms.ranks.add(Rows, [magnitudes, &mut unknown])?;
            pull = vector::largest([&point.z, units.row_norms(terms)], |[z, norm]| z * norm);
            bend = vector::largest([&units.curvature, &point.x], |[p, x]| p.sqrt() * x);
            (pull, bend) = (terms.ranks.max(Rows, pull)?, terms.ranks.max(Columns, bend)?);
        }
        let (is_known, blur) = (unknown[0] == 0.0, ROUNDING * f64::from(forgives));
        let steepest = 1.0 + terms.ranks.max(Columns, vector::max_abs(&point.u))?;
        let Scales { x: length, slope, counted, .. } = *scales;
        let most =
            if terms.f_has(Abilities::STRONGLY_CONVEX) { MOST_FORGIVEN } else { MOST_OFF_THE_DATA };
        let (weights, is_weighted) = units.weights();
        let columns =
            [&point.u[..], atz, &point.x, &units.linear, &units.curvature, weights, magnitudes];
        let worst = vector::largest(columns, |[u, atz, x, q, p, weight, sum]| {
            let weight = if is_weighted { weight } else { 1.0 };
            let unit = (weight * felt).min(steepest).max((weight * slope).min(1.0));
            let unit = if p > 0.0 {
                unit.min(p * (counted * x.abs()).max((length / weight).min(1.0)))
            } else {
                unit
            };
            let scale = unit + u.abs().max(atz.abs());
            let of_iterates = blur * (p.sqrt() * bend + if is_known { sum } else { weight * pull });
            share(u + atz, blur * (u.abs() + q.abs()) + of_iterates.min(most * scale), scale)
        });
        terms.ranks.max(Columns, worst)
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
        let unit = self.scales(terms, &point.x)?.forced;
        let x_size = terms.ranks.max(Columns, self.units.size_of_x(&point.x))?;
        terms.apply(&point.x, &mut self.ax)?;
        let rows = [&self.ax, &point.y, self.units.row_norms(terms)];
        let error = vector::largest(rows, |[ax, y, norm]| {
            ((ax - y).abs() + f64::EPSILON * norm * x_size) / (norm * unit + ax.abs().max(y.abs()))
        });
        Ok(terms.ranks.max(Rows, error)? <= (10.0 * tol).max(1e-6))
    }
}
