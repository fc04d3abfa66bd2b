//! A multiplier with the primal point that goes with it.

use crate::terms::Terms;
use dpg_linalg::{Result, memory, vector};
use dpg_prox::Abilities;

/// z with A'z and x = argmin f(x) + z'Ax.
pub(crate) struct DualPoint {
    pub z: Vec<f64>,
    pub atz: Vec<f64>,
    pub x: Vec<f64>,
}

impl DualPoint {
    pub fn new(terms: &Terms) -> Result<Self> {
        let [atz, x] = memory::vectors(terms.n())?;
        Ok(Self { z: memory::zeros(terms.m())?, atz, x })
    }

    /// Moves to now + β(now − before), where `before` is `self` unless it is given. A'z follows by
    /// linearity, and so does x if f is quadratic.
    pub fn extrapolate(
        &mut self,
        terms: &mut Terms,
        before: Option<&Self>,
        now: &Self,
        beta: f64,
    ) -> Result<()> {
        let beyond = |before: f64, now: f64| now + beta * (now - before);
        let write = |out: &mut [f64], part: fn(&Self) -> &[f64]| match before {
            Some(before) => vector::map(out, [part(before), part(now)], |_, [a, b]| beyond(a, b)),
            None => vector::map(out, [part(now)], |a, [b]| beyond(a, b)),
        };
        write(&mut self.z, |point| &point.z);
        write(&mut self.atz, |point| &point.atz);
        if terms.f_has(Abilities::QUADRATIC) {
            write(&mut self.x, |point| &point.x);
            return Ok(());
        }
        terms.f.argmin(&self.atz, &mut self.x)
    }
}
