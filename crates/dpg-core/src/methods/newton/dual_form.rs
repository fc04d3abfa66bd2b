//! The inner problem in w: minimize f*(−A'w) + (the conjugate of g + ‖· − ȳ‖²/2T)(w).
//!
//! With E the compliance of g and M = AHA', the step solves (M + E + μ·diag M)d = Ax − y. The
//! damping μ is Levenberg and Marquardt's, for rows whose entries of x are all clamped.
//!
//! Beside a proximal term in x, w gets one too: δ‖w − w̄‖²/2. The domain of f may be too small for
//! Ax = y, and the inner problem then still has a solution.

use super::curvature::{Response, Root};
use super::dual_hessian::DualHessian;
use super::subproblem::Subproblem;
use super::system::System;
use super::system::conjugate_gradients::{ConjugateGradients, Preconditioned};
use super::{Form, Progress};
use crate::ranks::Axis::{self, Columns, Rows};
use crate::ranks::Ranks;
use crate::terms::Terms;
use dpg_linalg::{Result, Tangent, memory, vector};

/// The first T over the diagonal of M.
const FIRST_LEVEL: f64 = 0.1;
/// The first and the least δ over that diagonal.
const FIRST_ANCHORING: f64 = 1e-2;
const LEAST_ANCHORING: f64 = 1e-14;
/// μ: its first, least and greatest value.
const FIRST_DAMPING: f64 = 1e-4;
const LEAST_DAMPING: f64 = 1e-14;
const MOST_DAMPING: f64 = 1e2;

pub struct DualForm {
    /// ȳ.
    center: Vec<f64>,
    /// w̄, and δ over the weights of the rows.
    anchor: Vec<f64>,
    anchoring: f64,
    damping: f64,
    hessian: DualHessian,
    cg: ConjugateGradients,
    residual: Vec<f64>,
    d: Vec<f64>,
    dc: Vec<f64>,
    spare: Vec<f64>,
}

/// M + E + μ·diag M.
struct Hessian<'a> {
    terms: &'a mut Terms,
    maps: [&'a mut Response; 2],
    m: &'a mut DualHessian,
    roots: [&'a Root; 2],
    system: &'a mut dyn System,
    spare: &'a mut [f64],
}

impl Preconditioned for Hessian<'_> {
    fn apply(&mut self, v: &[f64], out: &mut [f64]) -> Result<()> {
        let [f, g] = &mut self.maps;
        self.m.apply((self.terms, f), v, out)?;
        g.apply(&mut self.terms.g, Tangent::dense(v), self.spare)?;
        vector::axpy(1.0, self.spare, out);
        Ok(())
    }

    fn precondition(&mut self, v: &[f64], out: &mut [f64]) -> Result<()> {
        self.roots[1].apply_transpose(v, self.spare);
        self.system.solve(self.terms, self.roots, self.spare, Rows)?;
        self.roots[1].apply(self.spare, out);
        Ok(())
    }

    fn place(&self) -> (&Ranks, Axis) {
        (&self.terms.ranks, Rows)
    }
}

impl DualForm {
    pub fn new(terms: &Terms, f: &Response) -> Result<Self> {
        let (n, m) = (terms.n(), terms.m());
        let [center, anchor, residual, d, spare] = memory::vectors(m)?;
        Ok(Self {
            hessian: DualHessian::new(terms, f)?,
            cg: ConjugateGradients::new(m)?,
            dc: memory::zeros(n)?,
            damping: FIRST_DAMPING,
            center,
            anchor,
            anchoring: 0.0,
            residual,
            d,
            spare,
        })
    }

    fn evaluate_g(&mut self, terms: &mut Terms, state: &mut Subproblem) -> Result<()> {
        let here = &mut state.here;
        state.g.evaluate(
            &mut terms.g,
            (&self.center, &here.w, state.g_level),
            (&mut here.y, &mut here.z),
        )
    }

