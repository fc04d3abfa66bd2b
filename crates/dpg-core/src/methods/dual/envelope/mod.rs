//! Line search on the dual envelope, which makes fast directions safe (Stella, Themelis and
//! Patrinos). With r = Ax − y from the dual map at w, the envelope is minus the augmented
//! Lagrangian,
//!
//! ```text
//! φ(w) = −(f(x) + g(y) + w'r + ½ Σ rᵢ²/σᵢ),
//! ```
//!
//! and its minimizers solve the dual. The search tries z + τ(w + d − z) for τ = 1, ½, …, and falls
//! back on the gradient step z, which always descends.
//!
//! A function with no value is integrated along each step, from its subgradients at both ends. The
//! trapezoid rule is exact for a quadratic, and ever more nearly so as the steps shrink.

pub mod lbfgs;
pub mod lbfgs_distributed;

use super::dual_map::DualMap;
use crate::methods::{Counts, Goal, Iteration, Step};
use crate::point::{Point, Start, copy_or_zero};
use crate::ranks::Axis::{Columns, Rows};
use crate::terms::Terms;
use crate::{Method, Settings};
use dpg_linalg::{Result, memory, vector};
use dpg_prox::Abilities;

const TRIALS: [f64; 5] = [1.0, 0.5, 0.15, 0.03, 0.0];
/// The share of a gradient step's decrease that any step must reach.
const SUFFICIENT: f64 = 1e-4;
const MOST_STEP_CHANGES: usize = 60;
/// How many times the size of Ax a multiplier must move it by, to suggest that there is no solution.
const FAR_OFF: f64 = 1e4;
/// A w this large has diverged.
const DIVERGED: f64 = 1e150;

/// The dual map at one point w.
pub(crate) struct Evaluation {
    pub w: Vec<f64>,
    ax: Vec<f64>,
    pub y: Vec<f64>,
    pub z: Vec<f64>,
    /// Ax − y, which is σ(z − w) and points downhill.
    pub r: Vec<f64>,
    /// f(x) and g(y), each up to a constant.
    f_value: f64,
    g_value: f64,
    /// t times the curvature of the dual along the step that led here.
    relative_step: f64,
    envelope: f64,
    rounding: f64,
    /// Σ rᵢ²/σᵢ: twice what a gradient step gains on the dual objective.
    pub length: f64,
    residual: f64,
    /// The number of the minimizer that this evaluation left.
    revision: u64,
}

/// x = argmin f(x) + w'Ax, for the latest w only: x can be far longer than w.
struct Minimizer {
    atw: Vec<f64>,
    x: Vec<f64>,
    /// How many there have been.
    revision: u64,
    /// The linear term of a quadratic f, whose value then costs no product.
    linear: Option<Vec<f64>>,
    /// Whether x and A'w are never stored. It holds until f or A turns out not to allow that.
    x_is_implicit: bool,
}

impl Minimizer {
    /// [`Minimizer::find`], and this rank's share of Ax.
    fn find_image(&mut self, terms: &mut Terms, w: &[f64], ax: &mut [f64]) -> Result<Option<f64>> {
        if self.x_is_implicit && vector::max_abs(w) < DIVERGED {
            let response = terms.f.function().separable_argmin();
            match response.and_then(|response| terms.a.fused_product(w, response, ax)) {
                None => self.x_is_implicit = false,
                value => return Ok(value),
            }
        }
        let Some(value) = self.find(terms, w)? else { return Ok(None) };
        terms.a.apply(&self.x, ax).map(|()| Some(value))
    }

