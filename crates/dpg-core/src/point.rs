//! A candidate solution, with the subgradients that the certificate needs.

use crate::terms::Terms;
use dpg_linalg::{Result, memory, vector};

/// x and y with subgradients there: u ∈ ∂f(x) and z ∈ ∂g(y). An `argmin`, a prox or a gradient
/// yields such pairs exactly. The point is optimal if also Ax = y and u + A'z = 0.
pub(crate) struct Point {
    pub x: Vec<f64>,
    pub u: Vec<f64>,
    pub y: Vec<f64>,
    pub z: Vec<f64>,
    /// f(x) + f*(u) − u'x + g(y) + g*(z) − z'y, which is 0 for exact subgradients. It counts
    /// towards the gap.
    pub defect: f64,
}

impl Point {
    pub fn new(n: usize, m: usize) -> Result<Self> {
        let ([x, u], [y, z]) = (memory::vectors(n)?, memory::vectors(m)?);
        Ok(Self { x, u, y, z, defect: 0.0 })
    }

    /// Applies the problem's restoration, if it is due. u is then no exact subgradient any more.
    pub fn restore(&mut self, terms: &mut Terms, tol: f64) -> Result<()> {
        let Some(restoration) = &terms.restoration else { return Ok(()) };
        if !terms.is_distributed() && restoration.is_due(&self.x, &self.y, tol) {
            let before = terms.f.value(&self.x)? - vector::dot(&self.u, &self.x);
            restoration.restore(&mut self.x);
            self.defect +=
                (terms.f.value(&self.x)? - vector::dot(&self.u, &self.x) - before).max(0.0);
        }
        Ok(())
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.x.copy_from_slice(&other.x);
        self.u.copy_from_slice(&other.u);
        self.y.copy_from_slice(&other.y);
        self.z.copy_from_slice(&other.z);
        self.defect = other.defect;
    }
}

/// Where a solve begins. A missing part counts as 0.
#[derive(Clone, Copy, Default)]
pub(crate) struct Start<'a> {
    pub x: Option<&'a [f64]>,
    pub z: Option<&'a [f64]>,
}

impl Start<'_> {
    pub fn is_warm(&self) -> bool {
        self.x.is_some() || self.z.is_some()
    }
}

/// Copies one part of a [`Start`], or zeros if it is missing.
pub(crate) fn copy_or_zero(source: Option<&[f64]>, out: &mut [f64]) {
    match source {
        Some(source) => out.copy_from_slice(source),
        None => out.fill(0.0),
    }
}
