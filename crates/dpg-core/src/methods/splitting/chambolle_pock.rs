//! The primal–dual method of Chambolle and Pock, which converges if st‖A‖² < 1:
//!
//! ```text
//! x⁺ = prox of sf at x − sA'z
//! z⁺ = prox of tg* at z + tA(2x⁺ − x)
//! ```
//!
//! The state is (x, z, Ax). A fixed step sets s = t.
//!
//! If A is N identities on top of each other, stN = 1 makes this ADMM for consensus, and if they are
//! side by side, ADMM for an exchange.

use super::fixed_point::{Application, FixedPoint, Sweep, SweepConstants, SweepSettings};
use crate::methods::Counts;
use crate::methods::common::divergence::{Outcome, finite};
use crate::point::Point;
use crate::ranks::Axis::{Columns, Rows};
use crate::scaling::weights::{Weights, write_steps};
use crate::terms::Terms;
use crate::{Method, Settings};
use dpg_linalg::{Random, Result, memory, vector};

pub(crate) struct ChambollePock {
    /// The estimate of ‖A‖ between the weighted norms at set-up, and as corrected in this solve.
    first_norm: f64,
    norm: f64,
    /// Whether the norm is exact, and the steps are those of ADMM.
    is_admm: bool,
    /// s, and 1/t.
    f_steps: Vec<f64>,
    g_steps: Vec<f64>,
    spare_n: Vec<f64>,
    spare_m: Vec<f64>,
    backtracks: usize,
}

/// ‖√W·A/√C‖ by power iteration, which approaches it from below.
fn weighted_norm(terms: &mut Terms, weights: &Weights) -> Result<f64> {
    let (mut x, mut y) = (memory::zeros(terms.n())?, memory::zeros(terms.m())?);
    let (mut random, mut square) = (Random::new(0), 0.0);
    x.fill_with(|| random.normal());
    for _ in 0..100 {
        let norm = terms.ranks.norm(Columns, vector::norm(&x))?;
        vector::map(&mut x, [&weights.columns], |x, [column]| x / (norm * column.sqrt()));
        terms.apply(&x, &mut y)?;
        vector::map(&mut y, [&weights.rows], |y, [row]| y * row);
        terms.apply_adjoint(&y, &mut x)?;
        vector::map(&mut x, [&weights.columns], |x, [column]| x / column.sqrt());
        let previous = std::mem::replace(&mut square, terms.ranks.norm(Columns, vector::norm(&x))?);
        if !(square > previous * (1.0 + 1e-4) && square.is_finite()) {
            break;
        }
    }
    Ok(if square.is_normal() { 1.02 * square.sqrt() } else { 1.0 })
}

impl ChambollePock {
    pub fn build(terms: &mut Terms, settings: &Settings) -> Result<FixedPoint<Self>> {
        let weights = Weights::new(terms, settings)?;
        let norm =
            settings.step.map_or_else(|| weighted_norm(terms, &weights), |t| Ok(t.recip()))?;
        let fixed = settings.step.map(f64::recip);
        Self::with(Method::ChambollePock, (weights, norm), fixed, terms, settings)
    }

    /// Consensus or exchange, for ranks whose blocks of A are identities. The weights make the norm
    /// 1, and t the penalty on each rank's own term.
    pub fn admm(terms: &Terms, settings: &Settings) -> Result<FixedPoint<Self>> {
        let (mut weights, count) = (Weights::unit(terms)?, terms.whole.identities as f64);
        match terms.ranks.shared() {
            Columns => weights.columns.fill(count),
            Rows => weights.rows.fill(count.recip()),
        }
        Self::with(Method::Admm, (weights, 1.0), settings.step, terms, settings)
    }

    fn with(
        method: Method,
        (weights, norm): (Weights, f64),
        fixed: Option<f64>,
        terms: &Terms,
        settings: &Settings,
    ) -> Result<FixedPoint<Self>> {
        let (n, m, is_admm) = (terms.n(), terms.m(), method == Method::Admm);
        let ([f_steps, spare_n], [g_steps, spare_m]) = (memory::vectors(n)?, memory::vectors(m)?);
        let sweep = Self {
            first_norm: norm,
            norm,
            is_admm,
            f_steps,
            g_steps,
            spare_n,
            spare_m,
            backtracks: 0,
        };
        let shape =
            SweepConstants { method, length: n + 2 * m, relaxation: Some(2.0), bias: 1.0, fixed };
        FixedPoint::new(sweep, shape, weights, terms, settings)
    }

