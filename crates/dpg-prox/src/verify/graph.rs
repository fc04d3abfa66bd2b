//! What holds for the points of ∂f of every convex function.

use super::point::{Claim, InputKind, Probe, Source, moved};
use super::{TOLERANCE, check_written, distance, require};
use crate::Abilities;
use dpg_linalg::Result;
use dpg_linalg::vector::{self, norm};

/// The differences between two points.
struct Secant {
    /// Δx'Δz, plus its allowed error.
    product: f64,
    /// ‖Δx‖, less its allowed error.
    run: f64,
    /// ‖Δz‖, less its allowed error.
    rise: f64,
}

impl Secant {
    fn new(a: &Claim, b: &Claim) -> Self {
        let (run, rise) = (distance(&a.x, &b.x), distance(&a.z, &b.z));
        let (x_error, z_error) = (a.x_error + b.x_error, a.z_error + b.z_error);
        let product = vector::sum([&a.x, &b.x, &a.z, &b.z], |[x, u, z, w]| (x - u) * (z - w));
        Self {
            product: product + run * z_error + (rise + z_error) * x_error,
            run: (run - x_error).max(0.0),
            rise: (rise - z_error).max(0.0),
        }
    }
}

impl Probe {
    /// What one operation must satisfy by itself.
    pub fn check_operation(&mut self, source: Source) -> Result<()> {
        for shape in Self::shapes(source) {
            let input = self.input(shape)?;
            let point = self.point(source, &input)?;
            // A change of every sign crosses the kinks at 0; a small change stays on one piece.
            let noise = self.input(InputKind::Normal(0.1))?;
            for other in [moved(&noise, -1.0, &input)?, moved(&input, 1.0, &noise)?] {
                let other = self.point(source, &other)?;
                self.check_monotone(&point, &other)?;
            }
            if let Source::Prox(step) = source {
                self.check_decomposition(&input, step, &point)?;
                self.check_step(&input, step, &point)?;
            }
        }
        Ok(())
    }

    /// Δx'Δz ≥ 0. For a prox this is firm nonexpansiveness.
    fn check_monotone(&self, a: &Claim, b: &Claim) -> Result<()> {
        let (source, product) = (a.source, Secant::new(a, b).product);
        let fault = match source {
            Source::Prox(_) => "is not firmly nonexpansive",
            Source::Argmin => "moves with c, though it must minimize f(x) + c'x",
            Source::Gradient => "is not monotone",
        };
        require!(
            self,
            product >= 0.0,
            "{source} {fault} (two points and their slopes have (x1 - x2)'(z1 - z2) = \
             {product:.3e} < 0); likely a wrong sign, or the function is not convex"
        );
        Ok(())
    }

    /// `prox` and `decompose` give the same y, and v = y + step·z.
    fn check_decomposition(&mut self, v: &[f64], step: f64, point: &Claim) -> Result<()> {
        let (source, mut y) = (point.source, self.output()?);
        self.f.prox(v, step, &mut y)?;
        check_written(self.name(), source, &y)?;
        let gap = distance(&y, &point.x);
        require!(
            self,
            gap <= point.x_error,
            "{source} gave two answers {gap:.3e} apart for one input; likely it keeps state \
             between calls, or prox and decompose differ"
        );
        let gap = distance(&moved(&y, step, &point.z)?, v);
        require!(
            self,
            gap <= point.x_error + step * point.z_error,
            "{source} misses Moreau's identity v = y + step*z by {gap:.3e}; likely a wrong step \
             or a wrong sign in z"
        );
        Ok(())
    }

    /// Whether the prox with `step` takes x + weight·z back to x, as it must if weight = step.
    fn returns(&mut self, point: &Claim, weight: f64, step: f64) -> Result<bool> {
        let back = self.point(Source::Prox(step), &moved(&point.x, weight, &point.z)?)?;
        Ok(distance(&back.x, &point.x) <= back.x_error + point.x_error + weight * point.z_error)
    }

