//! The default method: the stages of a plan, each taking over when the one before it stalls.
//! Progress is counted in iterations, never in seconds. A later stage is set up when it is first
//! needed, which is the one time that a solve allocates.

mod candidates;
mod conic_cost;
mod costs;
mod fit_as_loss;
mod kept_bounds;
mod loss_as_fit;
mod merely_convex;
mod one_prox;
mod over_ranks;
mod plan;

use super::dual::fused::Fused;
use super::interior_point::banded_dual::BandedDual;
use super::{Counts, Goal, Iteration, Step, boxed, build_unchecked};
use crate::point::{Point, Start};
use crate::terms::Terms;
use crate::{Method, Settings, Term};
use dpg_linalg::{Error, Result};
use dpg_prox::Update;
use kept_bounds::KeptBounds;
use plan::{Form, MOST_STAGES, Plan, Stage};

pub(super) struct Auto {
    plan: Plan,
    /// False while the plan has only its opening.
    is_planned: bool,
    built: [Option<Box<dyn Iteration>>; MOST_STAGES],
    settings: Settings,
    current: usize,
    /// The iterations of the current stage, and the events of the stages before it.
    iterations: usize,
    earlier: Counts,
    /// The least shortfall of the current stage, and two older records of it with their iteration.
    shortfall: f64,
    records: [(usize, f64); 2],
}

fn build(stage: Stage, terms: &mut Terms, settings: &Settings) -> Result<Box<dyn Iteration>> {
    match stage.form {
        Form::Given => build_unchecked(stage.method, terms, settings),
        Form::KeptBounds => {
            boxed(|| KeptBounds::new(terms, settings, |inner| candidates::dual_methods(inner)[0]))
        }
        Form::OneProx => boxed(|| one_prox::OneProx::new(stage.method, terms)),
        Form::FitAsLoss => boxed(|| fit_as_loss::FitAsLoss::new(terms, settings)),
        Form::LossAsFit => boxed(|| loss_as_fit::LossAsFit::new(terms, settings)),
        Form::Fused => match Fused::new(terms, settings)? {
            Some(fused) => Ok(Box::new(fused)),
            None => build_unchecked(stage.method, terms, settings),
        },
        Form::BandedDual => boxed(|| BandedDual::new(terms)),
    }
}

impl Auto {
    pub fn new(terms: &mut Terms, settings: &Settings) -> Result<Self> {
        let (mut plan, mut built) = ([None; MOST_STAGES], [const { None }; MOST_STAGES]);
        plan[0] = plan::opening(terms);
        let is_planned = plan[0].is_none();
        if is_planned {
            plan = plan::plan(terms)?;
        }
        built[0] = Some(build(plan[0].expect("some method applies"), terms, settings)?);
        let (settings, earlier) = (settings.clone(), Counts::default());
        Ok(Self {
            plan,
            is_planned,
            built,
            settings,
            current: 0,
            iterations: 0,
            earlier,
            shortfall: 0.0,
            records: [(0, 0.0); 2],
        })
    }

    fn active(&self) -> &dyn Iteration {
        self.built[self.current].as_deref().expect("the current stage is built")
    }

    fn active_mut(&mut self) -> &mut dyn Iteration {
        self.built[self.current].as_deref_mut().expect("the current stage is built")
    }

    fn enter(&mut self, stage: usize, terms: &mut Terms, start: Start) -> Result<()> {
        (self.current, self.iterations) = (stage, 0);
        (self.shortfall, self.records) = (f64::INFINITY, [(0, f64::INFINITY); 2]);
        self.active_mut().start(terms, start)
    }

    /// Only Newton's search steps back from a c for which `argmin` has no minimizer.
    fn turn_to_newton(&mut self, terms: &mut Terms, start: Start) -> Result<()> {
        terms.ranks.set_back()?;
        let is_newton =
            |stage: &Option<Stage>| stage.is_some_and(|stage| stage.method == Method::Newton);
        let Some(next) = self.plan.iter().position(is_newton).filter(|&next| next > self.current)
        else {
            return Err(Error::NoMinimizer);
        };
        if self.built[next].is_none() {
            self.built[next] = Some(build_unchecked(Method::Newton, terms, &self.settings)?);
        }
        self.enter(next, terms, start)
    }

    fn patience(&self) -> usize {
        self.plan[self.current].map_or(usize::MAX, |stage| stage.patience)
    }

    /// Whether, at its recent rate, the current stage needs longer than the next one would.
    fn is_stalling(&mut self, shortfall: f64) -> bool {
        self.shortfall = self.shortfall.min(shortfall);
        if self.iterations >= 2 * self.records[1].0 {
            self.records = [self.records[1], (self.iterations, self.shortfall)];
        }
        let (then, shortfall_then) = self.records[0];
        let rate = (shortfall_then / self.shortfall).ln() / (self.iterations - then) as f64;
        let (spent, remaining) = (self.iterations as f64, self.shortfall.ln() / rate);
        let patience = self.patience() as f64;
        spent >= 4.0 * patience
            || (spent >= patience && remaining > 0.5 * patience)
            || (spent >= 100.0f64.max(patience / 8.0) && remaining > 4.0 * patience)
    }
}

