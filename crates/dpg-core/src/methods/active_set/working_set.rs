//! The rows held at a bound, with the Cholesky factor of their Gram matrix.

use dpg_linalg::row_kernels::{add_each, dot_each};
use dpg_linalg::{Cholesky, Result, blas, memory};

/// A row of A held at a bound.
#[derive(Clone, Copy)]
pub(super) struct Member {
    pub row: usize,
    pub bound: f64,
    /// The sign that its multiplier must keep; 0 for an equation.
    pub sign: f64,
    /// Where its whitened row is stored.
    slot: usize,
}

/// The members' whitened rows W, and the factor of WW'.
pub(super) struct WorkingSet {
    pub members: Vec<Member>,
    n: usize,
    rows: Vec<f64>,
    /// The slots not in use, the next one last. There is one more slot than there can be members.
    free: Vec<usize>,
    gram: Cholesky,
    rotations: Vec<f64>,
}

impl WorkingSet {
    pub fn new(capacity: usize, n: usize) -> Result<Self> {
        Ok(Self {
            members: memory::reserved(capacity)?,
            n,
            rows: memory::lazy_zeros((capacity + 1).saturating_mul(n))?,
            free: memory::collect((0..capacity + 1).rev())?,
            gram: Cholesky::new(capacity)?,
            rotations: memory::zeros(2 * capacity)?,
        })
    }

    pub fn len(&self) -> usize {
        self.members.len()
    }

    pub fn is_full(&self) -> bool {
        self.free.len() == 1
    }

    pub fn clear(&mut self) {
        let slots = self.free.len() + self.len();
        self.members.clear();
        self.free.clear();
        self.free.extend((0..slots).rev());
        self.gram.truncate(0);
    }

    fn next_slot(&self) -> usize {
        self.free[self.free.len() - 1]
    }

    /// The whitened row that may join next.
    pub fn newcomer(&self) -> &[f64] {
        &self.rows[self.next_slot() * self.n..][..self.n]
    }

    pub fn newcomer_mut(&mut self) -> &mut [f64] {
        let start = self.next_slot() * self.n;
        memory::grow_zeros(&mut self.rows, start + self.n);
        &mut self.rows[start..][..self.n]
    }

    fn row(&self, member: usize) -> &[f64] {
        &self.rows[self.members[member].slot * self.n..][..self.n]
    }

    /// out = Wv.
    pub fn apply(&self, v: &[f64], out: &mut [f64]) {
        dot_each(|k| self.row(k), v, &mut out[..self.len()]);
    }

    /// out += W'·weights.
    pub fn add_rows(&self, weights: &[f64], out: &mut [f64]) {
        add_each(|k| self.row(k), &weights[..self.len()], out);
    }

    pub fn gram(&self) -> &Cholesky {
        &self.gram
    }

    /// Admits the newcomer, leaving the factor to [`Self::factor_all`].
    pub fn admit_unfactored(&mut self, row: usize, bound: f64, sign: f64) {
        self.members.push(Member { row, bound, sign, slot: self.next_slot() });
        self.free.pop();
    }

    /// Admits the newcomer m, given `solved` = L⁻¹Wm and its squared distance from the members.
    pub fn admit(&mut self, (row, bound, sign): (usize, f64, f64), solved: &[f64], pivot: f64) {
        self.gram.push(&solved[..self.len()], pivot);
        self.admit_unfactored(row, bound, sign);
    }

    /// Factors members admitted one after another into a cleared set, after `whiten` has seen all
    /// their rows at once. Returns false if some are nearly dependent.
    pub fn factor_all(
        &mut self,
        whiten: impl FnOnce(ndarray::ArrayViewMut2<f64>),
        least_pivot: f64,
    ) -> bool {
        let (k, n) = (self.len(), self.n);
        whiten(blas::view_mut(&mut self.rows, k, n, n));
        blas::syrk(1.0, blas::view(&self.rows, k, n, n), 0.0, self.gram.matrix_mut(k));
        let square =
            |i: usize| dpg_linalg::vector::dot(&self.rows[i * n..][..n], &self.rows[i * n..][..n]);
        self.gram.factor() && (0..k).all(|i| self.gram.pivot(i) > least_pivot * square(i))
    }

    /// Removes a member and keeps the newcomer.
    pub fn remove(&mut self, member: usize) {
        self.gram.remove(member, &mut self.rotations);
        self.free.insert(self.free.len() - 1, self.members.remove(member).slot);
    }
}
