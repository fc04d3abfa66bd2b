//! The proximal Newton method, for a smooth g whose rows are spread over ranks. g needs no
//! smoothing, so each step sends one matrix and one gradient:
//!
//! ```text
//! d = argmin f(x + d) + c'd + d'(H + μD)d/2,   c = A'∇g(Ax),  H = A'∇²g(Ax)A,  D = diag(A'A)
//! ```
//!
//! Every rank solves that small problem by itself, with a solver that it sets up for the purpose.
//! The damping μ is Levenberg and Marquardt's: it grows until the step ends nearly level.

use super::curvature::{Derivative, Kind, Response, Root};
use super::system::{Gram, is_short};
use crate::methods::{Counts, Goal, Iteration, Step};
use crate::point::{Point, Start, copy_or_zero};
use crate::ranks::Axis::{Columns, Rows};
use crate::scaling::equalize_groups;
use crate::scaling::weights::column_squares;
use crate::terms::Terms;
use crate::{Method, Problem, Settings, Solver};
use dpg_linalg::{Dense, Result, Symmetric, memory, vector};
use dpg_prox::{Abilities, functions, rules};

/// The least μ, and the least after a rejected step, over the largest Hⱼⱼ/Dⱼ.
const LEAST_DAMPING: f64 = 1e-13;
const FIRST_DAMPING: f64 = 1e-6;
const DAMPING_FACTOR: f64 = 20.0;
const MOST_TRIALS: usize = 30;
/// The share of the first slope that a step may end with, uphill.
const UPHILL: f64 = 0.2;
/// ∇²g is read from a prox with this step, over the curvature.
const SHORT_STEP: f64 = 1e-6;
/// So many steps that do not halve the residual end the solve.
const PATIENCE: usize = 100;

pub(crate) struct ProximalNewton {
    g: Response,
    root: Root,
    gram: Gram,
    /// D.
    squares: Vec<f64>,
    /// y is Ax, and `gradient` is c.
    here: Point,
    gradient: Vec<f64>,
    trial: Point,
    trial_gradient: Vec<f64>,
    /// The largest Hⱼⱼ/Dⱼ at the latest step that had any, and μ over that.
    curvature: f64,
    damping: f64,
    /// The size of c at the start, the residual that was last halved, and the steps since then.
    first_pull: f64,
    record: (f64, usize),
    counts: Counts,
}

impl ProximalNewton {
    /// `None` if the problem is not of this kind.
    pub fn new(terms: &mut Terms) -> Result<Option<Self>> {
        let (n, m) = (terms.n(), terms.m());
        let is_smooth = terms.g_has(Abilities::GRADIENT) && terms.f_has(Abilities::PROX);
        if !(terms.ranks.split(Rows) && is_smooth && n > 0 && is_short(terms)) {
            return Ok(None);
        }
        let role = (Kind::Prox, Derivative::Stiffness);
        let mut g = Response::new(&mut terms.g, role, (&terms.row_norms, 1.0), 0)?;
        if terms.ranks.any(Rows, g.groups().has_large())? {
            return Ok(None);
        }
        let (root, ones) = (Root::new(g.groups(), m)?, memory::filled(m, 1.0)?);
        g.set_weights(&ones);
        Ok(Some(Self {
            gram: Gram::new(terms, &root)?,
            squares: column_squares(terms, &ones)?,
            g,
            root,
            here: Point::new(n, m)?,
            gradient: memory::zeros(n)?,
            trial: Point::new(n, m)?,
            trial_gradient: memory::zeros(n)?,
            curvature: 1.0,
            damping: 0.0,
            first_pull: 0.0,
            record: (0.0, 0),
            counts: Counts::default(),
        }))
    }

    /// Makes the trial the pair of f nearest to its x and u, and evaluates g there.
    fn evaluate(&mut self, terms: &mut Terms, steps: &mut [f64]) -> Result<()> {
        let (Point { x, u, y, z, .. }, v) = (&mut self.trial, &mut self.trial_gradient);
        equalize_groups(terms.f.function(), steps);
        vector::map(v, [x, steps, u], |_, [x, step, u]| x + step * u);
        terms.f.decompose_groups(0, v, steps, (x, u))?;
        terms.apply_if_finite(Columns, x, y)?;
        match vector::is_finite(y) {
            true => terms.g.gradient(y, z)?,
            false => z.fill(f64::NAN),
        }
        terms.apply_if_finite(Rows, z, v)
    }

