//! A piecewise linear-quadratic problem in one equilibrated form:
//!
//! ```text
//! minimize ½x'Px + q'x + Σ penaltyᵢ((Bx)ᵢ)
//! ```
//!
//! B has a row for each penalty of g and of f, and one for each entry where g is curved. Its pattern
//! does not depend on data that updates can change. P and B are the user's own matrices, scaled as
//! they are applied.
//!
//! A `spare` vector is as long as the longer of the user's x and z.

use super::entries::Entries;
use super::equilibrate::equilibrate;
use super::pair::Pair;
use super::penalties::Penalties;
use super::rows::{Rows, Run, Source};
use crate::Term;
use crate::methods::interior_point::tiles::{TILE, tiles};
use crate::point::{Point, Start};
use crate::terms::Terms;
use dpg_linalg::{Result, Symmetric, memory, vector};
use dpg_prox::{Abilities, Penalty};

pub(super) struct Canonical {
    /// The Hessians of the user's f and g.
    pub hessian: Symmetric,
    g_hessian: Symmetric,
    /// Whether P is definite, so that the problem cannot be unbounded.
    pub is_definite: bool,
    pub q: Vec<f64>,
    /// What the user's objective has beyond this one; 0 if that is unknown.
    pub constant: f64,
    pub rows: Rows,
    pub penalties: Penalties,
    /// The user's x is `column_scales` times this one.
    pub column_scales: Vec<f64>,
    /// The scales of the columns and of the general rows before [`Canonical::temper`], if it has run.
    equilibrated: [Vec<f64>; 2],
    pub is_tempered: bool,
    /// The share of its size by which every hard bound is widened.
    pub slack: f64,
}

/// The runs of each tile.
fn by_tile(runs: &[Run]) -> impl Iterator<Item = &[Run]> {
    runs.chunk_by(|_, next| !next.rows().start.is_multiple_of(TILE))
}

impl Canonical {
    pub fn new(terms: &mut Terms) -> Result<Self> {
        let (n, m) = (terms.n(), terms.m());
        let (hessian, g_hessian) = (terms.f.function().hessian()?, terms.g.function().hessian()?);
        let a = Entries::new(terms.a.operator(), &hessian)?;
        let penalties = |source, quadratic: bool, count| {
            (0..if quadratic { 0 } else { count }).map(move |i| (source, i))
        };
        let curved = (0..m).filter(|&i| g_hessian.diagonal_entry(i) > 0.0);
        let sources = penalties(Source::PenaltyOfG, terms.g_has(Abilities::QUADRATIC), m)
            .chain(curved.map(|i| (Source::CurvatureOfG, i)))
            .chain(penalties(Source::PenaltyOfF, terms.f_has(Abilities::QUADRATIC), n));
        let mut rows = Rows::new(a, sources)?;
        let mut column_scales = match crate::scaling::balance::far_apart_columns(terms)? {
            Some(weights) => memory::collect(weights.iter().map(|weight| weight.recip()))?,
            None => memory::filled(n, 1.0)?,
        };
        let ([mut first, mut second], mut third) =
            (memory::vectors(n)?, memory::zeros(rows.general)?);
        equilibrate(&hessian, &mut rows, &mut column_scales, [&mut first, &mut second, &mut third]);
        let (q, penalties) = (memory::zeros(n)?, Penalties::new(rows.count())?);
        Ok(Self {
            hessian,
            g_hessian,
            is_definite: terms.f_has(Abilities::STRONGLY_CONVEX),
            q,
            constant: 0.0,
            equilibrated: [memory::zeros(n)?, memory::zeros(rows.general)?],
            is_tempered: false,
            slack: 0.0,
            rows,
            penalties,
            column_scales,
        })
    }

