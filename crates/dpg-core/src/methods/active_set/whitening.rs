//! The change of variables ξ = L'x, where P = LL', that makes the cost ½‖ξ‖² + (L⁻¹q)'ξ.

use crate::terms::Terms;
use dpg_linalg::{Cholesky, Dense, Result, Symmetric, SymmetricFactor, fail, memory, vector};
use ndarray::ArrayViewMut2;
use std::sync::Arc;

pub(super) enum Whitening {
    /// The entries of L⁻¹.
    Diagonal(Vec<f64>),
    /// The dense factor that f keeps.
    Shared(Arc<SymmetricFactor>),
    Own(Cholesky),
}

impl Whitening {
    pub fn new(terms: &Terms) -> Result<Self> {
        if let Some(factor) =
            terms.f.function().hessian_factor().filter(|factor| factor.cholesky().is_some())
        {
            return Ok(Self::Shared(factor));
        }
        let (p, n): (Symmetric, _) = (terms.f.function().hessian()?, terms.n());
        if p.is_diagonal() {
            return Ok(Self::Diagonal(memory::collect(
                (0..n).map(|j| p.diagonal_entry(j).sqrt().recip()),
            )?));
        }
        let mut cholesky = Cholesky::new(n)?;
        cholesky.fill(n, |i, row| p.write_lower_row(i, row));
        if !cholesky.factor() {
            fail!(Numerical, "P is too close to singular for the active-set method");
        }
        Ok(Self::Own(cholesky))
    }

    /// Takes a new P of the same pattern. Returns false if it cannot be factored.
    pub fn reload(&mut self, terms: &Terms) -> Result<bool> {
        let Self::Own(cholesky) = self else {
            *self = Self::new(terms)?;
            return Ok(true);
        };
        let p = terms.f.function().hessian()?;
        cholesky.fill(terms.n(), |i, row| p.write_lower_row(i, row));
        Ok(cholesky.factor())
    }

    fn factor(&self) -> std::result::Result<&Cholesky, &[f64]> {
        match self {
            Self::Diagonal(inverse) => Err(inverse),
            Self::Shared(factor) => Ok(factor.cholesky().expect("only a dense factor is shared")),
            Self::Own(cholesky) => Ok(cholesky),
        }
    }

    /// v = L⁻¹v, for a row of A or a linear term.
    pub fn whiten(&self, v: &mut [f64]) {
        match self.factor() {
            Ok(cholesky) => cholesky.solve_lower(v),
            Err(inverse) => vector::map(v, [inverse], |v, [inverse]| v * inverse),
        }
    }

    pub fn whiten_rows(&self, mut rows: ArrayViewMut2<f64>) {
        match self.factor() {
            Ok(cholesky) => cholesky.solve_lower_on_rows(rows),
            Err(_) => rows
                .rows_mut()
                .into_iter()
                .filter_map(|row| row.into_slice())
                .for_each(|row| self.whiten(row)),
        }
    }

    /// out = L⁻¹A', by rows that are `width` long.
    pub fn whiten_transposed(&self, a: &Dense, out: &mut [f64], width: usize) {
        match self.factor() {
            Ok(cholesky) => cholesky.solve_lower_transposed(a, out),
            Err(inverse) => {
                for (j, line) in out.chunks_exact_mut(width).enumerate() {
                    (0..a.rows()).for_each(|i| line[i] = a.row_reader()(i)[j] * inverse[j]);
                }
            }
        }
    }

    /// ξ = L⁻ᵀξ, which is x.
    pub fn restore(&self, xi: &mut [f64]) {
        match self.factor() {
            Ok(cholesky) => cholesky.solve_upper(xi),
            Err(_) => self.whiten(xi),
        }
    }
}
