//! x and Ax as the multipliers move them.
//!
//! A large problem whitens a row as it joins, and forms Ax from x. A small one whitens all of A
//! when the first row joins. Ax then follows each move with no triangular solve, and x catches up
//! at the end.

use super::whitening::Whitening;
use crate::Term;
use crate::terms::Terms;
use dpg_linalg::memory::{self, Deferred};
use dpg_linalg::row_kernels::WIDEST;
use dpg_linalg::small_matrix::combine;
use dpg_linalg::{Dense, Result, vector};

/// The most entries of an A that is whitened as a whole.
const SMALL: usize = 1 << 14;

#[derive(Clone, Copy, PartialEq)]
enum State {
    /// `ax` is the product of A and x.
    Exact,
    /// x has moved since.
    Moved,
    /// `ax` has followed moves that x has yet to make.
    Ahead,
}

pub(super) struct Primal {
    a: Dense,
    whitening: Whitening,
    /// L⁻¹A' by rows as long as `ax`, for a small A.
    whitened: Option<Deferred>,
    x: Vec<f64>,
    /// ‖x‖∞ at the latest product.
    x_size: f64,
    /// Ax, padded to a whole number of vectors.
    ax: Vec<f64>,
    /// The moves that x owes, whitened.
    owed: Vec<f64>,
    state: State,
}

impl Primal {
    pub fn new(terms: &Terms) -> Result<Self> {
        let (n, width) = (terms.n(), terms.m().next_multiple_of(WIDEST));
        let entries = n.saturating_mul(width);
        Ok(Self {
            a: match terms.a.operator().as_matrix() {
                Some(a) => a.to_dense()?,
                None => terms.a.operator().to_matrix()?.to_dense()?,
            },
            whitening: Whitening::new(terms)?,
            whitened: (entries <= SMALL).then(|| Deferred::new(entries)).transpose()?,
            x: memory::zeros(n)?,
            x_size: 0.0,
            ax: memory::zeros(width)?,
            owed: memory::zeros(n)?,
            state: State::Moved,
        })
    }

    pub fn reload(&mut self, terms: &Terms, changed: Term) -> Result<bool> {
        self.whitened.iter_mut().for_each(Deferred::forget);
        match terms.a.operator().as_matrix() {
            _ if changed == Term::F => self.whitening.reload(terms),
            Some(a) => a.write_dense(&mut self.a).map(|()| true),
            None => Ok(false),
        }
    }

    /// x = argmin f(x) + z'Ax.
    pub fn place(&mut self, terms: &mut Terms, z: Option<&[f64]>) -> Result<()> {
        match z {
            Some(z) => self.a.apply_adjoint(z, &mut self.owed),
            None => self.owed.fill(0.0),
        }
        self.state = State::Moved;
        terms.f.argmin(&self.owed, &mut self.x)
    }

    /// L⁻¹A' if A is small, and Ax.
    fn whitened(&mut self) -> (Option<&[f64]>, &mut [f64]) {
        let write = |out: &mut [f64]| self.whitening.whiten_transposed(&self.a, out, self.ax.len());
        (self.whitened.as_mut().map(|whitened| whitened.get_or_write(write)), &mut self.ax)
    }

    /// out = L⁻¹aᵢ.
    pub fn write_whitened_row(&mut self, i: usize, out: &mut [f64]) {
        if let (Some(whitened), ax) = self.whitened() {
            out.iter_mut().enumerate().for_each(|(j, out)| *out = whitened[j * ax.len() + i]);
        } else {
            out.copy_from_slice(self.row(i));
            self.whitening.whiten(out);
        }
    }

    pub fn row(&self, i: usize) -> &[f64] {
        self.a.row_reader()(i)
    }

    pub fn whitening(&self) -> &Whitening {
        &self.whitening
    }

    /// x += length·L⁻ᵀ·direction, after [`Primal::product`]. The direction is lost.
    pub fn advance(&mut self, length: f64, direction: &mut [f64]) {
        if let (Some(whitened), ax) = self.whitened() {
            combine(whitened, direction, length, ax);
            if std::mem::replace(&mut self.state, State::Ahead) != State::Ahead {
                self.owed.fill(0.0);
            }
            vector::axpy(length, direction, &mut self.owed);
        } else {
            self.whitening.restore(direction);
            vector::axpy(length, direction, &mut self.x);
            self.state = State::Moved;
        }
    }

    /// Makes the moves that x owes, and returns whether there were any.
    pub fn catch_up(&mut self) -> bool {
        let behind = self.state == State::Ahead;
        if behind {
            self.whitening.restore(&mut self.owed);
            vector::axpy(1.0, &self.owed, &mut self.x);
            self.state = State::Moved;
        }
        behind
    }

    /// ‖x‖∞ at the latest [`Primal::product`], without the moves that x owes.
    pub fn x_size(&self) -> f64 {
        self.x_size
    }

    /// Ax.
    pub fn product(&mut self) -> &mut [f64] {
        let ax = &mut self.ax[..self.a.rows()];
        if self.state == State::Moved {
            self.a.apply(&self.x, ax);
            (self.state, self.x_size) = (State::Exact, vector::max_abs(&self.x));
        }
        ax
    }

    /// Writes the point that x will reach, and its product.
    pub fn write(&mut self, x: &mut [f64], ax: &mut [f64]) {
        if self.state == State::Ahead {
            x.copy_from_slice(&self.owed);
            self.whitening.restore(x);
            vector::axpy(1.0, &self.x, x);
            self.a.apply(x, ax);
        } else {
            x.copy_from_slice(&self.x);
            ax.copy_from_slice(self.product());
        }
    }
}
