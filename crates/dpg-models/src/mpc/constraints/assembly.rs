//! The rows of A are the whole trajectory, then the rates, the general rows and the norms, each for
//! one stage after another. A norm is a second-order cone whose first row is 0, moved by the radius.

use super::{CENTER, Constraints, MATRICES, NORM_MATRICES, PREVIOUS, RADIUS};
use dpg_linalg::{Entries, Matrix, Result, Sparse, memory, vector};
use dpg_operator::Operator;
use dpg_prox::{Function, functions, rules, sets};

impl Constraints {
    /// Writes the options at this `offset` within their kind, for all bounded rows.
    fn spread(&self, offset: usize, default: f64, mut out: &mut [f64]) {
        for kinds in [0..2, 2..3, 3..4] {
            for (stage, kind) in
                (0..self.horizon).flat_map(|stage| kinds.clone().map(move |kind| (stage, kind)))
            {
                let out =
                    out.split_off_mut(..self.size(4 * kind)).expect("there is room for all rows");
                match self.at(4 * kind + offset, stage) {
                    [] => out.fill(default),
                    values => out.copy_from_slice(values),
                }
            }
        }
    }

    /// Entry i of the product of x₀ with the matrix that is option k.
    fn first_product(&self, k: usize, i: usize) -> f64 {
        self.at(k, 0).chunks(self.states).nth(i).map_or(0.0, |row| vector::dot(row, &self.initial))
    }

    /// What is known of the first stage, u₋₁ and x₀, moves from the rows into the bounds.
    pub(super) fn write_bounds(&mut self) {
        let mut bounds = std::mem::take(&mut self.bounds);
        let rates = self.horizon * (self.states + self.inputs);
        let rows = rates + self.horizon * self.rates;
        for ((offset, free), out) in
            [f64::NEG_INFINITY, f64::INFINITY].into_iter().enumerate().zip(&mut bounds)
        {
            self.spread(offset, free, out);
            for (i, bound) in out[rates..][..self.rates].iter_mut().enumerate() {
                *bound = self.values[PREVIOUS].get(i).map_or(free, |previous| *bound + previous);
            }
            (0..self.rows).for_each(|i| out[rows + i] -= self.first_product(MATRICES, i));
        }
        self.bounds = bounds;
    }

    pub(super) fn write_prices(&mut self) {
        let mut prices = std::mem::take(&mut self.prices);
        if self.is_soft {
            let (linear, quadratic) = prices.split_at_mut(self.bounds[0].len());
            self.spread(2, f64::NAN, linear);
            self.spread(3, 0.0, quadratic);
            let default = |quadratic: f64| if quadratic > 0.0 { 0.0 } else { f64::INFINITY };
            vector::map(
                linear,
                [quadratic],
                |own, [quadratic]| if own.is_nan() { default(quadratic) } else { own },
            );
        }
        self.prices = prices;
    }

    pub(super) fn write_apex(&mut self) {
        let mut apex = std::mem::take(&mut self.apex);
        apex.clear();
        for stage in 0..self.horizon {
            let mut rows = 0..;
            for (&size, radius) in self.norm_sizes.iter().zip(self.at(RADIUS, stage)) {
                apex.push(-radius);
                apex.extend(rows.by_ref().take(size).map(|i| {
                    let known = if stage == 0 { self.first_product(NORM_MATRICES, i) } else { 0.0 };
                    self.at(CENTER, stage).get(i).unwrap_or(&0.0) - known
                }));
            }
        }
        self.apex = apex;
    }

    pub(super) fn write_entries(&mut self) {
        let ([mut rows, mut cols], mut entries) =
            (std::mem::take(&mut self.places), std::mem::take(&mut self.entries));
        rows.clear();
        cols.clear();
        entries.clear();
        let mut push = |i: usize, j: usize, entry: f64| {
            rows.push(i);
            cols.push(j);
            entries.push(entry);
        };
        let (nx, nu, width) = (self.states, self.inputs, self.states + self.inputs);
        let mut row = self.horizon * width;
        (0..row).for_each(|i| push(i, i, 1.0));
        for j in (0..self.horizon).flat_map(|stage| (0..self.rates).map(move |i| stage * width + i))
        {
            j.checked_sub(width).inspect(|&before| push(row, before, -1.0));
            push(row, j, 1.0);
            row += 1;
        }
        for (first, sizes, lead) in
            [(MATRICES, &[self.rows][..], 0), (NORM_MATRICES, &self.norm_sizes, 1)]
        {
            for (stage, start) in (0..self.horizon).map(|stage| (stage, stage * width)) {
                let mut own = 0..;
                for &size in sizes {
                    row += lead;
                    for i in own.by_ref().take(size) {
                        let parts = [
                            (start.checked_sub(nx), nx),
                            (Some(start), nu),
                            (Some(start + nu), nx),
                        ];
                        for (k, (start, length)) in (first..).zip(parts) {
                            let Some((start, line)) =
                                start.zip(self.at(k, stage).chunks(length).nth(i))
                            else {
                                continue;
                            };
                            (start..).zip(line).for_each(|(j, &entry)| push(row, j, entry));
                        }
                        row += 1;
                    }
                }
            }
        }
        (self.places, self.entries) = ([rows, cols], entries);
    }

    pub(super) fn write_all(&mut self) {
        self.write_bounds();
        self.write_prices();
        self.write_apex();
        self.write_entries();
    }

    pub(super) fn listed(&self) -> Entries<'_> {
        Entries { rows: &self.places[0], cols: &self.places[1], values: &self.entries }
    }

    pub fn function(&self) -> Result<Function> {
        let [lo, hi] = &self.bounds;
        let bounds = if self.is_soft {
            functions::soft_bounds(lo, hi, &self.prices)?
        } else {
            sets::box_set(lo, hi)?
        };
        if self.apex.is_empty() {
            return Ok(bounds);
        }
        let sizes = memory::collect(
            self.norm_sizes.iter().cycle().take(self.horizon * self.norm_sizes.len()),
        )?;
        let cones = memory::map_parts(sizes.into_iter(), |size| sets::second_order_cone(size + 1))?;
        rules::separable_sum(&[
            bounds,
            rules::translate(rules::separable_sum(&cones)?, &self.apex)?,
        ])
    }

    pub fn operator(&self) -> Result<Operator> {
        let (m, n) =
            (self.bounds[0].len() + self.apex.len(), self.horizon * (self.states + self.inputs));
        if m == n {
            return dpg_operator::identity(n);
        }
        let a = Matrix::from(Sparse::zeros(m, n)?).with_entries(&self.listed(), false)?;
        if m == n + self.horizon * self.rates {
            dpg_operator::matrix(a)
        } else {
            dpg_operator::changing_matrix(a)
        }
    }
}
