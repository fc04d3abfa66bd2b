//! The dual active-set method of Goldfarb and Idnani, for a definite quadratic and a box on Ax.
//!
//! z stays dual feasible, and x = argmin f(x) + z'Ax holds a working set of rows at their bounds.
//! An iteration raises the multiplier of the most violated row, and drops the members whose
//! multipliers reach 0 on the way.

mod primal;
mod whitening;
mod working_set;

use super::{Counts, Goal, Iteration, Step};
use crate::point::{Point, Start};
use crate::terms::Terms;
use crate::{Method, Term};
use dpg_linalg::simd::vectorized;
use dpg_linalg::{Result, memory, vector};
use primal::Primal;
use working_set::WorkingSet;

/// A row whose squared sine to the members' span is below this depends on them.
const DEPENDENT: f64 = 1e-22;
/// A warm start admits only rows that are clearly independent.
const WARM_DEPENDENT: f64 = 1e-10;
/// A member this close to its bound, as a share of ‖aᵢ‖₂‖x‖∞, is on it.
const ROUNDING: f64 = 16.0 * f64::EPSILON;
/// From this many members on, a warm start factors them at once with BLAS 3.
const MANY: usize = 48;
/// The matrix entries that one batch of iterations may touch.
const BATCH_ENTRIES: usize = 1 << 20;

pub(super) struct ActiveSet {
    primal: Primal,
    set: WorkingSet,
    lo: Vec<f64>,
    hi: Vec<f64>,
    z: Vec<f64>,
    /// The newcomer less its projection on the members.
    remainder: Vec<f64>,
    /// For each member: L⁻¹Wm, and the rate at which its multiplier changes.
    solved: Vec<f64>,
    rates: Vec<f64>,
    /// For each member, by how much Ax missed its bound at the latest look.
    misses: Vec<f64>,
    order: Vec<usize>,
    /// The row and sign of a violation that no step can reduce.
    ray: Option<(usize, f64)>,
    iterations: usize,
    counts: Counts,
}

impl ActiveSet {
    pub fn new(terms: &Terms) -> Result<Self> {
        let (n, m) = (terms.n(), terms.m());
        let k = n.min(m);
        Ok(Self {
            primal: Primal::new(terms)?,
            set: WorkingSet::new(k, n)?,
            lo: memory::zeros(m)?,
            hi: memory::zeros(m)?,
            z: memory::zeros(m)?,
            remainder: memory::zeros(n)?,
            solved: memory::zeros(k)?,
            rates: memory::zeros(k)?,
            misses: memory::zeros(k)?,
            order: memory::reserved(m)?,
            ray: None,
            iterations: 0,
            counts: Counts::default(),
        })
    }

    /// The bound of `row` on the side of `sign`, and the sign that its multiplier must keep.
    fn side(&self, row: usize, sign: f64) -> (usize, f64, f64) {
        let (lo, hi) = (self.lo[row], self.hi[row]);
        (row, if sign > 0.0 { hi } else { lo }, if lo == hi { 0.0 } else { sign })
    }

    /// Makes `row` the newcomer, and returns its squared length.
    fn introduce(&mut self, row: usize) -> f64 {
        let newcomer = self.set.newcomer_mut();
        self.primal.write_whitened_row(row, newcomer);
        vector::dot(newcomer, newcomer)
    }

    /// Projects the newcomer m on the members: remainder = m + W'·rates is orthogonal to them.
    /// Returns ‖remainder‖², which has none of the cancellation of ‖m‖² − ‖solved‖².
    fn project_newcomer(&mut self) -> f64 {
        let k = self.set.len();
        self.set.apply(self.set.newcomer(), &mut self.solved);
        self.set.gram().solve_lower(&mut self.solved);
        self.rates[..k].iter_mut().zip(&self.solved).for_each(|(rate, solved)| *rate = -solved);
        self.set.gram().solve_upper(&mut self.rates);
        self.remainder.copy_from_slice(self.set.newcomer());
        self.set.add_rows(&self.rates, &mut self.remainder);
        vector::dot(&self.remainder, &self.remainder)
    }

    /// The member whose multiplier first reaches 0 along sign·rates, if that is within `most`.
    fn blocker(&self, sign: f64, most: f64) -> (Option<usize>, f64) {
        let mut first = (None, most);
        for (k, (member, rate)) in self.set.members.iter().zip(&self.rates).enumerate() {
            let (fall, height) =
                (-member.sign * sign * rate, (member.sign * self.z[member.row]).max(0.0));
            if fall > 0.0 && height < first.1 * fall {
                first = (Some(k), height / fall);
            }
        }
        first
    }

    /// Moves the members' multipliers by length·rates, and x by −length·L⁻ᵀ·remainder.
    fn advance(&mut self, length: f64, blocker: Option<usize>) {
        for (member, rate) in self.set.members.iter().zip(&self.rates) {
            self.z[member.row] += length * rate;
        }
        self.primal.advance(-length, &mut self.remainder);
        if let Some(k) = blocker {
            self.z[self.set.members[k].row] = 0.0;
            self.set.remove(k);
        }
    }

