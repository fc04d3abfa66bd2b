//! The proximal method of multipliers with semismooth Newton steps inside (Rockafellar 1976; Li,
//! Sun and Toh 2018). It needs the `argmin` or the prox of f, the prox of g, and no values.
//!
//! Each outer step smooths g around a center, and adds ‖x − x̄‖²/2τ to an f with no `argmin`:
//!
//! ```text
//! x = argmin f(x) + c'x
//! primal form:  y + tz = Ax + t·z̄,  z ∈ ∂g(y);  solve c = A'z  for c,  then z̄ ← z and t shrinks
//! dual form:    y + Tz = ȳ + T·w,   z ∈ ∂g(y);  solve Ax = y   for w,  then ȳ ← y and T grows
//! ```
//!
//! Either equation says that the gradient of a convex function is 0, so a line search on its slope
//! makes Newton's method safe. The primal form is the quicker, but needs an x that is affine in c,
//! with a Jacobian that has a root.

mod curvature;
mod dual_form;
mod dual_hessian;
mod line_search;
mod overshoot;
mod primal_form;
mod proximal;
mod stagewise;
mod subproblem;
mod system;

use super::{Counts, Goal, Iteration, Step};
use crate::point::{Point, Start};
use crate::ranks::Axis::{Columns, Rows};
use crate::scaling::estimate::Sizes;
use crate::terms::{Terms, is_costly};
use crate::{Method, Settings};
use curvature::{Derivative, Kind, Response};
use dpg_linalg::{Result, memory, vector};
use dpg_prox::Abilities;
use subproblem::Subproblem;

/// An affine map of up to so many coupled entries is read as a dense matrix: from the start, and
/// once conjugate gradients have taken more products than reading it would.
const DENSE_LIMITS: [usize; 2] = [400, 2500];
/// So many steps that do not halve the error, with the smoothing at its limit, end the solve.
const PATIENCE: usize = 150;
/// So many parallel outer steps are taken for a ray.
const RAY_STEPS: usize = 12;
/// Iterates this large belong to a problem with no solution, and would soon overflow.
const RUN_OFF: f64 = 1e70;

/// One of the two ways to state the inner problem.
trait Form: Send {
    /// Centers the smoothing at the current x and w, and evaluates g.
    fn start(&mut self, terms: &mut Terms, state: &mut Subproblem) -> Result<()>;

    /// Takes a Newton step, in which conjugate gradients may leave this `share` of the residual.
    fn step(&mut self, terms: &mut Terms, state: &mut Subproblem, share: f64) -> Result<Progress>;

    /// Moves the center to the current point, and weakens the smoothing by up to this `factor`.
    /// Returns false if that is at its limit.
    fn recenter(&mut self, terms: &mut Terms, state: &mut Subproblem, factor: f64) -> Result<bool>;

    /// The largest of the residuals of [`Newton::estimate`] that only outer steps remove.
    fn outer_residual(&self, residuals: [f64; 3], state: &Subproblem) -> f64;

    /// The products of conjugate gradients so far.
    fn products(&self) -> usize;
}

/// Where a Newton step has left the inner problem. Both measures are twice a cost.
struct Progress {
    /// The square of Newton's decrement: how far the inner problem is from solved.
    decrement: f64,
    /// The squared distance from the center.
    distance: f64,
    is_stuck: bool,
}

/// What a solve has taught about the problem, for setting up again.
#[derive(Clone, Copy)]
struct Lessons {
    /// The most coupled entries of an affine f that are read densely; 0 if f is not affine.
    dense_limit: usize,
    /// The sizes at the iterates, where a callback's data were not found without them.
    sizes: Option<Sizes>,
}

pub(crate) struct Newton {
    method: Method,
    settings: Settings,
    state: Subproblem,
    form: Box<dyn Form>,
    lessons: Lessons,
    /// The steps of the current inner solve, and the share of the residual that the next may leave.
    inner_steps: usize,
    forcing: f64,
    first_decrement: f64,
    /// The error that was last halved, and the steps since then.
    record: (f64, usize),
    is_at_limit: bool,
    is_stuck: bool,
    /// The latest outer step of x, if f has a proximal term, and how many in a row were parallel.
    drift: Vec<f64>,
    parallel_steps: usize,
    /// Whether the point is still the start.
    is_unjudged: bool,
    check_spacing: usize,
}

