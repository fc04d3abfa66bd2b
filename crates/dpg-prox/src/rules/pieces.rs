//! The piecewise form of a rule that maps each entry's ½px² + qx + penalty(x) to another such term.

use crate::facets::Piecewise;
use crate::{Abilities, Function, Penalty, hessian};
use dpg_linalg::{Result, Symmetric, SymmetricFactor, fail, memory};
use std::sync::Arc;

/// ½px² + qx + penalty(x), up to a constant.
#[derive(Clone, Copy)]
pub struct Piece {
    pub p: f64,
    pub q: f64,
    pub penalty: Penalty,
}

/// The terms of a rule's result. A rule's `image` of a piece is `None` where it is no piece; its
/// p must not depend on data that an update can change.
pub struct Pieces {
    inner_hessian: Symmetric,
    p: Vec<f64>,
    q: Vec<f64>,
    penalties: Vec<Penalty>,
}

impl Pieces {
    /// `None` unless `inner` is a sum of pieces that all have an image.
    pub fn new(inner: &Function, image: impl Fn(Piece) -> Option<Piece>) -> Result<Option<Self>> {
        if !inner.has(Abilities::PIECEWISE | Abilities::ENTRYWISE) {
            return Ok(None);
        }
        let [p, q] = memory::vectors(inner.dimension())?;
        let penalties = memory::filled(inner.dimension(), Penalty::FREE)?;
        let mut pieces = Self { inner_hessian: inner.hessian()?, p, q, penalties };
        Ok(pieces.refresh(inner, image).is_ok().then_some(pieces))
    }

    /// Follows an update of `inner`.
    pub fn refresh(
        &mut self,
        inner: &Function,
        image: impl Fn(Piece) -> Option<Piece>,
    ) -> Result<()> {
        inner.write_linear(&mut self.q);
        inner.write_penalties(0, &mut self.penalties);
        for i in 0..self.q.len() {
            let p = self.inner_hessian.diagonal_entry(i);
            let Some(piece) = image(Piece { p, q: self.q[i], penalty: self.penalties[i] }) else {
                fail!(
                    Unsupported,
                    "entry {i} of the function {} changed its form; set it up anew",
                    inner.name()
                );
            };
            (self.p[i], self.q[i], self.penalties[i]) = (piece.p, piece.q, piece.penalty);
        }
        Ok(())
    }
}

impl Piecewise for Pieces {
    fn hessian_factor(&self) -> Option<Arc<SymmetricFactor>> {
        None
    }

    fn hessian(&self) -> Result<Symmetric> {
        hessian::diagonal(self.p.len(), |i| self.p[i])
    }

    fn write_linear(&self, q: &mut [f64]) {
        q.copy_from_slice(&self.q);
    }

    fn write_penalties(&self, start: usize, out: &mut [Penalty]) {
        out.copy_from_slice(&self.penalties[start..][..out.len()]);
    }
}
