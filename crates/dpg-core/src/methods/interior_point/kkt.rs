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
use super::pair::Pair;
use super::refinement::{Refinement, System};
use dpg_linalg::{Result, memory, vector};

/// √(ρδ). A factorization without pivoting is stable while ρδ is above the machine precision.
const REGULARIZATION: f64 = 1e-8;
/// The most that trouble may raise it to.
const MOST_REGULARIZATION: f64 = 1e-3;
/// δ over the balance where the factorization is stable by itself; ρ is then 0.
const SLIGHT: f64 = 1e-14;

pub(super) struct Kkt {
    factor: Factor,
    /// `None` if the factorization needs none.
    refinement: Option<Refinement>,
    /// D, to be set before [`Kkt::factor`].
    pub row_terms: Vec<f64>,
    /// D + δ.
    d: Vec<f64>,
    /// ρ plus what the rows with one entry add to the diagonal of P.
    h: Vec<f64>,
    balance: f64,
    regularization: f64,
    pub factorizations: usize,
}

impl Kkt {
    pub fn new(problem: &Canonical) -> Result<Self> {
        let [row_terms, d] = memory::vectors(problem.rows.count())?;
        let factor = Factor::new(&problem.p, &problem.rows)?;
        let refinement = (!factor.is_stable()).then(|| Refinement::new(problem)).transpose()?;
        let h = memory::zeros(problem.q.len())?;
        Ok(Self {
            factor,
            refinement,
            row_terms,
            d,
            h,
            balance: 1.0,
            regularization: REGULARIZATION,
            factorizations: 0,
        })
    }

    /// Whether the factorization needs no regularization, as that of a banded dual.
    pub fn is_stable(&self) -> bool {
        self.refinement.is_none()
    }

    pub fn reset(&mut self) {
        (self.regularization, self.factorizations) = (REGULARIZATION, 0);
    }

    /// (ρ, δ).
    fn proximal_terms(&self) -> (f64, f64) {
        match self.refinement {
            Some(_) => (self.regularization / self.balance, self.regularization * self.balance),
            None => (0.0, SLIGHT * self.balance),
        }
    }

    /// Factors the system. `balance` is the size of x over that of z, and sets δ/ρ so that both
    /// are equally slight. Returns false if no regularization makes it factorable.
    pub fn factor(&mut self, problem: &Canonical, balance: f64) -> bool {
        (self.balance, self.regularization) =
            (balance, (0.1 * self.regularization).max(REGULARIZATION));
        self.factor_regularized(problem)
    }

    fn factor_regularized(&mut self, problem: &Canonical) -> bool {
        let general = problem.rows.general.rows();
        while self.regularization <= MOST_REGULARIZATION {
            let (rho, delta) = self.proximal_terms();
            vector::map(&mut self.d, [&self.row_terms], |_, [term]| term + delta);
            self.h.fill(rho + problem.ridge);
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
                rho.min(delta),
            ) {
                return true;
            }
            self.regularization *= 100.0;
        }
        false
    }

    /// Solves for the right-hand side `rhs`. If the factor proves too inaccurate, it factors again
    /// with more regularization. Returns false if that fails too.
    pub fn solve(&mut self, problem: &Canonical, rhs: &Pair, out: &mut Pair) -> bool {
        loop {
            let (rho, delta) = self.proximal_terms();
            let system =
                System { problem, row_terms: &self.row_terms, rho, delta, balance: self.balance };
            let mut solve = |pair: &mut Pair| solve_once(&mut self.factor, problem, &self.d, pair);
            out.copy_from(rhs);
            solve(out);
            if self
                .refinement
                .as_mut()
                .is_none_or(|refinement| refinement.run(system, solve, rhs, out))
            {
                return true;
            }
            self.regularization *= 100.0;
            if !self.factor_regularized(problem) {
                return false;
            }
        }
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
