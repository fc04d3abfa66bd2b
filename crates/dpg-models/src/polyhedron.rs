//! {x : lo ≤ Ax ≤ hi}: the projection as a problem, and the set whose prox solves that problem.

use crate::inner::Inner;
use dpg_core::{Problem, Term};
use dpg_linalg::{Matrix, Result, Threads, Workspace, check, memory, vector};
use dpg_operator::Operator;
use dpg_prox::facets::{Domain, Facets};
use dpg_prox::{Abilities, Convex, Function, Update, functions, sets};

/// The slack of membership, relative to the terms of a row. A projection is ten times as accurate.
const MEMBERSHIP: f64 = 1e-9;
/// A projection inherits the rounding of the point, which beyond this size would exceed the
/// tolerance. Such a point is projected in larger units.
const LARGEST_POINT: f64 = 1e4;

/// Minimizes ½‖x − point‖² subject to lo ≤ Ax ≤ hi. Bounds may be infinite.
///
/// f accepts a new point as `Update::Center`, and g accepts `Update::Bounds`.
pub fn project_on_polyhedron(
    point: &[f64],
    a: Operator,
    lo: &[f64],
    hi: &[f64],
) -> Result<Problem> {
    check::finite_of_length("point", point, a.cols())?;
    check::length("lo", lo.len(), a.rows())?;
    Problem::new(functions::squared_distance(point, 1.0)?, sets::box_set(lo, hi)?, a)
}

/// The set {x : lo ≤ Ax ≤ hi}, which must not be empty. Each projection is a solve to a tolerance
/// of 1e-10, or 1e-14 of a far point, that starts from the previous one. It has no conjugate value.
///
/// Accepts `Update::Bounds`. Bounds that leave the set empty make the next projection fail.
pub fn polyhedron(a: Matrix, lo: &[f64], hi: &[f64]) -> Result<Function> {
    let set = Polyhedron::new(a, lo, hi, 0)?;
    set.projector()?.solve()?;
    Function::new(set)
}

struct Polyhedron {
    a: Matrix,
    lo: Vec<f64>,
    hi: Vec<f64>,
    /// Counts updates, so that a workspace can tell whether its solver has these bounds.
    version: u64,
}

struct Scratch {
    projector: Inner,
    /// The version and the unit of the bounds in the solver; `None` for the recession cone.
    loaded: Option<(u64, f64)>,
    point: Vec<f64>,
    rows: [Vec<f64>; 2],
    /// The sum of the magnitudes in each row.
    lengths: Vec<f64>,
}

impl Polyhedron {
    fn new(a: Matrix, lo: &[f64], hi: &[f64], version: u64) -> Result<Self> {
        Ok(Self { a, lo: memory::copy(lo)?, hi: memory::copy(hi)?, version })
    }

    fn projector(&self) -> Result<Inner> {
        let (origin, a) = (memory::zeros(self.a.cols())?, dpg_operator::matrix(self.a.clone())?);
        let problem = project_on_polyhedron(&origin, a, &self.lo, &self.hi)?;
        Inner::new("the projection on the polyhedron", &problem)
    }

    /// Writes the projection to y, and returns the multipliers with their unit.
    fn project<'a>(
        &self,
        v: &[f64],
        y: &mut [f64],
        work: &'a mut Workspace,
    ) -> Result<(&'a [f64], f64)> {
        let Scratch { projector, loaded, point, rows: [lo, hi], .. } = work.get();
        let unit = (vector::max_abs(v) / LARGEST_POINT).log2().ceil().max(0.0).exp2();
        if *loaded != Some((self.version, unit)) {
            vector::map(lo, [&self.lo], |_, [lo]| lo / unit);
            vector::map(hi, [&self.hi], |_, [hi]| hi / unit);
            projector.solver.update(Term::G, 0, Update::Bounds(lo, hi))?;
            *loaded = Some((self.version, unit));
        }
        vector::map(point, [v], |_, [v]| v / unit);
        projector.solver.update(Term::F, 0, Update::Center(point))?;
        let solution = projector.solve()?;
        vector::map(y, [solution.x()], |_, [x]| x * unit);
        Ok((solution.z(), unit))
    }
}

