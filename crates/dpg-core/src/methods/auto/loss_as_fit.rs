//! A better statement of f(x) + (a weighted squared distance of Ax): the second term is least squares
//! in x, whose Gram matrix is far smaller than a tall or a wide A.

use super::{Auto, Counts, Goal, Iteration, Step};
use crate::point::{Point, Start};
use crate::terms::Terms;
use crate::{Method, Problem, Settings, Term};
use dpg_linalg::{Dense, Matrix, Result, Symmetric, memory, vector};
use dpg_prox::{Abilities, Function, Update, functions, rules};

pub(super) struct LossAsFit {
    /// The other statement, with a plan of its own, and its latest candidate.
    terms: Terms,
    auto: Auto,
    point: Point,
    of_rows: Vec<f64>,
}

/// Whether ADMM between this term and least squares with so short a side is the cheapest way. Its
/// factor then costs less than a hundred steps.
pub(super) fn suits_splitting(term: &Function, short: usize) -> bool {
    term.has(Abilities::PROX | Abilities::BUILT_IN | Abilities::FINITE)
        && !term.has(Abilities::ENTRYWISE)
        && short <= 1500
}

/// That of the Gram matrix, if this statement applies.
pub(super) fn cost(terms: &Terms) -> Option<f64> {
    let (n, m, is_dense) = (terms.n() as f64, terms.m() as f64, super::costs::is_dense(terms));
    // Weights go into a dense copy of A, which a sparse one must not get.
    let g = terms.g.function();
    let keeps_its_form = is_dense || (g.strong_convexity(), g.smoothness()) == (1.0, 1.0);
    let is_wide = n >= 2.0 * m
        && keeps_its_form
        && suits_splitting(terms.f.function(), terms.m())
        && terms.a.operator().as_matrix().is_some();
    let applies = (is_wide || (is_dense && m >= 2.0 * n))
        && terms.g_has(Abilities::ENTRYWISE | Abilities::QUADRATIC)
        && terms.f_has(Abilities::PROX | Abilities::BUILT_IN)
        && terms.is_plain()
        && !terms.matrices_change();
    applies.then(|| super::costs::product(terms) as f64 * (4.0 + n.min(m) / 30.0))
}

impl LossAsFit {
    pub fn new(whole: &Terms, settings: &Settings) -> Result<Self> {
        let (n, m, mut weights) = (whole.n(), whole.m(), memory::zeros(whole.m())?);
        whole.g.function().write_curvature(&mut weights);
        let mut a = whole.a.operator().to_matrix()?;
        if weights.iter().any(|&weight| weight != 1.0) {
            let mut rows = a.to_dense()?.to_vec()?;
            rows.chunks_mut(n.max(1))
                .zip(&weights)
                .for_each(|(row, weight)| vector::scale(weight.sqrt(), row));
            a = Matrix::Dense(Dense::from_rows(m, n, rows)?);
        }
        let fit = match n > m {
            true => rules::add_linear(
                functions::least_squares(a, &memory::zeros(m)?)?,
                &memory::zeros(n)?,
            )?,
            false => functions::quadratic(Symmetric::gram(&a)?, &memory::zeros(n)?)?,
        };
        let problem = Problem::new(fit, whole.f.function().clone(), dpg_operator::identity(n)?)?;
        let mut terms = Terms::new(&problem, &whole.threads)?;
        Ok(Self {
            auto: Auto::new(&mut terms, settings)?,
            point: Point::new(n, n)?,
            terms,
            of_rows: weights,
        })
    }
}

impl Iteration for LossAsFit {
    fn method(&self) -> Method {
        self.auto.method()
    }

    fn start(&mut self, whole: &mut Terms, start: Start) -> Result<()> {
        let Point { u: linear, z, .. } = &mut self.point;
        whole.g.function().write_linear(&mut self.of_rows);
        whole.a.apply_adjoint(&self.of_rows, linear)?;
        self.auto.update(Term::F, 0, Update::Linear(linear))?;
        self.terms.f.update(Update::Linear(linear))?;
        if let Some(x) = start.x {
            self.terms.f.gradient(x, z)?;
            vector::scale(-1.0, z);
        }
        self.auto.start(&mut self.terms, Start { x: start.x, z: start.x.map(|_| &z[..]) })
    }

    fn step(&mut self, _: &mut Terms, goal: Goal) -> Result<Step> {
        self.auto.step(&mut self.terms, goal)
    }

    fn candidate(&mut self, whole: &mut Terms, point: &mut Point) -> Result<()> {
        self.point.defect = 0.0;
        self.auto.candidate(&mut self.terms, &mut self.point)?;
        vector::copy(&self.point.y, &mut point.x);
        vector::copy(&self.point.z, &mut point.u);
        point.defect = self.point.defect;
        whole.a.apply(&point.x, &mut point.y)?;
        whole.g.gradient(&point.y, &mut point.z)
    }

    fn counts(&self) -> Counts {
        self.auto.counts()
    }

    fn check_spacing(&self) -> usize {
        self.auto.check_spacing()
    }

    fn move_on(
        &mut self,
        _: &mut Terms,
        _: Start,
        _: Option<&Point>,
        shortfall: f64,
        exhausted: bool,
    ) -> Result<bool> {
        self.auto.move_on(
            &mut self.terms,
            Start::default(),
            Some(&self.point),
            shortfall,
            exhausted,
        )
    }

    fn explain(&self, say: &mut dyn FnMut(std::fmt::Arguments)) {
        self.auto.explain(say);
    }

    fn update(&mut self, term: Term, block: usize, update: Update) -> Result<()> {
        if term == Term::F {
            self.auto.update(Term::G, block, update)?;
            self.terms.g.update_block(block, update)?;
        }
        Ok(())
    }
}
