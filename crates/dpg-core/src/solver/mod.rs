//! The solver: set up once, then update, warm start and solve as often as needed.

mod set_up;
mod updates;

use set_up::{Unfinished, end_of, set_up, set_up_by};

use crate::driver::{Driver, Job};
use crate::methods::Iteration;
use crate::point::{Point, Start};
use crate::ranks::{Call, Ranks};
use crate::terms::Terms;
use crate::{
    Communicator, Distribution, Model, Monitor, Problem, Report, Settings, Solution, Status,
};
use dpg_linalg::{Error, Result, Threads, check, fail, memory};
use std::sync::Arc;
use std::time::Instant;

/// A problem set up for solving. A call that fails leaves it as it was.
///
/// Each solve starts from the previous result, unless [`Solver::warm_start`] or
/// [`Solver::cold_start`] came between.
pub struct Solver {
    terms: Terms,
    iteration: Box<dyn Iteration>,
    driver: Driver,
    settings: Settings,
    origin: Origin,
    given_x: Vec<f64>,
    given_z: Vec<f64>,
    /// The result of the latest solve; `outcome` is `None` before the first.
    point: Point,
    /// It begins with the proof, if the status has one.
    ray: Vec<f64>,
    outcome: Option<(Status, Report)>,
    /// Whether `point` passed the certificate on the data and settings as they are now.
    certified: bool,
    /// Whether the certificate has yet to read an update.
    is_stale: bool,
    setup_time: f64,
    model: Option<OwnModel>,
}

/// A solver's copy of a model, with the x that its user sees.
type OwnModel = (Box<dyn Model>, Vec<f64>);

fn own_model(problem: &Problem) -> Result<Option<OwnModel>> {
    let copy = |model: &Arc<dyn Model>| Ok((model.copy()?, memory::zeros(problem.primal_size())?));
    problem.model.as_ref().map(copy).transpose()
}

/// Where the next solve starts.
#[derive(Clone, Copy, PartialEq)]
enum Origin {
    Given { x: bool, z: bool },
    PreviousResult,
}

const COLD: Origin = Origin::Given { x: false, z: false };

impl std::fmt::Debug for Solver {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.debug_struct("Solver")
            .field("primal_size", &self.primal_size())
            .field("dual_size", &self.dual_size())
            .field("settings", &self.settings)
            .finish_non_exhaustive()
    }
}

impl Solver {
    /// Validates the settings, chooses the method and makes its buffers. A method that
    /// [`Method::Auto`](crate::Method::Auto) falls back on is set up when a solve first needs it.
    pub fn new(problem: &Problem, settings: &Settings) -> Result<Self> {
        Self::on_ranks(problem, settings, &Ranks::default())
    }

    /// Sets up this rank's `part` of a problem. A rank that could not build it gives its error.
    ///
    /// All ranks make this call, and then the same calls that change the solver, in the same
    /// order. Each has the same outcome on all of them.
    pub fn distributed(
        communicator: Arc<dyn Communicator>,
        distribution: Distribution,
        part: Result<(&Problem, &Settings)>,
    ) -> Result<Self> {
        let ranks = Ranks::new(distribution, communicator)?;
        ranks.together(Call::SetUp, || {
            part.and_then(|(problem, settings)| Self::on_ranks(problem, settings, &ranks))
        })
    }

    fn on_ranks(problem: &Problem, settings: &Settings, ranks: &Ranks) -> Result<Self> {
        let clock = Instant::now();
        settings.validate()?;
        ranks.compare_settings(settings)?;
        let (n, m) = (problem.primal_size(), problem.dual_size());
        let threads = &settings.new_threads();
        let (iteration, certificate, terms) = match ranks.is_distributed() {
            true => set_up(problem, settings, threads, ranks)?,
            false => set_up_by(end_of(clock, settings), problem, settings, threads)?,
        };
        Ok(Self {
            iteration,
            driver: Driver::new(n, m, certificate)?,
            terms,
            settings: settings.clone(),
            origin: COLD,
            point: Point::new(n, m)?,
            given_x: memory::zeros(n)?,
            given_z: memory::zeros(m)?,
            ray: memory::zeros(n.max(m))?,
            outcome: None,
            certified: false,
            is_stale: false,
            model: own_model(problem)?,
            setup_time: clock.elapsed().as_secs_f64(),
        })
    }

    /// The length of x.
    pub fn primal_size(&self) -> usize {
        self.terms.n()
    }

    /// The length of y and z.
    pub fn dual_size(&self) -> usize {
        self.terms.m()
    }

    /// Its threads, for work on its results.
    #[doc(hidden)]
    pub fn threads(&self) -> &Threads {
        &self.terms.threads
    }

    /// The settings in force.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// Changes the tolerance, the limits and the reporting. The other settings shape the set-up,
    /// and must stay as they are.
    pub fn set_settings(&mut self, settings: &Settings) -> Result<()> {
        let ranks = &self.terms.ranks;
        ranks.together(Call::SetSettings, || {
            self.check_change(settings)?;
            ranks.compare_settings(settings)
        })?;
        self.certified &= settings.tol >= self.settings.tol;
        self.settings = settings.clone();
        Ok(())
    }

    fn check_change(&self, settings: &Settings) -> Result<()> {
        settings.validate()?;
        let Settings { tol, max_iterations, time_limit, check_interval, progress_period, .. } =
            *settings;
        let allowed = Settings {
            tol,
            max_iterations,
            time_limit,
            check_interval,
            progress_period,
            ..self.settings.clone()
        };
        if allowed != *settings {
            fail!(
                InvalidState,
                "only tol, max_iterations, time_limit, check_interval and progress_period can change after set-up"
            );
        }
        Ok(())
    }

