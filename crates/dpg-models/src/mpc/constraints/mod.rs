//! The constraints of a controller as its options give them, and their updates.

mod assembly;

use super::{check_stages, trajectory_cost};
use crate::Options;
use crate::options::require_known;
use dpg_core::{Change, Model, Term};
use dpg_linalg::{Result, check, fail, memory, vector};
use dpg_prox::Update;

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
    /// That of the latest solve, or NaN.
    solved_from: Vec<f64>,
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
            solved_from: memory::filled(states, f64::NAN)?,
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

    /// Once the plant has moved on to about x₁, each stage starts from the one after it.
    fn predict(&mut self, [x, z]: [&[f64]; 2], [start_x, start_z]: [&mut [f64]; 2]) -> bool {
        let distance =
            |state: &[f64]| vector::sum([state, &self.initial], |[a, b]| (a - b).powi(2));
        let has_moved = distance(&x[self.inputs..][..self.states]) < distance(&self.solved_from);
        self.solved_from.copy_from_slice(&self.initial);
        let width = self.states + self.inputs;
        start_x.copy_from_slice(x);
        start_x.copy_within(width.., 0);
        start_z.copy_from_slice(z);
        let mut first = 0;
        for size in [width, self.rates, self.rows, self.apex.len() / self.horizon] {
            start_z[first..][..size * self.horizon].copy_within(size.., 0);
            first += size * self.horizon;
        }
        has_moved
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
