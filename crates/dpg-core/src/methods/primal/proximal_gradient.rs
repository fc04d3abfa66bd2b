//! The proximal gradient method, plain and accelerated, on either split of the problem:
//!
//! ```text
//! x⁺ = prox of tg at w − t∇(f + h)(w)               A = I and f smooth
//! x⁺ = prox of tf at w − t(A'∇g(Aw) + ∇h(w))        g smooth
//! ```

use super::forward_backward::{
    Composite, Descent, PrimalObjective, SmoothTerm, takes_gradient_of_f, write_subgradient,
};
use crate::methods::common::divergence::{Outcome, unless_diverged};
use crate::methods::common::step_size::StepSize;
use crate::methods::{Counts, Goal, Iteration, Step};
use crate::point::{Point, Start, copy_or_zero};
use crate::ranks::Axis::{self, Columns};
use crate::ranks::Ranks;
use crate::scaling::equalize_groups;
use crate::scaling::estimate::ScaleEstimate;
use crate::scaling::weights::{column_squares, fill_gaps};
use crate::terms::Terms;
use crate::{Method, Settings, StepRule};
use dpg_linalg::{Result, memory, vector};
use dpg_prox::Abilities;

/// Whether the problem has the first split.
fn takes_prox_of_g(terms: &Terms) -> bool {
    terms.a_is_identity() && terms.f_has(Abilities::GRADIENT) && terms.g_has(Abilities::PROX)
}

/// f + h, and g.
struct ProxOfG<'a> {
    terms: &'a mut Terms,
    spare: &'a mut [f64],
}

impl Composite for ProxOfG<'_> {
    fn place(&self) -> (&Ranks, Axis) {
        (&self.terms.ranks, Columns)
    }

    fn gradient(&mut self, x: &[f64], out: &mut [f64]) -> Outcome<()> {
        self.terms.f.gradient(x, out)?;
        if let Some(h) = &mut self.terms.smooth {
            h.gradient(x, self.spare)?;
            vector::axpy(1.0, self.spare, out);
        }
        Ok(())
    }

    fn decompose(
        &mut self,
        v: &mut [f64],
        steps: &[f64],
        x: &mut [f64],
        u: &mut [f64],
    ) -> Outcome<()> {
        Ok(self.terms.g.decompose_groups(0, v, steps, (x, u))?)
    }
}

struct SmoothG;

impl SmoothTerm for SmoothG {
    fn gradient(&mut self, terms: &mut Terms, ax: &[f64], z: &mut [f64]) -> Outcome<()> {
        Ok(terms.g.gradient(ax, z)?)
    }
}

pub(crate) struct ProximalGradient {
    descent: Descent,
    scale_estimate: ScaleEstimate,
    /// Whether the step is given or stated, and so has its own unit.
    absolute: bool,
    /// The residual that counts as 1.
    slope: f64,
    ax: Vec<f64>,
    z: Vec<f64>,
    spare: Vec<f64>,
    begun: bool,
    /// The residual of an iteration that was made for a candidate, and that the first step uses.
    ahead: Option<f64>,
}

/// The diagonal of the Hessian of the smooth part, as far as the functions state it, with largest
/// entry 1.
fn curvature(terms: &Terms) -> Result<Vec<f64>> {
    let [mut total, mut part] = memory::vectors(terms.n())?;
    let on_g = takes_prox_of_g(terms);
    if !on_g {
        let mut rows = memory::zeros(terms.m())?;
        terms.g.function().write_curvature(&mut rows);
        terms.g.reconcile(&mut [&mut rows])?;
        fill_gaps(&mut rows);
        total = column_squares(terms, &rows)?;
    }
    let smooth_f = (on_g || takes_gradient_of_f(terms)).then_some(&terms.f);
    for term in smooth_f.into_iter().chain(&terms.smooth) {
        term.function().write_curvature(&mut part);
        term.reconcile(&mut [&mut part])?;
        vector::axpy(1.0, &part, &mut total);
    }
    fill_gaps(&mut total);
    equalize_groups(if on_g { &terms.g } else { &terms.f }.function(), &mut total);
    vector::scale(terms.ranks.max(Columns, vector::max_abs(&total))?.recip(), &mut total);
    Ok(total)
}