    fn set_steps(&mut self, frame: &SweepSettings) {
        let t = if frame.exact && !self.is_admm { 1.0 } else { frame.t };
        write_steps(t * self.norm, &frame.weights.columns, &mut self.f_steps);
        write_steps(t / self.norm, &frame.weights.rows, &mut self.g_steps);
    }
}

impl Sweep for ChambollePock {
    fn begin(&mut self, _: &mut Terms, _: &Point) -> Result<()> {
        (self.norm, self.backtracks) = (self.first_norm, 0);
        Ok(())
    }

    fn load(
        &mut self,
        terms: &mut Terms,
        frame: &SweepSettings,
        point: &Point,
        state: &mut [f64],
    ) -> Outcome<()> {
        self.set_steps(frame);
        let (x, rows) = state.split_at_mut(terms.n());
        let (z, ax) = rows.split_at_mut(terms.m());
        x.copy_from_slice(&point.x);
        z.copy_from_slice(&point.z);
        Ok(terms.apply(x, ax)?)
    }

    fn apply(
        &mut self,
        terms: &mut Terms,
        frame: &SweepSettings,
        pass: Application,
    ) -> Outcome<f64> {
        let (Application { state, image, point }, n, m) = (pass, terms.n(), terms.m());
        let (x, z, ax) = (&state[..n], &state[n..n + m], &state[n + m..]);
        let (next, next_ax) = image.split_at_mut(n + m);
        let Self { f_steps, g_steps, spare_n, spare_m, .. } = self;
        terms.apply_adjoint(z, spare_n)?;
        vector::map(spare_n, [x, f_steps], |atz, [x, step]| x - step * atz);
        terms.f.decompose_groups(0, finite(spare_n)?, f_steps, (&mut point.x, &mut point.u))?;
        terms.a.apply(finite(&point.x)?, next_ax)?;
        let mut of_x = vector::sums([&point.x, x, f_steps], |[next, x, step]| {
            [(next - x) * (next - x) / step, x * x / step]
        });
        terms.ranks.add(Columns, [next_ax, &mut of_x])?;
        vector::map(spare_m, [next_ax, ax, g_steps, z], |_, [next, ax, step, z]| {
            2.0 * next - ax + step * z
        });
        terms.g.decompose_groups(0, finite(spare_m)?, g_steps, (&mut point.y, &mut point.z))?;
        next[..n].copy_from_slice(&point.x);
        next[n..].copy_from_slice(&point.z);

        let of_z =
            vector::sums([&point.z, z, g_steps, next_ax, ax], |[next, z, step, next_ax, ax]| {
                [(next - z) * (next - z) * step, z * z * step, (next - z) * (next_ax - ax)]
            });
        let ([primal, x_size], [dual, z_size, cross]) = (of_x, terms.ranks.sums(Rows, of_z)?);
        // The method's own norm is definite unless the steps are too long.
        let relative_step = 2.0 * cross.abs() / (primal + dual);
        if !(frame.exact || self.is_admm)
            && relative_step > 1.0
            && primal + dual > 1e-20 * (x_size + z_size)
        {
            self.norm *= 1.05 * relative_step;
            self.backtracks += 1;
            self.set_steps(frame);
        }
        Ok((primal + dual - 2.0 * cross).abs())
    }

    fn dual_ray(&self, _: &SweepSettings, shift: &[f64], out: &mut [f64]) -> bool {
        out.copy_from_slice(&shift[self.f_steps.len()..][..out.len()]);
        true
    }

    fn primal_ray(&self, shift: &[f64], out: &mut [f64]) -> bool {
        out.copy_from_slice(&shift[..out.len()]);
        true
    }

    fn counts(&self) -> Counts {
        Counts { backtracks: self.backtracks, ..Counts::default() }
    }
}