    /// Takes new values of P or A, and equilibrates from the scales so far. Returns false if the
    /// rows have to be laid out again.
    pub fn reload(&mut self, terms: &Terms, changed: Term, spare: &mut [f64]) -> Result<bool> {
        if self.is_tempered {
            self.temper(None, spare);
        }
        if changed == Term::F {
            self.hessian = terms.f.function().hessian()?;
        } else if !self.rows.reload(Entries::new(terms.a.operator(), &self.hessian)?) {
            return Ok(false);
        }
        let [columns, rows] = &mut self.equilibrated;
        equilibrate(
            &self.hessian,
            &mut self.rows,
            &mut self.column_scales,
            [&mut self.q, columns, rows],
        );
        Ok(true)
    }

    pub fn spare_length(&self) -> usize {
        self.hessian.order().max(self.g_hessian.order()).max(self.rows.general)
    }

    /// Reads the linear terms and the penalties.
    pub fn refresh(&mut self, terms: &mut Terms, spare: &mut [f64]) -> Result<()> {
        let (n, m) = (terms.n(), terms.m());
        self.constant = 0.0;
        spare.fill(0.0);
        for (function, zeros) in [(&mut terms.f, &spare[..n]), (&mut terms.g, &spare[..m])] {
            if function.function().has(Abilities::VALUE) {
                self.constant +=
                    Some(function.value(zeros)?).filter(|value| value.is_finite()).unwrap_or(0.0);
            }
        }
        terms.g.function().write_linear(&mut spare[..m]);
        terms.a.apply_adjoint(&spare[..m], &mut self.q)?;
        terms.f.function().write_linear(&mut spare[..n]);
        vector::map(&mut self.q, [&spare[..n], &self.column_scales], |from_g, [q, scale]| {
            (q + from_g) * scale
        });
        let slack = self.slack;
        self.constant -=
            self.read_penalties(terms, |penalty| match slack > 0.0 && penalty.is_hard() {
                true => Penalty {
                    lo: penalty.lo - slack * penalty.lo.abs(),
                    hi: penalty.hi + slack * penalty.hi.abs(),
                    ..penalty
                },
                false => penalty,
            });
        Ok(())
    }

    /// The cost above which a column is huge: this `ratio` times a gentle one.
    /// It is `None` if no column has more. `spare` is as long as x.
    pub fn huge_cost(&self, ratio: f64, spare: &mut [f64]) -> Option<f64> {
        let costs = &mut spare[..self.q.len()];
        // A curved column has a cost of at least its curvature, for an x of size 1.
        costs
            .iter_mut()
            .enumerate()
            .for_each(|(j, cost)| *cost = self.q[j].abs().max(self.curvature(j)));
        let huge = ratio * crate::methods::interior_point::gentle_cost(costs)?;
        let is_huge = |j: usize| self.q[j].abs() > huge.max(ratio * self.curvature(j));
        (0..self.q.len()).any(is_huge).then_some(huge)
    }

    /// Shrinks the columns whose cost is above `most` until it no longer is, or with `None` restores
    /// them. A huge cost on an entry that is 0 would drown all the others in the regularization.
    pub fn temper(&mut self, most: Option<f64>, spare: &mut [f64]) {
        let ([columns, rows], general) = (&mut self.equilibrated, self.rows.general);
        if !std::mem::replace(&mut self.is_tempered, most.is_some()) {
            columns.copy_from_slice(&self.column_scales);
            rows.copy_from_slice(&self.rows.scales[..general]);
        }
        let most = most.unwrap_or(f64::INFINITY);
        vector::map(&mut self.column_scales, [columns, &self.q], |_, [scale, q]| {
            scale * (most / q.abs()).min(1.0)
        });
        self.rows.scales[..general].copy_from_slice(rows);
        if self.is_tempered {
            // A row that has only shrunken columns grows to make up for them.
            let sizes = &mut spare[..general];
            sizes.fill(0.0);
            self.rows.each_entry(|i, j, entry| {
                sizes[i] = sizes[i].max((rows[i] * entry * self.column_scales[j]).abs())
            });
            vector::map(&mut self.rows.scales[..general], [sizes], |scale, [size]| {
                if size > 0.0 { scale / size.min(1.0) } else { scale }
            });
        }
        self.rows.scale_singles(&self.column_scales);
    }