    /// A step of the dual gradient method finds a center that fits w.
    fn center_at_w(&mut self, terms: &mut Terms, state: &mut Subproblem) -> Result<()> {
        let Subproblem { g, here, .. } = state;
        g.evaluate(&mut terms.g, (&here.ax, &here.w, 1.0), (&mut self.center, &mut here.z))?;
        self.evaluate_g(terms, state)
    }

    /// Solves for d if a `share` is given, and returns this rank's part of the decrement. Otherwise it
    /// returns all of that by the latest factor.
    fn solve(
        &mut self,
        terms: &mut Terms,
        state: &mut Subproblem,
        share: Option<f64>,
    ) -> Result<f64> {
        let Subproblem { f, g, here, roots, system, .. } = state;
        let rows = [&here.ax[..], &here.y, &here.w, &self.anchor, &g.map.weights];
        vector::map(&mut self.residual, rows, |_, [ax, y, w, anchor, weight]| {
            ax - y - self.anchoring * weight * (w - anchor)
        });
        self.cg.residual.copy_from_slice(&self.residual);
        let (m, spare, roots) = (&mut self.hessian, &mut self.spare, roots.each_ref());
        let mut hessian = Hessian { terms, maps: [f, g], m, roots, system: &mut **system, spare };
        let Some(share) = share else { return self.cg.decrement(&mut hessian) };
        self.cg.solve(&mut hessian, share, &mut self.d)?;
        Ok(vector::dot(&self.residual, &self.d))
    }

    /// Writes the trial at this step, apart from its Ax, and returns the slope there.
    fn slope_at(
        &mut self,
        terms: &mut Terms,
        state: &mut Subproblem,
        step: f64,
        first: f64,
    ) -> Result<f64> {
        vector::map(&mut state.trial.w, [&state.here.w, &self.d], |_, [w, d]| w + step * d);
        vector::map(&mut state.trial.c, [&state.here.c, &self.dc], |_, [c, dc]| c + step * dc);
        let has_x = state.attempt_f(terms)?;
        let Subproblem { g, here, trial, g_level, .. } = state;
        let of_f = vector::sum([&self.dc, &trial.x, &here.x], |[dc, new, x]| dc * (x - new));
        let of_f = terms.ranks.sum(Columns, if has_x { of_f } else { f64::INFINITY })?;
        if of_f == f64::INFINITY {
            return Ok(of_f);
        }
        let input = (&self.center[..], &trial.w[..], *g_level);
        let has_y = g.attempt(&mut terms.g, input, &here.y, (&mut trial.y, &mut trial.z))?;
        let of_g =
            vector::sum([&self.d, &trial.y, &here.y, &g.map.weights], |[d, new, y, weight]| {
                d * (new - y + self.anchoring * weight * step * d)
            });
        let of_g = terms.ranks.sum(Rows, if has_y { of_g } else { f64::INFINITY })?;
        if of_g == f64::INFINITY {
            return Ok(of_g);
        }
        let slope = first + of_g + of_f;
        if slope > 0.0 {
            state.f_overshoot.reject(step, [&trial.x, &here.x]);
            state.g_overshoot.reject(step, [&here.y, &trial.y]);
        }
        Ok(slope)
    }
}

impl Form for DualForm {
    fn start(&mut self, terms: &mut Terms, state: &mut Subproblem) -> Result<()> {
        (self.damping, self.cg.products) = (FIRST_DAMPING, 0);
        state.g_level = FIRST_LEVEL;
        self.anchoring = if state.has_proximal_term() { FIRST_ANCHORING } else { 0.0 };
        self.anchor.copy_from_slice(&state.here.w);
        self.center_at_w(terms, state)
    }

