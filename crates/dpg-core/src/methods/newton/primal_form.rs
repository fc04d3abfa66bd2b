//! The inner problem in x: minimize f(x) + (the Moreau envelope of g)(Ax + t·z̄), for an f whose
//! answer to c is affine. The search then calls the prox of g alone.
//!
//! x must be whole on every rank.
//!
//! With K the stiffness of g and H = LL', the step is dx = Lξ with (I + L'A'KAL)ξ = L'(c − A'z).

use super::curvature::{Response, Root};
use super::subproblem::Subproblem;
use super::system::System;
use super::system::conjugate_gradients::{ConjugateGradients, Preconditioned};
use super::{Form, Progress};
use crate::ranks::Axis::{self, Columns, Rows};
use crate::ranks::Ranks;
use crate::terms::Terms;
use dpg_linalg::{Result, Tangent, memory, vector};

/// The first and the largest ratio of a row's penalty to the curvature of f. Past the second, a
/// factor of the system has too few digits left.
const FIRST_PENALTY: f64 = 10.0;
const MOST_PENALTY: f64 = 1e13;
/// A prox with a step this much longer finds the point of the graph of ∂g whose slope is w.
const FAR_STEP: f64 = 1e4;

pub struct PrimalForm {
    /// z̄.
    center: Vec<f64>,
    cg: ConjugateGradients,
    /// c − A'z, where `is_known`.
    residual: Vec<f64>,
    is_known: bool,
    xi: Vec<f64>,
    dc: Vec<f64>,
    dx: Vec<f64>,
    adx: Vec<f64>,
    dw: Vec<f64>,
}

/// I + L'A'KAL.
struct Hessian<'a> {
    terms: &'a mut Terms,
    g: &'a mut Response,
    roots: [&'a Root; 2],
    system: &'a mut dyn System,
    /// Room for dx, A·dx and KA·dx.
    spare: [&'a mut [f64]; 3],
}

impl Hessian<'_> {
    fn follow(&mut self, xi: &[f64]) -> Result<()> {
        let [dx, adx, kadx] = &mut self.spare;
        self.roots[0].apply(xi, dx);
        self.terms.apply_if_finite(Columns, dx, adx)?;
        self.g.apply(&mut self.terms.g, Tangent::dense(adx), kadx)
    }
}

impl Preconditioned for Hessian<'_> {
    fn apply(&mut self, v: &[f64], out: &mut [f64]) -> Result<()> {
        self.follow(v)?;
        let [pull, _, kadx] = &mut self.spare;
        self.terms.apply_if_finite(Rows, kadx, pull)?;
        self.roots[0].apply_transpose(pull, out);
        vector::axpy(1.0, v, out);
        Ok(())
    }

    fn precondition(&mut self, v: &[f64], out: &mut [f64]) -> Result<()> {
        out.copy_from_slice(v);
        self.system.solve(self.terms, self.roots, out, Columns)
    }

    fn place(&self) -> (&Ranks, Axis) {
        (&self.terms.ranks, Columns)
    }
}

impl PrimalForm {
    pub fn new(n: usize, m: usize) -> Result<Self> {
        let ([residual, xi, dc, dx], [center, adx, dw]) =
            (memory::vectors(n)?, memory::vectors(m)?);
        let cg = ConjugateGradients::new(n)?;
        Ok(Self { center, cg, residual, is_known: false, xi, dc, dx, adx, dw })
    }

    fn evaluate_g(&mut self, terms: &mut Terms, state: &mut Subproblem) -> Result<()> {
        let here = &mut state.here;
        self.is_known = false;
        state.g.evaluate(
            &mut terms.g,
            (&here.ax, &self.center, state.g_level),
            (&mut here.y, &mut here.z),
        )
    }

    /// Writes c − A'z, and L' times that as the right-hand side.
    fn write_residual(&mut self, terms: &mut Terms, state: &Subproblem) -> Result<()> {
        if !std::mem::replace(&mut self.is_known, true) {
            terms.apply_adjoint(&state.here.z, &mut self.residual)?;
            vector::map(&mut self.residual, [&state.here.c], |atz, [c]| c - atz);
        }
        state.roots[0].apply_transpose(&self.residual, &mut self.cg.residual);
        Ok(())
    }

