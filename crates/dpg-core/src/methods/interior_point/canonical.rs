//! A piecewise linear-quadratic problem in one equilibrated form:
//!
//! ```text
//! minimize ½x'Px + q'x + Σ rampᵢ((Bx)ᵢ)
//! ```
//!
//! B has a row for each ramp of g and of f, and one for each entry where g is curved. Its pattern
//! does not depend on data that updates can change.

use super::equilibrate;
use super::rows::Rows;
use crate::point::{Point, Start};
use crate::terms::Terms;
use dpg_linalg::{Dense, Matrix, Result, Sparse, Symmetric, memory, vector};
use dpg_prox::{Abilities, Ramp};

/// Where a row of B comes from.
#[derive(Clone, Copy)]
enum Source {
    RampOfG(u32),
    CurvatureOfG(u32),
    RampOfF(u32),
}

pub(super) struct Canonical {
    pub p: Symmetric,
    pub q: Vec<f64>,
    /// What the user's objective has beyond this one; 0 if that is unknown.
    pub constant: f64,
    /// A multiple of the identity that counts as part of P.
    pub ridge: f64,
    pub rows: Rows,
    pub ramps: Vec<Ramp>,
    /// The user's x is `column_scales` times this one, and a row of B `row_scales` times theirs.
    pub column_scales: Vec<f64>,
    pub row_scales: Vec<f64>,
    sources: Vec<Source>,
    /// The user's f and g, unscaled.
    hessian: Symmetric,
    f_linear: Vec<f64>,
    f_ramps: Vec<Ramp>,
    g_curvature: Vec<f64>,
    g_linear: Vec<f64>,
    g_ramps: Vec<Ramp>,
}

/// A in the form in which it is best factored: dense normal equations need a full matrix that is
/// not much wider than tall.
fn factorable(a: Matrix, hessian: &Symmetric) -> Result<Matrix> {
    let Matrix::Dense(dense) = &a else { return Ok(a) };
    let nonzeros = dense.view().fold(0, |count, &entry| count + usize::from(entry != 0.0));
    let tall = a.cols() <= 2 * a.rows() || matches!(hessian, Symmetric::Dense(_));
    if tall && nonzeros > (a.entry_count() / 4).max(1 << 13) {
        Ok(a)
    } else {
        a.to_sparse().map(Matrix::Sparse)
    }
}

impl Canonical {
    pub fn new(terms: &Terms) -> Result<Self> {
        let (n, m) = (terms.n(), terms.m());
        let hessian = terms.f.function().hessian()?;
        let a = factorable(terms.a.operator().to_matrix()?, &hessian)?;
        let mut g_curvature = memory::zeros(m)?;
        terms.g.function().hessian()?.write_diagonal(&mut g_curvature);
        let ramp_count = |quadratic: bool, count| if quadratic { 0 } else { count };
        let (f_count, g_count) = (
            ramp_count(terms.f_has(Abilities::QUADRATIC), n),
            ramp_count(terms.g_has(Abilities::QUADRATIC), m),
        );

        let only_entry = |source: Source| match (source, &a) {
            (Source::RampOfF(j), _) => Some((j, 1.0)),
            (Source::RampOfG(i) | Source::CurvatureOfG(i), Matrix::Sparse(a)) => {
                match a.row(i as usize) {
                    (&[j], &[value]) => Some((j, value)),
                    _ => None,
                }
            }
            _ => None,
        };
        let curved =
            (0..m as u32).filter(|&i| g_curvature[i as usize] > 0.0).map(Source::CurvatureOfG);
        let all = (0..g_count as u32)
            .map(Source::RampOfG)
            .chain(curved)
            .chain((0..f_count as u32).map(Source::RampOfF));
        let mut sources = memory::reserved(all.clone().count())?;
        sources.extend(all.clone().filter(|&source| only_entry(source).is_none()));
        let general = select_rows(&a, &sources)?;
        sources.extend(all.filter(|&source| only_entry(source).is_some()));
        let singles = sources[general.rows()..].iter().filter_map(|&source| only_entry(source));

        let (p, general, column_scales, general_scales) = equilibrate::equilibrate(
            &hessian,
            &general,
            crate::certificate::far_apart_columns(terms)?,
        )?;
        let mut row_scales = memory::reserved(sources.len())?;
        row_scales.extend(general_scales);
        row_scales
            .extend(singles.clone().map(|(j, value)| (value * column_scales[j as usize]).recip()));
        let rows = Rows::new(general, memory::collect(singles.map(|entry| entry.0))?)?;
        let [q, f_linear] = memory::vectors(n)?;
        Ok(Self {
            p,
            q,
            constant: 0.0,
            ridge: 0.0,
            rows,
            ramps: memory::filled(sources.len(), Ramp::FREE)?,
            column_scales,
            row_scales,
            sources,
            hessian,
            f_linear,
            f_ramps: memory::filled(f_count, Ramp::FREE)?,
            g_curvature,
            g_linear: memory::zeros(m)?,
            g_ramps: memory::filled(g_count, Ramp::FREE)?,
        })
    }

