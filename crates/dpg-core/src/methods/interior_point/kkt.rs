//! The Newton system of the proximal method of multipliers,
//!
//! ```text
//! [P + ρI      B'    ] [dx]   [a]
//! [  B     −(D + δI) ] [dz] = [b]
//! ```
//!
//! ρ and δ make it quasi-definite whatever the ranks of P and B. They are proximal terms centred
//! on the current point, so they slow the steps a little and leave the solution where it is.

use super::canonical::Canonical;
use super::factor::Factor;
use dpg_linalg::{Result, memory, vector};

/// √(ρδ) at first, and the most that trouble may raise it to.
const REGULARIZATION: f64 = 1e-10;
const MOST_REGULARIZATION: f64 = 1e-4;
const MOST_REFINEMENTS: usize = 4;

/// A vector in the space of (x, z).
pub(super) struct Pair {
    pub x: Vec<f64>,
    pub z: Vec<f64>,
}

impl Pair {
    pub fn new(problem: &Canonical) -> Result<Self> {
        Ok(Self { x: memory::zeros(problem.q.len())?, z: memory::zeros(problem.rows.count())? })
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.x.copy_from_slice(&other.x);
        self.z.copy_from_slice(&other.z);
    }

    pub fn add(&mut self, length: f64, other: &Self) {
        vector::axpy(length, &other.x, &mut self.x);
        vector::axpy(length, &other.z, &mut self.z);
    }
}

pub(super) struct Kkt {
    factor: Factor,
    /// D, to be set before [`Kkt::factor`].
    pub row_terms: Vec<f64>,
    /// D + δ.
    d: Vec<f64>,
    /// ρ plus what the rows with one entry add to the diagonal of P.
    h: Vec<f64>,
    rho: f64,
    balance: f64,
    regularization: f64,
    residual: Pair,
    correction: Pair,
    pub factorizations: usize,
}

impl Kkt {
    pub fn new(problem: &Canonical) -> Result<Self> {
        let [row_terms, d] = memory::vectors(problem.rows.count())?;
        Ok(Self {
            factor: Factor::new(&problem.p, &problem.rows)?,
            row_terms,
            d,
            h: memory::zeros(problem.q.len())?,
            rho: 0.0,
            balance: 1.0,
            regularization: REGULARIZATION,
            residual: Pair::new(problem)?,
            correction: Pair::new(problem)?,
            factorizations: 0,
        })
    }

    pub fn reset(&mut self) {
        (self.regularization, self.factorizations) = (REGULARIZATION, 0);
    }

    /// Factors the system. `balance` is the size of x over that of z, and sets δ/ρ so that both
    /// are equally slight. Returns false if no regularization makes it factorable.
    pub fn factor(&mut self, problem: &Canonical, balance: f64) -> bool {
        self.balance = balance;
        self.regularization = (self.regularization * 0.1).max(REGULARIZATION);
        self.factor_regularized(problem)
    }

    fn factor_regularized(&mut self, problem: &Canonical) -> bool {
        let general = problem.rows.general.rows();
        while self.regularization <= MOST_REGULARIZATION {
            let stable = self.factor.is_stable();
            let delta = self.regularization * self.balance * if stable { 1e-4 } else { 1.0 };
            self.rho = if stable { 0.0 } else { self.regularization / self.balance };
            vector::map(&mut self.d, [&self.row_terms], |_, [term]| term + delta);
            self.h.fill(self.rho);
            problem
                .rows
                .singles
                .iter()
                .zip(&self.d[general..])
                .for_each(|(&j, d)| self.h[j as usize] += d.recip());
            self.factorizations += 1;
            if self.factor.factor(
                &problem.p,
                &problem.rows,
                &self.h,
                &self.d[..general],
                [self.rho, delta],
            ) {
                return true;
            }
            self.regularization *= 100.0;
        }
        false
    }

    /// Solves for the right-hand side `rhs`. If refinement cannot make that accurate, it factors
    /// again with more regularization. Returns false if that fails too.
    pub fn solve(&mut self, problem: &Canonical, rhs: &Pair, out: &mut Pair) -> bool {
        loop {
            out.copy_from(rhs);
            solve_once(&mut self.factor, problem, &self.d, out);
            if self.factor.is_stable() || self.refine(problem, rhs, out) <= 1e-4 {
                return true;
            }
            self.regularization *= 100.0;
            if !self.factor_regularized(problem) {
                return false;
            }
        }
    }

    /// Iterative refinement; returns the relative residual that is left.
    fn refine(&mut self, problem: &Canonical, rhs: &Pair, out: &mut Pair) -> f64 {
        // Both halves are measured in the units of x. A row with a huge D only fixes its dz.
        let balance = self.balance;
        let size = |pair: &Pair, d: &[f64]| {
            let rows = vector::largest([&pair.z, d], |[b, d]| b * balance / (balance + d));
            vector::worst(balance * vector::max_abs(&pair.x), rows)
        };
        let scale = size(rhs, &self.d).max(f64::MIN_POSITIVE);
        self.write_residual(problem, rhs, out);
        let mut error = size(&self.residual, &self.d) / scale;
        for _ in 0..MOST_REFINEMENTS {
            if !(error > 1e-10) {
                break;
            }
            solve_once(&mut self.factor, problem, &self.d, &mut self.residual);
            self.residual.add(1.0, out);
            std::mem::swap(&mut self.residual, out);
            std::mem::swap(&mut self.residual, &mut self.correction);
            self.write_residual(problem, rhs, out);
            let previous = std::mem::replace(&mut error, size(&self.residual, &self.d) / scale);
            if !(error < previous) {
                std::mem::swap(&mut self.correction, out);
                return previous;
            }
            if error > 0.3 * previous {
                break;
            }
        }
        error
    }

    fn write_residual(&mut self, problem: &Canonical, rhs: &Pair, solution: &Pair) {
        let (Pair { x, z }, rho) = (&mut self.residual, self.rho);
        problem.p.apply(&solution.x, x);
        problem.rows.apply_adjoint(&solution.z, &mut self.h);
        vector::map(x, [&rhs.x, &self.h, &solution.x], |px, [a, btz, dx]| a - px - btz - rho * dx);
        problem.rows.apply(&solution.x, z);
        vector::map(z, [&rhs.z, &self.d, &solution.z], |bx, [b, d, dz]| b - bx + d * dz);
    }
}

/// Eliminates the rows with one entry, solves, and recovers their dz.
fn solve_once(factor: &mut Factor, problem: &Canonical, d: &[f64], Pair { x, z }: &mut Pair) {
    let rows = &problem.rows;
    let (general, singles) = z.split_at_mut(rows.general.rows());
    let eliminated = || rows.singles.iter().zip(&d[rows.general.rows()..]);
    singles.iter().zip(eliminated()).for_each(|(b, (&j, d))| x[j as usize] += b / d);
    factor.solve(rows, x, general);
    singles.iter_mut().zip(eliminated()).for_each(|(b, (&j, d))| *b = (x[j as usize] - *b) / d);
}
