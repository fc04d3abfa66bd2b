//! Preconditioned conjugate gradients from 0, so that every iterate is a direction of descent.

use crate::ranks::{Axis, Ranks};
use dpg_linalg::{Deadline, Result, memory, vector};

const MOST_PRODUCTS: usize = 400;
/// A user's callback is spared a direction this long, whose image might not be finite.
const OVERFLOW: f64 = 1e100;

/// A semidefinite matrix and an approximation of its inverse.
pub trait Preconditioned {
    fn apply(&mut self, v: &[f64], out: &mut [f64]) -> Result<()>;
    fn precondition(&mut self, v: &[f64], out: &mut [f64]) -> Result<()>;
    /// The ranks, and the axis that the vectors lie along.
    fn place(&self) -> (&Ranks, Axis);
}

fn total(matrix: &impl Preconditioned, partial: f64) -> Result<f64> {
    let (ranks, side) = matrix.place();
    ranks.sum(side, partial)
}

pub struct ConjugateGradients {
    /// The right-hand side on entry.
    pub residual: Vec<f64>,
    search: Vec<f64>,
    image: Vec<f64>,
    /// The products so far.
    pub products: usize,
    /// By how much the preconditioner underrated the decrement of the latest solve.
    pub underrating: f64,
}

impl ConjugateGradients {
    pub fn new(length: usize) -> Result<Self> {
        let [residual, search, image] = memory::vectors(length)?;
        Ok(Self { residual, search, image, products: 0, underrating: 1.0 })
    }

    /// r'Pr, which for an exact preconditioner is the square of Newton's decrement.
    pub fn decrement(&mut self, matrix: &mut impl Preconditioned) -> Result<f64> {
        matrix.precondition(&self.residual, &mut self.image)?;
        total(matrix, vector::dot(&self.residual, &self.image))
    }

    /// Leaves this `share` of the residual.
    pub fn solve(
        &mut self,
        matrix: &mut impl Preconditioned,
        share: f64,
        solution: &mut [f64],
    ) -> Result<()> {
        solution.fill(0.0);
        let mut size = self.decrement(matrix)?;
        let (first_size, enough, mut gain) = (size, share * share * size, 0.0);
        self.search.copy_from_slice(&self.image);
        for count in 0..MOST_PRODUCTS {
            if !(size > enough) || (count > 0 && Deadline::seconds_left() <= 0.0) {
                break;
            }
            // NaN carries an overflow to all ranks, within the sums that they make anyway.
            if !(vector::max_abs(&self.search) < OVERFLOW) {
                self.search.fill(f64::NAN);
            }
            matrix.apply(&self.search, &mut self.image)?;
            self.products += 1;
            let length = size / total(matrix, vector::dot(&self.search, &self.image))?;
            if !(length > 0.0 && length.is_finite()) {
                if count == 0 && !length.is_nan() {
                    solution.copy_from_slice(&self.search);
                }
                break;
            }
            gain += length * size;
            vector::axpy(length, &self.search, solution);
            vector::axpy(-length, &self.image, &mut self.residual);
            if !(vector::max_abs(solution) < OVERFLOW) {
                self.residual.fill(f64::NAN);
            }
            let before = std::mem::replace(&mut size, self.decrement(matrix)?);
            if size.is_nan() {
                solution.fill(0.0);
                break;
            }
            vector::map(&mut self.search, [&self.image], |p, [new]| new + size / before * p);
        }
        self.underrating = (gain / first_size).max(1.0);
        Ok(())
    }
}
