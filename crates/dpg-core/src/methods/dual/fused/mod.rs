//! The accelerated dual proximal gradient method in fused sweeps, where f is a diagonal quadratic
//! on a box, g is a sum of norms, and A takes differences on a grid or a graph.
//!
//! A solve begins in single precision and moves to double before rounding would show. The sweeps
//! only supply z: a candidate is one more iteration in double precision, by f, g and A themselves.
//!
//! Entries with no curvature, such as missing pixels, get a proximal term, whose center moves to x
//! now and then.

mod data;
mod momentum;

use crate::methods::{Counts, Goal, Iteration, Step};
use crate::point::{Point, Start};
use crate::terms::Terms;
use crate::{Method, Settings, StepRule};
use data::DataTerm;
use dpg_linalg::{Result, memory, simd, vector};
use dpg_operator::fused::{self, FusedSweep, MAX_DEPTH, ResidualScale, Slot, SweepPlan, SweepSums};
use dpg_prox::Abilities;
use momentum::Pace;

/// On a quadratic, full momentum is stable below 4/3 of the safe step. Should these steps stop
/// making progress, the safe ones take over.
const STRETCH: f64 = 1.3;
/// About three times the error at which single precision levels off, for data of size 1.
const NOISE: f64 = 0.3 * f32::EPSILON as f64;

/// The arithmetic and the step in use. A solve only moves down this list.
#[derive(Clone, Copy, PartialEq)]
enum Precision {
    Single,
    Double,
    SafeSteps,
}

/// The iterations between two moves of the proximal term.
const RECENTER_EVERY: usize = 72;

/// Whether g and A are those of total variation on a grid, and f a quadratic by entries.
pub(crate) fn is_grid_denoising(terms: &Terms) -> bool {
    terms.f_has(Abilities::ENTRYWISE | Abilities::PIECEWISE)
        && terms
            .g
            .function()
            .as_sum_of_norms()
            .is_some_and(|norms| fused::suits(terms.a.operator(), norms.group_size))
        && terms.m() > terms.n()
        && !terms.is_distributed()
}

/// Whether the problem is one for the sweeps but for entries of x that have no curvature.
pub(crate) fn applies_with_gaps(terms: &Terms) -> bool {
    is_grid_denoising(terms)
        && !terms.f_has(Abilities::STRONGLY_CONVEX)
        && terms.f.function().smoothness() > 0.0
}

pub(crate) struct Fused {
    fit: DataTerm,
    /// In single and in double precision. One that is never used occupies no memory.
    sweeps: [Box<dyn FusedSweep>; 2],
    stage: Precision,
    /// The stage of the next step.
    next_stage: Precision,
    stretch: f64,
    pace: Pace,
    restart: bool,
    counts: Counts,
    probe: ResidualScale,
    /// The certificate's unit of the gap.
    gap_unit: f64,
    /// What rounding in single precision may leave in the gap and in the mean residual.
    gap_noise: f64,
    residual_noise: f64,
    /// As long as x and as z.
    spare: Vec<f64>,
    /// With a proximal term: room for x and A'z, the iterations since it moved, and its slope then.
    outer: [Vec<f64>; 2],
    since_recentered: usize,
    drift: f64,
    is_unfit: bool,
}

impl Fused {
    /// `None` if the problem has another structure, or the settings ask for particular steps.
    #[inline(never)]
    pub fn new(terms: &Terms, settings: &Settings) -> Result<Option<Self>> {
        let free_steps = settings.is_scaled() && settings.step_rule == StepRule::Adaptive;
        let Some(norms) = terms.g.function().as_sum_of_norms().filter(|_| free_steps) else {
            return Ok(None);
        };
        let (operator, instruction_sets) = (terms.a.operator(), &simd::available());
        let (group_size, threads) = (norms.group_size, &terms.threads);
        let Some(sweeps) =
            fused::sweeps(SweepPlan { operator, group_size, instruction_sets, threads })?
        else {
            return Ok(None);
        };
        let Some(fit) = DataTerm::new(terms.f.function())? else { return Ok(None) };
        let step = fit.least_curvature() / operator.norm_bound().unwrap_or(1.0).max(1.0).powi(2);
        Ok(Some(Self {
            outer: memory::vectors(if fit.gaps.is_empty() { 0 } else { terms.n() })?,
            since_recentered: 0,
            drift: 0.0,
            is_unfit: false,
            fit,
            sweeps,
            stage: Precision::Single,
            next_stage: Precision::Single,
            stretch: STRETCH,
            pace: Pace::START,
            restart: settings.restart,
            counts: Counts::default(),
            probe: ResidualScale { step, unit: 1.0 },
            gap_unit: 1.0,
            gap_noise: 0.0,
            residual_noise: 0.0,
            spare: memory::zeros(terms.n().max(terms.m()))?,
        }))
    }