    fn step(&mut self, terms: &mut Terms, state: &mut Subproblem, share: f64) -> Result<Progress> {
        state.linearize_f(terms)?;
        self.hessian.forget();
        if state.gains_sight(terms)? {
            state.g.set_weights(&state.row_units);
            self.center_at_w(terms, state)?;
        }
        let Subproblem { g, here, row_units, roots, g_level, g_overshoot, .. } = state;
        g.linearize_prox(&mut terms.g, (&here.y, &here.z, *g_level))?;
        let damping = self.damping;
        vector::map(
            &mut g.shift,
            [&g_overshoot.chords, row_units, &g.map.weights],
            |_, [chord, unit, weight]| chord + damping * unit + self.anchoring * weight,
        );
        roots[1].set(&g.jacobian, &g.shift, true);
        state.factor(terms, Rows)?;
        let mut first = -self.solve(terms, state, Some(share))?;
        terms.a.apply_adjoint(&self.d, &mut self.dc)?;
        terms.ranks.add(Rows, [&mut self.dc, std::slice::from_mut(&mut first)])?;

        let step =
            state.search(first, 0.0, |state, step| self.slope_at(terms, state, step, first))?;
        if step > 0.0 {
            std::mem::swap(&mut state.here, &mut state.trial);
            terms.apply(&state.here.x, &mut state.here.ax)?;
        } else {
            state.f.disturb();
        }
        state.learn_about_f(&self.dc, step);
        state.g_overshoot.learn(&mut state.g, (&self.d, step), f64::INFINITY, &mut self.spare);
        let factor = if step >= 1.0 {
            0.1 / step
        } else if step > 0.3 {
            1.0
        } else {
            (0.1 / step.max(0.01)).max(1.0)
        };
        self.damping = (damping * factor).clamp(LEAST_DAMPING, MOST_DAMPING);

        let rows = [&state.here.y[..], &self.center, &state.g.map.weights];
        let distance = vector::sum(rows, |[y, center, weight]| (y - center).powi(2) / weight);
        let of_rows = distance / state.g_level
            + self.anchoring * state.row_distance(&state.here.w, &self.anchor);
        let distance = terms.ranks.sum(Rows, of_rows)? + state.distance_of_x(terms)?;
        let decrement = self.solve(terms, state, None)? * self.cg.underrating;
        Ok(Progress { decrement, distance, is_stuck: step == 0.0 && first != 0.0 })
    }

    fn recenter(&mut self, terms: &mut Terms, state: &mut Subproblem, factor: f64) -> Result<bool> {
        self.center.copy_from_slice(&state.here.y);
        // The sum of the steps of c has drifted from A'w by their rounding.
        terms.apply_adjoint(&state.here.w, &mut state.trial.c)?;
        let has_grown = state.recenter_x(terms, factor, f64::INFINITY)?;
        if state.has_proximal_term() {
            std::mem::swap(&mut state.here.c, &mut state.trial.c);
            state.evaluate_f(terms)?;
            self.anchor.copy_from_slice(&state.here.w);
            // M grows with τ only until the curvature of f takes over.
            let growth =
                vector::largest([&state.row_units, &state.g.map.weights], |[now, first]| {
                    now / first
                });
            let least = LEAST_ANCHORING * state.f_level.min(terms.ranks.max(Rows, growth)?);
            self.anchoring = (self.anchoring / factor).max(least).min(FIRST_ANCHORING);
        }
        state.reweigh_rows(factor);
        let (before, here) = (state.g_level, &state.here);
        let most = state.highest_level((&terms.ranks, Rows), (&here.ax, &here.w))?;
        state.g_level = (factor * before).min(most.max(before)).max(FIRST_LEVEL);
        self.evaluate_g(terms, state)?;
        Ok(has_grown || state.g_level > before || factor <= 1.0)
    }

    fn outer_residual(&self, [rows, change, slopes]: [f64; 3], state: &Subproblem) -> f64 {
        if state.has_proximal_term() { rows.max(change).max(slopes) } else { change }
    }

    fn products(&self) -> usize {
        self.cg.products
    }
}