impl Convex for Polyhedron {
    fn name(&self) -> &'static str {
        "polyhedron"
    }

    fn cost(&self) -> usize {
        // An inner solve takes dozens of products.
        self.a.entry_count().saturating_mul(30)
    }

    fn dimension(&self) -> usize {
        self.a.cols()
    }

    fn abilities(&self) -> Abilities {
        Abilities::VALUE | Abilities::PROX | Abilities::SET | Abilities::THREAD_SAFE
    }

    fn facets(&self) -> Facets<'_> {
        Facets { domain: Some(self), ..Facets::NONE }
    }
    fn workspace(&self, _: &Threads) -> Result<Workspace> {
        let [first, second, mut lengths] = memory::vectors(self.a.rows())?;
        self.a.weighted_row_sums(f64::abs, &memory::filled(self.a.cols(), 1.0)?, &mut lengths);
        let (projector, loaded) = (self.projector()?, Some((self.version, 1.0)));
        let point = memory::zeros(self.a.cols())?;
        Ok(Workspace::new(Scratch { projector, loaded, point, rows: [first, second], lengths }))
    }

    fn contains(&self, x: &[f64], work: &mut Workspace) -> Result<bool> {
        let Scratch { rows: [ax, _], lengths, .. } = work.get();
        self.a.apply(x, ax);
        let slack = MEMBERSHIP * (1.0 + vector::max_abs(x));
        let excess = vector::largest([ax, &self.lo, &self.hi, lengths], |[ax, lo, hi, length]| {
            vector::worst((ax - vector::clamp(ax, lo, hi)).abs() - slack * length, 0.0)
        });
        Ok(excess == 0.0)
    }

    fn prox(&self, v: &[f64], _: f64, y: &mut [f64], work: &mut Workspace) -> Result<()> {
        self.project(v, y, work).map(drop)
    }

    fn decompose(
        &self,
        v: &[f64],
        step: f64,
        y: &mut [f64],
        z: &mut [f64],
        work: &mut Workspace,
    ) -> Result<()> {
        let (multipliers, unit) = self.project(v, y, work)?;
        self.a.apply_adjoint(multipliers, z);
        vector::scale(unit / step, z);
        Ok(())
    }

    fn updatable_copy(&self) -> Result<Option<Function>> {
        Function::new(Self::new(self.a.clone(), &self.lo, &self.hi, self.version)?).map(Some)
    }

    fn update(&mut self, update: Update) -> Result<()> {
        let Update::Bounds(lo, hi) = update else { return update.refuse(self.name()) };
        check::length("lo", lo.len(), self.lo.len())?;
        check::bounds(lo, hi)?;
        self.lo.copy_from_slice(lo);
        self.hi.copy_from_slice(hi);
        self.version += 1;
        Ok(())
    }
}

impl Domain for Polyhedron {
    fn project_on_domain(&self, v: &[f64], out: &mut [f64], work: &mut Workspace) -> Result<()> {
        self.prox(v, 1.0, out, work)
    }

    fn bounded_support(&self, _: &[f64], _: &mut Workspace) -> Result<Option<f64>> {
        Ok(None)
    }

    /// The recession cone is the polyhedron with every finite bound moved to 0.
    fn recession(
        &self,
        direction: &[f64],
        excess: &mut [f64],
        work: &mut Workspace,
    ) -> Result<f64> {
        let Scratch { projector, loaded, rows: [lo, hi], .. } = work.get();
        let far = |_, [bound]: [f64; 1]| if bound.is_finite() { 0.0 } else { bound };
        vector::map(lo, [&self.lo], far);
        vector::map(hi, [&self.hi], far);
        *loaded = None;
        projector.solver.update(Term::G, 0, Update::Bounds(lo, hi))?;
        projector.solver.update(Term::F, 0, Update::Center(direction))?;
        self.a.apply_adjoint(projector.solve()?.z(), excess);
        Ok(0.0)
    }
}