    /// Finds the trial for the current H and μ.
    fn try_step(&mut self, terms: &mut Terms) -> Result<()> {
        let (n, mu) = (terms.n(), self.damping * self.curvature);
        let mut model = memory::copy(&self.gram.square)?;
        (0..n).for_each(|j| model[j * (n + 1)] += mu * self.squares[j]);
        let mut steps = memory::collect((0..n).map(|j| model[j * (n + 1)].recip()))?;
        let model = Symmetric::Dense(Dense::from_rows(n, n, model)?);
        // In d, the errors of the small solve shrink with the step.
        let origin = memory::collect(self.here.x.iter().map(|x| -x))?;
        let moved = rules::translate(terms.f.function().clone(), &origin)?;
        let identity = dpg_operator::identity(n)?;
        let problem = Problem::new(functions::quadratic(model, &self.gradient)?, moved, identity)?;
        let settings = Settings { tol: 1e-9, max_iterations: 5000, ..Settings::default() };
        let mut solver = Solver::new(&problem, &settings)?;
        solver.solve()?;
        let solution = solver.solution()?;
        let finite = |value: f64| if value.is_finite() { value } else { 0.0 };
        vector::map(&mut self.trial.x, [&self.here.x, solution.y()], |_, [x, d]| x + finite(d));
        vector::map(&mut self.trial.u, [solution.z()], |_, [u]| finite(u));
        self.evaluate(terms, &mut steps)
    }

    fn accept(&mut self) {
        std::mem::swap(&mut self.here, &mut self.trial);
        std::mem::swap(&mut self.gradient, &mut self.trial_gradient);
    }

    /// ‖u + c‖, ‖u‖ and ‖c‖, with the columns of A scaled alike.
    fn sizes(&self) -> [f64; 3] {
        vector::maxima([&self.here.u, &self.gradient, &self.squares], |[u, c, square]| {
            let norm = square.sqrt();
            [(u + c) / norm, u / norm, c / norm]
        })
    }
}

impl Iteration for ProximalNewton {
    fn method(&self) -> Method {
        Method::Newton
    }

    fn start(&mut self, terms: &mut Terms, start: Start) -> Result<()> {
        let stated = terms.ranks.max(Rows, terms.g.function().smoothness())?;
        self.curvature = if stated.is_normal() { stated } else { 1.0 };
        (self.damping, self.record, self.counts) =
            (LEAST_DAMPING, (f64::INFINITY, 0), Counts::default());
        self.g.reset();
        copy_or_zero(start.x, &mut self.trial.x);
        self.trial.u.fill(0.0);
        let mut steps =
            memory::collect(self.squares.iter().map(|square| (self.curvature * square).recip()))?;
        self.evaluate(terms, &mut steps)?;
        self.accept();
        self.first_pull = self.sizes()[2];
        Ok(())
    }

    fn step(&mut self, terms: &mut Terms, _: Goal) -> Result<Step> {
        let (n, level) = (terms.n(), SHORT_STEP / self.curvature);
        if !vector::is_finite(&self.gradient) {
            return Ok(Step::LAST);
        }
        self.g.linearize_prox(&mut terms.g, (&self.here.y, &self.here.z, level))?;
        self.root.set(&self.g.jacobian, &self.g.shift, false);
        self.gram.form(terms, &self.root)?;
        self.counts.factorizations += 1;
        let ratios = (0..n).map(|j| self.gram.square[j * (n + 1)] / self.squares[j]);
        match ratios.fold(0.0, vector::worst) {
            largest if !largest.is_finite() => return Ok(Step::LAST),
            largest if largest > 1e-100 => self.curvature = largest,
            _ => self.damping = self.damping.max(FIRST_DAMPING),
        }
        for _ in 0..MOST_TRIALS {
            self.try_step(terms)?;
            // By convexity, f rises no faster along d than at its end.
            let (Point { x: next, u, .. }, x) = (&self.trial, &self.here.x);
            let [first, last] = vector::sums(
                [next, x, u, &self.gradient, &self.trial_gradient],
                |[next, x, u, before, after]| [(u + before) * (next - x), (u + after) * (next - x)],
            );
            if last <= UPHILL * first.abs() {
                self.accept();
                self.damping = (self.damping / DAMPING_FACTOR).max(LEAST_DAMPING);
                let [residual, size, _] = self.sizes();
                self.record = match self.record {
                    (best, steps) if residual >= 0.5 * best => (best, steps + 1),
                    _ => (residual, 0),
                };
                let estimate = residual / (size + 1e-3 * self.first_pull).max(f64::MIN_POSITIVE);
                return Ok(Step { iterations: 1, estimate, exhausted: self.record.1 > PATIENCE });
            }
            self.damping = (self.damping * DAMPING_FACTOR).max(FIRST_DAMPING);
            self.counts.backtracks += 1;
        }
        Ok(Step::LAST)
    }

    fn candidate(&mut self, _: &mut Terms, point: &mut Point) -> Result<()> {
        point.copy_from(&self.here);
        Ok(())
    }

    fn counts(&self) -> Counts {
        self.counts
    }

    fn check_spacing(&self) -> usize {
        15
    }
}
