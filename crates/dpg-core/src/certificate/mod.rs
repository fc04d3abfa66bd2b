//! What "solved", "infeasible" and "unbounded" mean. Every method is judged here, on the user's
//! own data, at the very point that is returned.
//!
//! With r = Ax − y and s = u + A'z, the duality gap of a [`Point`] is s'x − z'r + defect. Each of
//! r, s and the gap is held to tol·(unit + the size of its terms). The unit is 1, or the size that
//! the quantity has on data of this scale if that is smaller, so tiny data cannot pass for solved.
//! Where the columns differ widely in size, the tests are repeated in balanced units.

mod completion;
mod guards;
mod rays;
mod sharpen;

pub(crate) use rays::Rays;

use crate::point::Point;
use crate::ranks::Axis::{Columns, Rows};
use crate::scaling::ROUNDING;
use crate::scaling::units::{Scales, Units};
use crate::terms::Terms;
use dpg_linalg::Result;
use dpg_linalg::memory::{Arena, Part};
use dpg_linalg::vector::{self, worst};
use dpg_operator::Power;
use dpg_prox::Abilities;
use guards::second_tol;

/// The most of the cost's slope that is put down to rounding. An x that has run off far enough
/// would otherwise excuse any residual.
const MOST_FORGIVEN: f64 = 1e-5;

/// A relative error, and the same with rounding forgiven.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Error {
    pub strict: f64,
    pub beyond_rounding: f64,
}

impl Error {
    const NONE: Self = Self { strict: 0.0, beyond_rounding: 0.0 };

    fn of(error: f64, rounding: f64, scale: f64) -> Self {
        Self { strict: error / scale, beyond_rounding: worst(error - rounding, 0.0) / scale }
    }

    fn or_worse(self, other: Self) -> Self {
        Self {
            strict: worst(self.strict, other.strict),
            beyond_rounding: worst(self.beyond_rounding, other.beyond_rounding),
        }
    }
}

/// The certificate's figures for one point. NaN passes no test.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Verdict {
    pub primal_residual: f64,
    pub dual_residual: f64,
    /// NaN, and not tested, if a value is unknown.
    pub gap: f64,
    pub objective: f64,
    pub dual_objective: f64,
    /// The worst of the tests.
    pub error: Error,
}

impl Verdict {
    pub const UNKNOWN: Self = Self {
        primal_residual: f64::NAN,
        dual_residual: f64::NAN,
        gap: f64::NAN,
        objective: f64::NAN,
        dual_objective: f64::NAN,
        error: Error { strict: f64::NAN, beyond_rounding: f64::NAN },
    };
}

pub(crate) struct Certificate {
    units: Units,
    ax: Part,
    atz: Part,
    spare_m: Part,
    spare_n: Part,
}

impl Certificate {
    pub fn new(terms: &Terms) -> Result<Self> {
        let (n, m) = (terms.n(), terms.m());
        let arena = &mut Arena::new(&[(2, m), (4, n)])?;
        let (ax, spare_m) = (arena.take(m), arena.take(m));
        let (mut atz, mut spare_n) = (arena.take(n), arena.take(n));
        let own = [arena.take(n), arena.take(n)];
        let units = Units::new(terms, own, [&mut atz, &mut spare_n])?;
        Ok(Self { units, ax, atz, spare_m, spare_n })
    }

    /// Reads again the data that updates can change.
    pub fn refresh(&mut self, terms: &Terms) -> Result<()> {
        self.units.refresh(terms, [&mut self.atz, &mut self.spare_n])
    }

