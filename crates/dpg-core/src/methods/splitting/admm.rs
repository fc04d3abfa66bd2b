//! ADMM for f(x) + g(y) subject to Ax + By = c, where B = −I and c = 0 for an ordinary problem:
//!
//! ```text
//! x⁺ = argmin f(x) + (t/2)‖Ax + By − c + z/t‖²
//! y⁺ = argmin g(y) + (t/2)‖Ax⁺ + By − c + z/t‖²
//! z⁺ = z + t(Ax⁺ + By⁺ − c)
//! ```
//!
//! The state is w = Ax⁺ + z/t, so a sweep finds y⁺ and z⁺ and then the next x.

use super::block_step::{Subproblem, is_factored, is_prox};
use super::fixed_point::{Application, FixedPoint, Sweep, SweepConstants, SweepSettings};
use crate::methods::Counts;
use crate::methods::common::divergence::Outcome;
use crate::point::Point;
use crate::problem::Half;
use crate::scaling::weights::{Weights, squared_distance, write_steps};
use crate::terms::Terms;
use crate::{Method, Problem, Settings, Term};
use dpg_linalg::{Result, memory, vector};
use dpg_prox::Update;

fn shape(terms: &Terms, settings: &Settings) -> SweepConstants {
    SweepConstants {
        method: Method::Admm,
        length: terms.m(),
        relaxation: Some(2.0),
        bias: 1.0,
        fixed: settings.step,
    }
}

/// Minimizes over x, given the image y that Ax is to meet, and writes the next state.
fn first_block(
    block: &mut Subproblem,
    terms: &mut Terms,
    frame: &SweepSettings,
    (y, z): (&[f64], &[f64]),
    state: &mut [f64],
) -> Outcome<()> {
    let (t, weights) = (frame.t, &frame.weights.rows);
    vector::map(state, [y, z, weights], |_, [y, z, weight]| y - z / (t * weight));
    block.minimize(terms, frame, state)?;
    vector::map(state, [&block.ax, z, weights], |_, [ax, z, weight]| ax + z / (t * weight));
    Ok(())
}

pub(crate) fn weighted_shift(frame: &SweepSettings, shift: &[f64], out: &mut [f64]) -> bool {
    vector::map(out, [shift, &frame.weights.rows], |_, [shift, weight]| weight * shift);
    true
}

pub(crate) struct Admm {
    block: Subproblem,
    steps: Vec<f64>,
}

impl Admm {
    pub fn build(terms: &mut Terms, settings: &Settings) -> Result<FixedPoint<Self>> {
        let mut weights = Weights::new(terms, settings)?;
        if is_factored(terms) && settings.is_scaled() {
            weights.stress_equations(terms)?;
        }
        let sweep = Self {
            block: Subproblem::new(terms, &weights.rows, None)?,
            steps: memory::zeros(terms.m())?,
        };
        FixedPoint::new(sweep, shape(terms, settings), weights, terms, settings)
    }
}

impl Sweep for Admm {
    fn begin(&mut self, terms: &mut Terms, point: &Point) -> Result<()> {
        self.block.begin(terms, &point.x)
    }

    fn load(
        &mut self,
        terms: &mut Terms,
        frame: &SweepSettings,
        point: &Point,
        state: &mut [f64],
    ) -> Outcome<()> {
        write_steps(frame.t, &frame.weights.rows, &mut self.steps);
        first_block(&mut self.block, terms, frame, (&point.y, &point.z), state)
    }

    fn apply(
        &mut self,
        terms: &mut Terms,
        frame: &SweepSettings,
        pass: Application,
    ) -> Outcome<f64> {
        let Application { state, image, point } = pass;
        terms.g.decompose_groups(0, state, &self.steps, (&mut point.y, &mut point.z))?;
        first_block(&mut self.block, terms, frame, (&point.y, &point.z), image)?;
        point.x.copy_from_slice(&self.block.x);
        point.u.copy_from_slice(&self.block.u);
        Ok(frame.t * squared_distance(image, state, &frame.weights.rows) + self.block.moved)
    }

    fn dual_ray(&self, frame: &SweepSettings, shift: &[f64], out: &mut [f64]) -> bool {
        weighted_shift(frame, shift, out)
    }

    fn is_costly(&self) -> bool {
        self.block.iterates()
    }