impl ProximalGradient {
    pub fn new(terms: &Terms, settings: &Settings, accelerated: bool) -> Result<Self> {
        let on_g = takes_prox_of_g(terms);
        let smooth_f = (on_g || takes_gradient_of_f(terms)).then_some(&terms.f);
        let of_x = || smooth_f.into_iter().chain(&terms.smooth).map(|term| term.function());
        let norm = terms.a.operator().norm_bound().unwrap_or(f64::INFINITY);
        let is_unused = on_g || (terms.is_distributed() && terms.n().min(terms.m()) == 0);
        let of_g = if is_unused { 0.0 } else { norm * norm * terms.g.function().smoothness() };
        let beta = terms.ranks.max_anywhere(of_x().map(|term| term.smoothness()).sum())?
            + terms.ranks.sum(Axis::Rows, terms.ranks.sum(Columns, of_g)?)?;
        let stated = settings.step_rule == StepRule::Norm && beta.is_normal();
        let quadratic =
            !terms.ranks.any(Columns, of_x().any(|term| !term.has(Abilities::QUADRATIC)))?
                && (on_g || terms.g_has(Abilities::QUADRATIC));
        let step_size = match settings.step {
            Some(step) => StepSize::known(step, f64::INFINITY),
            None if stated => StepSize::known(beta.recip(), 1.0 + 1e-6),
            None => StepSize::searching(quadratic, settings.step_rule == StepRule::Adaptive),
        };
        let scaled = settings.is_scaled() && !stated;
        let metric = if scaled { curvature(terms)? } else { memory::filled(terms.n(), 1.0)? };
        let mut descent = Descent::new(metric, step_size)?;
        (descent.accelerated, descent.restart) = (accelerated, settings.restart);
        let [ax, z] = memory::vectors(terms.m())?;
        Ok(Self {
            descent,
            scale_estimate: ScaleEstimate::new(terms)?,
            absolute: stated || settings.step.is_some(),
            slope: 1.0,
            ax,
            z,
            spare: memory::zeros(terms.n())?,
            begun: false,
            ahead: None,
        })
    }

    /// The residual after one more iteration; NaN after divergence.
    fn iterate(&mut self, terms: &mut Terms) -> Result<f64> {
        fn advance(
            descent: &mut Descent,
            begun: bool,
            mut problem: impl Composite,
        ) -> Outcome<f64> {
            if !begun {
                descent.begin(&mut problem)?;
            }
            descent.iterate(&mut problem)
        }
        let Self { descent, ax, z, spare, .. } = self;
        let begun = std::mem::replace(&mut self.begun, true);
        let outcome = if takes_prox_of_g(terms) {
            advance(descent, begun, ProxOfG { terms, spare })
        } else {
            advance(
                descent,
                begun,
                PrimalObjective { terms, coupling: SmoothG, proximal_term: None, ax, z, spare },
            )
        };
        let residual = unless_diverged(outcome, &terms.ranks)?;
        if residual.is_none() {
            descent.x.fill(f64::NAN);
        }
        Ok(residual.unwrap_or(f64::NAN))
    }
}

impl Iteration for ProximalGradient {
    fn method(&self) -> Method {
        if self.descent.accelerated {
            Method::AcceleratedProximalGradient
        } else {
            Method::ProximalGradient
        }
    }

    fn start(&mut self, terms: &mut Terms, start: Start) -> Result<()> {
        let sizes = self.scale_estimate.measure(terms)?;
        copy_or_zero(start.x, &mut self.descent.x);
        self.descent.unit = if self.absolute { 1.0 } else { sizes.x / sizes.slope };
        self.descent.reset();
        (self.slope, self.begun, self.ahead) = (sizes.slope, false, None);
        Ok(())
    }

    fn step(&mut self, terms: &mut Terms, _: Goal) -> Result<Step> {
        let residual = self.ahead.take().map_or_else(|| self.iterate(terms), Ok)?;
        Ok(Step::one(residual / self.slope))
    }

    fn candidate(&mut self, terms: &mut Terms, point: &mut Point) -> Result<()> {
        if !self.begun {
            self.ahead = Some(self.iterate(terms)?);
        }
        let Descent { x, u, .. } = &self.descent;
        point.x.copy_from_slice(x);
        if terms.ranks.any(Columns, vector::max_abs(x).is_nan())? {
            Ok(())
        } else if takes_prox_of_g(terms) {
            point.y.copy_from_slice(x);
            point.z.copy_from_slice(u);
            terms.f.gradient(x, &mut point.u)
        } else {
            point.y.copy_from_slice(&self.ax);
            point.z.copy_from_slice(&self.z);
            write_subgradient(terms, &self.descent, &mut point.u)
        }
    }

    fn counts(&self) -> Counts {
        self.descent.counts
    }
}
