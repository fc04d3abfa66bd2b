//! What the splitting methods share. Each is a map T on a state w, with a penalty t that weighs
//! primal against dual movement. With a fixed step the iteration is w⁺ = T(w). Otherwise it runs in
//! epochs, each anchored at its first state w₀ (Halpern's iteration, over-relaxed by γ):
//!
//! ```text
//! w⁺ = (w₀ + (k + 1)·(w + γ(T(w) − w))) / (k + 2)
//! ```
//!
//! Between epochs t moves towards the ratio of the dual to the primal distance covered.

use crate::methods::common::divergence::{Outcome, finite, unless_diverged};
use crate::methods::{Counts, Goal, Iteration, Step};
use crate::point::{Point, Start, copy_or_zero};
use crate::ranks::Axis::{Columns, Rows};
use crate::scaling::estimate::{ScaleEstimate, Sizes};
use crate::scaling::weights::Weights;
use crate::terms::Terms;
use crate::{Method, Settings, Term};
use dpg_linalg::{Result, memory, vector};
use dpg_prox::Update;

/// The penalty stays within this factor of its first value.
const RANGE: f64 = 1e6;
/// A smaller change of the penalty is not worth a new factorization.
const LEAST_CHANGE: f64 = 1.5;
const SHORTEST_EPOCH: usize = 8;

/// What a sweep works under.
pub(crate) struct SweepSettings {
    /// The penalty: row i has tWᵢ, and entry j of x takes the step 1/(tCⱼ).
    pub t: f64,
    pub weights: Weights,
    /// Whether the step is the user's, so that the formula is to be followed to the letter.
    pub exact: bool,
    /// The most iterations that the sweep may count.
    pub budget: usize,
}

/// The constants of a sweep.
pub(crate) struct SweepConstants {
    pub method: Method,
    /// The length of the state.
    pub length: usize,
    /// The largest γ that keeps the map nonexpansive, if it gains from an anchor.
    pub relaxation: Option<f64>,
    /// The best penalty, over the ratio of dual to primal distance.
    pub bias: f64,
    /// The penalty that [`Settings::step`] stands for.
    pub fixed: Option<f64>,
}

/// One application of T: the state it reads, and where it writes T(w) and the pairs it meets.
pub(crate) struct Application<'a> {
    pub state: &'a [f64],
    pub image: &'a mut [f64],
    pub point: &'a mut Point,
}

/// The map T.
#[allow(unused_variables)]
pub(crate) trait Sweep: Send {
    /// Forgets earlier solves. `point` is the start, whose pairs are only guesses.
    fn begin(&mut self, terms: &mut Terms, point: &Point) -> Result<()> {
        Ok(())
    }

    /// Writes the state that continues from `point` under a new penalty.
    fn load(
        &mut self,
        terms: &mut Terms,
        frame: &SweepSettings,
        point: &Point,
        state: &mut [f64],
    ) -> Outcome<()>;

    /// Returns ‖T(w) − w‖², in the norm t‖primal‖² + ‖dual‖²/t or the method's form of it.
    fn apply(
        &mut self,
        terms: &mut Terms,
        frame: &SweepSettings,
        pass: Application,
    ) -> Outcome<f64>;

    /// The iterations that the latest sweep counts as.
    fn iterations(&self) -> usize {
        1
    }

    /// Whether a sweep holds an inner iteration, beside which a check is cheap.
    fn is_costly(&self) -> bool {
        false
    }

    /// The least penalty that the curvature met so far allows.
    fn least_penalty(&self) -> f64 {
        0.0
    }

    /// Writes the share of z in `shift` = T(w) − w, if it shows there.
    fn dual_ray(&self, frame: &SweepSettings, shift: &[f64], out: &mut [f64]) -> bool {
        false
    }

    /// Writes the share of x in `shift`, if it shows there.
    fn primal_ray(&self, shift: &[f64], out: &mut [f64]) -> bool {
        false
    }

    fn counts(&self) -> Counts {
        Counts::default()
    }

