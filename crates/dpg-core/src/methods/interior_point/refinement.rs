//! Generalized conjugate residuals on the Newton system, preconditioned by its factor. The factor
//! needs a regularization that would slow the method; the system solved here keeps only a trace
//! of it. A few steps make up for that, and for a few pivots lost to rounding.

use super::canonical::Canonical;
use super::pair::Pair;
use dpg_linalg::{Result, memory, vector};

const MOST_STEPS: usize = 8;
/// The share of the factor's regularization that the system keeps.
const KEPT: f64 = 1e-5;
/// Relative residuals: enough for a step, and the worst that is still of use.
const ACCURATE: f64 = 1e-9;
const USABLE: f64 = 1e-4;

/// [P + ρI, B'; B, −(D + δI)], as it was factored.
#[derive(Clone, Copy)]
pub(super) struct System<'a> {
    pub problem: &'a Canonical,
    pub row_terms: &'a [f64],
    pub rho: f64,
    pub delta: f64,
    /// The size of x over that of z.
    pub balance: f64,
}

impl System<'_> {
    /// Residuals are weighed in the units of x. A row with a huge D only fixes its own dz.
    #[inline(always)]
    fn weight(self, row_term: f64) -> f64 {
        self.balance / (self.balance + row_term)
    }

    fn weighted_product(self, v: &Pair, out: &mut Pair, spare: &mut [f64]) {
        let (rho, delta) = (KEPT * self.rho, KEPT * self.delta);
        self.problem.apply_hessian(&v.x, &mut out.x);
        self.problem.rows.apply_adjoint(&v.z, spare);
        vector::map(&mut out.x, [spare, &v.x], |px, [btz, x]| self.balance * (px + btz + rho * x));
        self.problem.rows.apply(&v.x, &mut out.z);
        vector::map(&mut out.z, [self.row_terms, &v.z], |bx, [term, z]| {
            self.weight(term) * (bx - (term + delta) * z)
        });
    }

    /// The squared part of `residual` that regularization does not explain: the factor's own error.
    fn flaw(self, solution: &Pair, residual: &Pair) -> f64 {
        let (rho, delta) = ((1.0 - KEPT) * self.rho, (1.0 - KEPT) * self.delta);
        vector::sum([&residual.x, &solution.x], |[r, x]| (r - self.balance * rho * x).powi(2))
            + vector::sum([&residual.z, &solution.z, self.row_terms], |[r, z, term]| {
                (r + self.weight(term) * delta * z).powi(2)
            })
    }
}

pub(super) struct Refinement {
    residual: Pair,
    /// Corrections to the solution, each with its weighted image. The images are orthogonal.
    corrections: Vec<[Pair; 2]>,
    spare: Vec<f64>,
}

impl Refinement {
    pub fn new(problem: &Canonical) -> Result<Self> {
        let correction = |_| Ok([Pair::new(problem)?, Pair::new(problem)?]);
        let corrections = (0..MOST_STEPS).map(correction).collect::<Result<_>>()?;
        Ok(Self {
            residual: Pair::new(problem)?,
            corrections,
            spare: memory::zeros(problem.q.len())?,
        })
    }

    /// Improves `solution`, which `solve` made from `rhs`. Returns false if the factor is of no use.
    pub fn run(
        &mut self,
        system: System,
        mut solve: impl FnMut(&mut Pair),
        rhs: &Pair,
        solution: &mut Pair,
    ) -> bool {
        let Self { residual, corrections, spare } = self;
        let System { row_terms, balance, .. } = system;
        system.weighted_product(solution, residual, spare);
        vector::map(&mut residual.x, [&rhs.x], |image, [a]| balance * a - image);
        vector::map(&mut residual.z, [&rhs.z, row_terms], |image, [b, term]| {
            system.weight(term) * b - image
        });
        let scale = vector::sum([&rhs.x], |[a]| (balance * a).powi(2))
            + vector::sum([&rhs.z, row_terms], |[b, term]| (system.weight(term) * b).powi(2));
        let (flaw, mut error) = (system.flaw(solution, residual), residual.dot(residual));
        for k in 0..MOST_STEPS {
            if !(error > ACCURATE * ACCURATE * scale) {
                break;
            }
            let (earlier, [[correction, image], ..]) = corrections.split_at_mut(k) else { break };
            vector::map(&mut correction.x, [&residual.x], |_, [r]| r / balance);
            vector::map(&mut correction.z, [&residual.z, row_terms], |_, [r, term]| {
                r / system.weight(term)
            });
            solve(correction);
            system.weighted_product(correction, image, spare);
            for [earlier_correction, earlier_image] in &*earlier {
                let overlap = image.dot(earlier_image) / earlier_image.dot(earlier_image);
                image.add(-overlap, earlier_image);
                correction.add(-overlap, earlier_correction);
            }
            let length = residual.dot(image) / image.dot(image);
            if !length.is_finite() {
                break;
            }
            solution.add(length, correction);
            residual.add(-length, image);
            let previous = std::mem::replace(&mut error, residual.dot(residual));
            if k > 0 && error > 0.9 * previous {
                break;
            }
        }
        flaw.min(error) <= USABLE * USABLE * scale && error.is_finite()
    }
}