    fn sweep(&mut self) -> &mut dyn FusedSweep {
        &mut *self.sweeps[usize::from(self.stage != Precision::Single)]
    }

    /// Moves to `next_stage`. The momentum survives a change of precision.
    fn hand_over(&mut self, terms: &Terms) -> Result<()> {
        let [single, double] = &mut self.sweeps;
        let stretch = if self.next_stage == Precision::SafeSteps { 1.0 } else { self.stretch };
        double.load(&self.fit.with_penalty(terms.g.function()), stretch)?;
        if self.stage == Precision::Single {
            let z = &mut self.spare[..terms.m()];
            for iterate in [Slot::Current, Slot::Previous] {
                single.get(iterate, z)?;
                double.set(iterate, Some(z))?;
            }
        } else {
            self.pace.restart();
        }
        self.stage = self.next_stage;
        self.pace.forget_record();
        Ok(())
    }

    /// x for the multipliers z, and u ∈ ∂f(x).
    fn write_primal(
        fit: &DataTerm,
        terms: &mut Terms,
        z: &[f64],
        [x, u]: [&mut [f64]; 2],
    ) -> Result<()> {
        terms.a.apply_adjoint(z, u)?;
        if fit.gaps.is_empty() {
            terms.f.argmin(u, x)?;
            vector::scale(-1.0, u);
        } else {
            fit.minimize(u, x);
        }
        Ok(())
    }

    fn recenter(&mut self, terms: &mut Terms) -> Result<()> {
        let (sweep, z) = (
            &mut self.sweeps[usize::from(self.stage != Precision::Single)],
            &mut self.spare[..terms.m()],
        );
        sweep.get(Slot::Current, z)?;
        let [x, u] = &mut self.outer;
        Self::write_primal(&self.fit, terms, z, [x, u])?;
        self.drift = self.fit.recenter(x) / self.fit.slope.max(f64::MIN_POSITIVE);
        sweep.move_center(&self.fit.with_penalty(terms.g.function()))?;
        self.since_recentered = 0;
        Ok(())
    }

    /// The certificate's error, and the part of it that may be rounding in single precision.
    fn errors(&self, progress: &SweepSums, rows: usize) -> (f64, f64) {
        let scale = self.gap_unit + (progress.fit + self.fit.constant).abs().max(progress.penalty);
        let error = vector::worst(progress.gap.abs() / scale, progress.residual / rows as f64);
        (error, (self.gap_noise / scale).max(self.residual_noise))
    }
}

impl Iteration for Fused {
    fn method(&self) -> Method {
        if self.fit.gaps.is_empty() {
            Method::AcceleratedDualProximalGradient
        } else {
            Method::ProximalOuterLoop
        }
    }

    fn start(&mut self, terms: &mut Terms, start: Start) -> Result<()> {
        let n = terms.n();
        self.is_unfit = !self.fit.refresh(terms, start.x, &mut self.spare[..n])?;
        (self.since_recentered, self.drift) = (0, if self.fit.gaps.is_empty() { 0.0 } else { 1.0 });
        let x_unit = if self.fit.size > 0.0 { self.fit.size.min(1.0) } else { 1.0 };
        self.probe.unit = (std::f64::consts::SQRT_2 * x_unit).min(1.0);
        self.gap_unit = (self.fit.slope * x_unit).clamp(f64::MIN_POSITIVE, 1.0);

        let data = self.fit.with_penalty(terms.g.function());
        let weight = data.mean_weight();
        let groups = terms.g.function().as_sum_of_norms().map_or(0, |norms| norms.weights.len());
        // x is a sum of the data and of multipliers as large as the weight.
        let x_noise = NOISE * (data.spread() + 2.0 * weight / self.fit.least_curvature());
        self.gap_noise = x_noise * weight * groups as f64;
        self.residual_noise = NOISE * (data.spread() + weight / self.probe.step) / self.probe.unit;

        (self.stage, self.next_stage) = (Precision::Single, Precision::Single);
        (self.pace, self.counts) = (Pace::START, Counts::default());
        let single = &mut self.sweeps[0];
        single.load(&data, self.stretch)?;
        single.set(Slot::Current, start.z.filter(|z| data.admits(z)))?;
        // The first β is 0.
        single.set(Slot::Previous, None)?;
        Ok(())
    }

