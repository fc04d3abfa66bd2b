//! A variable v that every row keeps between two limits: sign·(limit − v) = slack ≥ 0 on each
//! side, with a multiplier ≥ 0.
//!
//! Only slacks and multipliers are stored, and only for the tiles that have that side. Their
//! changes follow from dv row by row, and are formed where they are needed.

use crate::methods::interior_point::tiles::{Steepest, TILE};
use dpg_linalg::simd::vectorized;
use dpg_linalg::{Result, memory, vector};
use std::ops::Range;

const SIGNS: [f64; 2] = [-1.0, 1.0];

pub(super) struct Interval {
    /// For each side that a tile has, its slacks and then its multipliers. They are packed from the
    /// front, up to `used`. A row without that side has slack 1 and multiplier 0.
    stored: Vec<f64>,
    used: usize,
    /// Where the two sides of each tile begin.
    places: Vec<[Option<usize>; 2]>,
    /// The number of slacks.
    pub count: usize,
    /// dv towards products of 0.
    predicted: Vec<f64>,
}

/// What slack·multiplier is to become.
#[derive(Clone, Copy)]
pub(super) enum Target {
    Zero,
    /// This, less the product of the changes that [`Target::Zero`] predicted.
    Centre(f64),
}

/// A tile, as a Newton step sees it.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    pub rows: &'a Range<usize>,
    /// v and its limits; `None` if the slacks are exact, as they stay from a start inside.
    pub position: Option<(&'a [f64], [&'a [f64]; 2])>,
    pub target: Target,
}

/// What a direction does to the slacks s and the multipliers λ.
pub(super) struct Reach {
    /// The largest −ds/s and −dλ/λ.
    pub steepest: [Steepest; 2],
    /// The terms of Σ λ·ds and Σ ds·dλ, by their place in the tile.
    pub sums: [[f64; TILE]; 2],
}

/// One side of one row.
#[derive(Clone, Copy)]
struct Row {
    sign: f64,
    multiplier: f64,
    /// 1/slack.
    inverse: f64,
    /// sign·(limit − v) − slack.
    infeasibility: f64,
    /// The target for slack·multiplier.
    product: f64,
}

impl Row {
    /// `value` if the row has this side, and otherwise 0.
    #[inline(always)]
    fn masked(self, value: f64) -> f64 {
        if self.multiplier > 0.0 { value } else { 0.0 }
    }

    /// ds and dλ.
    #[inline(always)]
    fn changes(self, dv: f64) -> [f64; 2] {
        let ds = self.masked(self.infeasibility - self.sign * dv);
        [ds, (self.product - self.multiplier * ds) * self.inverse - self.multiplier]
    }
}

impl<'a> View<'a> {
    /// Makes row i of a side from its slack and multiplier.
    #[inline(always)]
    fn reader(self, side: usize, predicted: &'a [f64]) -> impl Fn(usize, f64, f64) -> Row {
        let (n, sign, exact) = (self.rows.len(), SIGNS[side], self.position.is_none());
        let predicted = &predicted[self.rows.start..][..n];
        let (v, limits) = self.position.unwrap_or((predicted, [predicted; 2]));
        let (v, limit, target) = (&v[..n], &limits[side][..n], self.target);
        #[inline(always)]
        move |i, slack, multiplier| {
            let inverse = slack.recip();
            let mut row = Row { sign, multiplier, inverse, infeasibility: 0.0, product: 0.0 };
            if !exact {
                row.infeasibility = row.masked(sign * (limit[i] - v[i]) - slack);
            }
            if let Target::Centre(centre) = target {
                let [ds, dm] = row.changes(predicted[i]);
                row.product = row.masked(centre - ds * dm);
            }
            row
        }
    }
}

impl Interval {
    pub fn new(rows: usize) -> Result<Self> {
        Ok(Self {
            stored: memory::zeros(rows.saturating_mul(4))?,
            used: 0,
            places: memory::filled(rows.div_ceil(TILE), [None; 2])?,
            count: 0,
            predicted: memory::zeros(rows)?,
        })
    }

    /// Starts a tile from `v`, with slacks of at least `least_slack` and all products equal to
    /// `product`. An infinite limit is no side. The tiles come in order, from the first.
    pub fn start(
        &mut self,
        rows: &Range<usize>,
        limits: impl Fn(usize) -> [f64; 2],
        v: &[f64],
        [least_slack, product]: [f64; 2],
    ) {
        if rows.start == 0 {
            (self.count, self.used) = (0, 0);
        }
        for (k, place) in self.places[rows.start / TILE].iter_mut().enumerate() {
            let count = (0..v.len()).filter(|&i| limits(i)[k].is_finite()).count();
            *place = (count > 0).then_some(self.used);
            if count == 0 {
                continue;
            }
            let (slacks, multipliers) = self.stored[self.used..].split_at_mut(v.len());
            (self.count, self.used) = (self.count + count, self.used + 2 * v.len());
            for i in 0..v.len() {
                let limit = limits(i)[k];
                let slack = (SIGNS[k] * (limit - v[i])).max(least_slack);
                (slacks[i], multipliers[i]) =
                    if limit.is_finite() { (slack, product / slack) } else { (1.0, 0.0) };
            }
        }
    }