    /// Returns f(x), up to a constant; `None` if w has diverged.
    fn find(&mut self, terms: &mut Terms, w: &[f64]) -> Result<Option<f64>> {
        let mut diverged = [f64::from(!(vector::max_abs(w) < DIVERGED))];
        if diverged[0] == 0.0 {
            terms.a.apply_adjoint(w, &mut self.atw)?;
        }
        terms.ranks.add(Rows, [&mut self.atw, &mut diverged])?;
        if diverged[0] > 0.0 {
            return Ok(None);
        }
        terms.f.argmin(&self.atw, &mut self.x)?;
        self.revision += 1;
        Ok(Some(match &self.linear {
            // Px = −(q + A'w).
            Some(q) => 0.5 * vector::sum([q, &self.atw, &self.x], |[q, atw, x]| (q - atw) * x),
            None if terms.f_has(Abilities::VALUE) => terms.f.value(&self.x)?,
            None => 0.0,
        }))
    }
}

/// A source of directions d, for which w + d should be near the solution.
pub(crate) trait Direction: Send {
    const METHOD: Method;

    /// Forgets everything: a solve begins, or σ has changed.
    fn reset(&mut self);

    /// Writes d.
    fn propose(&mut self, map: &DualMap, here: &Evaluation, d: &mut [f64]);

    /// Sums over this rank's rows that [`Direction::record`] will need in full.
    fn partial_sums(&mut self, _: &DualMap, _from: &Evaluation, _to: &Evaluation) -> &mut [f64] {
        &mut []
    }

    /// Learns from an accepted step.
    fn record(&mut self, map: &DualMap, from: &Evaluation, to: &Evaluation);
}

pub(crate) struct EnvelopeDescent<D> {
    direction: D,
    map: DualMap,
    first_step: f64,
    /// Whether t is a guess that may be far too short.
    searching: bool,
    guessed: bool,
    /// Whether `here` is a cold start, which the driver has not judged.
    unjudged: bool,
    here: Evaluation,
    trial: Evaluation,
    d: Vec<f64>,
    minimizer: Minimizer,
    counts: Counts,
}

impl Evaluation {
    fn new(terms: &Terms) -> Result<Self> {
        let [w, ax, y, z, r] = memory::vectors(terms.m())?;
        Ok(Self {
            w,
            ax,
            y,
            z,
            r,
            f_value: 0.0,
            g_value: 0.0,
            relative_step: 0.0,
            envelope: 0.0,
            rounding: 0.0,
            length: 0.0,
            residual: 0.0,
            revision: 0,
        })
    }

    /// Evaluates everything at `self.w`; NaN in `envelope` if w has diverged.
    fn evaluate(
        &mut self,
        terms: &mut Terms,
        map: &mut DualMap,
        minimizer: &mut Minimizer,
    ) -> Result<()> {
        if self.find_vectors(terms, map, minimizer)? {
            self.find_values(terms, map, None, &mut [])?;
        }
        Ok(())
    }

    /// The first half of [`Self::evaluate`]. Returns false if w has diverged.
    fn find_vectors(
        &mut self,
        terms: &mut Terms,
        map: &mut DualMap,
        minimizer: &mut Minimizer,
    ) -> Result<bool> {
        let Some(mut f_value) = minimizer.find_image(terms, &self.w, &mut self.ax)? else {
            self.envelope = f64::NAN;
            return Ok(false);
        };
        self.revision = minimizer.revision;
        terms.ranks.add(Columns, [&mut self.ax, std::slice::from_mut(&mut f_value)])?;
        self.f_value = f_value;
        self.apply_map(terms, map)?;
        Ok(true)
    }

    /// The vectors that depend on t.
    fn apply_map(&mut self, terms: &mut Terms, map: &mut DualMap) -> Result<()> {
        map.shifted.copy_from_slice(&self.ax);
        map.apply_to_image(terms, &self.w, &mut self.y, &mut self.z)?;
        vector::map(&mut self.r, [&map.prox_steps, &self.z, &self.w], |_, [step, z, w]| {
            step * (z - w)
        });
        Ok(())
    }

