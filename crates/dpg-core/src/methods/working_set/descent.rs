//! The inner problem on the working set: a quadratic model of the loss, plus the entries' terms.
//!
//! Coordinate descent finds which entries rest. Alike columns slow it down, so whenever its sweeps
//! have cost what a factorization would, the free entries take Newton's step within their pieces.

use super::columns::Columns;
use super::entry::{Entry, Piece};
use dpg_linalg::{Cholesky, Deadline, Result, memory};

/// The most free entries that are factored, and the most sweeps of one inner solve.
const MOST_FACTORED: usize = 4096;
const MOST_SWEEPS: usize = 100;
/// The share of its diagonal that makes a singular Gram matrix definite.
const RIDGES: [f64; 3] = [1e-13, 1e-10, 1e-6];

/// The point, and the model of the loss there.
pub struct Model<'a> {
    pub columns: &'a Columns,
    pub entries: &'a [Entry],
    pub set: &'a [u32],
    pub x: &'a mut [f64],
    /// Its gradient and curvature in each row.
    pub pull: &'a mut [f64],
    pub weights: &'a [f64],
}

impl Model<'_> {
    fn gradient(&self, j: usize) -> f64 {
        self.columns.sum(j, |c| c, self.pull)
    }

    fn move_to(&mut self, j: usize, value: f64) {
        if value != self.x[j] {
            self.columns.add(j, value - self.x[j], Some(self.weights), self.pull);
            self.x[j] = value;
        }
    }
}

/// A free entry during Newton's step.
#[derive(Clone, Copy)]
struct Free {
    index: usize,
    piece: Piece,
    value: f64,
    slope: f64,
}

pub struct Descent {
    /// The curvature of the model along each member of the set.
    diagonal: Vec<f64>,
    chosen: Vec<u32>,
    free: Vec<Free>,
    cholesky: Cholesky,
    capacity: usize,
    room: Vec<f64>,
    spare: Vec<f64>,
    /// The entries of C that sweeps have read since the latest factorization.
    work: usize,
    pub factorizations: usize,
}

impl Descent {
    pub fn new(columns: &Columns, n: usize, m: usize) -> Result<Self> {
        let capacity = n.min(2 * m + 64).min(MOST_FACTORED);
        Ok(Self {
            diagonal: memory::reserved(n)?,
            chosen: memory::reserved(n)?,
            free: memory::reserved(capacity)?,
            cholesky: Cholesky::new(capacity)?,
            capacity,
            room: memory::zeros(columns.room_for_gram(capacity, m))?,
            spare: memory::zeros(2 * capacity)?,
            work: 0,
            factorizations: 0,
        })
    }

    pub fn reset(&mut self) {
        (self.work, self.factorizations) = (0, 0);
    }

    /// Goes on until a sweep meets no violation above `target` times the norm of its column.
    pub fn solve(&mut self, model: &mut Model, inverse_norms: &[f64], target: f64) {
        let curvature = |&j: &u32| model.columns.sum(j as usize, |c| c * c, model.weights);
        self.diagonal.clear();
        // Along a zero column any length of step is right.
        self.diagonal
            .extend(model.set.iter().map(curvature).map(|h| if h > 0.0 { h } else { 1e-8 }));
        for _ in 0..MOST_SWEEPS {
            let (mut worst, mut of_free) = (0.0f64, 0);
            self.chosen.clear();
            for (&j, &curvature) in model.set.iter().zip(&self.diagonal) {
                let (index, j) = (j, j as usize);
                let (entry, gradient) = (&model.entries[j], model.gradient(j));
                let violation = entry.violation(model.x[j], gradient);
                if violation > 0.0 {
                    worst = worst.max(violation * inverse_norms[j]);
                    model.move_to(j, entry.minimizer(model.x[j], gradient, curvature));
                }
                self.work += model.columns.entry_count(j);
                if let [left, right] = entry.slopes(model.x[j])
                    && left == right
                {
                    self.chosen.push(index);
                    of_free += model.columns.entry_count(j);
                }
            }
            if worst <= target || Deadline::seconds_left() <= 0.0 {
                return;
            }
            let order = self.chosen.len();
            if (1..=self.capacity).contains(&order)
                && self.work
                    >= of_free * model.columns.passes_for_gram(order) / 2 + order.pow(3) / 64
                && self.factor(model)
            {
                self.take_newton_step(model);
            }
        }
    }

    fn factor(&mut self, model: &Model) -> bool {
        (self.work, self.factorizations) = (0, self.factorizations + 1);
        self.free.clear();
        self.free.extend(self.chosen.iter().filter_map(|&j| {
            let (index, value) = (j as usize, model.x[j as usize]);
            let slope = model.gradient(index) + model.entries[index].slopes(value)[0];
            Some(Free { index, piece: model.entries[index].piece(value)?, value, slope })
        }));
        RIDGES.into_iter().any(|ridge| {
            let mut gram = self.cholesky.matrix_mut(self.free.len());
            model.columns.write_gram(&self.chosen, model.weights, &mut self.room, gram.view_mut());
            for (entry, free) in gram.diag_mut().iter_mut().zip(&self.free) {
                *entry += ridge * *entry + free.piece.curvature;
                *entry = if *entry > 0.0 { *entry } else { 1e-8 };
            }
            self.cholesky.factor()
        })
    }

    /// Each entry that reaches the end of its piece stays there, and the others go on without it.
    fn take_newton_step(&mut self, model: &mut Model) {
        while !self.free.is_empty() {
            let step = &mut self.spare[..self.free.len()];
            step.iter_mut().zip(&self.free).for_each(|(step, free)| *step = -free.slope);
            self.cholesky.solve(step);
            let (mut length, mut blocked) = (1.0, None);
            for (k, (free, &step)) in self.free.iter().zip(&*step).enumerate() {
                let end = if step > 0.0 { free.piece.hi } else { free.piece.lo };
                if step != 0.0 && (end - free.value) / step < length {
                    (length, blocked) = ((end - free.value) / step, Some((k, end)));
                }
            }
            for (free, step) in self.free.iter_mut().zip(&*step) {
                free.value = (free.value + length * step).clamp(free.piece.lo, free.piece.hi);
                free.slope *= 1.0 - length;
            }
            let Some((k, end)) = blocked else { break };
            model.move_to(self.free.remove(k).index, end);
            self.cholesky.remove(k, &mut self.spare);
        }
        self.free.iter().for_each(|free| model.move_to(free.index, free.value));
    }
}
