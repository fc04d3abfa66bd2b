//! A better split for a diagonal quadratic under a box on Ax. Rows of A with one entry are bounds
//! on x, which `argmin` absorbs at no cost, so only the other rows need multipliers.

use super::{Counts, Goal, Iteration, Step};
use crate::point::{Point, Start};
use crate::terms::Terms;
use crate::{Method, Problem, Settings, Term};
use dpg_linalg::{Matrix, Result, Sparse, memory, vector};
use dpg_prox::{Abilities, Penalty, Update, functions, sets};

pub(crate) struct KeptBounds {
    /// The problem with the bounds in f, and the method that solves it.
    terms: Terms,
    iteration: Box<dyn Iteration>,
    point: Point,
    a: Sparse,
    general_rows: Vec<u32>,
    /// The bounds on x and on the general rows.
    x_bounds: [Vec<f64>; 2],
    row_bounds: [Vec<f64>; 2],
    linear: Vec<f64>,
    /// Whether the inner problem has the current data, and whether its bounds contradict.
    current: bool,
    contradictory: bool,
}

/// The number of rows that are no bound on x, if this split applies and saves enough.
pub(crate) fn general_row_count(terms: &Terms) -> Option<usize> {
    let Some(Matrix::Sparse(a)) = terms.a.operator().as_matrix() else { return None };
    let diagonal = Abilities::ENTRYWISE | Abilities::QUADRATIC | Abilities::STRONGLY_CONVEX;
    if !(terms.f_has(diagonal) && terms.g_has(Abilities::SET | Abilities::PIECEWISE))
        || terms.smooth.is_some()
    {
        return None;
    }
    Some((0..a.rows()).filter(|&i| single(a, i).is_none()).count())
        .filter(|&general| 10 * general < 9 * a.rows())
}

/// A choice that follows no pattern, so that a branch would often be mispredicted.
#[inline(always)]
fn select(condition: bool, then: f64, otherwise: f64) -> f64 {
    f64::from_bits(std::hint::select_unpredictable(condition, then.to_bits(), otherwise.to_bits()))
}

#[inline]
fn single(a: &Sparse, i: usize) -> Option<(usize, f64)> {
    if let (&[j], &[value]) = a.row(i)
        && value != 0.0
    {
        Some((j as usize, value))
    } else {
        None
    }
}

/// Calls `visit` with each row's index and bounds.
fn for_each_bound(terms: &Terms, mut visit: impl FnMut(usize, f64, f64)) {
    terms.g.function().each_penalty_run(|start, penalties| {
        penalties
            .iter()
            .map(Penalty::domain)
            .zip(start..)
            .for_each(|((lo, hi), i)| visit(i, lo, hi));
    });
}

/// Sorts the user's bounds into those on x and those on general rows. Returns whether those on
/// some entry of x contradict each other; they are then left at one of the two.
fn read_bounds(
    terms: &Terms,
    a: &Sparse,
    [x_lo, x_hi]: &mut [Vec<f64>; 2],
    [row_lo, row_hi]: &mut [Vec<f64>; 2],
) -> bool {
    x_lo.fill(f64::NEG_INFINITY);
    x_hi.fill(f64::INFINITY);
    let (mut general, mut contradictory) = (0, false);
    for_each_bound(terms, |i, lo, hi| match single(a, i) {
        Some((j, value)) => {
            let (lo, hi) =
                if value > 0.0 { (lo / value, hi / value) } else { (hi / value, lo / value) };
            let (lo, hi) = (lo.min(f64::MAX), hi.max(f64::MIN));
            contradictory |= lo > x_hi[j] || hi < x_lo[j];
            (x_lo[j], x_hi[j]) =
                (vector::clamp(lo, x_lo[j], x_hi[j]), vector::clamp(hi, x_lo[j], x_hi[j]));
        }
        None => {
            (row_lo[general], row_hi[general]) = (lo, hi);
            general += 1;
        }
    });
    contradictory
}

