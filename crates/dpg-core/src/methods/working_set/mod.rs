//! Proximal Newton steps on a working set, for a smooth loss of Cx plus a piecewise term of each
//! entry of x. Where most entries rest at a corner or a wall, as in the lasso, an iteration reads C
//! once. It then works on the free entries and on as many again of those that most want to move.

mod columns;
mod descent;
mod entry;
mod statement;

pub(super) use statement::{most_can_rest, size};

use super::{Counts, Goal, Iteration, Step};
use crate::Method;
use crate::point::{Point, Start, copy_or_zero};
use crate::scaling::ROUNDING;
use crate::terms::Terms;
use columns::Columns;
use descent::{Descent, Model};
use dpg_linalg::{Result, memory, vector};
use statement::Statement;

/// The fewest resting entries that join a working set.
const FEWEST: usize = 64;
/// The share of the violation that an inner solve leaves, while resting entries have much of it
/// and once they do not.
const ROUGH: f64 = 0.2;
const FINE: f64 = 1e-3;
/// The first share of the loss's greatest curvature that is added to all rows, and the least.
const DAMPING: [f64; 2] = [1e-3, 1e-12];
/// So many iterations that do not halve the violation end the solve.
const PATIENCE: usize = 30;

pub(super) struct WorkingSet {
    statement: Statement,
    columns: Columns,
    descent: Descent,
    inverse_norms: Vec<f64>,
    /// x, y = Cx, the gradient z of the loss there, and C'z.
    x: Vec<f64>,
    y: Vec<f64>,
    z: Vec<f64>,
    slope: Vec<f64>,
    /// The free entries, and after them the resting ones with their violations over their norms.
    set: Vec<u32>,
    resting: Vec<(f64, u32)>,
    /// The worst of those violations among the free entries and among the others.
    worst: [f64; 2],
    /// The violation that was last halved, and the iterations since then.
    record: (f64, usize),
    damping: f64,
    backtracks: usize,
    /// The end of the inner solve, the curvature of the loss, and two more vectors of its rows.
    next: Vec<f64>,
    weights: Vec<f64>,
    spare: [Vec<f64>; 2],
}

impl WorkingSet {
    pub fn new(terms: &Terms) -> Result<Self> {
        let statement = Statement::new(terms)?;
        let (n, m, columns) = (statement.c.cols(), statement.c.rows(), Columns::new(&statement.c)?);
        let ([x, slope, next, mut inverse_norms], [y, z, weights]) =
            (memory::vectors(n)?, memory::vectors(m)?);
        statement.c.write_column_squares(&mut inverse_norms);
        vector::map(
            &mut inverse_norms,
            [],
            |square, []| if square > 0.0 { square.sqrt().recip() } else { 1.0 },
        );
        Ok(Self {
            descent: Descent::new(&columns, n, m)?,
            statement,
            columns,
            inverse_norms,
            x,
            y,
            z,
            slope,
            set: memory::reserved(n)?,
            resting: memory::reserved(n)?,
            worst: [0.0; 2],
            record: (0.0, 0),
            damping: 0.0,
            backtracks: 0,
            next,
            weights,
            spare: memory::vectors(m)?,
        })
    }

    /// Finds the gradients at y, and sorts the entries into free and resting ones.
    fn survey(&mut self, terms: &mut Terms) -> Result<()> {
        self.statement.write_gradient(terms, &self.y, &mut self.z)?;
        self.statement.c.apply_adjoint(&self.z, &mut self.slope);
        self.set.clear();
        self.resting.clear();
        self.worst = [0.0; 2];
        for (j, entry) in self.statement.entries.iter().enumerate() {
            let [left, right] = entry.slopes(self.x[j]);
            let violation = entry.violation(self.x[j], self.slope[j]) * self.inverse_norms[j];
            let worst = &mut self.worst[usize::from(left != right)];
            *worst = vector::worst(*worst, violation);
            if left == right {
                self.set.push(j as u32);
            } else {
                self.resting.push((violation, j as u32));
            }
        }
        Ok(())
    }

    fn complete_set(&mut self) {
        let count = self.set.len().max(FEWEST).min(self.resting.len());
        if count < self.resting.len() {
            self.resting.select_nth_unstable_by(count, |a, b| b.0.total_cmp(&a.0));
        }
        self.set.extend(self.resting[..count].iter().map(|resting| resting.1));
        self.set.sort_unstable();
        self.columns.fetch(&self.set);
    }

