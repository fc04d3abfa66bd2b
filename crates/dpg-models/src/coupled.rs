//! A strongly convex QP and an LP that are coupled by an equation, for alternating minimization.

use crate::inner::Inner;
use crate::polyhedron;
use dpg_core::{JointStep, Problem, Term};
use dpg_linalg::{
    Error, Matrix, Result, SparseBuilder, Symmetric, Threads, Workspace, check, fail, memory,
    vector,
};
use dpg_prox::facets::{Domain, Facets};
use dpg_prox::{Abilities, Convex, Function, Update, functions, rules, sets};

/// The matrix G and the bounds of lo ≤ Gx ≤ hi.
pub type Inequalities<'a> = (Matrix, &'a [f64], &'a [f64]);

/// Minimizes ½x₁'Px₁ + q'x₁ + c'x₂ subject to A₁x₁ + A₂x₂ = b and to each part's own
/// inequalities, which must have a solution. P is positive definite. x is (x₁, x₂), and z has one
/// entry for each row of b.
///
/// An iteration solves one QP in x₁ and one in x₂, each from its previous result and as
/// accurately as the outer residual calls for. Block 0 of f accepts a new q as `Update::Linear`.
pub fn coupled_qp_lp(
    (p, q, first): (Symmetric, &[f64], Inequalities),
    (c, second): (&[f64], Inequalities),
    (a1, a2, b): (Matrix, Matrix, &[f64]),
) -> Result<Problem> {
    let cost = functions::quadratic(p, q)?;
    if !cost.has(Abilities::STRONGLY_CONVEX) {
        fail!(InvalidArgument, "P is singular; expected a positive definite matrix");
    }
    check::finite("c", c)?;
    check::length("b", b.len(), a1.rows())?;
    check::length("a column of A2", a2.rows(), b.len())?;
    check::length("a row of A2", a2.cols(), c.len())?;
    let f1 = Function::new(ConstrainedQuadratic {
        domain: domain("G1", &first, q.len())?,
        limits: sets::box_set(first.1, first.2)?,
        g: dpg_operator::matrix(first.0)?,
        cost,
    })?;
    let f2 = rules::add_linear(domain("G2", &second, c.len())?, c)?;
    let (g, joint) = (sets::point(b)?, PenalizedLp::new(c, second, &a2, b)?);
    let (a1, a2) = (dpg_operator::matrix(a1)?, dpg_operator::matrix(a2)?);
    Problem::alternating((f1, a1), (Some(f2), a2), Some(g), joint)
}

/// The polyhedron of a part. Errors say which part it is.
fn domain(name: &str, (g, lo, hi): &Inequalities, n: usize) -> Result<Function> {
    check::length(&format!("a row of {name}"), g.cols(), n)?;
    polyhedron(g.clone(), lo, hi).map_err(|error| match error {
        Error::InvalidArgument(text) => Error::InvalidArgument(format!("for {name}, {text}")),
        Error::SizeMismatch(text) => Error::SizeMismatch(format!("for {name}, {text}")),
        other => other,
    })
}

/// f₁: `cost` where `g`·x is within `limits`, that is on `domain`.
#[derive(Clone)]
struct ConstrainedQuadratic {
    cost: Function,
    g: dpg_operator::Operator,
    limits: Function,
    domain: Function,
}

struct QuadraticRoom {
    qp: Inner,
    linear: Vec<f64>,
    cost: Workspace,
    domain: Workspace,
}

impl Convex for ConstrainedQuadratic {
    fn name(&self) -> &'static str {
        "constrained_quadratic"
    }

    fn dimension(&self) -> usize {
        self.cost.dimension()
    }

    fn abilities(&self) -> Abilities {
        Abilities::VALUE | Abilities::ARGMIN | Abilities::STRONGLY_CONVEX | Abilities::THREAD_SAFE
    }

    fn facets(&self) -> Facets<'_> {
        Facets { domain: Some(self), ..Facets::NONE }
    }
    fn workspace(&self, threads: &Threads) -> Result<Workspace> {
        let problem = Problem::new(self.cost.clone(), self.limits.clone(), self.g.clone())?;
        Ok(Workspace::new(QuadraticRoom {
            qp: Inner::new("the QP in x1", &problem)?,
            linear: memory::zeros(self.dimension())?,
            cost: self.cost.workspace(threads)?,
            domain: self.domain.workspace(threads)?,
        }))
    }

    fn value(&self, x: &[f64], work: &mut Workspace) -> Result<f64> {
        self.cost.value(x, &mut work.get::<QuadraticRoom>().cost)
    }

    fn contains(&self, x: &[f64], work: &mut Workspace) -> Result<bool> {
        self.domain.contains(x, &mut work.get::<QuadraticRoom>().domain)
    }

    fn argmin(&self, c: &[f64], x: &mut [f64], work: &mut Workspace) -> Result<()> {
        let QuadraticRoom { qp, linear, .. } = work.get();
        self.cost.write_linear(linear);
        vector::axpy(1.0, c, linear);
        qp.solver.update(Term::F, 0, Update::Linear(linear))?;
        x.copy_from_slice(qp.solve()?.x());
        Ok(())
    }

    fn strong_convexity(&self) -> f64 {
        self.cost.strong_convexity()
    }

    fn write_curvature(&self, out: &mut [f64]) {
        self.cost.write_curvature(out);
    }

    fn updatable_copy(&self) -> Result<Option<Function>> {
        Function::new(Self { cost: self.cost.private_copy()?, ..self.clone() }).map(Some)
    }

    fn update(&mut self, update: Update) -> Result<()> {
        self.cost.update(update)
    }
}