    /// The second half, at a w that was reached `from` another. It also completes `partial` sums
    /// over the rows.
    fn find_values(
        &mut self,
        terms: &mut Terms,
        map: &DualMap,
        from: Option<&Self>,
        partial: &mut [f64],
    ) -> Result<()> {
        let [coupling, length, terms_size] =
            vector::sums([&self.w, &self.z, &self.r, &self.y], |[w, z, r, y]| {
                [w * r, (z - w) * r, w.abs() * (r.abs() + y.abs())]
            });
        let rise = |slopes: [&[f64]; 2], points: [&[f64]; 2]| {
            vector::sum([slopes[0], slopes[1], points[0], points[1]], |[a, b, from, to]| {
                0.5 * (a + b) * (to - from)
            })
        };
        if !terms.f_has(Abilities::VALUE) {
            let fall = |from: &Self| from.f_value - rise([&from.w, &self.w], [&from.ax, &self.ax]);
            self.f_value = from.map_or(0.0, fall);
        }
        let g_value = match from {
            _ if !length.is_finite() => f64::NAN,
            _ if terms.g_has(Abilities::VALUE) => terms.g.value(&self.y)?,
            Some(from) => from.g_value + rise([&from.z, &self.z], [&from.y, &self.y]),
            None => 0.0,
        };
        let [curvature, moved, size] = from.map_or([0.0; 3], |from| {
            vector::sums(
                [&map.prox_steps, &from.w, &self.w, &from.ax, &self.ax],
                |[step, w0, w1, ax0, ax1]| {
                    [(ax0 - ax1) * (w1 - w0), step * (w1 - w0) * (w1 - w0), step * w1 * w1]
                },
            )
        });
        let mut sums = [coupling, length, terms_size, g_value, curvature, moved, size];
        let residual = map.residual(terms, &self.w, &self.y, &self.z);
        self.residual = terms.ranks.add_with_estimate([&mut sums, partial], residual)?;
        let [coupling, length, terms_size, g_value, curvature, moved, size] = sums;
        self.relative_step = if moved > 1e-27 * size { curvature / moved } else { 0.5 };
        (self.length, self.g_value) = (length, g_value);
        self.envelope = -(self.f_value + g_value + coupling + 0.5 * length);
        self.rounding = 1e-14 * (self.f_value.abs() + g_value.abs() + terms_size);
        Ok(())
    }
}

impl<D: Direction> EnvelopeDescent<D> {
    pub fn new(terms: &mut Terms, settings: &Settings, direction: D) -> Result<Self> {
        let [atw, x] = memory::vectors(terms.n())?;
        let linear =
            terms.f_has(Abilities::QUADRATIC).then(|| memory::zeros(terms.n())).transpose()?;
        let x_is_implicit = !terms.is_distributed();
        Ok(Self {
            direction,
            map: DualMap::new(terms, settings)?,
            first_step: settings.step.unwrap_or(0.9),
            searching: false,
            unjudged: false,
            guessed: settings.step.is_none(),
            here: Evaluation::new(terms)?,
            trial: Evaluation::new(terms)?,
            d: memory::zeros(terms.m())?,
            minimizer: Minimizer { atw, x, revision: 0, linear, x_is_implicit },
            counts: Counts::default(),
        })
    }

    /// Leaves an acceptable point in `trial`, or returns the factor by which t must shrink.
    fn search(&mut self, terms: &mut Terms) -> Result<Option<f64>> {
        let (here, trial) = (&self.here, &mut self.trial);
        self.direction.propose(&self.map, here, &mut self.d);
        for tau in TRIALS {
            let towards =
                |_, [w, z, d]: [f64; 3]| if tau > 0.0 { z + tau * (w + d - z) } else { z };
            vector::map(&mut trial.w, [&here.w, &here.z, &self.d], towards);
            if trial.find_vectors(terms, &mut self.map, &mut self.minimizer)? {
                let partial = self.direction.partial_sums(&self.map, here, trial);
                trial.find_values(terms, &self.map, Some(here), partial)?;
            }
            if trial.envelope.is_nan() {
                continue;
            }
            // The envelope bounds the dual only while t ≤ 1/L, which each secant tests for free.
            if trial.relative_step > 1.0 + 1e-6 {
                return Ok(Some((0.9 / trial.relative_step).clamp(1e-6, 0.7)));
            }
            let gain = here.envelope - trial.envelope;
            // Once the values drown in rounding, the residual decides.
            let drowned = gain.abs() <= here.rounding && (trial.length < here.length || tau == 0.0);
            if gain >= SUFFICIENT * here.length + here.rounding || drowned {
                self.direction.record(&self.map, here, trial);
                return Ok(None);
            }
            self.counts.backtracks += 1;
        }
        Ok(Some(0.5))
    }