    pub fn judge(&mut self, terms: &mut Terms, point: &Point, tol: f64) -> Result<Verdict> {
        terms.ranks.expect_same(Columns, [&point.x, &point.u]);
        terms.ranks.expect_same(Rows, [&point.y, &point.z]);
        let x_size = terms.ranks.max(Columns, vector::max_abs(&point.x))?;
        let sizes = vector::maxima([&point.z, &point.y, &terms.row_norms], |[z, y, norm]| {
            [z.abs() + y.abs(), z * norm]
        });
        let [dual_size, pull] = terms.ranks.maxima(Rows, sizes)?;
        if !(x_size + dual_size).is_finite() {
            return Ok(Verdict::UNKNOWN);
        }
        let spare = [&mut self.atz, &mut self.spare_n, &mut self.ax, &mut self.spare_m];
        let scales = self.units.scales(terms, x_size, spare.map(|part| &mut **part))?;
        terms.apply(&point.x, &mut self.ax)?;
        terms.apply_adjoint(&point.z, &mut self.atz)?;
        if let Some(h) = &mut terms.smooth {
            // From here on `atz` is all that u has to cancel.
            h.gradient(&point.x, &mut self.spare_n)?;
            vector::axpy(1.0, &self.spare_n, &mut self.atz);
        }
        let mut verdict = Verdict { error: Error::NONE, ..Verdict::UNKNOWN };
        let gap = self.add_gap(terms, point, &scales, &mut verdict)?;
        let by_mean = terms.g_has(Abilities::FINITE) && !verdict.objective.is_nan();
        let primal = self.primal_residual(terms, point, &scales, (tol, by_mean))?;
        let dual = self.dual_residual(terms, point, &scales, pull, tol)?;
        (verdict.primal_residual, verdict.dual_residual) = (primal.strict, dual.strict);
        verdict.error = verdict.error.or_worse(primal).or_worse(dual);
        if verdict.error.beyond_rounding <= tol {
            let second = second_tol(tol);
            let error = self.guard(terms, point, (gap, verdict.objective), (second, by_mean))?
                * tol
                / second;
            verdict.error = verdict.error.or_worse(Error { strict: error, beyond_rounding: error });
        }
        Ok(verdict)
    }

    /// Row by row, so that a large row cannot hide a small one. Where g is finite no row is a
    /// constraint, and the gap at Ax itself is a whole proof; the mean over the rows then serves.
    fn primal_residual(
        &mut self,
        terms: &mut Terms,
        point: &Point,
        scales: &Scales,
        (tol, by_mean): (f64, bool),
    ) -> Result<Error> {
        let scale = |ax: f64, y: f64, norm: f64| (norm * scales.x).min(1.0) + ax.abs().max(y.abs());
        let rows = [&self.ax[..], &point.y, &terms.row_norms];
        if by_mean {
            let x_size = scales.x_size;
            let partial = vector::sums(rows, |[ax, y, norm]| {
                let inverse = scale(ax, y, norm).recip();
                [(ax - y).abs() * inverse, ROUNDING * norm * x_size * inverse]
            });
            let [total, rounding] = terms.ranks.sums(Rows, partial)?;
            return Ok(Error::of(total, rounding, terms.whole.m.max(1) as f64));
        }
        let strict = vector::largest(rows, |[ax, y, norm]| (ax - y) / scale(ax, y, norm));
        let strict = terms.ranks.max(Rows, strict)?;
        let unforgiven = Ok(Error { strict, beyond_rounding: strict });
        if strict <= tol {
            return unforgiven;
        }
        let largest_norm = terms.ranks.max(Rows, vector::max_abs(&terms.row_norms))?;
        let x_norm = terms.ranks.norm(Columns, vector::norm(&point.x))?;
        let most_forgiven = 2.0 * ROUNDING * x_norm * largest_norm.max(scales.x.recip());
        if strict - most_forgiven > tol {
            return unforgiven;
        }
        // The magnitudes in row i are (|A||x|)ᵢ, and entries of x near 0 inherit the rounding of
        // the others.
        vector::map(&mut self.spare_n, [&point.x], |_, [x]| x.abs());
        let known = terms.a.row_sums(Power::Absolute, &self.spare_n, &mut self.spare_m)?;
        let mut unknown = [f64::from(!known)];
        terms.ranks.add(Columns, [&mut self.spare_m, &mut unknown])?;
        if unknown[0] > 0.0 {
            vector::map(&mut self.spare_m, [&terms.row_norms], |_, [norm]| norm * scales.x_size);
        }
        let beyond_rounding = vector::largest(
            [&self.ax, &point.y, &terms.row_norms, &self.spare_m],
            |[ax, y, norm, sum]| {
                worst((ax - y).abs() - ROUNDING * (sum + norm * scales.x), 0.0) / scale(ax, y, norm)
            },
        );
        Ok(Error { strict, beyond_rounding: terms.ranks.max(Rows, beyond_rounding)? })
    }

