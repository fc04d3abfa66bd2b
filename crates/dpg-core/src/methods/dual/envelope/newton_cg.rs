//! Semismooth Newton directions for r(w) = Ax − y = 0, by conjugate gradients (Qi and Sun).
//!
//! Let H = −A·(derivative of argmin)·A' be the dual's Hessian, J the derivative of the prox of g,
//! and K = I − J. Newton's equation (KH + Jσ)d = r is not symmetric, but with d = Jr/σ + Ke it is
//!
//! ```text
//! K(HK + σJ + μσ)e = K(r + Jr − HJr/σ),
//! ```
//!
//! whose matrix is positive semidefinite. For a box, K keeps the active rows. The damping μ
//! vanishes with r, and grows when the line search cuts a step.

use super::dual_hessian::DualHessian;
use super::{Direction, EnvelopeDescent, Evaluation};
use crate::methods::dual::dual_map::DualMap;
use crate::terms::Terms;
use crate::{Method, Settings};
use dpg_linalg::{Result, Tangent, memory, vector};
use dpg_prox::{Abilities, Steps};

/// The share of the residual that conjugate gradients may leave in the first iteration.
const FORCING: f64 = 0.1;
/// They go on by up to this factor if that should end the solve.
const WITHIN_REACH: f64 = 30.0;
const MOST_PRODUCTS: usize = 200;
/// μ over the progress so far: its first, least and greatest value.
const FIRST_DAMPING: f64 = 1e-3;
const LEAST_DAMPING: f64 = 1e-8;
const MOST_DAMPING: f64 = 1e2;

pub(crate) fn new(terms: &mut Terms, settings: &Settings) -> Result<EnvelopeDescent<NewtonCg>> {
    let m = terms.m();
    let [residual, search, kept, image, product] = memory::vectors(m)?;
    let diagonal = terms.g_has(Abilities::ENTRYWISE).then(|| memory::zeros(m)).transpose()?;
    let direction = NewtonCg {
        hessian: DualHessian::new(terms)?,
        kink: Kink { rows: memory::collect(0..m as u32)?, diagonal },
        first_length: f64::NAN,
        damping: FIRST_DAMPING,
        residual,
        search,
        kept,
        image,
        product,
    };
    EnvelopeDescent::new(terms, settings, direction)
}

pub(crate) struct NewtonCg {
    hessian: DualHessian,
    kink: Kink,
    /// [`Evaluation::length`] at the first point since the reset.
    first_length: f64,
    damping: f64,
    residual: Vec<f64>,
    search: Vec<f64>,
    /// K times `search`.
    kept: Vec<f64>,
    image: Vec<f64>,
    product: Vec<f64>,
}

/// K, which is 1 where g has a kink and 0 where it is straight.
struct Kink {
    rows: Vec<u32>,
    /// All of K, for an entrywise g.
    diagonal: Option<Vec<f64>>,
}

impl Kink {
    fn linearize(&mut self, terms: &mut Terms, map: &DualMap, ones: &mut [f64]) -> Result<()> {
        let Some(diagonal) = &mut self.diagonal else { return Ok(()) };
        ones.fill(1.0);
        Self::ask_g(terms, map, &self.rows, ones, diagonal)
    }

    fn apply(&self, terms: &mut Terms, map: &DualMap, v: &[f64], out: &mut [f64]) -> Result<()> {
        let Some(diagonal) = &self.diagonal else {
            return Self::ask_g(terms, map, &self.rows, v, out);
        };
        vector::map(out, [diagonal, v], |_, [k, v]| k * v);
        Ok(())
    }

    fn ask_g(
        terms: &mut Terms,
        map: &DualMap,
        rows: &[u32],
        v: &[f64],
        out: &mut [f64],
    ) -> Result<()> {
        let steps = Steps::Each(&map.prox_steps);
        terms.g.prox_derivative(
            &map.shifted,
            steps,
            dpg_prox::facets::JacobianProduct { tangent: Tangent::new(rows, v), out },
        )?;
        vector::map(out, [v], |jv, [v]| v - jv);
        Ok(())
    }
}

impl NewtonCg {
    /// Writes d = Jr/σ, and the right-hand side in `residual`.
    fn begin(
        &mut self,
        terms: &mut Terms,
        map: &DualMap,
        (here, atw): (&Evaluation, &[f64]),
        d: &mut [f64],
    ) -> Result<()> {
        self.kink.linearize(terms, map, &mut self.image)?;
        self.kink.apply(terms, map, &here.r, &mut self.kept)?;
        vector::map(d, [&here.r, &self.kept, &map.prox_steps], |_, [r, kr, step]| (r - kr) / step);
        if vector::max_abs(d) == 0.0 {
            self.image.fill(0.0);
        } else {
            self.hessian.apply(terms, atw, d, &mut self.image)?;
        }
        vector::map(&mut self.image, [&here.r, &self.kept], |hd, [r, kr]| 2.0 * r - kr - hd);
        self.kink.apply(terms, map, &self.image, &mut self.residual)
    }
}

impl Direction for NewtonCg {
    const METHOD: Method = Method::NewtonCg;
    const DIFFERENTIATES: bool = true;

    fn reset(&mut self) {
        (self.first_length, self.damping) = (f64::NAN, FIRST_DAMPING);
    }

    /// Conjugate gradients with the preconditioner σ, adding K times each step of e to d.
    fn propose(
        &mut self,
        terms: &mut Terms,
        map: &DualMap,
        (here, atw): (&Evaluation, &[f64]),
        tol: f64,
        d: &mut [f64],
    ) -> Result<()> {
        self.first_length = self.first_length.max(here.length);
        let progress = (here.length / self.first_length).sqrt();
        let (mu, steps) = (self.damping * progress, &map.prox_steps[..]);
        // Accuracy past what the certificate asks for is wasted, but a few more products are
        // cheaper than another iteration.
        let needed = 0.2 * tol / map.residual(terms, &here.w, &here.y, &here.z);
        let share = FORCING * progress;
        let share = if needed * WITHIN_REACH >= share { needed.min(FORCING) } else { share };
        let enough = share * share * here.length;

        self.begin(terms, map, (here, atw), d)?;
        self.search.fill(0.0);
        let mut previous = f64::INFINITY;
        for _ in 0..MOST_PRODUCTS {
            let size = vector::sum([&self.residual, steps], |[r, step]| r * r / step);
            if !(size > enough) {
                break;
            }
            let beta = size / std::mem::replace(&mut previous, size);
            vector::map(&mut self.search, [&self.residual, steps], |p, [r, step]| {
                r / step + beta * p
            });
            self.kink.apply(terms, map, &self.search, &mut self.kept)?;
            self.hessian.apply(terms, atw, &self.kept, &mut self.image)?;
            vector::map(
                &mut self.image,
                [&self.search, &self.kept, steps],
                |hkp, [p, kp, step]| hkp + step * (p - kp + mu * p),
            );
            self.kink.apply(terms, map, &self.image, &mut self.product)?;
            let alpha = size / vector::dot(&self.search, &self.product);
            if !(alpha > 0.0 && alpha.is_finite()) {
                break;
            }
            vector::axpy(alpha, &self.kept, d);
            vector::axpy(-alpha, &self.product, &mut self.residual);
        }
        Ok(())
    }

    fn record(&mut self, _: &DualMap, _: &Evaluation, _: &Evaluation, share: f64) {
        let factor = if share == 1.0 { 0.3 } else { 2.0 / share.max(0.01) };
        self.damping = (self.damping * factor).clamp(LEAST_DAMPING, MOST_DAMPING);
    }
}
