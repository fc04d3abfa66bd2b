//! Generalized conjugate residuals on the Newton system, preconditioned by its factor. The factor
//! needs a regularization that would slow the method; the system solved here keeps only a trace
//! of it. A few steps make up for that, and for a few pivots lost to rounding.

use super::canonical::Canonical;
use super::pair::Pair;
use dpg_linalg::{Result, vector};

const MOST_STEPS: usize = 8;
/// A large system remembers only this many corrections, and a small one as many as fit in `ROOM`
/// numbers.
const FEW: usize = 2;
const ROOM: usize = 1 << 19;
/// A step that leaves less than this share of the residual is not worth remembering.
const SLOW: f64 = 0.1;
/// The share of the factor's regularization that the system keeps.
const KEPT: f64 = 1e-5;
/// Relative residuals: enough for a step, and the worst that is still of use.
const ACCURATE: f64 = 1e-9;
const USABLE: f64 = 1e-4;

/// [P + ρI, B'; B, −(D + δI)], as it was factored.
#[derive(Clone, Copy)]
pub(super) struct Factored<'a> {
    pub problem: &'a Canonical,
    pub row_terms: &'a [f64],
    pub rho: f64,
    pub delta: f64,
    /// The size of x over that of z.
    pub balance: f64,
}

impl Factored<'_> {
    /// Residuals are weighed in the units of x. A row with a huge D only fixes its own dz.
    #[inline(always)]
    fn weight(self, row_term: f64) -> f64 {
        self.balance / (self.balance + row_term)
    }

    fn weighted_product(self, v: &Pair, out: &mut Pair, spare: &mut [f64]) {
        let delta = KEPT * self.delta;
        self.problem.multiply(v, KEPT * self.rho, out, spare);
        vector::scale(self.balance, &mut out.x);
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

/// A change in the solution, its weighted image, and the square of that.
struct Correction {
    change: Pair,
    image: Pair,
    square: f64,
}

pub(super) struct Refinement {
    /// The latest corrections, the newest first. Their images are orthogonal.
    corrections: Vec<Correction>,
}

impl Refinement {
    pub fn new(problem: &Canonical) -> Result<Self> {
        let correction = |_| {
            Ok(Correction { change: Pair::new(problem)?, image: Pair::new(problem)?, square: 0.0 })
        };
        let length = problem.q.len() + problem.rows.count();
        let depth = (ROOM / (2 * length).max(1)).clamp(FEW, MOST_STEPS);
        Ok(Self { corrections: (0..depth).map(correction).collect::<Result<_>>()? })
    }

    /// Solves with the help of `approximate`, the factor's solve in place. `rhs` becomes the
    /// weighted residual. Returns false if the factor is of no use.
    pub fn solve(
        &mut self,
        system: Factored,
        mut approximate: impl FnMut(&mut Pair, &mut [f64]),
        rhs: &mut Pair,
        solution: &mut Pair,
        spare: &mut [f64],
    ) -> bool {
        let Factored { row_terms, balance, .. } = system;
        solution.copy_from(rhs);
        approximate(solution, spare);
        let (residual, image) = (rhs, &mut self.corrections[0].image);
        vector::scale(balance, &mut residual.x);
        vector::map(&mut residual.z, [row_terms], |b, [term]| system.weight(term) * b);
        let scale = residual.dot(residual);
        system.weighted_product(solution, image, spare);
        residual.add(-1.0, image);
        let mut error = residual.dot(residual);
        let is_usable = |square: f64| square <= USABLE * USABLE * scale;
        let sound = is_usable(error) || is_usable(system.flaw(solution, residual));
        let mut kept = 1;
        for k in 0..MOST_STEPS {
            if !(error > ACCURATE * ACCURATE * scale) {
                break;
            }
            let [Correction { change, image, square }, earlier @ ..] =
                &mut self.corrections[..kept]
            else {
                break;
            };
            vector::map(&mut change.x, [&residual.x], |_, [r]| r / balance);
            vector::map(&mut change.z, [&residual.z, row_terms], |_, [r, term]| {
                r * (1.0 + term / balance)
            });
            approximate(change, spare);
            system.weighted_product(change, image, spare);
            for earlier in earlier.iter().rev() {
                let overlap = image.dot(&earlier.image) / earlier.square;
                image.add(-overlap, &earlier.image);
                change.add(-overlap, &earlier.change);
            }
            *square = image.dot(image);
            let length = residual.dot(image) / *square;
            if !length.is_finite() {
                break;
            }
            solution.add(length, change);
            residual.add(-length, image);
            let previous = std::mem::replace(&mut error, residual.dot(residual));
            if k > 0 && error > 0.9 * previous {
                break;
            }
            if kept > 1 || error > SLOW * SLOW * previous {
                kept = self.corrections.len().min(kept + 1);
                self.corrections[..kept].rotate_right(1);
            }
        }
        (sound || is_usable(error)) && error.is_finite()
    }
}
