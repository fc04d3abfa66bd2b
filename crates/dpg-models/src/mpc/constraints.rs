//! The g and the A of a controller, from its options.
//!
//! The rows of A are the whole trajectory, then the rates, the general rows and the norms, each for
//! one stage after another. A norm is a second-order cone whose first row is 0, moved by the radius.

use super::{check_stages, trajectory_cost};
use crate::Options;
use crate::options::require_known;
use dpg_core::{Change, Model, Term};
use dpg_linalg::{Entries, Matrix, Result, Sparse, check, fail, memory, vector};
use dpg_operator::Operator;
use dpg_prox::{Function, Update, functions, rules, sets};

/// The first sixteen are four options each of four kinds of bounds.
pub const NAMES: &[&str] = &[
    "input_lo",
    "input_hi",
    "input_penalty",
    "input_quadratic_penalty",
    "state_lo",
    "state_hi",
    "state_penalty",
    "state_quadratic_penalty",
    "rate_lo",
    "rate_hi",
    "rate_penalty",
    "rate_quadratic_penalty",
    "row_lo",
    "row_hi",
    "row_penalty",
    "row_quadratic_penalty",
    "C",
    "D",
    "E",
    "norm_C",
    "norm_D",
    "norm_E",
    "norm_center",
    "norm_radius",
    "previous_input",
];
pub const SIZES: &[&str] = &["rows", "norm_sizes"];

/// Places in [`NAMES`].
const RATE: usize = 8;
const ROW: usize = 12;
const MATRICES: usize = 16;
const NORM_MATRICES: usize = 19;
const CENTER: usize = 22;
const RADIUS: usize = 23;
const PREVIOUS: usize = 24;

pub struct Constraints {
    horizon: usize,
    states: usize,
    inputs: usize,
    /// The rates and the general rows in a stage.
    rates: usize,
    rows: usize,
    norm_sizes: Vec<usize>,
    is_soft: bool,
    /// By [`NAMES`]. One that is not given is empty, and each has room for all stages.
    values: Vec<Vec<f64>>,
    initial: Vec<f64>,
    /// What g and A are made of.
    bounds: [Vec<f64>; 2],
    prices: Vec<f64>,
    apex: Vec<f64>,
    places: [Vec<usize>; 2],
    entries: Vec<f64>,
}

impl Constraints {
    pub fn new([horizon, states, inputs]: [usize; 3], options: &Options) -> Result<Self> {
        let has = |k: usize| options.get(NAMES[k]).is_some();
        let sizes = options.get("norm_sizes").unwrap_or_default();
        check::each(
            "norm_sizes",
            sizes,
            |size| (1.0..1e9).contains(&size) && size.fract() == 0.0,
            "a whole number from 1",
        )?;
        let rows = options.index("rows", check::MAX_DIMENSION)?.unwrap_or(0);
        let rates = if (RATE..ROW).chain([PREVIOUS]).any(has) { inputs } else { 0 };
        let is_soft = (0..MATRICES).any(|k| k % 4 >= 2 && has(k));
        let norm_sizes = memory::collect(sizes.iter().map(|&size| size as usize))?;
        let mut own =
            Self::empty([horizon, states, inputs, rates, rows], norm_sizes, is_soft, has)?;
        own.initial.copy_from_slice(options.require("initial_state")?);
        for (k, name) in NAMES.iter().enumerate() {
            options.get(name).map_or(Ok(()), |values| own.assign(k, values))?;
        }
        if !sizes.is_empty() {
            options.require("norm_radius")?;
        }
        (0..4).try_for_each(|kind| {
            own.check_order(4 * kind, [&own.values[4 * kind], &own.values[4 * kind + 1]])
        })?;
        own.write_all();
        Ok(own)
    }

    fn empty(
        [horizon, states, inputs, rates, rows]: [usize; 5],
        norm_sizes: Vec<usize>,
        is_soft: bool,
        has: impl Fn(usize) -> bool,
    ) -> Result<Self> {
        let bounded =
            check::product("the number of rows", &[horizon, states + inputs + rates + rows])?;
        let normed = check::product(
            "the number of rows",
            &[horizon, norm_sizes.iter().map(|size| size + 1).sum()],
        )?;
        let mut own = Self {
            horizon,
            states,
            inputs,
            rates,
            rows,
            norm_sizes,
            is_soft,
            values: memory::reserved(NAMES.len())?,
            initial: memory::zeros(states)?,
            bounds: memory::vectors(bounded)?,
            prices: memory::zeros(if is_soft { 2 * bounded } else { 0 })?,
            apex: memory::zeros(normed)?,
            places: [Vec::new(), Vec::new()],
            entries: Vec::new(),
        };
        let mut count = horizon * (states + inputs + 2 * rates);
        for k in 0..NAMES.len() {
            let is_matrix = (MATRICES..CENTER).contains(&k);
            let room = if is_matrix && !has(k) { 0 } else { own.size(k).saturating_mul(horizon) };
            own.values.push(memory::reserved(room)?);
            count = count.saturating_add(if is_matrix { room } else { 0 });
        }
        (own.places, own.entries) =
            ([memory::reserved(count)?, memory::reserved(count)?], memory::reserved(count)?);
        Ok(own)
    }

    /// The length of option k for one stage.
    fn size(&self, k: usize) -> usize {
        let (normed, widths) =
            (self.norm_sizes.iter().sum::<usize>(), [self.states, self.inputs, self.states]);
        match k {
            ..MATRICES => [self.inputs, self.states, self.rates, self.rows][k / 4],
            MATRICES..NORM_MATRICES => self.rows.saturating_mul(widths[k - MATRICES]),
            NORM_MATRICES..CENTER => normed.saturating_mul(widths[k - NORM_MATRICES]),
            CENTER => normed,
            RADIUS => self.norm_sizes.len(),
            _ => self.rates,
        }
    }