    /// Over all entries, and again entry by entry against the curvature there: where that is
    /// slight, a small residual is a large error in x. `pull` is the largest term of A'z.
    fn dual_residual(
        &self,
        terms: &Terms,
        point: &Point,
        scales: &Scales,
        pull: f64,
        tol: f64,
    ) -> Result<Error> {
        let (u, atz) = (&point.u[..], &self.atz[..]);
        let sizes = vector::maxima([u, atz], |[u, atz]| [u + atz, u.abs().max(atz.abs())]);
        let [residual, size] = terms.ranks.maxima(Columns, sizes)?;
        if residual == 0.0 {
            return Ok(Error::NONE);
        }
        let mut size = size.max(self.units.largest_linear);
        if terms.g_has(Abilities::FINITE) {
            size = size.max(pull);
        }
        let rounding = ROUNDING * (size + pull + self.units.largest_curvature * scales.x_size);
        let rounding = rounding.min(MOST_FORGIVEN * (scales.slope + size));
        let overall = Error::of(residual, rounding, scales.slope.min(1.0) + size);
        let by_entry = |forgiven: f64| {
            let error = vector::largest(
                [u, atz, &self.units.curvature, &self.units.linear, &point.x],
                |[u, atz, p, q, x]| {
                    let scale = q.abs().max(p * x.abs().max(scales.x)) + u.abs().max(atz.abs());
                    if p > 0.0 { worst((u + atz).abs() - forgiven, 0.0) / scale } else { 0.0 }
                },
            );
            terms.ranks.max(Columns, error)
        };
        let strict = by_entry(0.0)?;
        Ok(overall.or_worse(Error {
            strict,
            beyond_rounding: if strict <= tol { strict } else { by_entry(rounding)? },
        }))
    }

    /// Returns the gap beyond rounding and the size of its terms, or zeros if it is unknown.
    fn add_gap(
        &mut self,
        terms: &mut Terms,
        point: &Point,
        scales: &Scales,
        verdict: &mut Verdict,
    ) -> Result<[f64; 2]> {
        let smooth_known = terms.smooth.as_ref().is_none_or(|h| h.function().has(Abilities::VALUE));
        if !(terms.f_has(Abilities::VALUE) && terms.g_has(Abilities::VALUE) && smooth_known) {
            return Ok([0.0; 2]);
        }
        let mut f_value = terms.f.value(&point.x)?;
        if let Some(h) = &mut terms.smooth {
            f_value += h.value(&point.x)?;
        }
        let g_at_y = terms.g.value(&point.y)?;
        // Where g is finite, x itself is feasible and has to answer for its own objective.
        let g_value =
            if terms.g_has(Abilities::FINITE) { terms.g.value(&self.ax)? } else { g_at_y };
        let [sx, x_terms] =
            vector::sums([&point.u, &self.atz, &point.x, &self.units.linear], |[u, atz, x, q]| {
                [(u + atz) * x, (u.abs() + q.abs()) * x.abs()]
            });
        let rows = [&point.z[..], &self.ax, &point.y, &terms.row_norms];
        let [zr, y_terms, pulls] =
            vector::sums(rows, |[z, ax, y, norm]| [z * (ax - y), (z * y).abs(), z.abs() * norm]);
        let [f_value, sx, x_terms] = terms.ranks.sums(Columns, [f_value, sx, x_terms])?;
        let [g_value, g_at_y, zr, y_terms, pulls] =
            terms.ranks.sums(Rows, [g_value, g_at_y, zr, y_terms, pulls])?;
        let (mut gap, mut size) = (sx - zr + point.defect, f_value.abs().max(g_value.abs()));
        if (f_value + g_value + g_at_y).is_infinite() {
            // A user's value can put its own prox outside the domain by rounding. The gap of the
            // pairs needs no values, so only the objective is lost.
            size = x_terms.max(y_terms);
        } else {
            gap += g_value - g_at_y;
            verdict.objective = f_value + g_value;
        }
        let rounding = ROUNDING * (x_terms + y_terms + pulls * scales.x);
        let error = Error::of(gap.abs(), rounding, scales.cost.min(1.0) + size);
        verdict.gap = error.strict;
        verdict.dual_objective = verdict.objective - gap;
        verdict.error = verdict.error.or_worse(error);
        Ok([worst(gap.abs() - ROUNDING * (x_terms + y_terms), 0.0), size])
    }
}