    /// Raises the multiplier of a row until `violation` is gone. Returns false if it never goes.
    fn enforce(&mut self, row: usize, mut violation: f64) -> bool {
        let (sign, square) = (violation.signum(), self.introduce(row));
        loop {
            let pivot = self.project_newcomer();
            let independent = pivot > DEPENDENT * square && !self.set.is_full();
            let (blocker, length) = self
                .blocker(sign, if independent { violation.abs() / pivot } else { f64::INFINITY });
            if !length.is_finite() {
                self.ray = Some((row, sign));
                return false;
            }
            self.z[row] += sign * length;
            self.advance(sign * length, blocker);
            if blocker.is_none() {
                self.set.admit(self.side(row, sign), &self.solved, pivot);
                return true;
            }
            violation = sign * (violation.abs() - length * pivot).max(0.0);
        }
    }

    /// Records the members' misses, and takes them out of Ax.
    fn measure_misses(&mut self) {
        let ax = self.primal.product();
        for (member, miss) in self.set.members.iter().zip(&mut *self.misses) {
            *miss = std::mem::replace(&mut ax[member.row], member.bound) - member.bound;
        }
    }

    /// Puts the members exactly on their bounds, dropping those whose multiplier would change sign.
    fn settle(&mut self) {
        let ax = self.primal.product();
        self.set.members.iter().zip(&self.misses).for_each(|(member, miss)| ax[member.row] += miss);
        // The misses shrink in proportion along the way, so x moves only once, at the end.
        self.remainder.fill(0.0);
        loop {
            let k = self.set.len();
            self.rates[..k].copy_from_slice(&self.misses[..k]);
            self.set.gram().solve(&mut self.rates);
            let (blocker, length) = self.blocker(1.0, 1.0);
            vector::scale(length, &mut self.rates[..k]);
            self.set.add_rows(&self.rates, &mut self.remainder);
            let Some(gone) = blocker else { return self.advance(1.0, None) };
            self.set
                .members
                .iter()
                .zip(&self.rates)
                .for_each(|(member, rate)| self.z[member.row] += rate);
            self.z[self.set.members[gone].row] = 0.0;
            self.set.remove(gone);
            self.misses.copy_within(gone + 1..k, gone);
            vector::scale(1.0 - length, &mut self.misses[..k - 1]);
        }
    }

    /// The row outside the working set that is furthest beyond its bound, and by how much.
    fn most_violated(&mut self, row_norms: &[f64], tol: f64) -> Option<(usize, f64)> {
        self.measure_misses();
        let (x_size, m) = (self.primal.x_size(), row_norms.len());
        let (ax, lo, hi) = (&*self.primal.product(), &*self.lo, &*self.hi);
        let (rounding, unit) = (ROUNDING * x_size, x_size.min(1.0));
        // The leading bits of a distance above those of its row make one number to maximize.
        let furthest = vectorized(
            #[inline(always)]
            move || {
                let (ax, lo, hi, norms) = (&ax[..m], &lo[..m], &hi[..m], &row_norms[..m]);
                let mut furthest = 0;
                for i in 0..m {
                    let size = (ax[i] - vector::clamp(ax[i], lo[i], hi[i])).abs();
                    let distance = size / norms[i];
                    let counts = (distance > rounding) & ((distance > tol * unit) | (size > tol));
                    let key = (distance.to_bits() >> 32 << 32) as i64 | (m - i) as i64;
                    furthest = furthest.max(if counts { key } else { 0 });
                }
                furthest as u32 as usize
            },
        );
        let row = m - furthest;
        (row < m).then(|| (row, ax[row] - vector::clamp(ax[row], lo[row], hi[row])))
    }

    /// The same, confirmed on the product of A with x itself.
    fn next_row(&mut self, row_norms: &[f64], tol: f64) -> Option<(usize, f64)> {
        let found = self.most_violated(row_norms, tol);
        if found.is_none() && self.primal.catch_up() {
            self.most_violated(row_norms, tol)
        } else {
            found
        }
    }

    /// Removes what rounding has left of the members' misses, if it is more than that of Ax.
    fn refine(&mut self, row_norms: &[f64]) {
        let rounding = ROUNDING * self.primal.x_size();
        let mut members = self.set.members.iter().zip(&self.misses);
        if members.any(|(member, miss)| miss.abs() > rounding * row_norms[member.row]) {
            self.settle();
        }
    }

