//! The homogeneous embedding of a cone program with a quadratic cost (Goulart and Chen 2024):
//!
//! ```text
//! Px + A'z + qτ = 0,   Ax + s = bτ,   q'x + b'z + x'Px/τ + κ = 0,   s'z = τκ = 0.
//! ```
//!
//! Its central path always exists. It ends with τ > 0 at τ times a solution, or with κ > 0 at a
//! proof that there is none.

use super::super::mehrotra::{Path, Prediction};
use super::cones::Cone;
use super::form::Form;
use super::kkt::Kkt;
use dpg_linalg::{Result, memory, vector};

/// The relative residuals of a solve: for a prediction, for a step, and the worst that is of use.
const ROUGH: f64 = 1e-6;
const ACCURATE: f64 = 1e-10;
const USABLE: f64 = 0.5;
/// A step shorter than this gives way to one that aims at this share of the present μ.
const BLOCKED: f64 = 0.2;
const RECENTERING: f64 = 0.8;

/// x and z as one vector, then s, τ and κ.
pub struct Iterate {
    pub xz: Vec<f64>,
    pub s: Vec<f64>,
    pub tau: f64,
    pub kappa: f64,
}

impl Iterate {
    fn new(n: usize, m: usize) -> Result<Self> {
        Ok(Self { xz: memory::zeros(n + m)?, s: memory::zeros(m)?, tau: 1.0, kappa: 1.0 })
    }
}

pub struct Embedding {
    pub form: Form,
    cones: Vec<Box<dyn Cone>>,
    kkt: Kkt,
    degree: usize,
    pub at: Iterate,
    step: Iterate,
    /// The residuals of the first two equations as one vector, and that of the third.
    residual: Vec<f64>,
    gap: f64,
    px: Vec<f64>,
    /// The solution for (−q, b), along which dτ moves x and z, and the pivot of dτ.
    homogeneous: Vec<f64>,
    pivot: f64,
    /// The right-hand side of the cones.
    centering: Vec<f64>,
    /// The longest step along the prediction.
    predicted: f64,
    pub factorizations: usize,
    spare: Vec<f64>,
}

/// What the current point is near to, by relative errors.
pub struct Errors {
    pub solution: f64,
    pub infeasibility: f64,
    pub unboundedness: f64,
}

impl Embedding {
    pub fn new(form: Form) -> Result<Self> {
        let (n, m) = (form.q.len(), form.b.len());
        let cones = memory::map_parts(form.cones.iter(), |cone| cone.1.cone(form.cones.len()))?;
        let [residual, homogeneous] = memory::vectors(n + m)?;
        Ok(Self {
            kkt: Kkt::new(&form, &cones)?,
            degree: cones.iter().map(|cone| cone.degree()).sum::<usize>() + 1,
            at: Iterate::new(n, m)?,
            step: Iterate::new(n, m)?,
            px: memory::zeros(n)?,
            centering: memory::zeros(m)?,
            spare: memory::zeros(n.max(m))?,
            gap: 0.0,
            pivot: 0.0,
            predicted: 0.0,
            factorizations: 0,
            form,
            cones,
            residual,
            homogeneous,
        })
    }

    /// Moves to the center of the cones, with slacks and multipliers of these sizes.
    pub fn reset(&mut self, [slacks, multipliers]: [f64; 2]) {
        let (x, z) = self.at.xz.split_at_mut(self.form.q.len());
        x.fill(0.0);
        self.cones
            .iter()
            .zip(&self.form.cones)
            .for_each(|(cone, (rows, _))| cone.write_center(&mut z[rows.clone()]));
        vector::map(&mut self.at.s, [z], |_, [center]| slacks * center);
        vector::scale(multipliers, z);
        (self.at.tau, self.at.kappa) = (1.0, slacks * multipliers);
        self.evaluate();
    }

