//! Rows that are one short filter, shifted by a column each, as differences are. A product then
//! reads no indices.

use crate::methods::common::quasi_definite::Row;
use dpg_linalg::vector;

const MOST_TAPS: usize = 5;

pub(super) struct Stencil {
    taps: [f64; MOST_TAPS],
    count: usize,
}

impl Stencil {
    /// `None` if the filter is too short or too long.
    pub fn new(taps: &[f64]) -> Option<Self> {
        (2..=MOST_TAPS).contains(&taps.len()).then(|| Self {
            taps: std::array::from_fn(|k| taps.get(k).copied().unwrap_or(0.0)),
            count: taps.len(),
        })
    }

    /// The filter of these rows, if they have one.
    pub fn of<'a>(rows: impl Iterator<Item = Row<'a>> + Clone) -> Option<Self> {
        let stencil = Self::new(rows.clone().next()?.1)?;
        let shifted = |(i, row): (usize, Row)| {
            let (&[left, .., right], values) = row else { return false };
            values == stencil.taps()
                && (left as usize, right as usize) == (i, i + stencil.count - 1)
        };
        rows.enumerate().all(shifted).then_some(stencil)
    }

    pub fn taps(&self) -> &[f64] {
        &self.taps[..self.count]
    }

    /// outᵢ = Σₖ tapsₖ·x[i + k]. The taps past `count` are 0, and read the last window again.
    pub fn apply(&self, x: &[f64], out: &mut [f64]) {
        let windows: [&[f64]; MOST_TAPS] =
            std::array::from_fn(|k| &x[k.min(self.count - 1)..][..out.len()]);
        let [t0, t1, t2, t3, t4] = self.taps;
        vector::map(out, windows, |_, [a, b, c, d, e]| {
            (t0 * a + t1 * b) + (t2 * c + t3 * d) + t4 * e
        });
    }

    /// out[i + k] += tapsₖ·zᵢ.
    pub fn add_adjoint(&self, z: &[f64], out: &mut [f64]) {
        (0..self.count).for_each(|k| vector::axpy(self.taps[k], z, &mut out[k..][..z.len()]));
    }
}
