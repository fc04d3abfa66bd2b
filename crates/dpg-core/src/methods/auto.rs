//! The default method: a plan of stages, each taking over when the one before it stalls.

use super::{Counts, Goal, Iteration, Step, build_unchecked, needs};
use crate::point::{Point, Start};
use crate::terms::Terms;
use crate::{Method, Settings, Term};
use dpg_linalg::Result;
use dpg_prox::Update;

pub(super) struct Auto {
    iteration: Box<dyn Iteration>,
}

/// The first method to try.
fn first_choice(terms: &Terms) -> Method {
    let applies = |method: &Method| needs::of(*method, terms).is_ok();
    let work = terms.n() + terms.a.operator().entry_count().unwrap_or(0);
    // L-BFGS saves evaluations, at the price of a few dozen passes over z in each.
    let few_multipliers =
        terms.a.operator().as_matrix().is_none_or(|a| matches!(a, dpg_linalg::Matrix::Sparse(_)))
            && work >= 30 * terms.m();
    let preferred = [
        Method::AcceleratedAlternatingMinimization,
        Method::QuasiNewton,
        Method::AcceleratedDualProximalGradient,
    ];
    let preferred =
        preferred.into_iter().filter(|&method| method != Method::QuasiNewton || few_multipliers);
    preferred.chain(Method::ALL[1..].iter().copied()).find(applies).expect("some method applies")
}

impl Auto {
    pub fn new(terms: &mut Terms, settings: &Settings) -> Result<Self> {
        Ok(Self { iteration: build_unchecked(first_choice(terms), terms, settings)? })
    }
}

impl Iteration for Auto {
    fn method(&self) -> Method {
        self.iteration.method()
    }

    fn start(&mut self, terms: &mut Terms, start: Start) -> Result<()> {
        self.iteration.start(terms, start)
    }

    fn step(&mut self, terms: &mut Terms, goal: Goal) -> Result<Step> {
        self.iteration.step(terms, goal)
    }

    fn candidate(&mut self, terms: &mut Terms, point: &mut Point) -> Result<()> {
        self.iteration.candidate(terms, point)
    }

    fn counts(&self) -> Counts {
        self.iteration.counts()
    }

    fn check_spacing(&self) -> usize {
        self.iteration.check_spacing()
    }

    fn update(&mut self, term: Term, block: usize, update: Update) -> Result<()> {
        self.iteration.update(term, block, update)
    }
}
