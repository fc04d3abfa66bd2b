//! Passes over a single-precision copy of A that lose no accuracy. They form only the changes in
//! Ax and A'z since a reference, so their error shrinks with the steps. Once the steps are small
//! beside the way travelled, a pass over A itself clears what has added up.

use dpg_linalg::single_rows::{SingleRows, Singles, flushed, narrow};
use dpg_linalg::{Dense, Result, memory, vector};

/// A smaller matrix stays in a second-level cache.
const LEAST_ENTRIES: usize = 1 << 18;
/// The passes of a solve that may be in single precision. The copy costs two or three, so a short solve makes
/// none; a long one may be drifting along a ray, which has to be exact to prove anything.
const SINGLE_PASSES: std::ops::Range<usize> = 3..2000;
/// The error so far is about 1e-7 of the way, and is to stay well below a step.
const LEAST_STEP: f64 = 1e-3;

pub(crate) struct Increments {
    /// The rows of A over their norms, once `is_copied`.
    rows: SingleRows,
    is_copied: bool,
    norms: Vec<f64>,
    /// The reference: the latest pass over all rows.
    x: Vec<f64>,
    ax: Vec<f64>,
    z: Vec<f64>,
    atz: Vec<f64>,
    /// The changes in x and A'z, in `units`.
    dx: Singles,
    datz: Singles,
    units: [f64; 2],
    /// How far x and z have travelled since the latest exact pass.
    distances: [f64; 2],
    is_stale: bool,
    passes: usize,
    /// The latest pass that cleared the error of those in single precision.
    cleared_at: Option<usize>,
}

impl Increments {
    pub fn new(a: &Dense, row_norms: &[f64]) -> Result<Option<Self>> {
        let (m, n) = (a.rows(), a.cols());
        if m * n < LEAST_ENTRIES {
            return Ok(None);
        }
        let rows = SingleRows::new(m, n)?;
        let ([mut norms, ax, z], [x, atz]) = (memory::vectors(m)?, memory::vectors(n)?);
        norms.copy_from_slice(row_norms);
        Ok(Some(Self {
            dx: Singles::new(rows.width())?,
            datz: Singles::new(rows.width())?,
            rows,
            is_copied: false,
            norms,
            x,
            ax,
            z,
            atz,
            units: [0.0; 2],
            distances: [0.0; 2],
            is_stale: true,
            passes: 0,
            cleared_at: None,
        }))
    }

    pub fn restart(&mut self) {
        (self.passes, self.is_stale, self.distances, self.cleared_at) = (0, true, [0.0; 2], None);
    }

    /// Whether A'z has jumped in the latest pass or the one before, so that its differences over
    /// two iterates are not those of a product.
    pub fn has_jumped(&self) -> bool {
        self.cleared_at.is_some_and(|pass| self.passes <= pass + 1)
    }

    /// Prepares a pass at `x`, and returns whether it is in single precision. `spare` is as long as x.
    pub fn begin(&mut self, a: &Dense, x: &[f64], complete: bool, spare: &mut [f64]) -> bool {
        self.passes += 1;
        // Only a pass over all rows can end a run of those in single precision.
        let over = self.passes > SINGLE_PASSES.end && (complete || self.distances[1] == 0.0);
        if self.passes <= SINGLE_PASSES.start || over || (self.is_stale && complete) {
            return false;
        }
        vector::map(spare, [x, &self.x], |_, [x, reference]| x - reference);
        let largest_term = vector::largest([&self.z, &self.norms], |[z, norm]| z * norm);
        self.units = [vector::max_abs(spare).max(f64::MIN_POSITIVE), largest_term];
        if !self.units.iter().all(|unit| unit.is_normal()) {
            return false;
        }
        if !std::mem::replace(&mut self.is_copied, true) {
            let row = a.row_reader();
            (0..a.rows()).for_each(|i| self.rows.store(i, row(i), self.norms[i].recip()));
        }
        narrow(spare, self.units[0].recip(), &mut self.dx);
        self.datz.fill(0.0);
        true
    }

    /// outₖ = (Ax)ᵢ for i = row(k).
    pub fn products(&self, row: impl Fn(usize) -> usize, out: &mut [f64]) {
        for (out, first) in out.chunks_mut(4).zip((0..).step_by(4)) {
            let rows = [0, 1, 2, 3].map(|k| row(first + k.min(out.len() - 1)));
            for ((out, i), change) in out.iter_mut().zip(rows).zip(self.rows.dots(rows, &self.dx)) {
                *out = self.ax[i] + f64::from(change) * self.units[0] * self.norms[i];
            }
        }
    }

    /// Adds the share in A'z of the rows from `start` on.
    pub fn add(&mut self, start: usize, z: &[f64]) {
        let (mut rows, mut weights, mut count) = ([start; 4], [0.0; 4], 0);
        for (i, z) in (start..).zip(z).filter(|&(i, z)| *z != self.z[i]) {
            if count == 0 {
                (rows, weights) = ([i; 4], [0.0; 4]);
            }
            rows[count] = i;
            weights[count] = flushed((z - self.z[i]) * self.norms[i] / self.units[1]);
            count = (count + 1) % 4;
            if count == 0 {
                self.rows.add(rows, weights, &mut self.datz);
            }
        }
        if count > 0 {
            self.rows.add(rows, weights, &mut self.datz);
        }
    }

    pub fn write_adjoint(&self, atz: &mut [f64]) {
        for ((atz, reference), &change) in atz.iter_mut().zip(&self.atz).zip(&*self.datz) {
            *atz = reference + f64::from(change) * self.units[1];
        }
    }

    /// Records entries of Ax in a pass over all rows, which [`Increments::conclude`] ends.
    pub fn record(&mut self, start: usize, ax: &[f64]) {
        self.ax[start..start + ax.len()].copy_from_slice(ax);
    }

    /// Makes that pass the reference.
    pub fn conclude(&mut self, single: bool, [x, z, atz]: [&[f64]; 3]) {
        let steps = [
            vector::largest([x, &self.x], |[x, reference]| x - reference),
            vector::largest([z, &self.z, &self.norms], |[z, reference, norm]| {
                (z - reference) * norm
            }),
        ];
        if !single && self.distances[1] > 0.0 {
            self.cleared_at = Some(self.passes);
        }
        self.distances = [0, 1].map(|k| if single { self.distances[k] + steps[k] } else { 0.0 });
        // A step that is tried again has the same x.
        self.is_stale = (steps[0] > 0.0 && steps[0] < LEAST_STEP * self.distances[0])
            || !(steps[1] >= LEAST_STEP * self.distances[1]);
        self.x.copy_from_slice(x);
        self.z.copy_from_slice(z);
        self.atz.copy_from_slice(atz);
    }
}