    /// See [`Iteration::update`].
    fn update(&mut self, term: Term, block: usize, update: Update) -> Result<()> {
        Ok(())
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Loaded,
    /// A sweep was made for a candidate, and the first step will use it.
    Swept(f64),
    Running,
    Diverged,
}

#[derive(Default)]
struct Epoch {
    sweeps: usize,
    first_residual: f64,
    last_residual: f64,
}

pub(crate) struct FixedPoint<S> {
    sweep: S,
    shape: SweepConstants,
    frame: SweepSettings,
    scale_estimate: ScaleEstimate,
    sizes: Sizes,
    state: Vec<f64>,
    /// T(w), and between steps T(w) − w.
    shift: Vec<f64>,
    anchor: Vec<f64>,
    point: Point,
    /// The point at which the epoch began.
    epoch_start: Point,
    phase: Phase,
    epoch: Epoch,
    sweeps: usize,
    restarts: usize,
}

impl<S: Sweep> FixedPoint<S> {
    pub fn new(
        sweep: S,
        mut shape: SweepConstants,
        weights: Weights,
        terms: &Terms,
        settings: &Settings,
    ) -> Result<Self> {
        let exact = shape.fixed.is_some();
        shape.relaxation = shape.relaxation.filter(|_| settings.restart && !exact);
        let [state, shift, anchor] = memory::vectors(shape.length)?;
        Ok(Self {
            sweep,
            shape,
            frame: SweepSettings { t: 1.0, weights, exact, budget: 1 },
            scale_estimate: ScaleEstimate::new(terms)?,
            sizes: Sizes::UNIT,
            state,
            shift,
            anchor,
            point: Point::new(terms.n(), terms.m())?,
            epoch_start: Point::new(terms.n(), terms.m())?,
            phase: Phase::Loaded,
            epoch: Epoch::default(),
            sweeps: 0,
            restarts: 0,
        })
    }

    fn first_penalty(&self) -> f64 {
        self.shape.fixed.unwrap_or(self.shape.bias * self.sizes.slope / self.sizes.x)
    }

    /// Takes `start` for a solution, which gives y and u.
    fn load_start(&mut self, terms: &mut Terms, start: Start) -> Outcome<()> {
        let Point { x, u, y, z, .. } = &mut self.point;
        copy_or_zero(start.x, x);
        copy_or_zero(start.z, z);
        terms.apply(x, y)?;
        terms.apply_adjoint(z, u)?;
        vector::scale(-1.0, u);
        self.epoch_start.copy_from(&self.point);
        self.sweep.begin(terms, &self.point)?;
        self.sweep.load(terms, &self.frame, &self.point, &mut self.state)
    }

    /// Returns ‖T(w) − w‖.
    fn apply(&mut self, terms: &mut Terms) -> Outcome<f64> {
        let pass = Application {
            state: finite(&self.state)?,
            image: &mut self.shift,
            point: &mut self.point,
        };
        let square = self.sweep.apply(terms, &self.frame, pass)?;
        vector::map(&mut self.shift, [&self.state], |image, [w]| image - w);
        Ok(square.sqrt())
    }

    /// Returns the residual in the units of the data.
    fn iterate(&mut self, terms: &mut Terms) -> Outcome<f64> {
        let residual = match self.phase {
            Phase::Swept(residual) => residual,
            _ => self.apply(terms)?,
        };
        let (Sizes { x, slope }, root) = (self.sizes, self.frame.t.sqrt());
        let estimate =
            residual / (x * root).min(slope / root) / (terms.whole.n.max(1) as f64).sqrt();
        if self.epoch.sweeps == 0 {
            self.epoch.first_residual = residual;
            self.anchor.copy_from_slice(&self.state);
        }
        self.epoch.sweeps += 1;
        self.sweeps += 1;
        if !self.frame.exact && self.ends_epoch(residual) {
            self.restart(terms)?;
        } else if let Some(gamma) = self.shape.relaxation {
            let anchor_weight = 1.0 / (self.epoch.sweeps + 1) as f64;
            vector::map(&mut self.state, [&self.shift, &self.anchor], |w, [shift, anchor]| {
                w + ((1.0 - anchor_weight) * gamma * shift + anchor_weight * (anchor - w))
            });
        } else {
            vector::axpy(1.0, &self.shift, &mut self.state);
        }
        Ok(estimate)
    }

    /// After enough progress, after some progress that has ended, or after long without any.
    fn ends_epoch(&mut self, residual: f64) -> bool {
        let rising = residual > std::mem::replace(&mut self.epoch.last_residual, residual);
        let left = residual / self.epoch.first_residual;
        let due = left <= 0.2 || (left <= 0.8 && rising) || 4 * self.epoch.sweeps >= self.sweeps;
        (due && self.epoch.sweeps >= SHORTEST_EPOCH) || self.frame.t < self.sweep.least_penalty()
    }

    fn is_drifting(&self) -> bool {
        self.epoch.last_residual > 0.8 * self.epoch.first_residual
    }

    fn restart(&mut self, terms: &mut Terms) -> Outcome<()> {
        let (t, least) = (self.frame.t, self.sweep.least_penalty());
        // The step that suits a ray does not suit the rest, which has to settle for a proof. One
        // octave in three is left free, in case the ray is only a long way to a solution.
        let holds = self.is_drifting()
            && !self.sweeps.ilog2().is_multiple_of(3)
            && self.scale_estimate.is_near_a_ray(
                terms,
                &self.epoch_start.x,
                &self.point.x,
                self.sizes,
            )?;
        let balanced = if holds { self.first_penalty() } else { self.balanced_penalty(terms)? }
            .max(1.2 * least);
        self.epoch_start.copy_from(&self.point);
        self.restarts += usize::from(self.shape.relaxation.is_some());
        self.epoch = Epoch::default();
        if t < least || balanced.max(t) > LEAST_CHANGE * balanced.min(t) {
            self.frame.t = balanced;
            return self.sweep.load(terms, &self.frame, &self.point, &mut self.state);
        }
        vector::axpy(1.0, &self.shift, &mut self.state);
        Ok(())
    }

