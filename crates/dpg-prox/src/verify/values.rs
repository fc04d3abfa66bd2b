//! That the values of f and f* fit the points of ∂f.

use super::point::{Claim, InputKind, Probe, Source, between, moved};
use super::{TOLERANCE, distance, require};
use crate::Abilities;
use dpg_linalg::Result;
use dpg_linalg::vector::{self, norm};

impl Probe {
    fn value(&mut self, x: &[f64]) -> Result<f64> {
        let value = self.f.value(x)?;
        require!(
            self,
            value.is_finite(),
            "value gave {value:?} at a point of the domain; likely it is left unwritten, or its \
             test of the domain allows no rounding"
        );
        Ok(value)
    }

    /// f(w) ≥ f(x) + z'(w − x) for sampled w, far and near. For a prox this is its inequality.
    pub fn check_minimum(&mut self, point: &Claim) -> Result<()> {
        let Claim { source, x, z, x_error, z_error } = point;
        require!(
            self,
            self.f.contains(x)?,
            "{source} gave a point outside the domain; likely the test of the domain allows no \
             rounding, or describes another set"
        );
        let value = self.value(x)?;
        for shape in [InputKind::Normal(1.0), InputKind::Positive] {
            let Some(far) = self.inside(shape)? else { continue };
            for share in [1.0, 1e-3] {
                let w = between(x, share, &far)?;
                // Rounding may put w off a boundary that is tested exactly.
                if !self.f.contains(&w)? {
                    continue;
                }
                let other = self.value(&w)?;
                let shortfall = value + vector::sum([z, &w, x], |[z, w, x]| z * (w - x)) - other;
                let error = TOLERANCE * (value.abs() + other.abs())
                    + z_error * distance(&w, x)
                    + (1.0 + norm(z)) * (x_error + 10.0 * TOLERANCE * norm(&w));
                require!(
                    self,
                    shortfall <= error,
                    "{source} does not fit value: at a sampled point f is {shortfall:.3e} below \
                     the tangent that it implies; likely a wrong sign, or a wrong factor on the \
                     step or the weight, in one of them"
                );
            }
        }
        Ok(())
    }

    /// z is in the domain of f*, and f(x) + f*(z) = x'z: the equality of Fenchel and Young.
    pub fn check_conjugate(&mut self, point: &Claim) -> Result<()> {
        let Claim { source, x, z, x_error, z_error } = point;
        if !self.f.conjugate_contains(z)? {
            // (v − y)/step may have lost the digits that membership needs.
            require!(
                self,
                *z_error > 1e-5 * (1.0 + norm(z)).min(10.0),
                "{source} implies a slope outside the domain of the conjugate; likely a wrong \
                 sign or a wrong bound in the conjugate"
            );
            return Ok(());
        }
        let conjugate = self.f.conjugate_value(z)?;
        let error = TOLERANCE * conjugate.abs() + (1.0 + norm(x)) * z_error + norm(z) * x_error;
        // Without values, x ∈ ∂f*(z) is tested against another point.
        let gap = if self.function.has(Abilities::VALUE) {
            let value = self.value(x)?;
            (value + conjugate - vector::dot(x, z)).abs() - TOLERANCE * value.abs() - x_error
        } else {
            let other = self.sample(*source, InputKind::Normal(1.0))?;
            if !self.f.conjugate_contains(&other.z)? {
                return Ok(());
            }
            let above = self.f.conjugate_value(&other.z)?;
            conjugate + vector::sum([x, &other.z, z], |[x, w, z]| x * (w - z))
                - above
                - TOLERANCE * above.abs()
                - (1.0 + norm(x) + norm(&other.x)) * other.z_error
                - norm(&other.z) * x_error
        };
        require!(
            self,
            gap <= error && conjugate.is_finite(),
            "the conjugate value {conjugate:?} misses the Fenchel-Young equality \
             f(x) + f*(z) = x'z by {gap:.3e} at a point from {source}; likely a wrong sign or a \
             missing constant in the conjugate"
        );
        Ok(())
    }

    /// f*(z) ≥ z'x − f(x) where z is said to be in the domain of f*, for z around true slopes. A
    /// long prox step from step·z nearly maximizes the right side, so too wide a domain shows.
    pub fn check_conjugate_domain(&mut self) -> Result<()> {
        const STEP: f64 = 1e3;
        for shape in Self::shapes(Source::Gradient) {
            let slope = self.sample(Source::Prox(0.3), shape)?.z;
            let noise = self.input(InputKind::Normal(1.0))?;
            for (weight, change) in [(0.02, &slope), (-0.02, &slope), (0.02, &noise), (0.5, &noise)]
            {
                let z = moved(&slope, weight, change)?;
                if !self.f.conjugate_contains(&z)? {
                    continue;
                }
                let far = self.point(Source::Prox(STEP), &moved(&z, STEP - 1.0, &z)?)?;
                let (value, conjugate) = (self.value(&far.x)?, self.f.conjugate_value(&z)?);
                let shortfall = vector::dot(&z, &far.x) - value - conjugate;
                require!(
                    self,
                    shortfall <= TOLERANCE * value.abs() + (1.0 + norm(&z)) * 10.0 * far.x_error,
                    "the conjugate value {conjugate:?} is {shortfall:.3e} below z'x - f(x); likely \
                     the domain of the conjugate is tested too loosely, or not at all"
                );
            }
        }
        Ok(())
    }

    /// The value is convex along segments, and a function called finite is so.
    pub fn check_value(&mut self) -> Result<()> {
        for shape in Self::shapes(Source::Gradient) {
            let anywhere = self.input(shape)?;
            require!(
                self,
                !self.function.has(Abilities::FINITE) || self.f.contains(&anywhere)?,
                "the function is stated to be finite, but a point is outside its domain"
            );
            let ends = (self.inside(shape)?, self.inside(InputKind::Normal(1.0))?);
            let (Some(a), Some(b)) = ends else { continue };
            let middle = between(&a, 0.5, &b)?;
            if !self.f.contains(&middle)? {
                continue;
            }
            let (left, right) = (self.value(&a)?, self.value(&b)?);
            let excess = self.value(&middle)? - 0.5 * (left + right);
            require!(
                self,
                excess <= TOLERANCE * (1.0 + left.abs() + right.abs()),
                "value is {excess:.3e} above a chord; likely a wrong sign, or the function is not \
                 convex"
            );
        }
        Ok(())
    }
}
