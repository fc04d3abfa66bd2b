//! The ramps of all rows, stored by field. Most fields are the same for long stretches.

use crate::methods::tiles::{Profile, tiles};
use dpg_linalg::Result;
use dpg_prox::Ramp;
use std::ops::Range;

pub(super) struct Ramps {
    pub count: usize,
    fields: [Profile; 5],
}

/// The ramps of a tile.
#[derive(Clone, Copy)]
pub(super) struct RampTile<'a> {
    pub lo: &'a [f64],
    pub hi: &'a [f64],
    pub slope_below: &'a [f64],
    pub slope_above: &'a [f64],
    pub softness: &'a [f64],
}

impl RampTile<'_> {
    #[inline(always)]
    pub fn at(&self, i: usize) -> Ramp {
        Ramp {
            lo: self.lo[i],
            hi: self.hi[i],
            slope_below: self.slope_below[i],
            slope_above: self.slope_above[i],
            softness: self.softness[i],
        }
    }
}

impl Ramps {
    pub fn new(count: usize) -> Result<Self> {
        let field = || Profile::new(count, 1);
        Ok(Self { count, fields: [field()?, field()?, field()?, field()?, field()?] })
    }

    /// Writes a tile. They come in order, from the first.
    pub fn set(&mut self, rows: &Range<usize>, ramps: &[Ramp]) {
        let [lo, hi, slope_below, slope_above, softness] = &mut self.fields;
        lo.set(rows, ramps.iter().map(|ramp| ramp.lo));
        hi.set(rows, ramps.iter().map(|ramp| ramp.hi));
        slope_below.set(rows, ramps.iter().map(|ramp| ramp.slope_below));
        slope_above.set(rows, ramps.iter().map(|ramp| ramp.slope_above));
        softness.set(rows, ramps.iter().map(|ramp| ramp.softness));
    }

    pub fn tile(&self, rows: &Range<usize>) -> RampTile<'_> {
        let [lo, hi, slope_below, slope_above, softness] =
            self.fields.each_ref().map(|field| field.tile(rows));
        RampTile { lo, hi, slope_below, slope_above, softness }
    }

    /// Visits every row with its ramp.
    #[inline(always)]
    pub fn each(&self, mut visit: impl FnMut(usize, Ramp)) {
        for rows in tiles(self.count) {
            let tile = self.tile(&rows);
            (0..rows.len()).for_each(|k| visit(rows.start + k, tile.at(k)));
        }
    }
}
