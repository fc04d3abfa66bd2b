//! Changes of a solver's data between solves.

use super::{Solver, own_model, set_up};
use crate::ranks::Call;
use crate::{Change, Problem, Term};
use dpg_linalg::{Entries, Error, Result, Triangle, fail, memory};
use dpg_prox::{Abilities, Update, functions};
use std::time::Instant;

impl Solver {
    /// Changes data of f or g, or of one `block` of it, with no new set-up and no allocation. A
    /// function that is no separable sum is its own block 0. A distributed solver first tries the
    /// change on a copy, which does allocate.
    pub fn update(&mut self, term: Term, block: usize, update: Update) -> Result<()> {
        self.change(Change::Function(term, block, update))
    }

    /// Replaces the values of A, and keeps the warm start. The first call sets up again, and so
    /// does one with an entry where A had none. Later ones allocate nothing under `auto`, if f and g
    /// are piecewise linear-quadratic.
    pub fn update_operator(&mut self, entries: &Entries) -> Result<()> {
        self.change(Change::Operator(entries))
    }

    /// Likewise replaces the P of an f that is a `quadratic`.
    pub fn update_hessian(&mut self, entries: &Entries, triangle: Triangle) -> Result<()> {
        self.change(Change::Function(Term::F, 0, Update::Hessian(entries, triangle)))
    }

    /// Takes the place of [`Solver::update`] on a rank whose own data stay while others' change.
    pub fn skip_update(&mut self) -> Result<()> {
        self.change_on_ranks(None)
    }

    fn change(&mut self, change: Change) -> Result<()> {
        let Some((mut model, x)) = self.model.take() else { return self.apply(change) };
        let outcome = model.translate(change, &mut |change| self.apply(change));
        self.model = Some((model, x));
        outcome
    }

    fn apply(&mut self, change: Change) -> Result<()> {
        let is_of_matrix =
            matches!(change, Change::Operator(_) | Change::Function(_, _, Update::Hessian(..)));
        if is_of_matrix
            && (self.terms.is_distributed()
                || self.terms.alternation.is_some()
                || self.terms.halves.is_some())
        {
            let text = "the matrices of a distributed, alternating or two-block problem change only by replace_problem";
            return Err(self.withdraw(Error::Unsupported(text.into())));
        }
        match change {
            Change::Operator(entries) => self.change_operator(entries)?,
            Change::Function(_, _, Update::Hessian(entries, triangle)) => {
                self.change_hessian(entries, triangle)?
            }
            Change::Function(term, block, update) if self.terms.is_distributed() => {
                self.change_on_ranks(Some((term, block, update)))?
            }
            Change::Function(term, block, update) => self.change_function(term, block, update)?,
        }
        (self.certified, self.is_stale) = (false, !self.terms.is_distributed());
        Ok(())
    }

    fn change_function(&mut self, term: Term, block: usize, update: Update) -> Result<()> {
        let half = self.terms.halves.as_ref().and_then(|halves| halves.get(block));
        if term == Term::F && half.is_some_and(|half| half.step.is_some()) {
            fail!(Unsupported, "block {block} of f cannot be updated: its step holds it");
        }
        self.iteration.update(term, block, update)?;
        match term {
            Term::F => self.terms.f.update_block(block, update),
            Term::G => self.terms.g.update_block(block, update),
        }
    }

    fn change_on_ranks(&mut self, change: Option<(Term, usize, Update)>) -> Result<()> {
        let ranks = self.terms.ranks.clone();
        ranks.together(Call::Update, || {
            if let Some((term, block, update)) = ranks.rehearse(&self.terms, change)? {
                self.change_function(term, block, update)?;
            }
            self.driver.certificate.refresh(&mut self.terms)
        })?;
        self.certified = false;
        Ok(())
    }

    fn change_operator(&mut self, entries: &Entries) -> Result<()> {
        entries.validate(self.terms.m(), self.terms.n())?;
        if self.terms.a.rewrite(entries) {
            self.terms.measure_rows()?;
            return self.reload(Term::G);
        }
        let a = self.terms.a.operator().to_matrix()?.with_entries(entries, false)?;
        self.set_up_again(&Problem { a: dpg_operator::changing_matrix(a)?, ..self.terms.problem() })
    }

    fn change_hessian(&mut self, entries: &Entries, triangle: Triangle) -> Result<()> {
        let (update, f) = (Update::Hessian(entries, triangle), self.terms.f.function());
        if f.name() != "quadratic" || !f.has(Abilities::QUADRATIC) {
            return update.refuse(f.name());
        }
        entries.validate(self.terms.n(), self.terms.n())?;
        match self.terms.f.update(update) {
            Err(Error::Unsupported(_)) => {}
            outcome => return outcome.and_then(|()| self.reload(Term::F)),
        }
        let (f, mut q) = (self.terms.f.function(), memory::zeros(self.terms.n())?);
        f.write_linear(&mut q);
        let mut p = f.hessian()?.to_matrix()?.with_entries(entries, true)?;
        p.symmetrize("P", triangle)?;
        let f = functions::changing_quadratic(p, &q)?;
        self.set_up_again(&Problem { f, hessian_changes: true, ..self.terms.problem() })
    }

    fn reload(&mut self, changed: Term) -> Result<()> {
        (self.certified, self.is_stale) = (false, true);
        self.driver.certificate.reload(&self.terms);
        if !self.iteration.reload(&self.terms, changed)? {
            self.iteration = crate::methods::build(&mut self.terms, &self.settings)?;
        }
        Ok(())
    }

    /// Sets up another problem of the same sizes, and keeps the warm start.
    pub fn replace_problem(&mut self, problem: &Problem) -> Result<()> {
        let (ranks, mut model) = (self.terms.ranks.clone(), None);
        let clock = Instant::now();
        (self.iteration, self.driver.certificate, self.terms) =
            ranks.together(Call::SetUp, || {
                let (new, old) = (
                    (problem.primal_size(), problem.dual_size()),
                    (self.terms.n(), self.terms.m()),
                );
                if new != old {
                    fail!(
                        SizeMismatch,
                        "the new problem has (variables, rows) = {new:?}; expected {old:?}"
                    );
                }
                model = own_model(problem)?;
                set_up(problem, &self.settings, &self.terms.threads, &ranks)
            })?;
        // The points that are kept go from the terms of one model to those of the other.
        for x in [&mut self.point.x, &mut self.given_x] {
            self.model.iter().for_each(|(model, _)| model.export(x));
        }
        if let Some((model, shown)) = &mut model {
            shown.copy_from_slice(&self.point.x);
            [&mut self.point.x, &mut self.given_x].into_iter().for_each(|x| model.import(x));
        }
        (self.model, self.certified, self.is_stale) = (model, false, false);
        self.driver.was_cancelled = false;
        self.setup_time += clock.elapsed().as_secs_f64();
        Ok(())
    }

    fn set_up_again(&mut self, problem: &Problem) -> Result<()> {
        let clock = Instant::now();
        (self.iteration, self.driver.certificate, self.terms) =
            set_up(problem, &self.settings, &self.terms.threads, &self.terms.ranks)?;
        self.setup_time += clock.elapsed().as_secs_f64();
        Ok(())
    }
}
