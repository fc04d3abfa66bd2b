//! The penalties of all rows, stored by field. Most fields are the same for long stretches.

use crate::methods::interior_point::tiles::{Profile, tiles};
use dpg_linalg::Result;
use dpg_prox::Penalty;
use std::ops::Range;

pub(super) struct Penalties {
    pub count: usize,
    fields: [Profile; 5],
}

/// The penalties of a tile.
#[derive(Clone, Copy)]
pub(super) struct PenaltyTile<'a> {
    pub lo: &'a [f64],
    pub hi: &'a [f64],
    pub slope_below: &'a [f64],
    pub slope_above: &'a [f64],
    pub inverse_curvature: &'a [f64],
}

impl PenaltyTile<'_> {
    #[inline(always)]
    pub fn at(&self, i: usize) -> Penalty {
        Penalty {
            lo: self.lo[i],
            hi: self.hi[i],
            slope_below: self.slope_below[i],
            slope_above: self.slope_above[i],
            inverse_curvature: self.inverse_curvature[i],
        }
    }
}

impl Penalties {
    pub fn new(count: usize) -> Result<Self> {
        let field = || Profile::new(count, 1);
        Ok(Self { count, fields: [field()?, field()?, field()?, field()?, field()?] })
    }

    /// Writes a tile. They come in order, from the first.
    pub fn set(&mut self, rows: &Range<usize>, penalties: &[Penalty]) {
        let [lo, hi, slope_below, slope_above, inverse_curvature] = &mut self.fields;
        lo.set(rows, penalties.iter().map(|penalty| penalty.lo));
        hi.set(rows, penalties.iter().map(|penalty| penalty.hi));
        slope_below.set(rows, penalties.iter().map(|penalty| penalty.slope_below));
        slope_above.set(rows, penalties.iter().map(|penalty| penalty.slope_above));
        inverse_curvature.set(rows, penalties.iter().map(|penalty| penalty.inverse_curvature));
    }

    pub fn tile(&self, rows: &Range<usize>) -> PenaltyTile<'_> {
        let [lo, hi, slope_below, slope_above, inverse_curvature] =
            self.fields.each_ref().map(|field| field.tile(rows));
        PenaltyTile { lo, hi, slope_below, slope_above, inverse_curvature }
    }

    /// Visits every row with its penalty.
    #[inline(always)]
    pub fn each(&self, mut visit: impl FnMut(usize, Penalty)) {
        for rows in tiles(self.count) {
            let tile = self.tile(&rows);
            (0..rows.len()).for_each(|k| visit(rows.start + k, tile.at(k)));
        }
    }
}
