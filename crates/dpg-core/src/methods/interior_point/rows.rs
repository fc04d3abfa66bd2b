//! The matrix B of the canonical problem.

use super::stencil::Stencil;
use dpg_linalg::{Matrix, Result};

/// B: first the general rows G, then the rows with one entry, which is scaled to 1.
pub(super) struct Rows {
    pub general: Matrix,
    pub transposed: Matrix,
    /// The column of each row with one entry.
    pub singles: Vec<u32>,
    stencil: Option<Stencil>,
}

impl Rows {
    pub fn new(general: Matrix, singles: Vec<u32>) -> Result<Self> {
        let stencil = if let Matrix::Sparse(g) = &general { Stencil::of(g) } else { None };
        Ok(Self { transposed: general.transposed()?, general, singles, stencil })
    }

    pub fn count(&self) -> usize {
        self.general.rows() + self.singles.len()
    }

    /// out = Gx, or G'x if `adjoint`.
    pub fn apply_general(&self, adjoint: bool, x: &[f64], out: &mut [f64]) {
        match (&self.stencil, adjoint) {
            (Some(stencil), false) => stencil.apply(x, out),
            (Some(stencil), true) => stencil.apply_adjoint(x, out),
            (None, false) => self.general.apply(x, out),
            (None, true) => self.transposed.apply(x, out),
        }
    }

    pub fn apply(&self, x: &[f64], out: &mut [f64]) {
        let (general, singles) = out.split_at_mut(self.general.rows());
        self.apply_general(false, x, general);
        singles.iter_mut().zip(&self.singles).for_each(|(out, &j)| *out = x[j as usize]);
    }

    pub fn apply_adjoint(&self, z: &[f64], out: &mut [f64]) {
        let (general, singles) = z.split_at(self.general.rows());
        self.apply_general(true, general, out);
        singles.iter().zip(&self.singles).for_each(|(z, &j)| out[j as usize] += z);
    }
}