    /// Option k at one stage; empty if it is not given.
    fn at(&self, k: usize, stage: usize) -> &[f64] {
        let (values, size) = (&self.values[k], self.size(k));
        if values.len() > size { &values[stage * size..][..size] } else { values }
    }

    fn validate(&self, k: usize, values: &[f64]) -> Result<()> {
        let name = NAMES[k];
        if self.size(k) == 0 {
            let needed = match k {
                RATE..ROW | PREVIOUS => "a rate limit",
                ..NORM_MATRICES => "the option rows",
                _ => "the option norm_sizes",
            };
            fail!(InvalidArgument, "{name} needs {needed} at set-up");
        } else if self.values[k].capacity() == 0 || (k < MATRICES && k % 4 >= 2 && !self.is_soft) {
            fail!(InvalidState, "{name} cannot be updated: it was not given at set-up");
        }
        check_stages(name, values, self.size(k), if k == PREVIOUS { 1 } else { self.horizon })?;
        match (k, k % 4) {
            (..MATRICES, 0) => {
                check::each(name, values, |lo| lo < f64::INFINITY, "a finite number or -infinity")
            }
            (..MATRICES, 1) => check::each(
                name,
                values,
                |hi| hi > f64::NEG_INFINITY,
                "a finite number or +infinity",
            ),
            (..MATRICES, 2) => {
                check::each(name, values, |price| price >= 0.0, "a number >= 0, or infinity")
            }
            (..MATRICES | RADIUS, _) => check::nonnegative(name, values),
            _ => check::finite(name, values),
        }
    }

    /// Refuses lower bounds, which are option k, above the upper ones.
    fn check_order(&self, k: usize, [lo, hi]: [&[f64]; 2]) -> Result<()> {
        let pairs = lo.iter().cycle().zip(hi.iter().cycle()).take(lo.len().max(hi.len()));
        if let Some((i, (lo, hi))) = pairs.enumerate().find(|(_, (lo, hi))| lo > hi) {
            let (stage, i, [lower, upper]) =
                (i / self.size(k), i % self.size(k), [NAMES[k], NAMES[k + 1]]);
            fail!(
                InvalidArgument,
                "at stage {stage} {lower}[{i}] is {lo:?} and {upper}[{i}] is {hi:?}; expected lo <= hi"
            );
        }
        Ok(())
    }

    fn assign(&mut self, k: usize, values: &[f64]) -> Result<()> {
        self.validate(k, values)?;
        self.values[k].clear();
        self.values[k].extend_from_slice(values);
        Ok(())
    }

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
    fn write_bounds(&mut self) {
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

    fn write_prices(&mut self) {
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

    fn write_apex(&mut self) {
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

    fn write_entries(&mut self) {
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

    fn write_all(&mut self) {
        self.write_bounds();
        self.write_prices();
        self.write_apex();
        self.write_entries();
    }

    fn listed(&self) -> Entries<'_> {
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

    fn pass_offsets(&mut self, apply: &mut dyn FnMut(Change) -> Result<()>) -> Result<()> {
        self.write_bounds();
        apply(Change::Function(Term::G, 0, Update::Bounds(&self.bounds[0], &self.bounds[1])))?;
        if self.apex.is_empty() {
            return Ok(());
        }
        self.write_apex();
        apply(Change::Function(Term::G, 1, Update::Center(&self.apex)))
    }
}

impl Model for Constraints {
    fn copy(&self) -> Result<Box<dyn Model>> {
        let sizes = [self.horizon, self.states, self.inputs, self.rates, self.rows];
        let mut copy = Self::empty(sizes, memory::copy(&self.norm_sizes)?, self.is_soft, |k| {
            !self.values[k].is_empty()
        })?;
        copy.values
            .iter_mut()
            .zip(&self.values)
            .for_each(|(copy, values)| copy.extend_from_slice(values));
        copy.initial.copy_from_slice(&self.initial);
        Ok(Box::new(copy))
    }

    fn translate(
        &mut self,
        change: Change,
        apply: &mut dyn FnMut(Change) -> Result<()>,
    ) -> Result<()> {
        let (name, values) = match change {
            Change::Function(Term::F, 0, Update::Option(name, values)) => (name, values),
            Change::Function(Term::F, 0, Update::RightHandSide(values)) => {
                ("initial_state", values)
            }
            Change::Function(Term::F, ..) => return apply(change),
            _ => fail!(
                Unsupported,
                "the constraints of a controller change by the names of its options"
            ),
        };
        require_known(name, &[trajectory_cost::NAMES, NAMES])?;
        let Some(k) = NAMES.iter().position(|&own| own == name) else {
            apply(change)?;
            if name == "initial_state" {
                self.initial.copy_from_slice(values);
                if !(self.values[MATRICES].is_empty() && self.values[NORM_MATRICES].is_empty()) {
                    self.pass_offsets(apply)?;
                }
            }
            return Ok(());
        };
        if k < MATRICES && k % 4 < 2 {
            self.validate(k, values)?;
            let other = &self.values[k ^ 1];
            self.check_order(k & !1, if k % 4 == 0 { [values, other] } else { [other, values] })?;
        }
        self.assign(k, values)?;
        if k < MATRICES && k % 4 >= 2 {
            self.write_prices();
            return apply(Change::Function(Term::G, 0, Update::Weights(&self.prices)));
        } else if (MATRICES..CENTER).contains(&k) {
            self.write_entries();
            apply(Change::Operator(&self.listed()))?;
        }
        self.pass_offsets(apply)
    }
}