impl KeptBounds {
    pub fn new(
        whole: &Terms,
        settings: &Settings,
        choose: impl FnOnce(&Terms) -> Method,
    ) -> Result<Self> {
        let a = whole.a.operator().to_matrix()?.to_sparse()?;
        let general = (0..a.rows() as u32).filter(|&i| single(&a, i as usize).is_none());
        let mut general_rows = memory::reserved(general.clone().count())?;
        general_rows.extend(general);
        let (mut x_bounds, mut row_bounds) =
            (memory::vectors(whole.n())?, memory::vectors(general_rows.len())?);
        let contradictory = read_bounds(whole, &a, &mut x_bounds, &mut row_bounds);
        let [mut curvature, mut linear] = memory::vectors(whole.n())?;
        whole.f.function().write_curvature(&mut curvature);
        whole.f.function().write_linear(&mut linear);
        let problem = Problem::new(
            functions::bounded_quadratic(&curvature, &linear, &x_bounds[0], &x_bounds[1])?,
            sets::box_set(&row_bounds[0], &row_bounds[1])?,
            dpg_operator::sparse(a.select_rows(general_rows.iter().map(|&i| i as usize))?)?,
        )?;
        let mut terms = Terms::sharing(problem, &whole.threads)?;
        let iteration = crate::methods::build_unchecked(choose(&terms), &mut terms, settings)?;
        let point = Point::new(terms.n(), terms.m())?;
        Ok(Self {
            terms,
            iteration,
            point,
            a,
            general_rows,
            x_bounds,
            row_bounds,
            linear,
            current: true,
            contradictory,
        })
    }
}

impl Iteration for KeptBounds {
    fn method(&self) -> Method {
        self.iteration.method()
    }

    fn start(&mut self, whole: &mut Terms, start: Start) -> Result<()> {
        if !self.current {
            self.contradictory =
                read_bounds(whole, &self.a, &mut self.x_bounds, &mut self.row_bounds);
            whole.f.function().write_linear(&mut self.linear);
            self.terms.f.update_block(0, Update::Linear(&self.linear))?;
            self.terms.f.update_block(0, Update::Bounds(&self.x_bounds[0], &self.x_bounds[1]))?;
            self.terms
                .g
                .update_block(0, Update::Bounds(&self.row_bounds[0], &self.row_bounds[1]))?;
            self.current = true;
        }
        if let Some(z) = start.z {
            self.point
                .z
                .iter_mut()
                .zip(&self.general_rows)
                .for_each(|(kept, &i)| *kept = z[i as usize]);
        }
        self.iteration
            .start(&mut self.terms, Start { x: start.x, z: start.z.map(|_| &self.point.z[..]) })
    }

    fn step(&mut self, _: &mut Terms, goal: Goal) -> Result<Step> {
        if self.contradictory { Ok(Step::LAST) } else { self.iteration.step(&mut self.terms, goal) }
    }

    /// What the subgradient of the bounded quadratic has beyond the gradient is the multiplier of
    /// the first row that puts that bound on x.
    fn candidate(&mut self, whole: &mut Terms, point: &mut Point) -> Result<()> {
        self.iteration.candidate(&mut self.terms, &mut self.point)?;
        let inner = &mut self.point;
        vector::copy(&inner.x, &mut point.x);
        whole.f.gradient(&inner.x, &mut point.u)?;
        vector::axpy(-1.0, &point.u, &mut inner.u);
        let mut general = inner.y.iter().zip(&inner.z);
        for_each_bound(whole, |i, lo, hi| {
            (point.y[i], point.z[i]) = match single(&self.a, i) {
                None => general.next().map_or((0.0, 0.0), |(&y, &z)| (y, z)),
                Some((j, value)) => {
                    let (x, u) = (inner.x[j], inner.u[j]);
                    let bound = select(u * value > 0.0, hi, lo);
                    let holds = bound / value == x;
                    inner.u[j] = select(holds, 0.0, u);
                    let inside = vector::clamp(value * x, lo, hi);
                    (select(holds, bound, inside), select(holds, u / value, 0.0))
                }
            };
        });
        Ok(())
    }

    /// The bounds of x bear what the other rows leave of A'd.
    fn dual_ray(&mut self, out: &mut [f64]) -> bool {
        let Self { a, point: inner, terms, .. } = self;
        if !self.iteration.dual_ray(&mut inner.z)
            || terms.a.apply_adjoint(&inner.z, &mut inner.u).is_err()
        {
            return false;
        }
        let mut general = inner.z.iter();
        for (i, d) in out.iter_mut().enumerate() {
            *d = match single(a, i) {
                None => general.next().copied().unwrap_or(0.0),
                Some((j, value)) => -std::mem::take(&mut inner.u[j]) / value,
            };
        }
        true
    }

    fn counts(&self) -> Counts {
        self.iteration.counts()
    }

    fn check_spacing(&self) -> usize {
        2 * self.iteration.check_spacing()
    }

    fn update(&mut self, _: Term, _: usize, _: Update) -> Result<()> {
        self.current = false;
        Ok(())
    }
}
