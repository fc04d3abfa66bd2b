//! The one loop that runs every method: step, check when it is worth it, stop, report.

use crate::certificate::{Certificate, Rays, Verdict};
use crate::methods::{Goal, Iteration, Step};
use crate::monitor::log;
use crate::point::{Point, Start};
use crate::ranks::{Axis, Limits};
use crate::terms::Terms;
use crate::{Control, Method, Monitor, Report, Settings, Status};
use dpg_linalg::{Deadline, Error, Result, cancel, memory, vector};
use dpg_prox::Abilities;
use std::time::{Duration, Instant};

/// The certificate with the buffers that a solve needs.
pub(crate) struct Driver {
    pub certificate: Certificate,
    pub rays: Rays,
    /// After a solve, the point to return.
    pub best: Point,
    trial: Point,
    /// x and z at the previous check, for the direction of drift.
    previous_x: Vec<f64>,
    previous_z: Vec<f64>,
    /// A direction of unboundedness that awaits a feasible point.
    kept_ray: Vec<f64>,
    /// Whether the latest solve gave up within a factorization, which leaves its method and its
    /// workspaces unfinished.
    pub was_cancelled: bool,
}

/// What one solve works with.
pub(crate) struct Job<'a> {
    pub terms: &'a mut Terms,
    pub iteration: &'a mut dyn Iteration,
    pub settings: &'a Settings,
    pub monitor: &'a mut dyn Monitor,
    pub start: Start<'a>,
    /// The start with its subgradients, if it passed the certificate and no update has come since.
    pub certified: Option<&'a Point>,
    pub setup_time: f64,
    /// When the solve began, and when its long work is given up.
    pub clock: Instant,
    pub cancels_at: Option<Instant>,
}

/// A judged point's figures and origin.
#[derive(Clone, Copy)]
struct Checked {
    verdict: Verdict,
    iteration: usize,
    method: Method,
}

struct Run<'a> {
    driver: &'a mut Driver,
    job: Job<'a>,
    iterations: usize,
    latest: Option<Checked>,
    best: Option<Checked>,
    /// The certificate's error over the method's own estimate, at the latest check.
    calibration: f64,
    has_previous: bool,
    has_kept_ray: bool,
    last_progress: f64,
    stop_requested: bool,
}

impl Driver {
    pub fn new(n: usize, m: usize, certificate: Certificate) -> Result<Self> {
        Ok(Self {
            certificate,
            best: Point::new(n, m)?,
            trial: Point::new(n, m)?,
            previous_x: memory::zeros(n)?,
            previous_z: memory::zeros(m)?,
            kept_ray: memory::zeros(n)?,
            rays: Rays::new(n, m)?,
            was_cancelled: false,
        })
    }

    pub fn solve(&mut self, job: Job) -> Result<(Status, Report)> {
        // The first trial takes the memory of an earlier result, so that solves with one check
        // each touch two points and not three.
        std::mem::swap(&mut self.best, &mut self.trial);
        // Rebuilding the job shortens the lifetimes of its trait objects to that of `self`.
        let Job {
            terms,
            iteration,
            settings,
            monitor,
            start,
            certified,
            setup_time,
            clock,
            cancels_at,
        } = job;
        let mut run = Run {
            driver: self,
            job: Job {
                terms,
                iteration,
                settings,
                monitor,
                start,
                certified,
                setup_time,
                clock,
                cancels_at,
            },
            iterations: 0,
            latest: None,
            best: None,
            calibration: 1.0,
            has_previous: false,
            has_kept_ray: false,
            last_progress: 0.0,
            stop_requested: false,
        };
        let status = run.iterate_by_deadline()?;
        let report = run.report(run.best);
        let (name, Report { iterations, solve_time, .. }) = (status.name(), report);
        run.log(format_args!("{name} after {iterations} iterations in {solve_time:.3e} s"));
        Ok((status, report))
    }
}