    fn evaluate(&mut self) {
        let Self { form, at, px, .. } = self;
        let n = form.q.len();
        let ((x, z), (dual, primal)) = (at.xz.split_at(n), self.residual.split_at_mut(n));
        form.bend(x, px);
        form.a.apply_adjoint(z, dual);
        vector::map(dual, [px, &form.q], |atz, [px, q]| atz + px + q * at.tau);
        form.a.apply(x, primal);
        vector::map(primal, [&at.s, &form.b], |ax, [s, b]| ax + s - b * at.tau);
        self.gap = vector::dot(&form.q, x)
            + vector::dot(&form.b, z)
            + vector::dot(x, px) / at.tau
            + at.kappa;
    }

    pub fn errors(&self) -> Errors {
        let (Self { form, at, px, .. }, n) = (self, self.form.q.len());
        let ((x, z), (dual, primal)) = (at.xz.split_at(n), self.residual.split_at(n));
        let (qx, bz) = (vector::dot(&form.q, x), vector::dot(&form.b, z));
        let (x_size, z_size) = (vector::max_abs(x), vector::max_abs(z));
        let cost = qx.abs() + bz.abs() + vector::dot(x, px) / at.tau;
        let solution = (vector::max_abs(primal) / (at.tau + x_size))
            .max(vector::max_abs(dual) / (at.tau + z_size))
            .max(vector::dot(&at.s, z) / at.tau / (at.tau + cost));
        let atz = vector::largest([dual, px, &form.q], |[r, px, q]| r - px - q * at.tau);
        let escape =
            vector::largest([primal, &form.b], |[r, b]| r + b * at.tau).max(vector::max_abs(px));
        let is_ray = at.kappa > at.tau;
        let share =
            |miss: f64, gain: f64| if is_ray && gain > 0.0 { miss / gain } else { f64::INFINITY };
        Errors { solution, infeasibility: share(atz, -bz), unboundedness: share(escape, -qx) }
    }

    /// Scales the cones, factors, and solves for (−q, b). A factor that proves useless is
    /// regularized more.
    fn factor(&mut self) -> bool {
        let (mu, n) = (self.complementarity() / self.degree as f64, self.form.q.len());
        let Self { form, cones, kkt, at, homogeneous, .. } = self;
        let mut blocks = cones.iter_mut().zip(&form.cones);
        if !blocks.all(|(cone, (rows, _))| {
            cone.scale([&at.s[rows.clone()], &at.xz[n..][rows.clone()]], mu)
        }) {
            return false;
        }
        for extra in [1.0, 1e3, 1e6] {
            self.factorizations += 1;
            vector::map(&mut homogeneous[..n], [&form.q], |_, [q]| -q);
            homogeneous[n..].copy_from_slice(&form.b);
            let left = if kkt.factor(form, cones, extra) {
                kkt.solve(form, cones, homogeneous, ACCURATE)
            } else {
                f64::NAN
            };
            if left <= USABLE || (extra > 1e4 && left.is_finite()) {
                let (x, z) = homogeneous.split_at(n);
                let xi = at.tau.recip();
                let bend =
                    vector::sum([&self.px, &at.xz[..n], x], |[px, at, x]| px * (at * xi - 2.0 * x));
                self.pivot =
                    at.kappa * xi + bend * xi - vector::dot(&form.q, x) - vector::dot(&form.b, z);
                return true;
            }
        }
        false
    }
}

impl Embedding {
    fn complementarity(&self) -> f64 {
        vector::dot(&self.at.s, &self.at.xz[self.form.q.len()..]) + self.at.tau * self.at.kappa
    }