    /// Armijo's length of the step to `next`, along which y changes by the first spare vector.
    fn search(&mut self, terms: &mut Terms) -> Result<f64> {
        let ([change, trial], entries) = (&mut self.spare, &self.statement.entries);
        let of_entries = |length: f64| -> f64 {
            let term = |j: usize| entries[j].value(self.x[j] + length * (self.next[j] - self.x[j]));
            self.set.iter().map(|&j| term(j as usize)).sum()
        };
        let (of_loss, own) = (terms.g.value(&self.y)?, of_entries(0.0));
        let promise = vector::dot(&self.z, change) + of_entries(1.0) - own;
        let (blur, mut length) = (ROUNDING * (of_loss.abs() + own.abs()), 1.0);
        while length > 1e-9 {
            vector::map(trial, [&self.y, change], |_, [y, change]| y + length * change);
            let rise = terms.g.value(trial)? - of_loss + of_entries(length) - own;
            if rise <= 0.01 * length * promise + blur {
                break;
            }
            (length, self.backtracks) = (0.5 * length, self.backtracks + 1);
        }
        self.damping = (self.damping * if length == 1.0 { 0.1 } else { 10.0 / length.sqrt() })
            .clamp(DAMPING[1], 1.0);
        Ok(length)
    }
}

impl Iteration for WorkingSet {
    fn method(&self) -> Method {
        Method::WorkingSet
    }

    fn start(&mut self, terms: &mut Terms, start: Start) -> Result<()> {
        self.statement.refresh(terms);
        copy_or_zero(start.x, &mut self.x);
        for (x, entry) in self.x.iter_mut().zip(&self.statement.entries) {
            let (lo, hi) = entry.penalty.domain();
            *x = vector::clamp(*x, lo, hi);
        }
        if self.x.iter().all(|&x| x == 0.0) {
            self.y.fill(0.0);
        } else {
            self.statement.c.apply(&self.x, &mut self.y);
        }
        (self.record, self.damping, self.backtracks) = ((f64::INFINITY, 0), DAMPING[0], 0);
        self.descent.reset();
        self.survey(terms)
    }

    fn step(&mut self, terms: &mut Terms, _: Goal) -> Result<Step> {
        let is_quadratic = self.statement.is_quadratic(terms);
        self.complete_set();
        self.statement.write_curvature(terms, [&self.y, &self.z], &mut self.weights)?;
        if !is_quadratic {
            let most = terms.g.function().smoothness().max(vector::max_abs(&self.weights));
            let added = self.damping * if most.is_normal() { most } else { 1.0 };
            vector::map(&mut self.weights, [], |weight, []| weight + added);
        }
        let ([change, pull], [free, resting]) = (&mut self.spare, self.worst);
        self.next.copy_from_slice(&self.x);
        pull.copy_from_slice(&self.z);
        let (columns, entries, set) = (&self.columns, &self.statement.entries[..], &self.set[..]);
        let mut model =
            Model { columns, entries, set, x: &mut self.next, pull, weights: &self.weights };
        let target = (ROUGH * resting).max(FINE * free);
        self.descent.solve(&mut model, &self.inverse_norms, target);

        change.fill(0.0);
        let moved = set.iter().map(|&j| j as usize).filter(|&j| self.next[j] != self.x[j]);
        moved.for_each(|j| columns.add(j, self.next[j] - self.x[j], None, change));
        if !vector::is_finite(change) {
            return Ok(Step::one(f64::NAN));
        }
        let length = if is_quadratic { 1.0 } else { self.search(terms)? };
        vector::map(&mut self.x, [&self.next], |x, [next]| {
            if length == 1.0 { next } else { x + length * (next - x) }
        });
        vector::axpy(length, &self.spare[0], &mut self.y);
        // The sum of the changes may have gathered rounding.
        if self.record.1 % 4 == 3 {
            self.statement.c.apply(&self.x, &mut self.y);
        }
        self.survey(terms)?;

        let worst = vector::worst(self.worst[0], self.worst[1]);
        self.record = if worst < 0.5 * self.record.0 {
            (worst, 0)
        } else {
            (self.record.0, self.record.1 + 1)
        };
        let scale =
            vector::largest([&self.slope, &self.inverse_norms], |[slope, inverse]| slope * inverse);
        let estimate = if worst == 0.0 {
            0.0
        } else {
            worst / scale.max(1e-6 * vector::norm(&self.y)).max(worst)
        };
        Ok(Step { iterations: 1, estimate, exhausted: worst == 0.0 || self.record.1 >= PATIENCE })
    }

    fn candidate(&mut self, _: &mut Terms, point: &mut Point) -> Result<()> {
        self.statement.write_point([&self.x, &self.slope, &self.y, &self.z], point);
        Ok(())
    }

    fn counts(&self) -> Counts {
        Counts {
            backtracks: self.backtracks,
            factorizations: self.descent.factorizations,
            restarts: 0,
        }
    }

    fn check_spacing(&self) -> usize {
        10
    }
}
