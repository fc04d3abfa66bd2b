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
use super::factor::{Diagonal, Factor};
use super::pair::Pair;
use super::refinement::{Factored, Refinement};
use dpg_linalg::{Result, memory};

/// √(ρδ). A factorization without pivoting is stable while ρδ is above the machine precision.
const REGULARIZATION: f64 = 1e-8;
/// The most that trouble may raise it to.
const MOST_REGULARIZATION: f64 = 1e-3;
/// δ over the balance where the factorization is stable by itself; ρ is then 0.
const SLIGHT: f64 = 1e-14;

/// The parts of the system that change from step to step.
pub(super) struct System {
    /// D.
    pub row_terms: Vec<f64>,
    /// (a, b). A solve uses it up.
    pub rhs: Pair,
}

pub(super) struct Kkt {
    pub system: System,
    /// As long as the longer of the user's x and z.
    pub spare: Vec<f64>,
    factor: Factor,
    /// `None` if the factorization needs none.
    refinement: Option<Refinement>,
    balance: f64,
    regularization: f64,
    pub factorizations: usize,
}

impl Kkt {
    pub fn new(problem: &Canonical) -> Result<Self> {
        let factor = Factor::new(problem)?;
        let refinement = (!factor.is_stable()).then(|| Refinement::new(problem)).transpose()?;
        let (row_terms, rhs) = (memory::zeros(problem.rows.count())?, Pair::new(problem)?);
        Ok(Self {
            system: System { row_terms, rhs },
            spare: memory::zeros(problem.spare_length())?,
            factor,
            refinement,
            balance: 1.0,
            regularization: REGULARIZATION,
            factorizations: 0,
        })
    }

    /// See [`Factor::reload`].
    pub fn reload(&mut self, problem: &Canonical) -> bool {
        self.factor.reload(problem)
    }

    /// Whether the factorization needs no regularization, as that of a banded dual.
    pub fn is_stable(&self) -> bool {
        self.refinement.is_none()
    }

    /// Forgets the trouble of an earlier path.
    pub fn reset(&mut self) {
        self.regularization = REGULARIZATION;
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
        while self.regularization <= MOST_REGULARIZATION {
            let (rho, delta) = self.proximal_terms();
            let (row_terms, singles) = self.system.row_terms.split_at(problem.rows.general);
            let columns = &mut self.spare[..problem.q.len()];
            for (j, entry) in columns.iter_mut().enumerate() {
                *entry = problem.curvature(j) + rho;
            }
            for (&j, term) in problem.rows.singles.iter().zip(singles) {
                columns[j as usize] += (term + delta).recip();
            }
            self.factorizations += 1;
            if self.factor.factor(problem, Diagonal { columns, row_terms, delta }, rho.min(delta)) {
                return true;
            }
            self.regularization *= 100.0;
        }
        false
    }

    /// Solves the factored system. If the factor proves too inaccurate, it has the system written
    /// again, and factors it with more regularization. Returns false if that fails too.
    pub fn solve(
        &mut self,
        problem: &Canonical,
        out: &mut Pair,
        mut write_again: impl FnMut(&mut System),
    ) -> bool {
        loop {
            let (rho, delta) = self.proximal_terms();
            let System { row_terms, rhs } = &mut self.system;
            let factored = Factored { problem, row_terms, rho, delta, balance: self.balance };
            let mut solve = |pair: &mut Pair, spare: &mut [f64]| {
                solve_once(&mut self.factor, factored, pair, spare)
            };
            let Some(refinement) = &mut self.refinement else {
                solve(rhs, &mut self.spare);
                std::mem::swap(rhs, out);
                return true;
            };
            if refinement.solve(factored, solve, rhs, out, &mut self.spare) {
                return true;
            }
            write_again(&mut self.system);
            self.regularization *= 100.0;
            if !self.factor_regularized(problem) {
                return false;
            }
        }
    }
}

/// Eliminates the rows with one entry, solves, and recovers their dz.
fn solve_once(
    factor: &mut Factor,
    factored: Factored,
    Pair { x, z }: &mut Pair,
    spare: &mut [f64],
) {
    let Factored { problem, row_terms, delta, .. } = factored;
    let (general, singles) = z.split_at_mut(problem.rows.general);
    let eliminated = || {
        let terms = row_terms[problem.rows.general..].iter().map(|term| term + delta);
        problem.rows.singles.iter().map(|&j| j as usize).zip(terms)
    };
    singles.iter().zip(eliminated()).for_each(|(b, (j, d))| x[j] += b / d);
    factor.solve(problem, x, general, spare);
    singles.iter_mut().zip(eliminated()).for_each(|(b, (j, d))| *b = (x[j] - *b) / d);
}