    /// Halfway, in logarithm, to the penalty that the distances of this epoch ask for.
    fn balanced_penalty(&self, terms: &Terms) -> Result<f64> {
        let (now, then, SweepSettings { t, weights, .. }) =
            (&self.point, &self.epoch_start, &self.frame);
        let squares = |[p, p0, d, d0, weight]: [f64; 5]| {
            [weight * (p - p0) * (p - p0), (d - d0) * (d - d0) / weight]
        };
        let columns = vector::sums([&now.x, &then.x, &now.u, &then.u, &weights.columns], squares);
        let rows = vector::sums([&now.y, &then.y, &now.z, &then.z, &weights.rows], squares);
        let ([x, u], [y, z]) = (terms.ranks.sums(Columns, columns)?, terms.ranks.sums(Rows, rows)?);
        let factor = (self.shape.bias * ((u + z) / (x + y)).sqrt() / t).sqrt();
        // A steady drift of x asks for ever longer steps. If the problem is unbounded, they would
        // carry x to where rounding hides the proof, and each change would blur its direction.
        let stairs = 10f64.powi(self.sweeps.ilog(16) as i32);
        let (first, wanted) = (self.first_penalty(), t * factor.clamp(0.1, 10.0));
        let least = t.min(first / if self.is_drifting() { stairs.min(RANGE) } else { RANGE });
        Ok(if wanted.is_nan() { *t } else { vector::clamp(wanted, least, t.max(first * RANGE)) })
    }

    /// Whether the user's step is so extreme that rounding swallows the subgradients, which are
    /// differences over that step.
    fn is_blind(&self, terms: &Terms) -> Result<bool> {
        if !self.frame.exact {
            return Ok(false);
        }
        let Point { x, u, z, .. } = &self.point;
        let [x, u, z] = terms.ranks.maxima_anywhere([x, u, z].map(|v| vector::max_abs(v)))?;
        Ok(f64::EPSILON * self.frame.t * (self.sizes.x + x) > 1e-7 * (self.sizes.slope + u.max(z)))
    }
}

impl<S: Sweep> Iteration for FixedPoint<S> {
    fn method(&self) -> Method {
        self.shape.method
    }

    fn start(&mut self, terms: &mut Terms, start: Start) -> Result<()> {
        self.sizes = self.scale_estimate.measure(terms)?;
        (self.frame.t, self.frame.budget) = (self.first_penalty(), 1);
        (self.epoch, self.sweeps, self.restarts) = (Epoch::default(), 0, 0);
        let loaded = unless_diverged(self.load_start(terms, start), &terms.ranks)?;
        self.phase = loaded.map_or(Phase::Diverged, |()| Phase::Loaded);
        Ok(())
    }

    fn step(&mut self, terms: &mut Terms, goal: Goal) -> Result<Step> {
        self.frame.budget = goal.budget;
        if self.phase != Phase::Diverged
            && let Some(estimate) = unless_diverged(self.iterate(terms), &terms.ranks)?
        {
            self.phase = Phase::Running;
            return Ok(Step { iterations: self.sweep.iterations(), estimate, exhausted: false });
        }
        self.phase = Phase::Diverged;
        Ok(Step::LAST)
    }

    fn candidate(&mut self, terms: &mut Terms, point: &mut Point) -> Result<()> {
        if self.phase == Phase::Loaded {
            self.phase = unless_diverged(self.apply(terms), &terms.ranks)?
                .map_or(Phase::Diverged, Phase::Swept);
        }
        point.copy_from(&self.point);
        if self.phase == Phase::Diverged || self.is_blind(terms)? {
            point.x.fill(f64::NAN);
        }
        Ok(())
    }

    fn counts(&self) -> Counts {
        self.sweep.counts() + Counts { restarts: self.restarts, ..Counts::default() }
    }

    fn check_spacing(&self) -> usize {
        if self.sweep.is_costly() { 3 } else { 25 }
    }

    fn dual_ray(&mut self, out: &mut [f64]) -> bool {
        self.sweep.dual_ray(&self.frame, &self.shift, out)
    }

    fn primal_ray(&mut self, out: &mut [f64]) -> bool {
        self.sweep.primal_ray(&self.shift, out)
    }

    fn update(&mut self, term: Term, block: usize, update: Update) -> Result<()> {
        self.sweep.update(term, block, update)
    }
}