    /// Writes the step that aims at the path's point with this μ, or else the prediction. Returns
    /// the longest that stays inside.
    fn direct(&mut self, target: Option<f64>) -> Option<f64> {
        let (n, now) = (self.form.q.len(), self.complementarity());
        let (mut kappa_side, mut kept) = (self.at.tau * self.at.kappa, 0.0);
        if let Some(mu) = target {
            // After a short prediction its second-order term would overshoot.
            let share = if self.predicted < 0.5 * BLOCKED { self.predicted } else { 1.0 };
            let Self { form, cones, at, step, centering, .. } = self;
            for (cone, (rows, _)) in cones.iter_mut().zip(&form.cones) {
                let [s, z, ds, dz] =
                    [&at.s, &at.xz[n..], &step.s, &step.xz[n..]].map(|all| &all[rows.clone()]);
                cone.write_corrector([s, z], [ds, dz], (mu, share), &mut centering[rows.clone()]);
            }
            kappa_side += share * step.tau * step.kappa - mu;
            kept = mu * self.degree as f64 / now;
        } else if self.factor() {
            self.centering.copy_from_slice(&self.at.s);
        } else {
            return None;
        }
        let Self { form, cones, kkt, at, step, centering, residual, spare, .. } = self;
        vector::map(&mut step.xz, [residual], |_, [r]| (kept - 1.0) * r);
        vector::axpy(1.0, centering, &mut step.xz[n..]);
        kkt.solve(form, cones, &mut step.xz, if target.is_none() { ROUGH } else { ACCURATE });
        let (x, z) = step.xz.split_at(n);
        let along = vector::dot(&form.q, x)
            + vector::dot(&form.b, z)
            + 2.0 * vector::dot(&self.px, x) / at.tau;
        step.tau = ((1.0 - kept) * self.gap - kappa_side / at.tau + along) / self.pivot;
        step.kappa = -(kappa_side + at.kappa * step.tau) / at.tau;
        vector::axpy(step.tau, &self.homogeneous, &mut step.xz);
        if !vector::is_finite(&step.xz) {
            return None;
        }

        let (dx, dz) = step.xz.split_at(n);
        let steepest = (-step.tau / at.tau).max(-step.kappa / at.kappa);
        let mut longest = steepest.max(0.9).recip();
        for (cone, (rows, _)) in cones.iter_mut().zip(&form.cones) {
            let ds = &mut step.s[rows.clone()];
            if cone.is_ill_conditioned() {
                // ds then comes from the rows, since H would not give back what its inverse took.
                form.a.apply_rows(rows.start, dx, &mut spare[..rows.len()]);
                let terms =
                    [&spare[..rows.len()], &residual[n..][rows.clone()], &form.b[rows.clone()]];
                vector::map(ds, terms, |_, [adx, r, b]| (kept - 1.0) * r + b * step.tau - adx);
            } else {
                cone.apply(&dz[rows.clone()], ds);
                ds.iter_mut()
                    .zip(&centering[rows.clone()])
                    .for_each(|(ds, side)| *ds = -*ds - side);
            }
        }
        // A search by backtracking comes last, from a step that the exact ones allow.
        for is_symmetric in [true, false] {
            for (cone, (rows, _)) in cones
                .iter_mut()
                .zip(&form.cones)
                .filter(|cone| cone.0.is_symmetric() == is_symmetric)
            {
                let [s, z, ds, dz] =
                    [&at.s, &at.xz[n..], &step.s, dz].map(|all| &all[rows.clone()]);
                longest = cone.longest_step([s, z], [ds, dz], longest);
            }
        }
        Some(longest)
    }
}

impl Path for Embedding {
    fn predict(&mut self) -> Option<Prediction> {
        self.predicted = self.direct(None)?.min(1.0);
        let now = self.complementarity();
        Some(Prediction { now, after: (1.0 - self.predicted) * now, count: self.degree })
    }

    fn correct(&mut self, center: f64) -> Option<[f64; 2]> {
        let mut longest = self.direct(Some(center))?;
        if longest < BLOCKED {
            // A few cones are near their boundary, and a step towards the path frees them.
            self.predicted = 0.0;
            let mu = self.complementarity() / self.degree as f64;
            longest = self.direct(Some(center.max(RECENTERING * mu)))?;
        }
        Some([longest; 2])
    }

    fn advance(&mut self, _: f64, [length, _]: [f64; 2]) {
        let Self { at, step, .. } = self;
        vector::axpy(length, &step.xz, &mut at.xz);
        vector::axpy(length, &step.s, &mut at.s);
        (at.tau, at.kappa) = (at.tau + length * step.tau, at.kappa + length * step.kappa);
        self.evaluate();
    }
}