    /// The penalties of a run, as the user gives them.
    fn write_given(&self, terms: &Terms, run: &Run, out: &mut [Penalty]) {
        match run.source {
            Source::PenaltyOfG => terms.g.function().write_penalties(run.entries().start, out),
            Source::PenaltyOfF => terms.f.function().write_penalties(run.entries().start, out),
            Source::CurvatureOfG => out.iter_mut().zip(run.entries()).for_each(|(out, i)| {
                let inverse_curvature = self.g_hessian.diagonal_entry(i).recip();
                *out = Penalty { inverse_curvature, ..Penalty::bounds(0.0, 0.0) };
            }),
        }
    }

    /// Stores `change` of each scaled penalty, and returns the sum of the user's at 0.
    fn read_penalties(&mut self, terms: &Terms, change: impl Fn(Penalty) -> Penalty) -> f64 {
        let (mut buffer, mut at_zero) = ([Penalty::FREE; TILE], 0.0);
        for (rows, runs) in tiles(self.rows.count()).zip(by_tile(&self.rows.runs)) {
            for run in runs {
                let out = &mut buffer[run.rows().start - rows.start..][..run.rows().len()];
                self.write_given(terms, run, out);
            }
            for (penalty, &scale) in buffer.iter_mut().zip(&self.rows.scales[rows.clone()]) {
                at_zero +=
                    if penalty.lo <= 0.0 && penalty.hi >= 0.0 { 0.0 } else { penalty.value(0.0) };
                *penalty = penalty.rescaled(scale, 1.0);
                // A side of slope 0 is flat for ever.
                if penalty.slope_below == 0.0 || penalty.lo == f64::NEG_INFINITY {
                    (penalty.lo, penalty.slope_below) = (f64::NEG_INFINITY, f64::NEG_INFINITY);
                }
                if penalty.slope_above == 0.0 || penalty.hi == f64::INFINITY {
                    (penalty.hi, penalty.slope_above) = (f64::INFINITY, f64::INFINITY);
                }
                *penalty = change(*penalty);
            }
            self.penalties.set(&rows, &buffer[..rows.len()]);
        }
        at_zero
    }

    /// Pⱼⱼ.
    pub fn curvature(&self, j: usize) -> f64 {
        self.hessian.diagonal_entry(j) * self.column_scales[j] * self.column_scales[j]
    }

    pub fn largest_curvature(&self) -> f64 {
        (0..self.q.len()).map(|j| self.curvature(j)).fold(0.0, f64::max)
    }

