//! The proximal gradient map of the dual, which all dual methods share.

use crate::Settings;
use crate::scaling::metric;
use crate::terms::Terms;
use dpg_linalg::{Result, memory, vector};
use dpg_prox::Abilities;

/// Given x = argmin f(x) + w'Ax, decomposes Ax + σw = y + σz with z ∈ ∂g(y), where σᵢ = Dᵢ/t.
/// That is z = w + (Ax − y)/σ.
pub(crate) struct DualMap {
    /// D: all ones without scaling.
    pub diagonal: Vec<f64>,
    /// σ, the steps of the prox of g.
    pub prox_steps: Vec<f64>,
    /// Ax + σw of the latest call.
    pub shifted: Vec<f64>,
    t: f64,
}

impl DualMap {
    pub fn new(terms: &mut Terms, settings: &Settings) -> Result<Self> {
        let diagonal = if settings.is_scaled() {
            metric::dual_diagonal(terms)?
        } else {
            memory::filled(terms.m(), 1.0)?
        };
        let [prox_steps, shifted] = memory::vectors(terms.m())?;
        Ok(Self { diagonal, prox_steps, shifted, t: f64::NAN })
    }

    /// The step t.
    pub fn step(&self) -> f64 {
        self.t
    }

    pub fn set_step(&mut self, t: f64) {
        if t != self.t {
            let inverse = t.recip();
            vector::map(&mut self.prox_steps, [&self.diagonal], |_, [diagonal]| diagonal * inverse);
            self.t = t;
        }
    }

    pub fn apply(
        &mut self,
        terms: &mut Terms,
        x: &[f64],
        w: &[f64],
        y: &mut [f64],
        z: &mut [f64],
    ) -> Result<()> {
        terms.apply(x, &mut self.shifted)?;
        self.apply_to_image(terms, w, y, z)
    }

    /// [`DualMap::apply`] when `shifted` holds Ax.
    pub fn apply_to_image(
        &mut self,
        terms: &mut Terms,
        w: &[f64],
        y: &mut [f64],
        z: &mut [f64],
    ) -> Result<()> {
        vector::map(&mut self.shifted, [&self.prox_steps, w], |ax, [step, w]| ax + step * w);
        if !vector::max_abs(&self.shifted).is_finite() {
            // The iterates have diverged. A user's prox is spared the sight.
            z.fill(f64::NAN);
            return Ok(());
        }
        terms.g.decompose_groups(0, &self.shifted, &self.prox_steps, (y, z))
    }

    /// Ax − y = σ(z − w), measured as the certificate does for an x of size 1.
    pub fn residual(&self, terms: &Terms, w: &[f64], y: &[f64], z: &[f64]) -> f64 {
        let rows = [&self.prox_steps[..], w, y, z, &terms.row_norms];
        let relative =
            |[step, w, y, z, norm]: [f64; 5]| (step * (z - w)).abs() / (norm.min(1.0) + y.abs());
        if terms.g_has(Abilities::FINITE | Abilities::VALUE) && terms.f_has(Abilities::VALUE) {
            vector::sum(rows, relative) / terms.m().max(1) as f64
        } else {
            vector::largest(rows, relative)
        }
    }
}