/// Whether x comes from the `argmin` of f, and not from its prox.
pub(crate) fn uses_argmin(terms: &Terms) -> bool {
    let is_continuous =
        terms.f_has(Abilities::STRONGLY_CONVEX) || terms.f_has(Abilities::ARGMIN_DERIVATIVE);
    // Kinks beside a slight curvature make an `argmin` steep. A prox flattens it, by degrees.
    let has_kinks = terms.f_has(Abilities::CONIC)
        && !terms.f_has(Abilities::QUADRATIC)
        && !is_costly(terms.f.function());
    terms.f_has(Abilities::ARGMIN)
        && ((is_continuous && !has_kinks) || !terms.f_has(Abilities::PROX))
}

/// [`Method::Newton`], in the form that suits the problem.
pub(super) fn new(terms: &mut Terms, settings: &Settings) -> Result<Box<dyn Iteration>> {
    if let Some(proximal) = proximal::ProximalNewton::new(terms)? {
        return Ok(Box::new(proximal));
    }
    if terms.f.function().facets().plant.is_some()
        && !terms.is_distributed()
        && let Some(stagewise) = stagewise::Stagewise::new(terms)?
    {
        return Ok(Box::new(stagewise));
    }
    super::boxed(|| Newton::new(Method::Newton, terms, settings))
}

impl Newton {
    /// [`Method::NewtonCg`] never factors.
    pub fn new(method: Method, terms: &mut Terms, settings: &Settings) -> Result<Self> {
        Self::knowing(
            method,
            terms,
            settings,
            Lessons { dense_limit: DENSE_LIMITS[0], sizes: None },
        )
    }

    fn knowing(
        method: Method,
        terms: &mut Terms,
        settings: &Settings,
        lessons: Lessons,
    ) -> Result<Self> {
        let Sizes { x: size, slope } = lessons.sizes.unwrap_or(Sizes::UNIT);
        let (n, m) = (terms.n(), terms.m());
        let kind = if uses_argmin(terms) { Kind::Argmin } else { Kind::Prox };
        let role = (kind, Derivative::Compliance);
        let units = memory::filled(n, if kind == Kind::Prox { size } else { slope })?;
        let mut f = Response::new(&mut terms.f, role, (&units, size / slope), lessons.dense_limit)?;
        if terms.ranks.any(Columns, !f.is_affine)? && f.is_affine {
            f = Response::new(&mut terms.f, role, (&units, size / slope), 0)?;
        }
        let is_primal = f.is_affine && !f.groups().has_large() && !terms.ranks.split(Columns);

        let derivative = if is_primal { Derivative::Stiffness } else { Derivative::Compliance };
        let units = memory::collect(terms.row_norms.iter().map(|norm| size * norm))?;
        let g = Response::new(&mut terms.g, (Kind::Prox, derivative), (&units, size / slope), 0)?;
        let may_factor = method == Method::Newton && !f.is_opaque && !g.is_opaque;
        let form: Box<dyn Form> = if is_primal {
            Box::new(primal_form::PrimalForm::new(n, m)?)
        } else {
            Box::new(dual_form::DualForm::new(terms, &f)?)
        };
        Ok(Self {
            method,
            state: Subproblem::new(terms, settings, [f, g], (may_factor, lessons.sizes))?,
            settings: settings.clone(),
            form,
            lessons,
            inner_steps: 0,
            forcing: 0.0,
            first_decrement: 0.0,
            record: (0.0, 0),
            is_at_limit: false,
            is_stuck: false,
            drift: memory::zeros(if kind == Kind::Prox { n } else { 0 })?,
            parallel_steps: 0,
            is_unjudged: false,
            // Over ranks a check makes more exchanges than a step.
            check_spacing: if terms.is_distributed() { 10 } else { 4 },
        })
    }

    /// Whether x has long moved in one direction, with the longest steps there are.
    fn follows_a_ray(&mut self, terms: &Terms) -> Result<bool> {
        let Some(center) = self.state.x_center().filter(|_| !self.state.seeks_feasibility) else {
            return Ok(false);
        };
        let (x, drift) = (&self.state.here.x[..], &mut self.drift);
        let sums = vector::sums([x, center, drift], |[x, center, old]| {
            [(x - center) * old, (x - center).powi(2), old * old]
        });
        let [along, new, old] = terms.ranks.sums(Columns, sums)?;
        vector::map(drift, [x, center], |_, [x, center]| x - center);
        let is_parallel =
            self.state.f_level > 1e4 && along > 0.999 * (new * old).sqrt() && new > 0.9 * old;
        self.parallel_steps = if is_parallel { self.parallel_steps + 1 } else { 0 };
        Ok(self.parallel_steps == RAY_STEPS)
    }