    /// Reads the linear terms and the ramps.
    pub fn refresh(&mut self, terms: &mut Terms) -> Result<()> {
        (self.constant, self.ridge) = (0.0, 0.0);
        for (function, zeros) in
            [(&mut terms.f, &mut self.f_linear), (&mut terms.g, &mut self.g_linear)]
        {
            if function.function().has(Abilities::VALUE) {
                zeros.fill(0.0);
                self.constant +=
                    Some(function.value(zeros)?).filter(|value| value.is_finite()).unwrap_or(0.0);
            }
        }
        let (f, g) = (terms.f.function(), terms.g.function());
        f.write_linear(&mut self.f_linear);
        f.write_ramps(0, &mut self.f_ramps);
        g.write_linear(&mut self.g_linear);
        g.write_ramps(0, &mut self.g_ramps);
        terms.a.apply_adjoint(&self.g_linear, &mut self.q)?;
        vector::map(&mut self.q, [&self.f_linear, &self.column_scales], |from_g, [q, scale]| {
            (q + from_g) * scale
        });
        for ((ramp, source), &scale) in
            self.ramps.iter_mut().zip(&self.sources).zip(&self.row_scales)
        {
            let given = match *source {
                Source::RampOfG(i) => self.g_ramps[i as usize],
                Source::RampOfF(j) => self.f_ramps[j as usize],
                Source::CurvatureOfG(i) => Ramp {
                    softness: self.g_curvature[i as usize].recip(),
                    ..Ramp::bounds(0.0, 0.0)
                },
            };
            *ramp = given.rescaled(scale, 1.0);
            self.constant -=
                if given.lo <= 0.0 && given.hi >= 0.0 { 0.0 } else { given.value(0.0) };
            // A side of slope 0 is flat for ever.
            if ramp.slope_below == 0.0 || ramp.lo == f64::NEG_INFINITY {
                (ramp.lo, ramp.slope_below) = (f64::NEG_INFINITY, f64::NEG_INFINITY);
            }
            if ramp.slope_above == 0.0 || ramp.hi == f64::INFINITY {
                (ramp.hi, ramp.slope_above) = (f64::INFINITY, f64::INFINITY);
            }
        }
        Ok(())
    }

    /// out = Px.
    pub fn apply_hessian(&self, x: &[f64], out: &mut [f64]) {
        self.p.apply(x, out);
        if self.ridge > 0.0 {
            vector::axpy(self.ridge, x, out);
        }
    }

    /// Turns into the search for the steepest direction of recession. Seen from far away every
    /// corner is at 0, and P forbids any direction that it curves; a slight ridge sets the length.
    pub fn seek_escape(&mut self) {
        let at_zero = |corner: f64| if corner.is_finite() { 0.0 } else { corner };
        for ramp in &mut self.ramps {
            *ramp = Ramp { lo: at_zero(ramp.lo), hi: at_zero(ramp.hi), softness: 0.0, ..*ramp };
        }
        let curvature = (0..self.q.len()).map(|j| self.p.diagonal_entry(j)).fold(0.0, f64::max);
        self.ridge = if curvature > 0.0 { 1e-12 * curvature } else { vector::max_abs(&self.q) };
        self.constant = 0.0;
    }

