//! Runs of rows that stay in the first-level cache, and data that is read by them.

use crate::methods::common::quasi_definite::Row;
use dpg_linalg::{Banded, Result, memory};
use std::ops::Range;

pub(crate) const TILE: usize = 256;
/// The tiles that a [`Profile`] stores apart from the rest, since one number written to a long
/// array takes a large page.
const NEAR: usize = 8;

pub(crate) fn tiles(count: usize) -> impl DoubleEndedIterator<Item = Range<usize>> {
    (0..count).step_by(TILE).map(move |start| start..count.min(start + TILE))
}

/// `stride` numbers for each row. A tile like the one before it is not stored again, so stretches
/// of equal rows take neither pages nor bandwidth.
pub(crate) struct Profile {
    /// For each tile, which of the stored ones it is.
    slots: Vec<u32>,
    stored: [Vec<f64>; 2],
    stride: usize,
    is_zero: bool,
}

impl Profile {
    /// Room for `count` rows.
    pub fn new(count: usize, stride: usize) -> Result<Self> {
        let near = count.min(NEAR * TILE);
        let stored = [memory::zeros(near * stride)?, memory::zeros((count - near) * stride)?];
        Ok(Self { slots: memory::zeros(count.div_ceil(TILE))?, stored, stride, is_zero: true })
    }

    /// `count` times the same row.
    pub fn uniform(count: usize, row: &[f64]) -> Result<Self> {
        let first = memory::collect(row.iter().copied().cycle().take(TILE * row.len()))?;
        let (slots, is_zero) = (memory::zeros(count.div_ceil(TILE))?, are_zero(row));
        Ok(Self { slots, stored: [first, Vec::new()], stride: row.len(), is_zero })
    }

    /// One number for each row.
    pub fn of(count: usize, value: impl Fn(usize) -> f64) -> Result<Self> {
        let mut profile = Self::new(count, 1)?;
        tiles(count).for_each(|rows| profile.set(&rows, rows.clone().map(&value)));
        Ok(profile)
    }

    /// Becomes the band of [`Banded::form_product`].
    pub fn set_product<'a>(
        &mut self,
        factor: &Banded,
        rows: impl Iterator<Item = (Row<'a>, f64)>,
        weight: impl Fn(usize) -> f64,
        spare: &mut [f64],
    ) {
        let (mut buffer, mut done) = ([0.0; TILE * (Banded::MAX_WIDTH + 1)], 0..0);
        factor.form_product(rows, weight, [spare, &mut buffer[..TILE * self.stride]], |band| {
            done = done.end..done.end + band.len() / self.stride;
            self.set(&done, band.iter().copied());
        });
    }

    /// The array that holds a slot, and where.
    #[inline(always)]
    fn locate(&self, slot: u32, rows: &Range<usize>) -> (usize, Range<usize>) {
        let far = usize::from(slot as usize >= NEAR);
        let start = (slot as usize - far * NEAR) * TILE;
        (far, start * self.stride..(start + rows.len()) * self.stride)
    }

    /// Writes a tile. They come in order, from the first.
    #[inline(always)]
    pub fn set(&mut self, rows: &Range<usize>, values: impl Iterator<Item = f64>) {
        let latest = (rows.start / TILE).checked_sub(1).map(|before| self.slots[before]);
        let free = latest.map_or(0, |slot| slot + 1);
        let (array, place) = self.locate(free, rows);
        self.stored[array][place].iter_mut().zip(values).for_each(|(out, value)| *out = value);
        let written = self.slot(free, rows);
        let alike = |&slot: &u32| {
            self.slot(slot, rows).iter().zip(written).fold(true, |all, (a, b)| all & (a == b))
        };
        let slot = latest.filter(alike).unwrap_or(free);
        self.is_zero = slot == 0 && if latest.is_none() { are_zero(written) } else { self.is_zero };
        self.slots[rows.start / TILE] = slot;
    }

    #[inline(always)]
    fn slot(&self, slot: u32, rows: &Range<usize>) -> &[f64] {
        let (array, place) = self.locate(slot, rows);
        &self.stored[array][place]
    }

    #[inline(always)]
    pub fn tile(&self, rows: &Range<usize>) -> &[f64] {
        self.slot(self.slots[rows.start / TILE], rows)
    }

    pub fn is_zero(&self) -> bool {
        self.is_zero
    }

    /// The last number of row `i`.
    #[inline(always)]
    pub fn at(&self, i: usize) -> f64 {
        self.tile(&(i - i % TILE..i + 1))[(i % TILE + 1) * self.stride - 1]
    }
}

fn are_zero(values: &[f64]) -> bool {
    values.iter().all(|&value| value == 0.0)
}

/// The largest positive number so far, kept as bits: they order alike, and vectorize.
#[derive(Clone, Copy, Default)]
pub(crate) struct Steepest(i64);

impl Steepest {
    #[inline(always)]
    pub fn with(self, value: f64) -> Self {
        Self(self.0.max(value.to_bits() as i64))
    }

    pub fn value(self) -> f64 {
        f64::from_bits(self.0 as u64)
    }
}