impl Iteration for Auto {
    fn method(&self) -> Method {
        self.active().method()
    }

    /// A warm start goes back to an exact method that finished the previous solve.
    fn start(&mut self, terms: &mut Terms, start: Start) -> Result<()> {
        let exact = matches!(self.method(), Method::ActiveSet | Method::InteriorPoint);
        let first_exact = self
            .plan
            .iter()
            .position(|stage| stage.is_some_and(|stage| stage.patience == usize::MAX));
        self.earlier = Counts::default();
        let stage =
            first_exact.filter(|&stage| exact && start.is_warm() && self.built[stage].is_some());
        let resumed = (self.method() == Method::Newton && start.is_warm()).then_some(self.current);
        match self.enter(stage.or(resumed).unwrap_or(0), terms, start) {
            Err(Error::NoMinimizer) => self.turn_to_newton(terms, start),
            done => done,
        }
    }

    fn step(&mut self, terms: &mut Terms, goal: Goal) -> Result<Step> {
        let step = match self.active_mut().step(terms, goal) {
            Err(Error::NoMinimizer) => {
                self.turn_to_newton(terms, Start::default())?;
                self.active_mut().step(terms, goal)?
            }
            step => step?,
        };
        self.iterations += step.iterations;
        Ok(step)
    }

    fn candidate(&mut self, terms: &mut Terms, point: &mut Point) -> Result<()> {
        match self.active_mut().candidate(terms, point) {
            Err(Error::NoMinimizer) => {
                self.turn_to_newton(terms, Start::default())?;
                self.active_mut().candidate(terms, point)
            }
            done => done,
        }
    }

    fn recognizes_solution(&self) -> bool {
        self.active().recognizes_solution()
    }

    fn counts(&self) -> Counts {
        self.earlier + self.active().counts()
    }

    fn check_spacing(&self) -> usize {
        self.active().check_spacing()
    }

    fn dual_ray(&mut self, out: &mut [f64]) -> bool {
        self.active_mut().dual_ray(out)
    }

    fn primal_ray(&mut self, out: &mut [f64]) -> bool {
        self.active_mut().primal_ray(out)
    }

    fn move_on(
        &mut self,
        terms: &mut Terms,
        start: Start,
        best: Option<&Point>,
        shortfall: f64,
        exhausted: bool,
    ) -> Result<bool> {
        if self.active_mut().move_on(terms, start, best, shortfall, exhausted)? {
            return Ok(true);
        }
        if !(self.is_stalling(shortfall) || exhausted) {
            return Ok(false);
        }
        if !self.is_planned {
            (self.plan, self.is_planned) = (plan::plan(terms)?, true);
        }
        for next in self.current + 1..MOST_STAGES {
            let Some(stage) = self.plan[next] else { continue };
            if self.built[next].is_none() {
                match build(stage, terms, &self.settings) {
                    Ok(iteration) => self.built[next] = Some(iteration),
                    // A factor that does not fit leaves the other stages to do their best.
                    Err(Error::OutOfMemory(_) | Error::TooLarge(_) | Error::Numerical(_))
                        if !terms.is_distributed() =>
                    {
                        self.plan[next] = None;
                        continue;
                    }
                    Err(error) => return Err(error),
                }
            }
            self.earlier = self.counts();
            let size = best.map_or(0.0, |best| dpg_linalg::vector::max_abs(&best.z));
            let is_finite = terms.ranks.max_anywhere(size)?.is_finite() && shortfall.is_finite();
            let start = best
                .filter(|_| is_finite)
                .map_or(start, |best| Start { x: Some(&best.x), z: Some(&best.z) });
            self.enter(next, terms, start)?;
            return Ok(true);
        }
        Ok(false)
    }

    /// A later stage that cannot is set up again when it is next needed.
    fn reload(&mut self, terms: &Terms, changed: Term) -> Result<bool> {
        for slot in &mut self.built {
            if !slot.as_mut().map_or(Ok(true), |iteration| iteration.reload(terms, changed))? {
                *slot = None;
            }
        }
        self.current = if self.built[self.current].is_some() { self.current } else { 0 };
        Ok(self.built[0].is_some())
    }

    fn explain(&self, say: &mut dyn FnMut(std::fmt::Arguments)) {
        let mut stages = self.plan[self.current..].iter().flatten();
        stages.next().inspect(|stage| say(format_args!("auto chose {stage}")));
        stages.next().inspect(|stage| say(format_args!("  next would be {stage}")));
        self.active().explain(say);
    }

    fn update(&mut self, term: Term, block: usize, update: Update) -> Result<()> {
        self.built
            .iter_mut()
            .flatten()
            .try_for_each(|iteration| iteration.update(term, block, update))
    }
}
