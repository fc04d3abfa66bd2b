//! Douglas–Rachford (ρ = 1) and Peaceman–Rachford (ρ = 2) for A = I:
//!
//! ```text
//! u  = prox of tf at w
//! v  = prox of tg at 2u − w − t∇h(u)
//! w⁺ = w + ρ(v − u)
//! ```
//!
//! Without g they are the proximal point and Cayley iterations. Davis–Yin has ρ = 1 and the term
//! in h, and takes g before f.

use super::fixed_point::{Application, FixedPoint, Sweep, SweepConstants, SweepSettings};
use crate::methods::common::divergence::{Outcome, finite};
use crate::point::Point;
use crate::scaling::weights::Weights;
use crate::terms::Terms;
use crate::{Method, Settings};
use dpg_linalg::{Result, memory, vector};

pub(crate) struct DouglasRachford {
    method: Method,
    rho: f64,
    reflected: Vec<f64>,
    smooth: Option<Smoothness>,
}

/// ∇h, and the largest Lipschitz constant that it has shown in this solve. A stated one may be wrong.
struct Smoothness {
    gradient: Vec<f64>,
    previous_x: Vec<f64>,
    previous_gradient: Vec<f64>,
    beta: Option<f64>,
}

impl Smoothness {
    /// β ≥ ‖Δ∇h‖²/(Δ∇h'Δx), by cocoercivity.
    fn observe(&mut self, x: &[f64]) {
        let [change, along, size, length, extent] = vector::sums(
            [&self.gradient, &self.previous_gradient, x, &self.previous_x],
            |[g, g0, x, x0]| {
                [(g - g0) * (g - g0), (g - g0) * (x - x0), g * g, (x - x0) * (x - x0), x * x]
            },
        );
        let beyond_rounding = change > 1e-18 * size && length > 1e-18 * extent && along > 0.0;
        let seen = if beyond_rounding { change / along } else { 0.0 };
        self.beta = Some(self.beta.map_or(0.0, |beta| beta.max(seen)));
        self.previous_x.copy_from_slice(x);
        self.previous_gradient.copy_from_slice(&self.gradient);
    }
}

impl DouglasRachford {
    pub fn build(method: Method, terms: &Terms, settings: &Settings) -> Result<FixedPoint<Self>> {
        let n = terms.n();
        let (rho, relaxation, bias) = match method {
            Method::Cayley | Method::PeacemanRachford => (2.0, None, 1.0),
            // Every longer step is a better one.
            Method::ProximalPoint => (1.0, None, 0.01),
            // With t ≤ 1/β the map is ⅔-averaged.
            Method::DavisYin => (1.0, Some(1.5), 1.0),
            _ => (1.0, Some(2.0), 1.0),
        };
        let smooth = terms.smooth.as_ref().map(|_| memory::vectors(n)).transpose()?.map(
            |[gradient, previous_x, previous_gradient]| Smoothness {
                gradient,
                previous_x,
                previous_gradient,
                beta: None,
            },
        );
        let sweep = Self { method, rho, reflected: memory::zeros(n)?, smooth };
        let shape = SweepConstants {
            method,
            length: n,
            relaxation,
            bias,
            fixed: settings.step.map(f64::recip),
        };
        FixedPoint::new(sweep, shape, Weights::unit(terms)?, terms, settings)
    }
}

impl Sweep for DouglasRachford {
    fn begin(&mut self, _: &mut Terms, _: &Point) -> Result<()> {
        self.smooth.iter_mut().for_each(|smooth| smooth.beta = None);
        Ok(())
    }

    fn load(
        &mut self,
        _: &mut Terms,
        frame: &SweepSettings,
        point: &Point,
        state: &mut [f64],
    ) -> Outcome<()> {
        let step = if self.method == Method::ProximalPoint { 0.0 } else { frame.t.recip() };
        let Point { x, u, y, z, .. } = point;
        let pair: [&[f64]; 2] = if self.method == Method::DavisYin { [y, z] } else { [x, u] };
        vector::map(state, pair, |_, [x, u]| x + step * u);
        Ok(())
    }

    fn apply(
        &mut self,
        terms: &mut Terms,
        frame: &SweepSettings,
        pass: Application,
    ) -> Outcome<f64> {
        let (Application { state: w, image, point }, step, rho) = (pass, frame.t.recip(), self.rho);
        let alone = terms.m() == 0;
        let mut sides = [
            (&mut terms.f, &mut point.x, &mut point.u),
            (&mut terms.g, &mut point.y, &mut point.z),
        ];
        if self.method == Method::DavisYin {
            sides.reverse();
        }
        let [(first, u, u_slope), (second, v, v_slope)] = sides;
        first.decompose(w, step, u, u_slope)?;
        vector::map(&mut self.reflected, [u, w], |_, [u, w]| 2.0 * u - w);
        if let (Some(h), Some(smooth)) = (&mut terms.smooth, &mut self.smooth) {
            h.gradient(finite(u)?, &mut smooth.gradient)?;
            vector::axpy(-step, &smooth.gradient, &mut self.reflected);
            smooth.observe(u);
        }
        if !alone {
            second.decompose(finite(&self.reflected)?, step, v, v_slope)?;
        }
        let v = if alone { &self.reflected[..] } else { v };
        vector::map(image, [w, u, v], |_, [w, u, v]| w + rho * (v - u));
        Ok(frame.t * vector::sum([u, v], |[u, v]| (v - u) * (v - u)))
    }

    fn least_penalty(&self) -> f64 {
        self.smooth.as_ref().and_then(|smooth| smooth.beta).unwrap_or(0.0)
    }

    fn dual_ray(&self, _: &SweepSettings, shift: &[f64], out: &mut [f64]) -> bool {
        let sign = if self.method == Method::DavisYin { 1.0 } else { -1.0 };
        out.iter_mut().zip(shift).for_each(|(out, shift)| *out = sign * shift);
        !out.is_empty()
    }

    fn primal_ray(&self, shift: &[f64], out: &mut [f64]) -> bool {
        out.copy_from_slice(shift);
        true
    }
}