    /// Writes K. Where w lags behind z, the tangent would let the step run through the kink between
    /// them. The chord does not, as in the primal-dual method of Chan, Golub and Mulet, and it
    /// becomes the tangent as w and z meet.
    fn linearize_g(&mut self, terms: &mut Terms, state: &mut Subproblem) -> Result<()> {
        let Subproblem { g, here, trial, g_level, g_overshoot, .. } = state;
        g.shift.copy_from_slice(&g_overshoot.chords);
        let far = (&here.y[..], &here.w[..], FAR_STEP * *g_level);
        let has_chord =
            !g.is_opaque && g.attempt(&mut terms.g, far, &here.y, (&mut trial.y, &mut trial.z))?;
        g.linearize_prox(&mut terms.g, (&here.y, &here.z, *g_level))?;
        if has_chord {
            vector::map(&mut trial.z, [&here.z], |far, [z]| z - far);
            let (level, entries) = (*g_level, [&here.y[..], &here.z, &trial.z, &g.map.weights]);
            vector::map(&mut trial.y, entries, |far, [y, z, rise, weight]| {
                let run = y - far + level * weight * rise;
                if run.abs() > 1e-14 * y.abs() + 1e-9 * (level * weight * z).abs() {
                    run
                } else {
                    0.0
                }
            });
            g.stiffen(&trial.y, &mut trial.z, 1.0, &mut trial.w);
        }
        state.roots[1].set(&state.g.jacobian, &state.g.shift, false);
        Ok(())
    }

    fn write_direction(
        &mut self,
        terms: &mut Terms,
        state: &mut Subproblem,
        share: f64,
    ) -> Result<()> {
        let Subproblem { g, here, trial, roots, system, .. } = state;
        let spare = [&mut self.dx[..], &mut self.adx, &mut self.dw];
        let mut hessian =
            Hessian { terms, g, roots: roots.each_ref(), system: &mut **system, spare };
        self.cg.solve(&mut hessian, share, &mut self.xi)?;
        hessian.follow(&self.xi)?;
        // dc = A'KA·dx − (c − A'z) holds only as far as the system is solved, and dx = −H·dc must.
        terms.apply_if_finite(Rows, &self.dw, &mut self.dc)?;
        if !vector::is_finite(&self.dc) {
            self.dx.fill(f64::NAN);
            return Ok(());
        }
        let root = &mut roots[0];
        vector::axpy(-1.0, &self.residual, &mut self.dc);
        root.apply_transpose(&self.dc, &mut trial.c);
        vector::map(&mut trial.c, [&self.xi], |turned, [xi]| -xi - turned);
        root.add_solution(&mut trial.c, &mut self.dc);
        vector::map(&mut self.dw, [&here.z, &here.w], |kadx, [z, w]| z + kadx - w);
        Ok(())
    }

    /// Writes the rows of the trial at this step, and returns the slope there.
    fn slope_at(
        &self,
        terms: &mut Terms,
        state: &mut Subproblem,
        step: f64,
        first: f64,
    ) -> Result<f64> {
        let Subproblem { g, here, trial, g_level, g_overshoot, .. } = state;
        vector::map(&mut trial.ax, [&here.ax, &self.adx], |_, [ax, adx]| ax + step * adx);
        let input = (&trial.ax[..], &self.center[..], *g_level);
        let has_z = g.attempt(&mut terms.g, input, &here.y, (&mut trial.y, &mut trial.z))?;
        let of_g = vector::sum([&trial.z, &here.z, &self.adx], |[new, z, adx]| (new - z) * adx);
        let of_g = terms.ranks.sum(Rows, if has_z { of_g } else { f64::INFINITY })?;
        if of_g == f64::INFINITY {
            return Ok(of_g);
        }
        let slope = first + of_g + step * vector::dot(&self.xi, &self.xi);
        if slope > 0.0 {
            g_overshoot.reject(step, [&here.z, &trial.z]);
        }
        Ok(slope)
    }