    fn counts(&self) -> Counts {
        self.block.counts()
    }
}

/// ADMM on a [`Problem::two_block`].
pub(crate) struct TwoBlock {
    /// (f, A) and (g, B).
    terms: [Terms; 2],
    blocks: [Subproblem; 2],

    c: Vec<f64>,
    /// c − By.
    rest: Vec<f64>,
}

impl TwoBlock {
    pub fn build(
        whole: &Terms,
        halves: &[Half; 2],
        settings: &Settings,
    ) -> Result<FixedPoint<Self>> {
        let part = |half: &Half| {
            let unused = dpg_prox::sets::free_cone(whole.m())?;
            Terms::new(&Problem::new(half.f.clone(), unused, half.a.clone())?, &whole.threads)
        };
        // The blocks of f have seen every update since set-up, which `halves` has not.
        let current =
            |i: usize| Half { f: whole.f.function().parts()[i].clone(), ..halves[i].clone() };
        let terms = [part(&current(0))?, part(&current(1))?];

        let one_step = halves.iter().any(|half| half.step.is_some()) || terms.iter().any(is_prox);
        let weights = if one_step { Weights::unit(whole)? } else { Weights::new(whole, settings)? };
        let block = |i: usize| Subproblem::new(&terms[i], &weights.rows, halves[i].step.clone());
        let (blocks, [c, rest]) = ([block(0)?, block(1)?], memory::vectors(whole.m())?);
        let sweep = Self { terms, blocks, c, rest };
        FixedPoint::new(sweep, shape(whole, settings), weights, whole, settings)
    }

    fn first_block(&mut self, frame: &SweepSettings, z: &[f64], state: &mut [f64]) -> Outcome<()> {
        vector::map(&mut self.rest, [&self.c, &self.blocks[1].ax], |_, [c, by]| c - by);
        first_block(&mut self.blocks[0], &mut self.terms[0], frame, (&self.rest, z), state)
    }
}

impl Sweep for TwoBlock {
    fn begin(&mut self, whole: &mut Terms, point: &Point) -> Result<()> {
        self.rest.fill(0.0);
        whole.g.project_on_domain(&self.rest, &mut self.c)?;
        let (x, y) = point.x.split_at(self.terms[0].n());
        self.blocks[0].begin(&mut self.terms[0], x)?;
        self.blocks[1].begin(&mut self.terms[1], y)
    }

    fn load(
        &mut self,
        _: &mut Terms,
        frame: &SweepSettings,
        point: &Point,
        state: &mut [f64],
    ) -> Outcome<()> {
        self.first_block(frame, &point.z, state)
    }

    fn apply(&mut self, _: &mut Terms, frame: &SweepSettings, pass: Application) -> Outcome<f64> {
        let (Application { state, image, point }, SweepSettings { t, weights, .. }) = (pass, frame);
        vector::map(&mut self.rest, [&self.c, state], |_, [c, w]| c - w);
        self.blocks[1].minimize(&mut self.terms[1], frame, &self.rest)?;
        vector::map(
            &mut point.z,
            [&self.blocks[1].ax, &self.rest, &weights.rows],
            |_, [by, v, weight]| t * weight * (by - v),
        );
        self.first_block(frame, &point.z, image)?;
        for (block, start) in self.blocks.iter().zip([0, self.terms[0].n()]) {
            point.x[start..][..block.x.len()].copy_from_slice(&block.x);
            point.u[start..][..block.x.len()].copy_from_slice(&block.u);
        }
        point.y.copy_from_slice(&self.c);
        Ok(t * squared_distance(image, state, &weights.rows)
            + self.blocks[0].moved
            + self.blocks[1].moved)
    }

    fn dual_ray(&self, frame: &SweepSettings, shift: &[f64], out: &mut [f64]) -> bool {
        weighted_shift(frame, shift, out)
    }

    fn is_costly(&self) -> bool {
        self.blocks.iter().any(Subproblem::iterates)
    }

    fn counts(&self) -> Counts {
        self.blocks[0].counts() + self.blocks[1].counts()
    }

    fn update(&mut self, term: Term, block: usize, update: Update) -> Result<()> {
        match self.terms.get_mut(block) {
            Some(terms) if term == Term::F => terms.f.update(update),
            _ => Ok(()),
        }
    }
}