    fn scale_step(&mut self, terms: &mut Terms, factor: f64) -> Result<()> {
        self.map.set_step(self.map.step() * factor);
        self.direction.reset();
        self.here.apply_map(terms, &mut self.map)?;
        self.here.find_values(terms, &self.map, None, &mut [])
    }
}

impl<D: Direction> Iteration for EnvelopeDescent<D> {
    fn method(&self) -> Method {
        D::METHOD
    }

    fn start(&mut self, terms: &mut Terms, start: Start) -> Result<()> {
        self.minimizer.linear.iter_mut().try_for_each(|q| terms.write_linear(q))?;
        copy_or_zero(start.z, &mut self.here.w);
        self.map.set_step(self.first_step);
        self.direction.reset();
        (self.searching, self.counts) = (self.guessed, Counts::default());
        self.unjudged = !start.is_warm();
        self.here.evaluate(terms, &mut self.map, &mut self.minimizer)
    }

    fn step(&mut self, terms: &mut Terms, goal: Goal) -> Result<Step> {
        if std::mem::take(&mut self.unjudged) && self.here.residual <= goal.tol {
            // From a solution no search can descend.
            return Ok(Step::one(self.here.residual));
        }
        for _ in 0..MOST_STEP_CHANGES {
            if !self.here.envelope.is_finite() {
                break;
            }
            if let Some(factor) = self.search(terms)? {
                self.searching = false;
                self.counts.restarts += 1;
                self.scale_step(terms, factor)?;
                continue;
            }
            std::mem::swap(&mut self.here, &mut self.trial);
            if self.searching {
                let relative_step = self.here.relative_step.max(1e-3);
                self.searching = relative_step < 0.02 && self.map.step() < 1e12;
                if self.searching {
                    self.scale_step(terms, 0.2 / relative_step)?;
                }
            }
            return Ok(Step::one(self.here.residual));
        }
        if self.here.envelope.is_finite() {
            // The latest prox, which a joint step remembers, is to be that of this point.
            self.here.apply_map(terms, &mut self.map)?;
        }
        Ok(Step::LAST)
    }

    fn candidate(&mut self, terms: &mut Terms, point: &mut Point) -> Result<()> {
        if self.minimizer.x_is_implicit {
            // x has to be found anew, and that of z leaves no dual residual.
            terms.a.apply_adjoint(&self.here.z, &mut point.u)?;
            terms.f.argmin(&point.u, &mut point.x)?;
            vector::scale(-1.0, &mut point.u);
        } else {
            if self.minimizer.revision != self.here.revision {
                // The search has ended on a rejected trial.
                self.minimizer.find(terms, &self.here.w)?;
            }
            vector::copy(&self.minimizer.x, &mut point.x);
            vector::map(&mut point.u, [&self.minimizer.atw], |_, [atw]| -atw);
        }
        vector::copy(&self.here.y, &mut point.y);
        vector::copy(&self.here.z, &mut point.z);
        Ok(())
    }

    /// Long steps take w far off between two checks if there is no solution, and then w is the ray.
    fn dual_ray(&mut self, out: &mut [f64]) -> bool {
        let Evaluation { w, y, r, .. } = &self.here;
        out.copy_from_slice(w);
        let scaled_w = vector::largest([w, &self.map.diagonal], |[w, diagonal]| w * diagonal);
        scaled_w > FAR_OFF * (vector::max_abs(y) + vector::max_abs(r))
    }

    fn counts(&self) -> Counts {
        self.counts
    }

    fn check_spacing(&self) -> usize {
        if self.minimizer.x_is_implicit { 40 } else { 10 }
    }
}