    fn begin(&mut self, terms: &mut Terms, start: Start) -> Result<()> {
        (self.inner_steps, self.forcing, self.first_decrement) =
            (0, self.state.loosest_share(), 0.0);
        (self.record, self.is_at_limit, self.is_stuck) = ((f64::INFINITY, 0), false, false);
        self.parallel_steps = 0;
        let sizes = [start.x, start.z].map(|part| part.map_or(0.0, vector::max_abs));
        let is_sane = terms.ranks.maxima_anywhere(sizes)?.iter().all(|&size| size < RUN_OFF);
        self.state.start(terms, if is_sane { start } else { Start::default() })?;
        self.form.start(terms, &mut self.state)
    }

    /// Ax − y, z − w and u + c, roughly as the certificate measures them; NaN once they run off.
    fn estimate(&self, terms: &Terms) -> Result<[f64; 3]> {
        let (here, norms) = (&self.state.here, &terms.row_norms[..]);
        let [x_size, c_size] = vector::maxima([&here.x, &here.c], |[x, c]| [x, c]);
        let slopes = match self.state.f.map.kind {
            Kind::Argmin => 0.0,
            Kind::Prox => vector::largest([&here.u, &here.c], |[u, c]| u + c),
        };
        let [x_size, c_size, slopes] = terms.ranks.maxima(Columns, [x_size, c_size, slopes])?;
        let unit = x_size.clamp(1e-100, 1.0);
        let of_rows =
            vector::maxima([&here.ax, &here.y, &here.z, &here.w, norms], |[ax, y, z, w, norm]| {
                let row = (ax - y) / ((norm * unit).min(1.0) + y.abs());
                [row, (z - w) * norm, z * norm, z.abs() + w.abs()]
            });
        let [rows, change, size, z_size] = terms.ranks.maxima(Rows, of_rows)?;
        if !(x_size + c_size + z_size < RUN_OFF) {
            return Ok([f64::NAN; 3]);
        }
        let size = size.max(c_size).max(f64::MIN_POSITIVE);
        Ok([rows, change / size, slopes / size])
    }
}

impl Iteration for Newton {
    fn method(&self) -> Method {
        self.method
    }

    fn start(&mut self, terms: &mut Terms, start: Start) -> Result<()> {
        (self.state.counts, self.state.seeks_feasibility) = (Counts::default(), false);
        self.drift.fill(0.0);
        self.is_unjudged = true;
        self.begin(terms, start)
    }

    fn step(&mut self, terms: &mut Terms, goal: Goal) -> Result<Step> {
        /// The inner problem counts as solved at this share of the distance from the center.
        const ACCURACY: f64 = 0.3;
        if std::mem::take(&mut self.is_unjudged) {
            // From a solution no search can descend.
            match vector::max_abs(&self.estimate(terms)?) {
                error if error.is_nan() => return Ok(Step::LAST),
                error if error <= 1e-3 * goal.tol => return Ok(Step::one(0.0)),
                _ => (),
            }
        }
        self.state.tol = goal.tol.min(self.settings.tol);
        let products = self.form.products();
        let progress = self.form.step(terms, &mut self.state, self.forcing)?;
        let residuals = self.estimate(terms)?;
        let estimate = vector::max_abs(&residuals);
        self.inner_steps += 1;

        // Superlinear convergence needs a share that falls with the residual. Accuracy past the
        // goal is wasted, but a few more products are cheaper than another step.
        self.first_decrement = self.first_decrement.max(progress.decrement);
        let share = 0.1 * (progress.decrement / self.first_decrement).sqrt().min(estimate.sqrt());
        let needed = 0.2 * goal.tol / estimate;
        self.forcing = vector::clamp(
            if 30.0 * needed >= share { needed } else { share },
            1e-4,
            self.state.loosest_share(),
        );

        let is_solved = progress.decrement <= ACCURACY * ACCURACY * progress.distance;
        if estimate.is_nan() {
            return Ok(Step::LAST);
        } else if is_solved || progress.is_stuck {
            if self.follows_a_ray(terms)? {
                // A ray proves nothing without a feasible point, and x is too far out to be one.
                self.state.seeks_feasibility = true;
                self.begin(terms, Start::default())?;
                return Ok(Step::one(f64::INFINITY));
            }
            // Easy inner solves show that the smoothing can go faster.
            let factor = match self.inner_steps {
                _ if progress.is_stuck => 1.0,
                // Without rounding, conjugate gradients would have ended sooner.
                _ if self.form.products() - products
                    > (10 + 3 * terms.whole.n.max(terms.whole.m)).min(300) =>
                {
                    0.7
                }
                // All that is left is the rounding that so little smoothing brings.
                _ if self.form.outer_residual(residuals, &self.state) < 1e-2 * goal.tol => 0.1,
                1 => 6.0,
                2..=3 => 3.0,
                4..=8 => 2.0,
                _ => 1.5,
            };
            self.is_at_limit = !self.form.recenter(terms, &mut self.state, factor)?;
            (self.inner_steps, self.first_decrement) = (0, 0.0);
        }
        self.record = match self.record {
            (error, _) if estimate < 0.5 * error => (estimate, 0),
            (error, steps) if self.state.seeks_feasibility => (error, steps + 10),
            (error, steps) => (error, steps + if self.is_at_limit { 4 } else { 1 }),
        };
        let exhausted = self.record.1 > 4 * PATIENCE
            || (self.is_stuck && progress.is_stuck)
            || self.state.was_misled();
        self.is_stuck = progress.is_stuck;
        Ok(Step { iterations: 1, estimate, exhausted })
    }

