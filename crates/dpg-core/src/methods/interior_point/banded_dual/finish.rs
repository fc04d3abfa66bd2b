//! An exact solution from a guess at the rows that are on their bounds: hold those, solve for the
//! others, and change sides where the result disagrees.

use super::box_qp::BoxQp;
use super::iterate::Iterate;
use crate::methods::interior_point::tiles::{TILE, tiles};
use crate::terms::Terms;
use dpg_linalg::{Result, memory, vector};

/// A row that is held is this many times stiffer than it was.
const HELD: f64 = 1e25;
const MOST_FACTORIZATIONS: usize = 8;
/// The solves on unchanged sides, which refine a badly conditioned one.
const MOST_REFINEMENTS: usize = 4;

pub(super) struct Finish {
    pub at: Iterate,
    sides: Vec<i8>,
    pub factorizations: usize,
}

impl Finish {
    pub fn new(terms: &Terms) -> Result<Self> {
        Ok(Self { at: Iterate::new(terms)?, sides: memory::zeros(terms.m())?, factorizations: 0 })
    }

    /// Takes the sides that `at` suggests.
    pub fn guess(&mut self, qp: &BoxQp, at: &Iterate) {
        let side = at.sides(qp);
        self.sides.iter_mut().enumerate().for_each(|(i, out)| *out = side(i));
    }

    /// Runs from `self.at`, and returns whether the sides settled with a gap of at most `gap`.
    /// `spare` is as long as x, and `dz` as z.
    pub fn run(
        &mut self,
        qp: &mut BoxQp,
        terms: &mut Terms,
        gap: f64,
        [spare, dz]: [&mut [f64]; 2],
    ) -> Result<bool> {
        let mut previous_changes = usize::MAX;
        for _ in 0..MOST_FACTORIZATIONS {
            self.factor(qp);
            let (mut changes, mut previous_gap) = (0, f64::INFINITY);
            for solves in 0..=MOST_REFINEMENTS {
                self.solve(qp, dz);
                self.at.move_x(qp, terms, (1.0, dz), spare)?;
                changes = self.change_sides(qp);
                if changes > 0 {
                    break;
                }
                let [reached, _] = self.at.gap(qp);
                if reached <= 1e-4 * gap
                    || reached > 0.1 * previous_gap
                    || solves == MOST_REFINEMENTS
                {
                    return Ok(reached <= gap);
                }
                previous_gap = reached;
            }
            if changes == 0 || changes > previous_changes.saturating_mul(2) {
                break;
            }
            previous_changes = changes;
        }
        Ok(false)
    }

    fn factor(&mut self, qp: &mut BoxQp) {
        let mut shifts = [0.0; TILE];
        for rows in tiles(self.sides.len()) {
            for (shift, i) in shifts.iter_mut().zip(rows.clone()) {
                *shift =
                    if self.sides[i] == 0 { qp.inverse_curvature.at(i) } else { stiffness(qp, i) };
            }
            qp.factor(&rows, &shifts);
        }
        self.factorizations += 1;
    }

    fn bound(&self, qp: &BoxQp, i: usize) -> Option<f64> {
        (self.sides[i] != 0).then(|| if self.sides[i] > 0 { &qp.upper } else { &qp.lower }.at(i))
    }

    fn solve(&mut self, qp: &BoxQp, dz: &mut [f64]) {
        for (i, dz) in dz.iter_mut().enumerate() {
            let to_bound = |bound| stiffness(qp, i) * (bound - self.at.z[i]);
            *dz = self.bound(qp, i).map_or(self.at.excess[i], to_bound);
        }
        qp.factored().solve(dz);
        vector::axpy(1.0, dz, &mut self.at.z);
    }

    /// Puts the held rows exactly on their bounds, frees those that pull away, and holds the free
    /// ones that have left the box. Returns the number of changes.
    fn change_sides(&mut self, qp: &BoxQp) -> usize {
        let mut changes = 0;
        for i in 0..self.sides.len() {
            let (z, side) = (self.bound(qp, i).unwrap_or(self.at.z[i]), self.sides[i]);
            self.at.z[i] = z;
            self.sides[i] = match side {
                0 => i8::from(z > qp.upper.at(i)) - i8::from(z < qp.lower.at(i)),
                _ if f64::from(side) * self.at.excess[i] < 0.0 => 0,
                _ => side,
            };
            changes += usize::from(self.sides[i] != side);
        }
        changes
    }
}

/// A zero row has no curvature of its own to multiply.
fn stiffness(qp: &BoxQp, i: usize) -> f64 {
    let curvature = qp.band.at(i) + qp.inverse_curvature.at(i);
    HELD * if curvature > 0.0 { curvature } else { 1.0 }
}
