//! The primal form of Newton's method where f is a cost on trajectories and g acts stage by stage.
//! x stays on the dynamics, and a step is one Riccati recursion, linear in the horizon:
//!
//! ```text
//! y + tz = Ax + t·z̄,  z ∈ ∂g(y),  K = ∂z/∂(Ax)
//! d = argmin (u + A'z)'d + ½d'(H + A'KA)d  over the differences of trajectories
//! ```
//!
//! u is the gradient of the cost plus the normal to the dynamics that the costates give. It never
//! passes through an `argmin`, which would cancel the huge multipliers of a saturated, unstable plant.

mod windows;

use super::curvature::{Derivative, Kind, Response};
use super::{RUN_OFF, line_search};
use crate::methods::{Counts, Goal, Iteration, Step};
use crate::point::{Point, Start, copy_or_zero};
use crate::scaling::weights::{fill_gaps, squared_distance};
use crate::terms::Terms;
use crate::{Method, Term};
use dpg_linalg::{Plant, Result, memory, vector};
use dpg_operator::Power;
use dpg_prox::Abilities;
use windows::Windows;

/// The first t over the compliance of a row, from a cold and from a warm start, and the least.
const FIRST_STEPS: [f64; 2] = [1e-1, 1e-2];
const LEAST_STEP: f64 = 1e-22;
/// The most by which one outer step shortens a t.
const SHORTENING: f64 = 30.0;
/// The rows are slow if an outer step leaves more than this share of their residual.
const SLOW: f64 = 0.05;
/// The inner problem counts as solved at this share of the distance from the center.
const ACCURACY: f64 = 0.3;
/// So many steps that do not halve the error end the solve.
const PATIENCE: usize = 200;
/// The share of the largest weight that is added to a Hessian that is not definite.
const SHIFTS: [f64; 3] = [1e-9, 1e-6, 1e-3];

pub(crate) struct Stagewise {
    g: Response,
    windows: Windows,
    x: Vec<f64>,
    costates: Vec<f64>,
    u: Vec<f64>,
    /// u + A'z.
    residual: Vec<f64>,
    ax: Vec<f64>,
    y: Vec<f64>,
    z: Vec<f64>,
    /// z̄, and t.
    center: Vec<f64>,
    steps: Vec<f64>,
    /// The diagonals of H⁻¹ and of AH⁻¹A', roughly.
    compliances: Vec<f64>,
    row_units: Vec<f64>,
    d: Vec<f64>,
    ad: Vec<f64>,
    costate_changes: Vec<f64>,
    spare_n: Vec<f64>,
    spare_m: Vec<f64>,
    defects: Vec<f64>,
    /// The residual of the rows at the latest outer step.
    outer_residual: f64,
    /// The error that was last halved, and the steps since then.
    record: (f64, usize),
    is_broken: bool,
    /// Whether the point is still that of the start.
    is_unjudged: bool,
    counts: Counts,
}

fn plant(terms: &Terms) -> &Plant {
    terms.f.function().facets().plant.expect("f is a cost on trajectories")
}

impl Stagewise {
    /// `None` if some term of g spans more than a window.
    pub fn new(terms: &mut Terms) -> Result<Option<Self>> {
        if terms.a.operator().entry_count().is_none() {
            return Ok(None);
        }
        let role = (Kind::Prox, Derivative::Stiffness);
        let mut g = Response::new(&mut terms.g, role, (&terms.row_norms, 1.0), 0)?;
        g.map.distrust_groups(true);
        let (a, plant) = (terms.a.operator().to_matrix()?.to_sparse()?, plant(terms));
        let Some(windows) = Windows::new(plant, a, g.groups())? else { return Ok(None) };
        let [x, u, residual, compliances, d, spare_n] = memory::vectors(terms.n())?;
        let [ax, y, z, center, steps, row_units, ad, spare_m] = memory::vectors(terms.m())?;
        let [costates, costate_changes, defects] = memory::vectors(plant.horizon * plant.states)?;
        Ok(Some(Self {
            g,
            windows,
            x,
            costates,
            u,
            residual,
            ax,
            y,
            z,
            center,
            steps,
            compliances,
            row_units,
            d,
            ad,
            costate_changes,
            spare_n,
            spare_m,
            defects,
            outer_residual: 0.0,
            record: (0.0, 0),
            is_broken: false,
            is_unjudged: false,
            counts: Counts::default(),
        }))
    }

    fn evaluate_g(&mut self, terms: &mut Terms) -> Result<()> {
        self.g.evaluate(&mut terms.g, (&self.ax, &self.center, 1.0), (&mut self.y, &mut self.z))
    }