    /// Moves everything but y and z by this step.
    fn advance(&self, state: &mut Subproblem, step: f64) {
        let Subproblem { here, f, f_level, .. } = state;
        vector::axpy(step, &self.dx, &mut here.x);
        vector::axpy(step, &self.dc, &mut here.c);
        vector::axpy(step, &self.adx, &mut here.ax);
        vector::axpy(step.min(1.0), &self.dw, &mut here.w);
        if !here.u.is_empty() {
            vector::map(
                &mut here.u,
                [&self.dx, &self.dc, &f.map.weights],
                |u, [dx, dc, weight]| u - step * (dc + dx / (*f_level * weight)),
            );
        }
    }
}

impl Form for PrimalForm {
    fn start(&mut self, terms: &mut Terms, state: &mut Subproblem) -> Result<()> {
        state.g_level = FIRST_PENALTY.recip();
        self.cg.products = 0;
        self.center.copy_from_slice(&state.here.w);
        self.evaluate_g(terms, state)
    }

    fn step(&mut self, terms: &mut Terms, state: &mut Subproblem, share: f64) -> Result<Progress> {
        state.linearize_f(terms)?;
        self.linearize_g(terms, state)?;
        state.factor(terms, Columns)?;
        self.write_residual(terms, state)?;
        self.write_direction(terms, state, share)?;

        let first = -vector::dot(&self.residual, &self.dx);
        // With no slope x is right as it is, and only the multiplier that goes with it is missing.
        let step = state.search(first, f64::from(first == 0.0), |state, step| {
            self.slope_at(terms, state, step, first)
        })?;
        if step > 0.0 && first < 0.0 {
            std::mem::swap(&mut state.here.y, &mut state.trial.y);
            std::mem::swap(&mut state.here.z, &mut state.trial.z);
        }
        if step > 0.0 {
            self.advance(state, step);
        }
        self.is_known = false;
        state.g_overshoot.learn(&mut state.g, (&self.adx, step), f64::INFINITY, &mut self.dw);
        self.write_residual(terms, state)?;
        // The rounding of Ax alone moves z by this much.
        let blur = 8.0 * f64::EPSILON * vector::max_abs(&state.here.x);
        let noise = vector::sum([&terms.row_norms, &state.g.map.weights], |[norm, weight]| {
            (blur * norm).powi(2) / weight
        });
        let of_rows =
            noise / state.g_level + state.g_level * state.row_distance(&state.here.z, &self.center);
        let distance = terms.ranks.sum(Rows, of_rows)? + state.distance_of_x(terms)?;
        let Subproblem { g, roots, system, .. } = state;
        let (roots, spare) = (roots.each_ref(), [&mut self.dx[..], &mut self.adx, &mut self.dw]);
        let decrement =
            self.cg.decrement(&mut Hessian { terms, g, roots, system: &mut **system, spare })?;
        Ok(Progress { decrement: decrement * self.cg.underrating, distance, is_stuck: step == 0.0 })
    }

    fn recenter(&mut self, terms: &mut Terms, state: &mut Subproblem, factor: f64) -> Result<bool> {
        state.correct_x(terms)?;
        self.center.copy_from_slice(&state.here.z);
        let has_grown = state.recenter_x(terms, factor, MOST_PENALTY.sqrt())?;
        if state.has_proximal_term() {
            // With this c the new center answers with itself.
            vector::map(&mut state.here.c, [&state.here.u], |_, [u]| -u);
        }
        let before = state.g_level;
        state.g_level = (before / factor).max(state.f_level / MOST_PENALTY).min(1.0);
        self.evaluate_g(terms, state)?;
        Ok(has_grown || state.g_level < before || factor <= 1.0)
    }

    fn outer_residual(&self, [rows, _, slopes]: [f64; 3], _: &Subproblem) -> f64 {
        rows.max(slopes)
    }

    fn products(&self) -> usize {
        self.cg.products
    }
}
