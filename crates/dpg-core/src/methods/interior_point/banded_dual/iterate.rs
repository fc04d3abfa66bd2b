//! A dual point with its x, and what the rows gain by moving.

use super::box_qp::BoxQp;
use crate::methods::interior_point::tiles::tiles;
use crate::point::Point;
use crate::terms::Terms;
use dpg_linalg::{Result, memory, vector};

/// The least curvature, as a share of its own, that a row is taken to keep when the others yield.
const YIELDING: f64 = 1e-6;

pub(super) struct Iterate {
    /// It follows the steps in z, and is never formed anew: A'z would bring the rounding of a large
    /// z into Ax, which the gap weighs by z once more.
    pub x: Vec<f64>,
    pub z: Vec<f64>,
    /// Ax − corner − inverse_curvature·z: the ascent direction of the dual.
    pub excess: Vec<f64>,
}

/// g(Ax) + g*(z) − z·Ax in one row: the most that the dual's model gains there.
#[inline(always)]
fn defect([z, excess, lower, upper, inverse_curvature]: [f64; 5]) -> f64 {
    let room = if excess > 0.0 { upper } else { lower } - z;
    let step = if inverse_curvature * room.abs() > excess.abs() {
        excess / inverse_curvature
    } else {
        room
    };
    step * (excess - 0.5 * inverse_curvature * step)
}

impl Iterate {
    pub fn new(terms: &Terms) -> Result<Self> {
        let [z, excess] = memory::vectors(terms.m())?;
        Ok(Self { x: memory::zeros(terms.n())?, z, excess })
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.x.copy_from_slice(&other.x);
        self.z.copy_from_slice(&other.z);
        self.excess.copy_from_slice(&other.excess);
    }

    /// Sets x for a new z. `spare` is as long as x.
    pub fn place_x(&mut self, qp: &BoxQp, terms: &mut Terms, spare: &mut [f64]) -> Result<()> {
        terms.a.apply_adjoint(&self.z, spare)?;
        terms.f.argmin(spare, &mut self.x)?;
        self.measure_excess(qp, terms)
    }

    /// Moves x after z has moved by `length`·`dz`.
    pub fn move_x(
        &mut self,
        qp: &BoxQp,
        terms: &mut Terms,
        (length, dz): (f64, &[f64]),
        spare: &mut [f64],
    ) -> Result<()> {
        terms.a.apply_adjoint(dz, spare)?;
        for columns in tiles(spare.len()) {
            let inputs = [&spare[columns.clone()], qp.compliance.tile(&columns)];
            vector::map(&mut self.x[columns], inputs, |x, [pull, c]| x - length * c * pull);
        }
        self.measure_excess(qp, terms)
    }

    pub fn measure_excess(&mut self, qp: &BoxQp, terms: &mut Terms) -> Result<()> {
        terms.a.apply(&self.x, &mut self.excess)?;
        for rows in
            tiles(self.z.len()).filter(|_| !qp.corner.is_zero() || !qp.inverse_curvature.is_zero())
        {
            let inputs =
                [qp.corner.tile(&rows), qp.inverse_curvature.tile(&rows), &self.z[rows.clone()]];
            vector::map(&mut self.excess[rows], inputs, |ax, [corner, inverse_curvature, z]| {
                ax - corner - inverse_curvature * z
            });
        }
        Ok(())
    }

    /// The duality gap and g(Ax).
    pub fn gap(&self, qp: &BoxQp) -> [f64; 2] {
        let mut totals = [0.0; 2];
        for rows in tiles(self.z.len()) {
            let [lower, upper, inverse_curvature] =
                [&qp.lower, &qp.upper, &qp.inverse_curvature].map(|data| data.tile(&rows));
            let inputs =
                [&self.z[rows.clone()], &self.excess[rows], lower, upper, inverse_curvature];
            let [gap, paired] =
                vector::sums(inputs, |row @ [z, excess, _, _, inverse_curvature]| {
                    [defect(row), z * (excess + 0.5 * inverse_curvature * z)]
                });
            totals = [totals[0] + gap, totals[1] + gap + paired];
        }
        totals
    }

    /// Tells for a row whether z belongs on its lower bound (−1), its upper one (1) or between
    /// them (0). It does on a bound if its excess, among all rows', is larger than its slack in the
    /// box, and is no mere rounding.
    pub fn sides<'a>(&'a self, qp: &'a BoxQp) -> impl Fn(usize) -> i8 + 'a {
        let largest = vector::max_abs(&self.excess);
        move |i| {
            let (z, excess, lower, upper) =
                (self.z[i], self.excess[i], qp.lower.at(i), qp.upper.at(i));
            let (side, slack) = if excess > 0.0 { (1, upper - z) } else { (-1, z - lower) };
            let rate = (largest / (upper - lower)).max(YIELDING * qp.band.at(i));
            side * i8::from(excess.abs() > rate * slack)
        }
    }

    /// Writes all but u. A row between its bounds gets the y whose slope is exactly z, which is the
    /// corner itself if that is sharp; the others get Ax.
    pub fn write(&self, qp: &BoxQp, point: &mut Point) {
        point.x.copy_from_slice(&self.x);
        let side = self.sides(qp);
        for (i, (&z, &excess)) in self.z.iter().zip(&self.excess).enumerate() {
            let inverse_curvature = qp.inverse_curvature.at(i);
            (point.y[i], point.z[i]) = (qp.corner.at(i) + inverse_curvature * z, z);
            if side(i) != 0 {
                point.y[i] += excess;
                point.defect +=
                    defect([z, excess, qp.lower.at(i), qp.upper.at(i), inverse_curvature]);
            }
        }
    }
}