    /// Starts the next solve from these points. Dual methods need only z. One that is left out
    /// stays as an earlier call since the latest solve gave it.
    pub fn warm_start(&mut self, x: Option<&[f64]>, z: Option<&[f64]>) -> Result<()> {
        let (ranks, n, m) = (&self.terms.ranks, self.given_x.len(), self.given_z.len());
        let given = ranks.together(Call::WarmStart, || {
            x.map_or(Ok(()), |x| check::finite_of_length("x", x, n))?;
            z.map_or(Ok(()), |z| check::finite_of_length("z", z, m))?;
            ranks.compare_starts(Start { x, z }, [n, m])
        })?;
        if let Some(x) = x {
            self.given_x.copy_from_slice(x);
            self.model.iter().for_each(|(model, _)| model.import(&mut self.given_x));
        }
        z.inspect(|z| self.given_z.copy_from_slice(z));
        let kept = match self.origin {
            Origin::Given { x, z } if given.contains(&true) => [x, z],
            _ => [false; 2],
        };
        self.origin = Origin::Given { x: given[0] || kept[0], z: given[1] || kept[1] };
        Ok(())
    }

    /// Starts the next solve from 0.
    pub fn cold_start(&mut self) {
        self.origin = COLD;
    }

    /// Takes the place of any call that this rank cannot make, and fails it on all ranks. Returns
    /// the error that they share.
    pub fn withdraw(&mut self, error: Error) -> Error {
        self.terms.ranks.withdraw(error)
    }

    /// Solves. An error is a failed call, such as a callback's; how the solve went is the status.
    pub fn solve(&mut self) -> Result<Status> {
        self.solve_with(&mut ())
    }

    /// Solves under the eye of a monitor.
    pub fn solve_with(&mut self, monitor: &mut dyn Monitor) -> Result<Status> {
        let mut clock = Instant::now();
        // Long work is not given up twice in a row, so that repeated solves get somewhere.
        let cancels_at = end_of(clock, &self.settings).filter(|_| !self.driver.was_cancelled);
        if self.driver.was_cancelled {
            (self.iteration, self.driver.certificate, self.terms) =
                set_up_by(None, &self.terms.problem(), &self.settings, &self.terms.threads)?;
            self.setup_time += clock.elapsed().as_secs_f64();
            (self.driver.was_cancelled, clock) = (false, Instant::now());
        }
        if self.is_stale {
            self.driver.certificate.refresh(&mut self.terms)?;
            self.is_stale = false;
        }
        let (previous, given) =
            ([&self.point.x[..], &self.point.z], [&mut self.given_x[..], &mut self.given_z]);
        let is_predicted = self.origin == Origin::PreviousResult
            && !self.certified
            && self.model.as_mut().is_some_and(|(model, _)| model.predict(previous, given));
        let start =
            match if is_predicted { Origin::Given { x: true, z: true } } else { self.origin } {
                Origin::Given { x, z } => {
                    Start { x: x.then_some(&self.given_x), z: z.then_some(&self.given_z) }
                }
                Origin::PreviousResult => Start { x: Some(&self.point.x), z: Some(&self.point.z) },
            };
        let certified =
            (self.certified && self.origin == Origin::PreviousResult).then_some(&self.point);
        let (ranks, warm) = (self.terms.ranks.clone(), start.is_warm());
        let threads = self.terms.threads.clone();
        let (terms, iteration, settings) = (&mut self.terms, &mut *self.iteration, &self.settings);
        let job = Job {
            terms,
            iteration,
            settings,
            monitor,
            start,
            certified,
            setup_time: self.setup_time,
            clock,
            cancels_at,
        };
        let outcome = ranks.together(if warm { Call::Resume } else { Call::Solve }, || {
            threads.install(|| self.driver.solve(job))
        });
        if self.driver.was_cancelled {
            self.iteration = Box::new(Unfinished(self.settings.method));
        }
        let (status, mut report) = outcome?;

        std::mem::swap(&mut self.point, &mut self.driver.best);
        if let Some((model, x)) = &mut self.model {
            x.copy_from_slice(&self.point.x);
            model.export(x);
            report.objective += model.constant();
            report.dual_objective += model.constant();
        }
        let proof: &[f64] = match status {
            Status::Infeasible => &self.driver.rays.dual,
            Status::Unbounded => &self.driver.rays.primal,
            _ => &[],
        };
        self.ray[..proof.len()].copy_from_slice(proof);
        // The iterates of a problem without a solution have run far off, and are no good start.
        let usable = !matches!(status, Status::Infeasible | Status::Unbounded)
            && !report.primal_residual.is_nan();
        self.origin = if usable { Origin::PreviousResult } else { COLD };
        (self.outcome, self.certified, self.setup_time) =
            (Some((status, report)), status == Status::Solved, 0.0);
        Ok(status)
    }

    /// The result of the latest solve.
    pub fn solution(&self) -> Result<Solution<'_>> {
        let Some((status, report)) = &self.outcome else {
            fail!(InvalidState, "there is no result yet: no solve has finished");
        };
        let x = self.model.as_ref().map_or(&self.point.x, |(_, x)| x);
        Ok(Solution { x, status: *status, report, point: &self.point, ray: &self.ray })
    }
}