    fn write_subgradient(&mut self, terms: &Terms) {
        let plant = plant(terms);
        plant.apply_hessian(&self.x, &mut self.u);
        vector::axpy(1.0, &plant.linear, &mut self.u);
        (0..plant.inputs).for_each(|i| self.u[i] += plant.first_cross_term(i));
        plant.add_normal(&self.costates, &mut self.u);
    }

    fn write_residual(&mut self, terms: &mut Terms) -> Result<()> {
        terms.a.apply_adjoint(&self.z, &mut self.residual)?;
        vector::axpy(1.0, &self.u, &mut self.residual);
        Ok(())
    }

    /// Writes d, which also makes up for the defects of an x that is `off_the_dynamics`.
    fn write_direction(&mut self, terms: &mut Terms, off_the_dynamics: bool) -> Result<()> {
        self.g.linearize_prox(&mut terms.g, (&self.y, &self.z, 1.0))?;
        let (plant, windows, defects) = (plant(terms), &mut self.windows, &mut self.defects);
        let definite = terms.f_has(Abilities::STRONGLY_CONVEX).then_some(0.0);
        let weight = || {
            vector::max_abs(plant.q.written())
                .max(vector::max_abs(plant.r.written()))
                .max(vector::max_abs(&plant.linear))
        };
        let mut shifts = definite.into_iter().chain(
            SHIFTS
                .iter()
                .map(|share| share * Some(weight()).filter(|w| w.is_normal()).unwrap_or(1.0)),
        );
        let factored = shifts.find_map(|shift| windows.factor(plant, &self.g.jacobian, shift));
        self.counts.factorizations += usize::from(factored == Some(true));
        self.is_broken = factored.is_none();
        if off_the_dynamics {
            plant.write_defects(&self.x, &mut self.spare_n, defects);
        }
        self.d.copy_from_slice(&self.residual);
        let offset =
            |k: usize| off_the_dynamics.then(|| &defects[k * plant.states..][..plant.states]);
        windows.riccati.solve(plant, (None, offset), &mut self.d, &mut self.costate_changes);
        if self.is_broken || !(vector::max_abs(&self.d) < RUN_OFF) {
            self.is_broken = true;
            self.d.fill(0.0);
            self.costate_changes.fill(0.0);
        }
        terms.a.apply(&self.d, &mut self.ad)
    }

    fn search(&mut self, terms: &mut Terms) -> Result<f64> {
        let first = vector::dot(&self.residual, &self.d);
        if !(first < 0.0) {
            return Ok(1.0);
        }
        plant(terms).apply_hessian(&self.d, &mut self.spare_n);
        let (bend, before) = (vector::dot(&self.d, &self.spare_n), vector::dot(&self.z, &self.ad));
        let mut trials = 0;
        let step = line_search::search((first, true), |step| {
            trials += 1;
            vector::map(&mut self.spare_m, [&self.ax, &self.ad], |_, [ax, ad]| ax + step * ad);
            self.g.evaluate(
                &mut terms.g,
                (&self.spare_m, &self.center, 1.0),
                (&mut self.y, &mut self.z),
            )?;
            Ok(first + step * bend + (vector::dot(&self.z, &self.ad) - before))
        })?;
        self.counts.backtracks += trials - 1;
        Ok(step)
    }

    fn advance(&mut self, terms: &mut Terms, step: f64) -> Result<()> {
        vector::axpy(step, &self.d, &mut self.x);
        vector::axpy(step, &self.ad, &mut self.ax);
        vector::axpy(step, &self.costate_changes, &mut self.costates);
        self.write_subgradient(terms);
        self.evaluate_g(terms)?;
        self.write_residual(terms)
    }

    /// Ax − y and u + A'z, roughly as the certificate measures them.
    fn residuals(&self, terms: &Terms) -> [f64; 2] {
        let [size, slope] = vector::maxima([&self.x, &self.u], |[x, u]| [x, u]);
        let unit = size.clamp(1e-100, 1.0);
        let rows = vector::largest([&self.ax, &self.y, &terms.row_norms], |[ax, y, norm]| {
            (ax - y) / ((norm * unit).min(1.0) + y.abs())
        });
        let columns = vector::largest(
            [&self.residual, &self.u, &self.compliances],
            |[residual, u, compliance]| residual / (u.abs() + (unit / compliance).min(1.0 + slope)),
        );
        [rows, columns]
    }

