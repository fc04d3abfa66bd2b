//! Equations and inequalities, row by row: H = s/z, and 0 for an equation.

use super::{Cone, Node, Pair};
use dpg_linalg::{Result, memory, vector};

pub struct Linear {
    /// 1 for an inequality, and 0 for an equation.
    center: Vec<f64>,
    h: Vec<f64>,
}

impl Linear {
    pub fn new(is_equation: &[bool]) -> Result<Self> {
        let center = memory::collect(is_equation.iter().map(|&is| f64::from(!is)))?;
        Ok(Self { h: memory::zeros(center.len())?, center })
    }
}

impl Cone for Linear {
    fn degree(&self) -> usize {
        self.center.iter().filter(|&&center| center > 0.0).count()
    }

    fn write_center(&self, out: &mut [f64]) {
        out.copy_from_slice(&self.center);
    }

    fn scale(&mut self, [s, z]: Pair, _: f64) -> bool {
        vector::map(
            &mut self.h,
            [s, z, &self.center],
            |_, [s, z, on]| if on > 0.0 { s / z } else { 0.0 },
        );
        vector::is_finite(&self.h)
    }

    fn apply(&mut self, v: &[f64], out: &mut [f64]) {
        vector::map(out, [&self.h, v], |_, [h, v]| h * v);
    }

    fn visit_entries(&self, visit: &mut dyn FnMut(Node, Node, f64)) {
        self.h.iter().enumerate().for_each(|(i, &h)| visit(Node::Row(i), Node::Row(i), h));
    }

    fn longest_step(&mut self, [s, z]: Pair, [ds, dz]: Pair, most: f64) -> f64 {
        let steepest = vector::largest([s, z, ds, dz, &self.center], |[s, z, ds, dz, on]| {
            if on > 0.0 { (-ds / s).max(-dz / z).max(0.0) } else { 0.0 }
        });
        most.min(steepest.recip())
    }

    fn write_corrector(
        &mut self,
        [s, z]: Pair,
        [ds, dz]: Pair,
        (mu, share): (f64, f64),
        out: &mut [f64],
    ) {
        vector::map(out, [s, z, ds, dz, &self.center], |_, [s, z, ds, dz, on]| {
            if on > 0.0 { s + (share * ds * dz - mu) / z } else { 0.0 }
        });
    }
}