impl Domain for ConstrainedQuadratic {
    fn project_on_domain(&self, v: &[f64], out: &mut [f64], work: &mut Workspace) -> Result<()> {
        self.domain.project_on_domain(v, out, &mut work.get::<QuadraticRoom>().domain)
    }

    fn bounded_support(&self, _: &[f64], _: &mut Workspace) -> Result<Option<f64>> {
        Ok(None)
    }

    fn recession(
        &self,
        direction: &[f64],
        excess: &mut [f64],
        work: &mut Workspace,
    ) -> Result<f64> {
        dpg_prox::recession::slope(self, direction, excess, work)
    }
}
/// The joint step, as a QP in (x₂, r):
///
/// ```text
/// minimize step·c'x₂ + ½‖r‖²  subject to  r − A₂x₂ = v − b,  lo ≤ Gx₂ ≤ hi
/// ```
///
/// The outer multiplier is r/step. With r as a variable, that multiplier has the inner solve's
/// relative accuracy however short the step, and no matrix depends on the step.
struct PenalizedLp {
    problem: Problem,
    c: Vec<f64>,
    b: Vec<f64>,
    a2: Matrix,
    /// Of all rows, those of the equation first.
    bounds: [Vec<f64>; 2],
}

struct LpRoom {
    qp: Inner,
    linear: Vec<f64>,
    bounds: [Vec<f64>; 2],
}

impl PenalizedLp {
    fn new(c: &[f64], (g, lo, hi): Inequalities, a2: &Matrix, b: &[f64]) -> Result<Self> {
        let (n, m, coupling, g) = (c.len(), b.len(), a2.to_sparse()?, g.to_sparse()?);
        let entries = coupling.entry_count() + m + g.entry_count();
        let mut rows = SparseBuilder::new(m + g.rows(), n + m, entries)?;
        for i in 0..m {
            coupling.row_entries(i).for_each(|(j, entry)| rows.push(j, -entry));
            rows.push(n + i, 1.0);
            rows.end_row();
        }
        for i in 0..g.rows() {
            g.row_entries(i).for_each(|(j, entry)| rows.push(j, entry));
            rows.end_row();
        }
        let joined =
            |ends: &[f64]| memory::collect(b.iter().map(|b| -b).chain(ends.iter().copied()));
        let bounds = [joined(lo)?, joined(hi)?];
        let p = Symmetric::diagonal(memory::collect((0..n + m).map(|j| f64::from(j >= n)))?);
        let (q, rows) = (memory::zeros(n + m)?, Matrix::Sparse(rows.finish()));
        let problem = crate::qp(p, &q, rows, &bounds[0], &bounds[1])?;
        Ok(Self { problem, c: memory::copy(c)?, b: memory::copy(b)?, a2: a2.clone(), bounds })
    }
}

impl JointStep for PenalizedLp {
    fn workspace(&self, _: &Threads) -> Result<Workspace> {
        Ok(Workspace::new(LpRoom {
            qp: Inner::new("the LP in x2", &self.problem)?,
            linear: memory::zeros(self.problem.primal_size())?,
            bounds: [memory::copy(&self.bounds[0])?, memory::copy(&self.bounds[1])?],
        }))
    }

    fn minimize(
        &self,
        v: &[f64],
        step: f64,
        x2: &mut [f64],
        y: &mut [f64],
        work: &mut Workspace,
    ) -> Result<()> {
        let (LpRoom { qp, linear, bounds: [lo, hi] }, n, m) = (work.get(), x2.len(), v.len());
        vector::map(&mut linear[..n], [&self.c], |_, [c]| step * c);
        vector::map(&mut lo[..m], [v, &self.b], |_, [v, b]| v - b);
        hi[..m].copy_from_slice(&lo[..m]);
        qp.solver.update(Term::F, 0, Update::Linear(linear))?;
        qp.solver.update(Term::G, 0, Update::Bounds(lo, hi))?;
        let (x, r) = qp.solve()?.x().split_at(n);
        x2.copy_from_slice(x);
        // y is b but for the inner residual, which would be divided by the step if it went to z.
        self.a2.apply(x2, y);
        vector::map(y, [v, r], |a2x2, [v, r]| v + a2x2 - r);
        Ok(())
    }

    fn set_tolerance(&self, tol: f64, f1: &mut Workspace, work: &mut Workspace) -> Result<bool> {
        f1.get::<QuadraticRoom>().qp.set_tolerance(tol)?;
        work.get::<LpRoom>().qp.set_tolerance(tol)?;
        Ok(true)
    }
}