    /// z̄ ← z. If the rows are slow to settle, the t of each shrinks with its share of their residual.
    fn recenter(&mut self, terms: &mut Terms, rows: f64, tol: f64) -> Result<()> {
        let is_slow = rows > tol && rows > SLOW * self.outer_residual;
        self.outer_residual = rows;
        if is_slow {
            let entries = [&self.ax[..], &self.y, &terms.row_norms];
            vector::map(&mut self.spare_m, entries, |_, [ax, y, norm]| {
                (ax - y).abs() / (norm + y.abs())
            });
            let rate = 100.0 * SHORTENING / vector::max_abs(&self.spare_m);
            vector::map(&mut self.steps, [&self.spare_m, &self.row_units], |step, [miss, unit]| {
                (step / vector::clamp(rate * miss, 1.0, SHORTENING)).max(LEAST_STEP * unit)
            });
            self.g.set_weights(&self.steps);
        }
        self.center.copy_from_slice(&self.z);
        self.evaluate_g(terms)?;
        self.write_residual(terms)
    }
}

impl Iteration for Stagewise {
    fn method(&self) -> Method {
        Method::Newton
    }

    /// A full step on the pieces of the start takes x to the dynamics.
    fn start(&mut self, terms: &mut Terms, start: Start) -> Result<()> {
        let is_sane = |part: &&[f64]| vector::max_abs(part) < RUN_OFF;
        copy_or_zero(start.x.filter(is_sane), &mut self.x);
        copy_or_zero(start.z.filter(is_sane), &mut self.center);
        terms.f.function().write_curvature(&mut self.compliances);
        fill_gaps(&mut self.compliances);
        vector::map(&mut self.compliances, [], |curvature, []| curvature.recip());
        terms.a.row_sums(Power::Square, &self.compliances, &mut self.row_units)?;
        fill_gaps(&mut self.row_units);
        let level = FIRST_STEPS[usize::from(start.is_warm())];
        vector::map(&mut self.steps, [&self.row_units], |_, [unit]| level * unit);
        self.g.set_weights(&self.steps);
        (self.outer_residual, self.record, self.counts) =
            (0.0, (f64::INFINITY, 0), Counts::default());
        self.is_unjudged = true;
        self.costates.fill(0.0);
        self.write_subgradient(terms);
        terms.a.apply(&self.x, &mut self.ax)?;
        self.evaluate_g(terms)?;
        self.write_residual(terms)?;
        self.write_direction(terms, true)?;
        self.advance(terms, 1.0)
    }

    fn step(&mut self, terms: &mut Terms, goal: Goal) -> Result<Step> {
        let [rows, columns] = self.residuals(terms);
        if std::mem::take(&mut self.is_unjudged) && rows.max(columns) <= goal.tol {
            return Ok(Step { iterations: 0, estimate: rows.max(columns), exhausted: false });
        }
        let decrement = vector::sum([&self.residual, &self.compliances], |[r, h]| r * r * h);
        let distance = squared_distance(&self.z, &self.center, &self.g.map.weights);
        if decrement <= ACCURACY * ACCURACY * distance || columns <= 0.1 * goal.tol {
            self.recenter(terms, rows, goal.tol)?;
        }
        self.write_direction(terms, false)?;
        let step = self.search(terms)?;
        self.advance(terms, step)?;
        let estimate = vector::max_abs(&self.residuals(terms));
        self.record = if estimate < 0.5 * self.record.0 {
            (estimate, 0)
        } else {
            (self.record.0, self.record.1 + 1)
        };
        let has_run_off = !(vector::max_abs(&self.z) < RUN_OFF);
        Ok(Step {
            iterations: 1,
            estimate,
            exhausted: self.is_broken || has_run_off || self.record.1 > PATIENCE,
        })
    }

    /// The sum of the steps has left the dynamics by its rounding, or a broken start is not on them.
    fn candidate(&mut self, terms: &mut Terms, point: &mut Point) -> Result<()> {
        plant(terms).write_defects(&self.x, &mut self.spare_n, &mut self.defects);
        let size = vector::max_abs(&self.x).max(vector::max_abs(&plant(terms).initial));
        let is_off = !(vector::max_abs(&self.defects) <= 1e-9 * size);
        point.defect = if is_off { f64::INFINITY } else { 0.0 };
        for (own, out) in [
            (&self.x, &mut point.x),
            (&self.u, &mut point.u),
            (&self.y, &mut point.y),
            (&self.z, &mut point.z),
        ] {
            out.copy_from_slice(own);
        }
        Ok(())
    }

    fn recognizes_solution(&self) -> bool {
        true
    }

    fn counts(&self) -> Counts {
        self.counts
    }

    fn check_spacing(&self) -> usize {
        20
    }

    fn dual_ray(&mut self, out: &mut [f64]) -> bool {
        vector::map(out, [&self.z, &self.center], |_, [z, center]| z - center);
        self.outer_residual > 0.0
    }

    fn reload(&mut self, terms: &Terms, _: Term) -> Result<bool> {
        let a = terms.a.operator().to_matrix()?.to_sparse()?;
        Ok(self.windows.place(plant(terms), a, self.g.groups()))
    }
}