impl Run<'_> {
    /// Holds inner solves to the time limit too. Ranks must agree on every result, so theirs finish.
    fn iterate_by_deadline(&mut self) -> Result<Status> {
        let limit = Duration::try_from_secs_f64(self.job.settings.time_limit).ok();
        let limit = limit.filter(|_| !self.job.terms.is_distributed());
        let deadline = Deadline::new(limit.and_then(|limit| self.job.clock.checked_add(limit)));
        let status = deadline.hold(|| match self.job.terms.is_distributed() {
            true => Ok(self.iterate()),
            false => cancel::allow(self.job.cancels_at, || self.iterate()),
        });
        let status = match status {
            Ok(status) => status,
            Err(cause) => {
                self.driver.was_cancelled = true;
                return cause.unless_interrupted().map(|()| Status::TimeLimit);
            }
        };
        if !deadline.was_missed() {
            return status;
        }
        // The certificate may have kept a unit from an unfinished projection.
        self.driver.certificate.refresh(self.job.terms)?;
        status.map(|_| Status::TimeLimit)
    }

    fn iterate(&mut self) -> Result<Status> {
        let (n, m, tol) = (self.job.terms.whole.n, self.job.terms.whole.m, self.job.settings.tol);
        self.log(format_args!("libdpg: {n} variables, {m} rows, tol {tol:e}"));
        self.log(format_args!("iteration         objective    primal      dual       gap  method"));
        let Driver { certificate, trial, .. } = self.driver;
        if self.job.terms.has_callbacks() {
            certificate.refresh(self.job.terms)?;
        }
        let renew = |earlier| certificate.renew(self.job.terms, earlier, trial);
        let certified = self.job.certified.map_or(Ok(false), renew)?;
        let look = self.job.start.is_warm() && !self.job.iteration.recognizes_solution();
        let completed =
            certified || (look && certificate.complete(self.job.terms, self.job.start, trial)?);
        if completed && self.judge(certified)? == Some(Status::Solved) {
            return Ok(Status::Solved);
        }
        self.job.iteration.start(self.job.terms, self.job.start)?;
        self.explain();
        // If the rows hold, only the completion's guess of a step may have spoilt the start.
        let holds = self.latest.is_some_and(|latest| latest.verdict.primal_residual <= tol);
        if look && (!completed || holds) && self.check(false)? == Some(Status::Solved) {
            return Ok(Status::Solved);
        }
        loop {
            if let Some(limit) = self.limit_reached() {
                let fresh = self.latest.is_some_and(|latest| latest.iteration == self.iterations);
                return Ok(if fresh { None } else { self.check(true)? }.unwrap_or(limit));
            }
            let goal = Goal { tol: tol / self.calibration, budget: self.budget() };
            let step = self.job.iteration.step(self.job.terms, goal)?;
            self.iterations += step.iterations;
            if self.check_is_due(&step, goal) {
                if let Some(status) = self.check(step.exhausted)? {
                    return Ok(status);
                }
                let error = self.latest.map_or(f64::NAN, |latest| latest.verdict.error());
                // Aiming a little low saves a run of checks that just fail.
                let ratio = 1.1 * error / step.estimate;
                self.calibration = if ratio.is_normal() { ratio } else { 1.0 };
                let (iteration, terms) = (&mut self.job.iteration, &mut *self.job.terms);
                let best = self.best.map(|_| &self.driver.best);
                let exhausted = step.exhausted || error.is_nan();
                if iteration.move_on(terms, self.job.start, best, error / tol, exhausted)? {
                    (self.calibration, self.has_previous) = (1.0, false);
                    self.explain();
                } else if exhausted {
                    return Ok(Status::Stalled);
                }
            }
        }
    }

    /// The iterations that may pass before the driver has to look again.
    fn budget(&self) -> usize {
        let Settings { max_iterations, check_interval, .. } = *self.job.settings;
        let to_check = if check_interval == 0 {
            usize::MAX
        } else {
            check_interval - self.iterations % check_interval
        };
        to_check.min(max_iterations - self.iterations)
    }

    /// Besides promising points, routine ones are checked: to keep a best point, to calibrate the
    /// estimate and to notice drift. They thin out as the solve grows, and cost a few percent.
    fn check_is_due(&self, step: &Step, goal: Goal) -> bool {
        if step.exhausted || step.estimate.is_nan() {
            return true;
        }
        if self.job.settings.check_interval > 0 {
            return self.iterations.is_multiple_of(self.job.settings.check_interval);
        }
        let last = self.latest.map_or(0, |latest| latest.iteration);
        let spacing = self.job.iteration.check_spacing();
        let routine = last.clamp(spacing, 4 * spacing);
        // An estimate that keeps promising must not bring a check at every iteration.
        let promised = step.estimate <= goal.tol
            && (self.latest.is_none() || self.iterations >= last + last / 32);
        promised || self.iterations - last >= routine
    }

    fn limit_reached(&mut self) -> Option<Status> {
        let Settings { time_limit, progress_period, max_iterations, .. } = *self.job.settings;
        let now = self.job.clock.elapsed().as_secs_f64();
        if now - self.last_progress >= progress_period {
            self.last_progress = now;
            let report = self.report_at(self.latest, now);
            self.stop_requested |= self.job.monitor.progress(&report) == Control::Stop;
        }
        let own = Limits { stopped: self.stop_requested, late: now >= time_limit };
        let Limits { stopped, late } = self.job.terms.ranks.limits(own);
        if stopped {
            Some(Status::Stopped)
        } else if self.iterations >= max_iterations {
            Some(Status::IterationLimit)
        } else {
            late.then_some(Status::TimeLimit)
        }
    }

    /// Judges the method's current point. `last_chance`: it will not improve.
    fn check(&mut self, last_chance: bool) -> Result<Option<Status>> {
        self.driver.trial.defect = 0.0;
        self.job.iteration.candidate(self.job.terms, &mut self.driver.trial)?;
        self.judge(last_chance)
    }

    fn judge(&mut self, last_chance: bool) -> Result<Option<Status>> {
        let tol = self.job.settings.tol;
        let (Driver { certificate, trial, .. }, terms) = (&mut *self.driver, &mut *self.job.terms);
        trial.restore(terms, tol)?;
        let verdict = certificate.judge(terms, trial, tol)?;
        // After an unfinished inner solve the subgradients of a point prove nothing.
        let verdict = if Deadline::is_missed() { Verdict::UNKNOWN } else { verdict };
        let checked =
            Checked { verdict, iteration: self.iterations, method: self.job.iteration.method() };
        self.latest = Some(checked);
        self.log_point(checked);

        let best_error = self.best.map_or(f64::NAN, |best| best.verdict.error());
        let error = verdict.error();
        let stuck = last_chance || error > 0.5 * best_error;
        let status = if error <= tol {
            Some(Status::Solved)
        } else if error.is_nan() {
            None
        } else {
            self.examine_drift(stuck, verdict.primal_residual <= tol)?
        };
        if status.is_some() || error < best_error || best_error.is_nan() {
            std::mem::swap(&mut self.driver.best, &mut self.driver.trial);
            self.best = Some(checked);
        }
        Ok(status.or(Deadline::is_missed().then_some(Status::TimeLimit)))
    }

    /// Tests the method's own ray, or the movement since the previous check, as a proof.
    #[inline(never)]
    fn examine_drift(&mut self, stuck: bool, feasible: bool) -> Result<Option<Status>> {
        let Driver { certificate, rays, trial, previous_x, previous_z, kept_ray, .. } = self.driver;
        let (terms, tol) = (&mut *self.job.terms, self.job.settings.tol);
        if !terms.may_have_no_solution() {
            return Ok(None);
        }
        if !self.has_previous {
            rays.reset();
        }
        let drifting = stuck && self.has_previous;
        // Before its first iteration a method knows only the previous solve.
        let begun = self.iterations > 0;
        if begun
            && terms.ranks.any(Axis::Rows, self.job.iteration.dual_ray(&mut rays.dual))?
            && rays.proves_infeasible(terms, (trial, tol), certificate)?
        {
            return Ok(Some(Status::Infeasible));
        }
        if drifting {
            vector::map(&mut rays.dual, [&trial.z, previous_z], |_, [now, before]| now - before);
            if rays.proves_infeasible(terms, (trial, tol), certificate)? {
                return Ok(Some(Status::Infeasible));
            }
        }
        // A ray often shows while x is too far along it to be feasible, so it is kept for later.
        let is_feasible = |certificate: &mut Certificate, terms: &mut Terms| {
            Ok::<_, Error>(feasible && certificate.is_surely_feasible(terms, trial, tol)?)
        };
        if self.has_kept_ray && is_feasible(certificate, terms)? {
            rays.primal.copy_from_slice(kept_ray);
            if rays.proves_unbounded(terms, trial, certificate)? {
                return Ok(Some(Status::Unbounded));
            }
        }
        // A callback's far slope is only estimated, and worse so from a point that has run off.
        let may_keep = !(self.has_kept_ray || terms.has_callbacks());
        if !terms.f_has(Abilities::STRONGLY_CONVEX) && (feasible || may_keep) {
            let mut has_ray = begun && self.job.iteration.primal_ray(&mut rays.primal);
            if !has_ray && drifting {
                vector::map(&mut rays.primal, [&trial.x, previous_x], |_, [now, before]| {
                    now - before
                });
                has_ray = true;
            }
            if has_ray && rays.proves_unbounded(terms, trial, certificate)? {
                if is_feasible(certificate, terms)? {
                    return Ok(Some(Status::Unbounded));
                }
                kept_ray.copy_from_slice(&rays.primal);
                self.has_kept_ray = true;
            }
        }
        previous_x.copy_from_slice(&trial.x);
        previous_z.copy_from_slice(&trial.z);
        self.has_previous = true;
        Ok(None)
    }

    fn report(&self, checked: Option<Checked>) -> Report {
        self.report_at(checked, self.job.clock.elapsed().as_secs_f64())
    }

    fn report_at(&self, checked: Option<Checked>, solve_time: f64) -> Report {
        let unchecked = || Checked {
            verdict: Verdict::UNKNOWN,
            iteration: 0,
            method: self.job.iteration.method(),
        };
        let Checked { verdict, iteration, method } = checked.unwrap_or_else(unchecked);
        let counts = if self.iterations == 0 || self.driver.was_cancelled {
            Default::default()
        } else {
            self.job.iteration.counts()
        };
        Report {
            method,
            iterations: self.iterations,
            checked_iteration: iteration,
            restarts: counts.restarts,
            backtracks: counts.backtracks,
            factorizations: counts.factorizations,
            objective: verdict.objective,
            dual_objective: verdict.dual_objective,
            primal_residual: verdict.primal_residual,
            dual_residual: verdict.dual_residual,
            gap: if self.job.terms.has_values() { verdict.gap } else { f64::NAN },
            setup_time: self.job.setup_time,
            solve_time,
        }
    }

    fn log_point(&mut self, Checked { verdict, iteration, method }: Checked) {
        let Verdict { objective, primal_residual: primal, dual_residual: dual, gap, .. } = verdict;
        let method = method.name();
        self.log(format_args!(
            "{iteration:9} {objective:17.9e} {primal:9.2e} {dual:9.2e} {gap:9.2e}  {method}"
        ));
    }

    fn explain(&mut self) {
        let Job { iteration, monitor, .. } = &mut self.job;
        if monitor.wants_log() {
            iteration
                .explain(&mut |line| self.stop_requested |= log(*monitor, line) == Control::Stop);
        }
    }

    fn log(&mut self, text: std::fmt::Arguments) {
        self.stop_requested |= log(self.job.monitor, text) == Control::Stop;
    }
}