    /// Translates a warm start. `spare` is two vectors as long as x.
    pub fn scale_start(
        &self,
        terms: &mut Terms,
        start: Start,
        (x, z): (&mut [f64], &mut [f64]),
        spare: [&mut [f64]; 2],
    ) -> Result<bool> {
        let Some(given_z) = start.z else { return Ok(false) };
        let [atz, px] = spare;
        terms.a.apply_adjoint(given_z, atz)?;
        match start.x {
            Some(given) => x.copy_from_slice(given),
            None if terms.f_has(Abilities::ARGMIN) => terms.f.argmin(atz, x)?,
            None => x.fill(0.0),
        }
        self.hessian.apply(x, px);
        vector::map(x, [&self.column_scales], |x, [scale]| x / scale);
        self.rows.apply(x, z);
        for ((z, source), scale) in z.iter_mut().zip(&self.sources).zip(&self.row_scales) {
            let curved = |i: usize| self.g_curvature[i] * *z / scale;
            *z = match *source {
                Source::RampOfG(i) => {
                    given_z[i as usize] - self.g_linear[i as usize] - curved(i as usize)
                }
                Source::CurvatureOfG(i) => curved(i as usize),
                Source::RampOfF(j) => {
                    -(px[j as usize] + self.f_linear[j as usize] + atz[j as usize])
                }
            } / scale;
        }
        Ok(true)
    }

    /// Translates x and the pairs (yᵢ, zᵢ) of the ramps to the user's problem.
    pub fn unscale(&self, x: &[f64], y: &[f64], z: &[f64], point: &mut Point) {
        vector::map(&mut point.x, [x, &self.column_scales], |_, [x, scale]| x * scale);
        // A bound or kink is returned as the user wrote it, not as it comes back from scaling.
        let unscaled = |i: usize, given: &Ramp| {
            let (scale, ((lo, hi), (below, above))) =
                (self.row_scales[i], (given.domain(), given.slopes()));
            let exact = [given.lo, given.hi].into_iter().find(|corner| corner * scale == y[i]);
            (
                vector::clamp(exact.unwrap_or(y[i] / scale), lo, hi),
                vector::clamp(z[i] * scale, below, above),
            )
        };
        point.z.fill(0.0);
        point.y.fill(0.0);
        for (row, source) in self.sources.iter().enumerate() {
            match *source {
                Source::RampOfG(i) => {
                    (point.y[i as usize], point.z[i as usize]) =
                        unscaled(row, &self.g_ramps[i as usize])
                }
                Source::CurvatureOfG(i) if self.g_ramps.is_empty() => {
                    point.y[i as usize] = y[row] / self.row_scales[row]
                }
                Source::CurvatureOfG(_) => {}
                Source::RampOfF(j) => {
                    point.x[j as usize] = unscaled(row, &self.f_ramps[j as usize]).0
                }
            }
        }
        vector::map(
            &mut point.z,
            [&point.y, &self.g_curvature, &self.g_linear],
            |z, [y, curvature, linear]| z + curvature * y + linear,
        );
        self.hessian.apply(&point.x, &mut point.u);
        vector::axpy(1.0, &self.f_linear, &mut point.u);
        // The rows of f come last.
        for (j, row) in (self.sources.len() - self.f_ramps.len()..self.sources.len()).enumerate() {
            point.u[j] += unscaled(row, &self.f_ramps[j]).1;
        }
    }

    /// Fills in y where g is linear: it has no row of B, and any y is as good as another.
    pub fn complete_linear_rows(&self, terms: &mut Terms, point: &mut Point) -> Result<()> {
        if self.g_ramps.is_empty() && self.g_curvature.contains(&0.0) {
            terms.a.apply(&point.x, &mut point.y)?;
            vector::map(
                &mut point.z,
                [&point.y, &self.g_curvature, &self.g_linear],
                |_, [y, curvature, linear]| curvature * y + linear,
            );
        }
        Ok(())
    }

    /// Translates a direction in z.
    pub fn unscale_dual_direction(&self, direction: &[f64], out: &mut [f64]) {
        out.fill(0.0);
        for ((d, source), scale) in direction.iter().zip(&self.sources).zip(&self.row_scales) {
            if let Source::RampOfG(i) = *source {
                out[i as usize] = d * scale;
            }
        }
    }
}

fn select_rows(a: &Matrix, sources: &[Source]) -> Result<Matrix> {
    let indices = sources
        .iter()
        .map(|&(Source::RampOfG(i) | Source::CurvatureOfG(i) | Source::RampOfF(i))| i as usize);
    if indices.clone().eq(0..a.rows()) {
        return Ok(a.clone());
    }
    match a {
        Matrix::Sparse(a) => Sparse::select_rows(a, indices).map(Matrix::Sparse),
        Matrix::Dense(a) => {
            let mut values = memory::reserved(sources.len().saturating_mul(a.cols()))?;
            indices.for_each(|i| values.extend(a.view().row(i)));
            Dense::from_rows(sources.len(), a.cols(), values).map(Matrix::Dense)
        }
    }
}