    fn step(&mut self, terms: &mut Terms, goal: Goal) -> Result<Step> {
        if self.is_unfit {
            return Ok(Step { iterations: 0, ..Step::LAST });
        } else if self.stage != self.next_stage {
            self.hand_over(terms)?;
        }
        if !self.fit.gaps.is_empty()
            && self.since_recentered >= RECENTER_EVERY
            && self.drift > 0.1 * goal.tol
        {
            self.recenter(terms)?;
        }
        let (mut momenta, probe) = ([0.0; MAX_DEPTH], self.probe);
        let most = self.sweep().depth().min(goal.budget);
        let iterations = self.pace.plan(goal.tol, &mut momenta[..most]);
        let progress = self.sweep().advance(&momenta[..iterations], probe)?;
        let (estimate, noise) = self.errors(&progress, terms.m());
        let estimate = vector::worst(estimate, self.drift);
        self.since_recentered += iterations;
        self.pace.observe(iterations, estimate);
        if self.restart && progress.opposition > 0.0 {
            self.pace.restart();
            self.counts.restarts += 1;
        }
        self.next_stage = match self.stage {
            Precision::Single if estimate <= noise || self.pace.is_stagnant() => Precision::Double,
            Precision::Double if self.pace.is_stagnant() => Precision::SafeSteps,
            stage => stage,
        };
        Ok(Step { iterations, estimate, exhausted: estimate.is_nan() })
    }

    fn candidate(&mut self, terms: &mut Terms, point: &mut Point) -> Result<()> {
        let Point { x, u, y, z, .. } = point;
        self.sweep().get(Slot::Current, z)?;
        Self::write_primal(&self.fit, terms, z, [x, u])?;
        let (v, step) = (&mut self.spare[..z.len()], self.probe.step.recip());
        terms.a.apply(x, v)?;
        vector::axpy(step, z, v);
        terms.g.decompose(v, step, y, z)?;
        point.defect = if self.is_unfit { f64::INFINITY } else { 0.0 };
        Self::write_primal(&self.fit, terms, z, [x, u])
    }

    fn counts(&self) -> Counts {
        self.counts
    }

    fn check_spacing(&self) -> usize {
        500
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Problem;
    use dpg_linalg::{Random, Threads};
    use dpg_prox::functions;

    /// No data are known on which the stretch fails, so this one is far past the limit of 4/3.
    #[test]
    fn safe_steps_take_over_from_steps_that_are_too_long() -> Result<()> {
        let ring: Vec<_> = (0..40).map(|i| [i, (i + 1) % 40]).collect();
        for a in [dpg_operator::gradient(&[8, 10])?, dpg_operator::incidence(40, 2, &ring)?] {
            // Under so large a weight the solution is the mean of each connected set of entries.
            let (data, sets) = (Random::new(1).normals(80), 160 / a.rows());
            let mean =
                |i| data.iter().skip(i % sets).step_by(sets).sum::<f64>() * sets as f64 / 80.0;
            let g = functions::l1_norm(&vec![50.0; a.rows()])?;
            let problem = Problem::new(functions::squared_distance(&data, 1.0)?, g, a)?;
            let terms = &mut Terms::new(&problem, &Threads::default())?;
            let mut fused = Fused::new(terms, &Settings::default())?.unwrap();
            for (stretch, last_stage) in [(3.0, Precision::SafeSteps), (STRETCH, Precision::Double)]
            {
                fused.stretch = stretch;
                fused.start(terms, Start::default())?;
                let goal = Goal { tol: 1e-9, budget: usize::MAX };
                assert!((0..1000).any(|_| fused.step(terms, goal).unwrap().estimate <= goal.tol));
                assert!(fused.stage == last_stage);
                let mut point = Point::new(terms.n(), terms.m())?;
                fused.candidate(terms, &mut point)?;
                assert!((0..80).all(|i| (point.x[i] - mean(i)).abs() < 1e-7));
            }
        }
        Ok(())
    }
}
