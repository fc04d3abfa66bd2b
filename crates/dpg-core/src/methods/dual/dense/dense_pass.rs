//! One pass over a dense A per iteration. Two products would each stream the matrix from memory;
//! here a few rows give their entries of Ax, their prox and their share of A'z while in cache.

use super::mixed_precision::Increments;
use crate::methods::dual::dual_map::DualMap;
use crate::methods::dual::dual_point::DualPoint;
use crate::terms::Terms;
use dpg_linalg::row_kernels::{add_each, dot_each};
use dpg_linalg::{Dense, Matrix, Result, memory};
use dpg_prox::{Abilities, Evaluator};

/// A matrix with fewer entries stays in cache anyway.
const LEAST_ENTRIES: usize = 1 << 16;
/// The entries of the rows in flight: well inside a second-level cache.
const BATCH_ENTRIES: usize = 1 << 12;
const MOST_BATCH_ENTRIES: usize = 1 << 17;
/// The most rows gathered at once when others between them are skipped.
const MOST_GATHERED: usize = 64;
/// A row is screened out after its multiplier was 0 in this many iterations in a row.
const IDLE_LIMIT: u8 = 8;

pub(crate) struct DensePass {
    matrix: Dense,
    batch_rows: usize,
    /// For each row, how long its multiplier has been 0; empty unless rows can be screened.
    idle: Vec<u8>,
    screened: usize,
    increments: Option<Increments>,
}

impl DensePass {
    /// `None` unless A is a large row-major matrix and g has small groups. `shortcuts` allows
    /// screening and single precision.
    pub fn new(terms: &Terms, shortcuts: bool) -> Result<Option<Self>> {
        let Some(Matrix::Dense(matrix)) = terms.a.operator().as_matrix() else { return Ok(None) };
        let (g, m, n) = (terms.g.function(), matrix.rows(), matrix.cols());
        if !matrix.is_row_major() || m * n < LEAST_ENTRIES {
            return Ok(None);
        }
        let mut start = 0;
        while start < m {
            let end = g.group_end(start);
            if end - start > (MOST_BATCH_ENTRIES / n).max(1) {
                return Ok(None);
            }
            start = end;
        }
        let screens = shortcuts && g.has(Abilities::SET | Abilities::ENTRYWISE);
        let idle = memory::zeros(if screens { m } else { 0 })?;
        let batch_rows = (BATCH_ENTRIES / n).next_multiple_of(4).clamp(4, MOST_GATHERED);
        // Without room for the copy of A, all passes are in double precision.
        let increments =
            shortcuts.then(|| Increments::new(matrix, &terms.row_norms).ok()?).flatten();
        Ok(Some(Self { matrix: matrix.clone(), batch_rows, idle, screened: 0, increments }))
    }

    pub fn reset(&mut self) {
        self.increments.iter_mut().for_each(Increments::restart);
        self.idle.fill(0);
        self.screened = 0;
    }

    /// See [`Increments::has_jumped`].
    pub fn has_jumped(&self) -> bool {
        self.increments.as_ref().is_some_and(Increments::has_jumped)
    }

    /// Whether enough rows are screened out for skipping them to pay.
    pub fn can_screen(&self) -> bool {
        self.screened > self.matrix.rows() / 8
    }

    pub fn run(
        &mut self,
        g: &mut Evaluator,
        DualMap { prox_steps: steps, shifted, .. }: &mut DualMap,
        DualPoint { x, z: w, .. }: &DualPoint,
        (y, DualPoint { z, atz, .. }): (&mut [f64], &mut DualPoint),
        screen: bool,
    ) -> Result<()> {
        let complete = !screen;
        let (row, m) = (self.matrix.row_reader(), self.matrix.rows());
        let increments = &mut self.increments;
        let single = increments.as_mut().is_some_and(|it| it.begin(&self.matrix, x, complete, atz));
        let products =
            |increments: &Option<Increments>, index: &dyn Fn(usize) -> usize, out: &mut [f64]| {
                match increments {
                    Some(increments) if single => increments.products(index, out),
                    _ => dot_each(|k| row(index(k)), x, out),
                }
            };
        atz.fill(0.0);
        let mut start = 0;
        while start < m {
            let mut end = start;
            if complete {
                while end < m.min(start + self.batch_rows) {
                    end = if self.idle.is_empty() { g.function().group_end(end) } else { end + 1 };
                }
                products(increments, &|k| start + k, &mut shifted[start..end]);
                increments.iter_mut().for_each(|it| it.record(start, &shifted[start..end]));
                (start..end).for_each(|i| shifted[i] += steps[i] * w[i]);
            } else {
                // A skipped row keeps its shifted value, whose projection gave the multiplier 0.
                let (mut kept, mut ax, mut count) = ([0; MOST_GATHERED], [0.0; MOST_GATHERED], 0);
                while end < m && count < self.batch_rows {
                    kept[count] = end;
                    count += usize::from(self.idle[end] < IDLE_LIMIT);
                    end += 1;
                }
                products(increments, &|k| kept[k], &mut ax[..count]);
                kept[..count].iter().zip(ax).for_each(|(&i, ax)| shifted[i] = ax + steps[i] * w[i]);
            }
            let rows = start..end;
            g.decompose_groups(
                start,
                &shifted[rows.clone()],
                &steps[rows.clone()],
                (&mut y[rows.clone()], &mut z[rows.clone()]),
            )?;
            match increments {
                Some(increments) if single => increments.add(start, &z[rows]),
                _ => add_each(|k| row(start + k), &z[rows], atz),
            }
            start = end;
        }
        if let Some(increments) = increments {
            if single {
                increments.write_adjoint(atz);
            }
            if complete {
                increments.conclude(single, [x, z, atz]);
            }
        }
        for (idle, &z) in self.idle.iter_mut().zip(&*z) {
            *idle = if z == 0.0 { (*idle + 1).min(IDLE_LIMIT) } else { 0 };
        }
        self.screened = self.idle.iter().filter(|&&idle| idle == IDLE_LIMIT).count();
        Ok(())
    }
}