    /// Makes the rows with a multiplier in `z` the working set, as far as they are independent.
    /// Members from the previous solve keep their place in the factor.
    #[inline(never)]
    fn adopt(&mut self, z: &[f64], row_norms: &[f64]) {
        let usable =
            |this: &Self, i: usize| z[i] != 0.0 && this.side(i, z[i].signum()).1.is_finite();
        for k in (0..self.set.len()).rev() {
            let row = self.set.members[k].row;
            if usable(self, row) {
                let (side, member) = (self.side(row, z[row].signum()), &mut self.set.members[k]);
                (_, member.bound, member.sign) = side;
                self.z[row] = z[row];
            } else {
                self.set.remove(k);
            }
        }
        let mut order = std::mem::take(&mut self.order);
        order.clear();
        order.extend((0..z.len()).filter(|&i| usable(self, i) && self.z[i] == 0.0));
        order.sort_unstable_by(|&i, &j| {
            (z[j].abs() * row_norms[j]).total_cmp(&(z[i].abs() * row_norms[i]))
        });
        if self.set.len() > 0 || order.len() < MANY || !self.adopt_at_once(z, &order) {
            for &row in &order {
                let square = self.introduce(row);
                let pivot = self.project_newcomer();
                if pivot > WARM_DEPENDENT * square && !self.set.is_full() {
                    self.set.admit(self.side(row, z[row].signum()), &self.solved, pivot);
                }
            }
        }
        self.set.members.iter().for_each(|member| self.z[member.row] = z[member.row]);
        self.order = order;
    }

    fn adopt_at_once(&mut self, z: &[f64], rows: &[usize]) -> bool {
        self.set.clear();
        for &row in rows.iter().take(self.solved.len()) {
            self.set.newcomer_mut().copy_from_slice(self.primal.row(row));
            let (_, bound, sign) = self.side(row, z[row].signum());
            self.set.admit_unfactored(row, bound, sign);
        }
        self.counts.factorizations += 1;
        let factored =
            self.set.factor_all(|rows| self.primal.whitening().whiten_rows(rows), WARM_DEPENDENT);
        if !factored {
            self.set.clear();
        }
        factored
    }
}

impl Iteration for ActiveSet {
    fn method(&self) -> Method {
        Method::ActiveSet
    }

    fn start(&mut self, terms: &mut Terms, start: Start) -> Result<()> {
        terms.g.function().each_penalty_run(|start, penalties| {
            for (i, penalty) in (start..).zip(penalties) {
                (self.lo[i], self.hi[i]) = penalty.domain();
            }
        });
        (self.ray, self.iterations, self.counts) = (None, 0, Counts::default());
        self.z.fill(0.0);
        match start.z {
            Some(z) => self.adopt(z, &terms.row_norms),
            None => self.set.clear(),
        }
        self.primal.place(terms, (self.set.len() > 0).then_some(&self.z))?;
        if self.set.len() > 0 {
            self.measure_misses();
            self.settle();
        }
        Ok(())
    }

    fn step(&mut self, terms: &mut Terms, goal: Goal) -> Result<Step> {
        let (n, m) = (terms.n(), terms.m());
        let batch = (BATCH_ENTRIES / (n * m).max(1)).clamp(1, goal.budget);
        for done in 0..batch {
            let Some((row, violation)) = self.next_row(&terms.row_norms, 1e-3 * goal.tol) else {
                self.refine(&terms.row_norms);
                return Ok(Step { iterations: done, ..Step::LAST });
            };
            self.iterations += 1;
            // Rounding can make a degenerate problem cycle.
            if self.iterations > 100 + 10 * (n + m) || !self.enforce(row, violation) {
                return Ok(Step { iterations: done + 1, ..Step::LAST });
            }
        }
        Ok(Step { iterations: batch, estimate: f64::INFINITY, exhausted: false })
    }

    fn candidate(&mut self, terms: &mut Terms, point: &mut Point) -> Result<()> {
        self.primal.write(&mut point.x, &mut point.y);
        point.z.copy_from_slice(&self.z);
        terms.f.gradient(&point.x, &mut point.u)?;
        vector::map(&mut point.y, [&self.z, &self.lo, &self.hi], |ax, [z, lo, hi]| {
            vector::clamp(if z == 0.0 { ax } else { z * f64::INFINITY }, lo, hi)
        });
        // Rounding can leave a multiplier a hair on the wrong side of 0.
        for member in
            self.set.members.iter().filter(|member| member.sign * self.z[member.row] < 0.0)
        {
            (point.y[member.row], point.z[member.row]) = (member.bound, 0.0);
        }
        Ok(())
    }

    fn reload(&mut self, terms: &Terms, changed: Term) -> Result<bool> {
        self.set.clear();
        self.primal.reload(terms, changed)
    }

    fn recognizes_solution(&self) -> bool {
        true
    }

    fn counts(&self) -> Counts {
        self.counts
    }

    fn check_spacing(&self) -> usize {
        200
    }

    fn dual_ray(&mut self, out: &mut [f64]) -> bool {
        let Some((row, sign)) = self.ray else { return false };
        out.fill(0.0);
        out[row] = sign;
        self.set
            .members
            .iter()
            .zip(&self.rates)
            .for_each(|(member, rate)| out[member.row] = sign * rate);
        true
    }
}