    fn candidate(&mut self, terms: &mut Terms, point: &mut Point) -> Result<()> {
        // Steps too short to feel the cost show no slope of it.
        point.defect = if self.state.seeks_feasibility { f64::INFINITY } else { 0.0 };
        self.state.write_candidate(terms, point)
    }

    fn counts(&self) -> Counts {
        self.state.counts
    }

    /// With no solution w runs off within one inner solve, and is then the ray itself.
    fn dual_ray(&mut self, out: &mut [f64]) -> bool {
        let Subproblem { g, here, .. } = &self.state;
        out.copy_from_slice(&here.w);
        g.balanced_level(&here.ax, &here.w) < 1e-4
    }

    fn primal_ray(&mut self, out: &mut [f64]) -> bool {
        out[..self.drift.len()].copy_from_slice(&self.drift);
        self.state.seeks_feasibility
    }

    fn check_spacing(&self) -> usize {
        self.check_spacing
    }

    /// Sets up again: with no trust that the Jacobian of f is constant, with that read densely, or
    /// with callbacks probed at the sizes that the iterates have shown.
    fn move_on(
        &mut self,
        terms: &mut Terms,
        _: Start,
        best: Option<&Point>,
        _: f64,
        exhausted: bool,
    ) -> Result<bool> {
        let (Subproblem { f, here, .. }, n, mut lessons) =
            (&self.state, terms.whole.n, self.lessons);
        let could_read = f.is_affine
            && f.groups().has_large()
            && self.method == Method::Newton
            && !terms.ranks.split(Columns);
        let mut start = Start { x: Some(&here.x), z: Some(&here.w) };
        if self.state.was_misled() {
            lessons.dense_limit = 0;
        } else if could_read
            && (lessons.dense_limit + 1..=DENSE_LIMITS[1]).contains(&n)
            && self.form.products() >= n
        {
            lessons.dense_limit = DENSE_LIMITS[1];
        } else if let Some(best) =
            best.filter(|_| exhausted && lessons.sizes.is_none() && terms.has_callbacks())
        {
            let pulls = vector::sum([&best.z, &terms.row_norms], |[z, norm]| (z * norm).powi(2));
            let (ranks, pull) = (&terms.ranks, (terms.ranks.sum(Rows, pulls)? / n as f64).sqrt());
            let slope = ranks.root_mean_square(Columns, &best.u)?.max(pull);
            let sizes = Sizes { x: ranks.root_mean_square(Columns, &best.x)?, slope };
            if ![sizes.x, sizes.slope].iter().all(|size| (1e-50..1e50).contains(size)) {
                return Ok(false);
            }
            (lessons.sizes, start) = (Some(sizes), Start { x: Some(&best.x), z: Some(&best.z) });
        } else {
            return Ok(false);
        }
        let mut next = Self::knowing(self.method, terms, &self.settings, lessons)?;
        next.start(terms, start)?;
        next.state.counts = self.state.counts;
        *self = next;
        Ok(true)
    }
}