    /// The resolvent identity, which ties the prox at one step to the prox at another.
    fn check_step(&mut self, v: &[f64], step: f64, point: &Claim) -> Result<()> {
        let other = step / 3.0;
        if self.returns(point, other, other)? {
            return Ok(());
        }
        // If the prox takes 1/step for the step, its slope is step²·z.
        let cause = if self.point(Source::Prox(other), v)?.x == point.x {
            "the step is ignored"
        } else if self.returns(point, step * step / other, other)? {
            "it uses 1/step for the step"
        } else {
            "a wrong step or a wrong sign"
        };
        dpg_linalg::fail!(
            CallbackOutput,
            "{}: prox with the steps {step:?} and {other:?} belongs to no one function, though it \
             must minimize f(y) + |y - v|^2/(2*step); likely {cause}",
            self.name()
        )
    }

    /// Δx'Δz ≥ μ‖Δx‖² and ‖Δz‖²/L. Power iterations seek the flattest and the steepest direction.
    pub fn check_moduli(&mut self, source: Source) -> Result<()> {
        let (mu, smoothness) = (self.function.strong_convexity(), self.function.smoothness());
        require!(
            self,
            mu >= 0.0 && smoothness >= 0.0,
            "the stated strong convexity is {mu:?} and smoothness {smoothness:?}; expected both >= 0"
        );
        for (flattest, stated) in [(true, mu > 0.0), (false, smoothness.is_finite())] {
            let input = self.input(InputKind::Normal(0.5))?;
            let (a, mut direction) =
                (self.point(source, &input)?, self.input(InputKind::Normal(1.0))?);
            for _ in 0..if stated { 25 } else { 0 } {
                let length = norm(&direction);
                if length < TOLERANCE {
                    break;
                }
                let b = self.point(source, &moved(&input, length.recip(), &direction)?)?;
                let Secant { product, run, rise } = Secant::new(&a, &b);
                require!(
                    self,
                    product >= mu * run * run,
                    "{source} shows a curvature of {:.6e}; the stated strong convexity {mu:?} is \
                     too large",
                    product / (run * run)
                );
                require!(
                    self,
                    rise == 0.0 || product >= rise * rise / smoothness,
                    "{source} shows a curvature of {:.6e}; the stated smoothness {smoothness:?} \
                     is too small",
                    rise * rise / product
                );
                direction = match (flattest, source) {
                    // L·Δx − Δz, whose largest eigenvalue belongs to the least curvature.
                    (true, Source::Gradient) if smoothness.is_finite() && smoothness > 0.0 => {
                        let shifted = |p: &Claim| moved(&p.x, -smoothness.recip(), &p.z);
                        moved(&shifted(&b)?, -1.0, &shifted(&a)?)?
                    }
                    (true, _) => moved(&b.x, -1.0, &a.x)?,
                    (false, _) => moved(&b.z, -1.0, &a.z)?,
                };
            }
        }
        Ok(())
    }

    /// That the points of `source` fit the function's other operations.
    pub fn check_agreement(&mut self, source: Source) -> Result<()> {
        let function = self.function.clone();
        for shape in Self::shapes(source) {
            let point = self.sample(source, shape)?;
            if function.has(Abilities::VALUE) {
                self.check_minimum(&point)?;
            }
            if function.has(Abilities::CONJUGATE_VALUE) {
                self.check_conjugate(&point)?;
            }
            if function.has(Abilities::PROX) && !matches!(source, Source::Prox(_)) {
                require!(
                    self,
                    self.returns(&point, 1.0, 1.0)?,
                    "{source} and prox belong to different functions; likely a wrong sign or a \
                     wrong factor in one of them"
                );
            }
            if function.has(Abilities::GRADIENT) && source == Source::Argmin {
                let other = self.point(Source::Gradient, &point.x)?;
                let gap = distance(&other.z, &point.z);
                require!(
                    self,
                    gap <= 1e3 * (point.z_error + point.x_error),
                    "the gradient at argmin(c) is {gap:.3e} from -c; likely a wrong sign or a \
                     wrong factor in one of them"
                );
            }
            if function.has(Abilities::SET | Abilities::PROX) {
                let again = self.point(Source::Prox(1.0), &point.x)?;
                let gap = distance(&again.x, &point.x);
                require!(
                    self,
                    gap <= point.x_error + again.x_error,
                    "projecting the result of {source} moves it by {gap:.3e}; likely the prox is \
                     no projection, or the function is not the indicator of a set"
                );
            }
        }
        Ok(())
    }
}