    /// x in the user's units.
    pub fn unscaled<'a>(&self, x: &[f64], spare: &'a mut [f64]) -> &'a [f64] {
        let out = &mut spare[..x.len()];
        vector::map(out, [x, &self.column_scales], |_, [x, scale]| x * scale);
        out
    }

    /// out = (Px + shift·x + B'z, Bx).
    pub fn multiply(&self, Pair { x, z }: &Pair, shift: f64, out: &mut Pair, spare: &mut [f64]) {
        let given = self.unscaled(x, spare);
        self.hessian.apply(given, &mut out.x);
        self.rows.apply_both(given, z, &mut out.z, &mut out.x);
        vector::map(&mut out.x, [&self.column_scales, x], |sum, [scale, x]| {
            sum * scale + shift * x
        });
        self.rows.apply_singles(x, z, &mut out.z, &mut out.x);
    }

    /// Translates a warm start, and returns whether it has a z. `pull` is as long as x.
    pub fn scale_start(
        &self,
        terms: &mut Terms,
        start: Start,
        Pair { x, z }: &mut Pair,
        [pull, spare]: [&mut [f64]; 2],
    ) -> Result<bool> {
        let Some(given_z) = start.z else { return Ok(false) };
        let (n, m) = (terms.n(), terms.m());
        terms.a.apply_adjoint(given_z, pull)?;
        match start.x {
            Some(given) => x.copy_from_slice(given),
            None if terms.f_has(Abilities::ARGMIN) => terms.f.argmin(pull, x)?,
            None => x.fill(0.0),
        }
        // What the penalties of f have to balance: Px + q + A'z.
        self.hessian.apply(x, &mut spare[..n]);
        vector::axpy(1.0, &spare[..n], pull);
        terms.f.function().write_linear(&mut spare[..n]);
        vector::axpy(1.0, &spare[..n], pull);

        self.rows.apply(x, z, |_, _, gx| gx);
        vector::map(x, [&self.column_scales], |x, [scale]| x / scale);
        let singles = z[self.rows.general..].iter_mut().zip(&self.rows.singles);
        singles.for_each(|(bx, &j)| *bx = x[j as usize]);
        terms.g.function().write_linear(&mut spare[..m]);
        for run in &self.rows.runs {
            for (row, i) in run.rows().zip(run.entries()) {
                let (bx, scale) = (z[row], self.rows.scales[row]);
                let curved = || self.g_hessian.diagonal_entry(i) * bx / scale;
                z[row] = match run.source {
                    Source::PenaltyOfG => given_z[i] - spare[i] - curved(),
                    Source::CurvatureOfG => curved(),
                    Source::PenaltyOfF => -pull[i],
                } / scale;
            }
        }
        Ok(true)
    }

    /// Translates x, and the `pair` (y, z) of each row and its penalty, to the user's problem.
    pub fn unscale(
        &self,
        terms: &mut Terms,
        (x, pair): (&[f64], impl Fn(usize, Penalty) -> (f64, f64)),
        point: &mut Point,
        spare: &mut [f64],
    ) -> Result<()> {
        self.unscaled(x, &mut point.x);
        terms.f.function().write_linear(&mut point.u);
        terms.g.function().write_linear(&mut point.z);
        let (mut buffer, g_has_penalties) =
            ([Penalty::FREE; TILE], !terms.g_has(Abilities::QUADRATIC));
        for (rows, runs) in tiles(self.rows.count()).zip(by_tile(&self.rows.runs)) {
            let penalties = self.penalties.tile(&rows);
            for run in runs {
                self.write_given(terms, run, &mut buffer[..run.rows().len()]);
                for ((row, i), given) in run.rows().zip(run.entries()).zip(&buffer) {
                    let scaled = pair(row, penalties.at(row - rows.start));
                    let (y, z) = unscale_pair(scaled, self.rows.scales[row], given);
                    match run.source {
                        Source::PenaltyOfG => (point.y[i], point.z[i]) = (y, point.z[i] + z),
                        Source::PenaltyOfF => (point.x[i], point.u[i]) = (y, point.u[i] + z),
                        Source::CurvatureOfG if g_has_penalties => {}
                        Source::CurvatureOfG => point.y[i] = y,
                    }
                }
            }
        }
        let (n, m) = (terms.n(), terms.m());
        // Where g is linear it has no row of B, and any y is as good as another.
        if !g_has_penalties && (0..m).any(|i| self.g_hessian.diagonal_entry(i) == 0.0) {
            terms.a.apply(&point.x, &mut point.y)?;
        }
        self.g_hessian.apply(&point.y, &mut spare[..m]);
        vector::axpy(1.0, &spare[..m], &mut point.z);
        self.hessian.apply(&point.x, &mut spare[..n]);
        vector::axpy(1.0, &spare[..n], &mut point.u);
        Ok(())
    }

    /// Translates a direction in z.
    pub fn unscale_dual_direction(&self, direction: &[f64], out: &mut [f64]) {
        out.fill(0.0);
        for run in self.rows.runs.iter().filter(|run| run.source == Source::PenaltyOfG) {
            let inputs = [&direction[run.rows()], &self.rows.scales[run.rows()]];
            vector::map(&mut out[run.entries()], inputs, |_, [d, scale]| d * scale);
        }
    }
}

/// A bound or kink is returned as the user wrote it, not as it comes back from scaling.
fn unscale_pair((y, z): (f64, f64), scale: f64, given: &Penalty) -> (f64, f64) {
    let ((lo, hi), (below, above)) = (given.domain(), given.slopes());
    let exact = [given.lo, given.hi].into_iter().find(|corner| corner * scale == y);
    (vector::clamp(exact.unwrap_or(y / scale), lo, hi), vector::clamp(z * scale, below, above))
}
