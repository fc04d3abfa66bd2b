//! The derivative of the upper part, from the eigenpairs of either side.
//!
//! Along a symmetric H the side's part Σ (λᵢ − t)qᵢqᵢ' changes by QR' + RQ', where R follows from
//! HQ. The upper part is that, or else S − tI less that.

use super::{Level, PsdProjection};
use crate::{Tangent, blas, vector};

/// With fewer entries than one in this many, they are handled one by one.
const SPARSE: usize = 16;

impl PsdProjection {
    /// The derivative of the last [`Self::upper_part`] along `tangent`, read at its places.
    ///
    /// After a Krylov search it is the derivative at a matrix with the same lower side, whose
    /// eigenvalues outside the Krylov space are replaced by their mean.
    pub fn derivative(&mut self, tangent: Tangent, out: &mut [f64]) {
        if out.is_empty() {
            return;
        }
        if out.len() * SPARSE <= self.n * self.n {
            self.sparse_derivative(tangent, out);
        } else {
            self.dense_derivative(tangent, out);
        }
    }

    fn sparse_derivative(&mut self, tangent: Tangent, out: &mut [f64]) {
        let n = self.n;
        let entries = || tangent.entries().map(|(place, h)| (place / n, place % n, h));
        let (q, w) = (&self.vectors, self.tall.reshape(n, self.vectors.cols()));
        w.padded_mut().fill(0.0);
        for (i, j, h) in entries() {
            vector::axpy(0.5 * h, q.row(j), w.row_mut(i));
            vector::axpy(0.5 * h, q.row(i), w.row_mut(j));
        }
        let shift = self.respond(entries().filter(|(i, j, _)| i == j).map(|(.., h)| h).sum());
        let (q, r) = (&self.vectors, &self.tall);
        for ((i, j, h), out) in entries().zip(out) {
            *out = vector::dot(q.row(i), r.row(j)) + vector::dot(q.row(j), r.row(i));
            if !self.side.upper {
                *out = if i == j { h - shift } else { 0.5 * (h + tangent.at(j * n + i)) } - *out;
            }
        }
    }

    fn dense_derivative(&mut self, tangent: Tangent, out: &mut [f64]) {
        let n = self.n;
        let h = &mut self.square.reshape(n, n).padded_mut()[..n * n];
        h.fill(0.0);
        tangent.entries().for_each(|(place, value)| h[place] = value);
        symmetrize(h, n);
        let trace = h.iter().step_by(n + 1).sum();
        self.tall.set_product(blas::view(h, n, n, n), self.vectors.view());
        let shift = self.respond(trace);
        let h = &mut self.square.padded_mut()[..n * n];
        h.iter_mut().step_by(n + 1).for_each(|h| *h -= shift);
        let (alpha, beta) = if self.side.upper { (2.0, 0.0) } else { (-2.0, 1.0) };
        let (q, r) = (self.vectors.view(), self.tall.view());
        blas::gemm(alpha, q, r.t(), beta, blas::view_mut(h, n, n, n));
        symmetrize(h, n);
        tangent.entries().zip(out).for_each(|((place, _), out)| *out = h[place]);
    }

    /// Turns the HQ in `tall` into R, given the trace of H. Returns the change of the level, which
    /// is the mean change of the eigenvalues above it if their excess is to stay the same.
    fn respond(&mut self, trace: f64) -> f64 {
        let (n, side, q, w) = (self.n, &self.side, &self.vectors, &mut self.tall);
        let mut shift = 0.0;
        if let Level::Trace(_) = self.level {
            let own: f64 = (0..n).map(|i| vector::dot(q.row(i), w.row(i))).sum();
            let (change, count) =
                if side.upper { (own, q.cols()) } else { (trace - own, n - q.cols()) };
            shift = change / count as f64;
            (0..n).for_each(|i| vector::axpy(-shift, q.row(i), w.row_mut(i)));
        }
        match &mut self.krylov {
            _ if q.cols() == 0 => {}
            Some(krylov) if self.by_krylov => krylov.respond(side, w),
            _ => self.direct.respond(side, w),
        }
        shift
    }
}

fn symmetrize(h: &mut [f64], n: usize) {
    const BAND: usize = 8;
    for top in (0..n).step_by(BAND) {
        for j in 0..n.min(top + BAND) {
            for i in top.max(j + 1)..n.min(top + BAND) {
                let mean = 0.5 * (h[i * n + j] + h[j * n + i]);
                (h[i * n + j], h[j * n + i]) = (mean, mean);
            }
        }
    }
}