    /// The sides that a tile has, and where they are stored.
    fn places(&self, rows: &Range<usize>) -> impl Iterator<Item = (usize, Range<usize>)> + use<> {
        let (starts, length) = (self.places[rows.start / TILE], 2 * rows.len());
        (0..2).filter_map(move |k| starts[k].map(|start| (k, start..start + length)))
    }

    /// The same with their slacks and multipliers.
    fn sides(&self, rows: &Range<usize>) -> impl Iterator<Item = (usize, [&[f64]; 2])> {
        self.places(rows).map(|(k, place)| (k, self.stored[place].split_at(rows.len()).into()))
    }

    pub fn has(&self, rows: &Range<usize>) -> bool {
        self.sides(rows).next().is_some()
    }

    /// Adds Σ sign·multiplier.
    pub fn add_multipliers(&self, rows: &Range<usize>, out: &mut [f64]) {
        self.sides(rows).for_each(|(k, [_, multipliers])| vector::axpy(SIGNS[k], multipliers, out));
    }

    /// A full step makes Σ sign·multiplier = offset + weight·dv. Adds those two.
    pub fn linearize(&self, view: View, weight: &mut [f64], offset: &mut [f64]) {
        for (k, [slacks, multipliers]) in self.sides(view.rows) {
            let (weight, offset) = (&mut *weight, &mut *offset);
            vectorized(
                #[inline(always)]
                move || {
                    let (n, row) = (view.rows.len(), view.reader(k, &self.predicted));
                    let (slacks, multipliers) = (&slacks[..n], &multipliers[..n]);
                    let (weight, offset) = (&mut weight[..n], &mut offset[..n]);
                    for i in 0..n {
                        let Row { sign, multiplier, inverse, infeasibility, product } =
                            row(i, slacks[i], multipliers[i]);
                        weight[i] += multiplier * inverse;
                        offset[i] += sign * (product - multiplier * infeasibility) * inverse;
                    }
                },
            );
        }
    }

    /// Adds to `reach` what the direction `dv` does, and keeps it if it is the predictor.
    pub fn probe(&mut self, view: View, dv: &[f64], reach: &mut Reach) {
        for (k, [slacks, multipliers]) in self.sides(view.rows) {
            let (steepest, [linear, square]) = (reach.steepest, &mut reach.sums);
            let predicted = &self.predicted;
            reach.steepest = vectorized(
                #[inline(always)]
                move || {
                    let (n, row) = (view.rows.len(), view.reader(k, predicted));
                    let (slacks, multipliers, dv) = (&slacks[..n], &multipliers[..n], &dv[..n]);
                    let (linear, square) = (&mut linear[..n], &mut square[..n]);
                    let [mut of_slacks, mut of_multipliers] = steepest;
                    for i in 0..n {
                        let row = row(i, slacks[i], multipliers[i]);
                        let [ds, dm] = row.changes(dv[i]);
                        of_slacks = of_slacks.with(-ds * row.inverse);
                        of_multipliers = of_multipliers.with(row.masked(-dm / row.multiplier));
                        linear[i] += row.multiplier * ds;
                        square[i] += ds * dm;
                    }
                    [of_slacks, of_multipliers]
                },
            );
        }
        if matches!(view.target, Target::Zero) && self.has(view.rows) {
            self.predicted[view.rows.clone()].copy_from_slice(dv);
        }
    }

    /// Takes steps of these lengths in the slacks and the multipliers. Returns the sum of their
    /// products after it.
    pub fn advance(&mut self, view: View, dv: &[f64], [a, b]: [f64; 2]) -> f64 {
        let (mut products, predicted) = (0.0, &self.predicted);
        for (k, place) in self.places(view.rows) {
            let (slacks, multipliers) = self.stored[place].split_at_mut(view.rows.len());
            vectorized(
                #[inline(always)]
                || {
                    let (n, row) = (view.rows.len(), view.reader(k, predicted));
                    let (slacks, multipliers) = (&mut slacks[..n], &mut multipliers[..n]);
                    let (dv, a, b) = (&dv[..n], a, b);
                    for i in 0..n {
                        let [ds, dm] = row(i, slacks[i], multipliers[i]).changes(dv[i]);
                        slacks[i] += a * ds;
                        multipliers[i] += b * dm;
                    }
                },
            );
            products += vector::dot(slacks, multipliers);
        }
        products
    }
}
