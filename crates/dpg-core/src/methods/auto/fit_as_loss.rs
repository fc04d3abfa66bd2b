//! A better statement of (weight/2)‖Cx − d‖² + g(x) for a wide C: g is the function of x, and the
//! squared distance that of Cx. No method then forms C'C.

use super::{Auto, Counts, Goal, Iteration, Step};
use crate::point::{Point, Start};
use crate::terms::Terms;
use crate::{Method, Problem, Settings, Term};
use dpg_linalg::{Matrix, Result, memory, vector};
use dpg_prox::facets::LeastSquares;
use dpg_prox::{Abilities, Update, functions};

pub(super) struct FitAsLoss {
    /// The other statement, with a plan of its own, and its latest candidate.
    terms: Terms,
    auto: Auto,
    point: Point,
    d: Vec<f64>,
    linear: Vec<f64>,
}

fn fit(terms: &Terms) -> Option<&dyn LeastSquares> {
    terms.f.function().facets().least_squares
}

pub(super) fn applies(terms: &Terms) -> bool {
    let is_wide = |(c, _, ridge): (&Matrix, f64, f64)| c.cols() > c.rows().max(64) && ridge == 0.0;
    fit(terms).is_some_and(|fit| is_wide(fit.design()))
        && terms.a.operator().is_identity()
        && terms.g_has(Abilities::PROX | Abilities::BUILT_IN)
        && terms.is_plain()
}

impl FitAsLoss {
    pub fn new(whole: &Terms, settings: &Settings) -> Result<Self> {
        let fit = fit(whole).expect("f is a fit");
        let (c, weight, _) = fit.design();
        let (mut d, mut linear) = (memory::zeros(c.rows())?, memory::zeros(c.cols())?);
        fit.write_targets(&mut d, &mut linear);
        let a = match c {
            Matrix::Dense(c) => dpg_operator::dense(c.clone())?,
            c => dpg_operator::sparse(c.to_sparse()?)?,
        };
        let loss = functions::squared_distance(&d, weight)?;
        let problem = Problem::new(whole.g.function().clone(), loss, a)?;
        let mut terms = Terms::new(&problem, &whole.threads)?;
        let auto = Auto::new(&mut terms, settings)?;
        Ok(Self { point: Point::new(terms.n(), terms.m())?, terms, auto, d, linear })
    }
}

impl Iteration for FitAsLoss {
    fn method(&self) -> Method {
        self.auto.method()
    }

    fn start(&mut self, whole: &mut Terms, start: Start) -> Result<()> {
        let fit = fit(whole).expect("f is a fit");
        fit.write_targets(&mut self.d, &mut self.linear);
        self.auto.update(Term::G, 0, Update::Center(&self.d))?;
        self.terms.g.update(Update::Center(&self.d))?;
        let Point { y, z, .. } = &mut self.point;
        if let Some(x) = start.x {
            self.terms.apply(x, y)?;
            self.terms.g.gradient(y, z)?;
        }
        self.auto.start(&mut self.terms, Start { x: start.x, z: start.x.map(|_| &z[..]) })
    }

    /// A linear term in f has no place in this statement.
    fn step(&mut self, _: &mut Terms, goal: Goal) -> Result<Step> {
        let fits = vector::max_abs(&self.linear) == 0.0;
        if fits { self.auto.step(&mut self.terms, goal) } else { Ok(Step::LAST) }
    }

    fn candidate(&mut self, whole: &mut Terms, point: &mut Point) -> Result<()> {
        self.point.defect = 0.0;
        self.auto.candidate(&mut self.terms, &mut self.point)?;
        vector::copy(&self.point.x, &mut point.x);
        vector::copy(&self.point.x, &mut point.y);
        vector::copy(&self.point.u, &mut point.z);
        point.defect = self.point.defect;
        whole.f.gradient(&point.x, &mut point.u)
    }

    fn counts(&self) -> Counts {
        self.auto.counts()
    }

    fn check_spacing(&self) -> usize {
        self.auto.check_spacing()
    }

    fn primal_ray(&mut self, out: &mut [f64]) -> bool {
        self.auto.primal_ray(out)
    }

    fn move_on(
        &mut self,
        _: &mut Terms,
        _: Start,
        _: Option<&Point>,
        shortfall: f64,
        exhausted: bool,
    ) -> Result<bool> {
        let fits = vector::max_abs(&self.linear) == 0.0;
        Ok(fits
            && self.auto.move_on(
                &mut self.terms,
                Start::default(),
                Some(&self.point),
                shortfall,
                exhausted,
            )?)
    }

    fn explain(&self, say: &mut dyn FnMut(std::fmt::Arguments)) {
        self.auto.explain(say);
    }

    fn update(&mut self, term: Term, block: usize, update: Update) -> Result<()> {
        if term == Term::G {
            self.auto.update(Term::F, block, update)?;
            self.terms.f.update_block(block, update)?;
        }
        Ok(())
    }
}
