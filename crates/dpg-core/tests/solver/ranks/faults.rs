//! Whatever goes wrong on one rank, all ranks end alike and none is left waiting.

use super::merely_convex::Kind;
use super::problems::{Case, SHARED, share};
use super::{LAYOUTS, METHODS, agreed, on_ranks, settings};
use crate::opaque::only;
use dpg_core::{Control, Distribution, Method, Monitor, Problem, Report, Solver, Status, Term};
use dpg_linalg::{Error, Result, Threads, Workspace};
use dpg_prox::{Abilities, Convex, Function, Update, functions, sets};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// A function whose prox or `argmin` misbehaves in its call number `at`.
struct Faulty {
    inner: Function,
    calls: AtomicUsize,
    at: usize,
    fault: fn(&mut [f64]) -> Result<()>,
}

impl Faulty {
    fn finish(&self, out: &mut [f64]) -> Result<()> {
        if self.calls.fetch_add(1, Relaxed) == self.at { (self.fault)(out) } else { Ok(()) }
    }
}

impl Convex for Faulty {
    fn name(&self) -> &'static str {
        "faulty"
    }

    fn dimension(&self) -> usize {
        self.inner.dimension()
    }

    fn abilities(&self) -> Abilities {
        let kept = Abilities::VALUE | Abilities::PROX | Abilities::ARGMIN | Abilities::SET;
        self.inner.abilities() & (kept | Abilities::STRONGLY_CONVEX)
    }

    fn workspace(&self, threads: &Threads) -> Result<Workspace> {
        self.inner.workspace(threads)
    }

    fn value(&self, x: &[f64], work: &mut Workspace) -> Result<f64> {
        self.inner.value(x, work)
    }

    fn prox(&self, v: &[f64], step: f64, y: &mut [f64], work: &mut Workspace) -> Result<()> {
        self.inner.prox(v, step, y, work).and_then(|()| self.finish(y))
    }

    fn argmin(&self, c: &[f64], x: &mut [f64], work: &mut Workspace) -> Result<()> {
        self.inner.argmin(c, x, work).and_then(|()| self.finish(x))
    }
}

/// A part of three, in which `term` has a fault on rank 1.
fn faulty(
    (layout, rank): (Distribution, usize),
    (term, at): (Term, usize),
    fault: fn(&mut [f64]) -> Result<()>,
) -> Problem {
    let (f, g, a) = Case::of(layout).pieces(share(rank, 3));
    let wrap = |inner, wrapped| {
        let at = if rank == 1 && term == wrapped { at } else { usize::MAX };
        Function::new(Faulty { inner, calls: 0.into(), at, fault }).unwrap()
    };
    Problem::new(wrap(f, Term::F), wrap(g, Term::G), a).unwrap()
}

/// Both functions, in every call through the first checks.
fn everywhere(test: impl Fn(Distribution, Method, (Term, usize))) {
    for (layout, method) in LAYOUTS.into_iter().flat_map(|layout| METHODS.map(|m| (layout, m))) {
        (0..16)
            .for_each(|at| [Term::F, Term::G].iter().for_each(|&t| test(layout, method, (t, at))));
    }
}

fn brief(method: Method) -> dpg_core::Settings {
    let mut settings = settings(method);
    (settings.check_interval, settings.max_iterations) = (3, 20);
    settings
}

#[test]
fn a_failed_callback_ends_all_ranks_and_the_next_solve_works() {
    everywhere(|layout, method, place| {
        let outcome = agreed(3, |rank| {
            let fail = |_: &mut [f64]| Err(Error::Callback { name: "prox", code: -7 });
            let part = faulty((layout, rank.rank), place, fail);
            let mut solver = rank.solver(layout, &part, &brief(method)).unwrap();
            (matches!(solver.solve(), Err(Error::Callback { code: -7, .. })), solver.solve())
        });
        assert_eq!(outcome, (true, Ok(Status::IterationLimit)), "{layout:?} {method:?} {place:?}");
    });
}

/// The C interface refuses NaN from a callback. Here nothing does, and the ranks still end alike.
#[test]
fn unchecked_nan_ends_all_ranks_alike() {
    everywhere(|layout, method, place| {
        let _ = agreed(3, |rank| {
            let part = faulty((layout, rank.rank), place, |out| {
                out.fill(f64::NAN);
                Ok(())
            });
            let mut solver = rank.solver(layout, &part, &brief(method)).unwrap();
            let outcome = solver.solve();
            // A line search may reject the point that had the NaN, and go on.
            if outcome == Ok(Status::Solved) {
                let solution = solver.solution().unwrap();
                assert!(solution.x().iter().chain(solution.z()).all(|entry| entry.is_finite()));
            }
            outcome
        });
    });
}

#[test]
fn a_panic_releases_the_other_ranks() {
    let outcomes = on_ranks(3, |rank| {
        let part = faulty((Distribution::ByTerms, rank.rank), (Term::G, 4), |_| {
            resume_unwind(Box::new(()))
        });
        let mut solver =
            rank.solver(Distribution::ByTerms, &part, &settings(Method::Auto)).unwrap();
        catch_unwind(AssertUnwindSafe(|| solver.solve())).ok()
    });
    let told = Some(Err(Error::InvalidState("rank 1: it panicked".into())));
    assert_eq!(outcomes, [told.clone(), None, told]);
}

struct StopAt(usize);

impl Monitor for StopAt {
    fn progress(&mut self, report: &Report) -> Control {
        if report.iterations == self.0 { Control::Stop } else { Control::Continue }
    }
}

#[test]
fn a_stop_or_a_time_limit_on_one_rank_ends_the_next_iteration() {
    for (layout, method) in LAYOUTS.into_iter().flat_map(|layout| METHODS.map(|m| (layout, m))) {
        let outcomes = agreed(4, |rank| {
            let (part, mut settings) = (Case::of(layout).part(rank.rank, 4), settings(method));
            let mut solver = rank.solver(layout, &part, &settings).unwrap();
            let solve = |solver: &mut Solver, stop| {
                let status = solver.solve_with(&mut StopAt(stop)).unwrap();
                (status, solver.solution().unwrap().report().iterations)
            };
            let stopped = solve(&mut solver, if rank.rank == 1 { 3 } else { usize::MAX });
            settings.time_limit = if rank.rank == 2 { 0.0 } else { f64::INFINITY };
            solver.set_settings(&settings).unwrap();
            solver.cold_start();
            (stopped, solve(&mut solver, usize::MAX))
        });
        assert_eq!(outcomes, ((Status::Stopped, 4), (Status::TimeLimit, 1)));
    }
}

/// The message that all ranks get when the last of three differs.
fn refusal(
    change: impl Fn(&mut Result<Problem>, &mut dpg_core::Settings, &mut Distribution) + Sync,
) -> String {
    let error = agreed(3, |rank| {
        let (mut part, mut settings) =
            (Ok(Case::Allocation.part(rank.rank, 3)), settings(Method::Auto));
        let mut layout = Distribution::ByVariables;
        if rank.rank == 2 {
            change(&mut part, &mut settings, &mut layout);
        }
        let part = part.as_ref().map(|part| (part, &settings)).map_err(Error::clone);
        Solver::distributed(rank.clone(), layout, part).err()
    });
    error.unwrap().to_string()
}

#[test]
fn mismatches_and_bad_input_are_caught_at_set_up() {
    let on_identity = |f: Result<Function>| {
        let n = f.clone()?.dimension();
        Problem::new(f?, sets::at_most(&vec![1.0; n])?, dpg_operator::identity(n)?)
    };
    assert_eq!(
        refusal(|_, settings, _| settings.tol = 1e-3),
        "tol is 1e-8 on rank 0 and 0.001 on rank 2; expected the same"
    );
    assert_eq!(
        refusal(|_, settings, _| settings.method = Method::QuasiNewton),
        "method is auto on rank 0 and quasi_newton on rank 2; expected the same"
    );
    assert_eq!(
        refusal(|_, _, layout| *layout = Distribution::ByTerms),
        "the layout is by variables on rank 0 and by terms on rank 2; expected the same"
    );
    assert_eq!(
        refusal(|part, _, _| *part = on_identity(functions::squared_distance(&[0.0; 5], 1.0))),
        "the number of rows is 14 on rank 0 and 5 on rank 2; expected the same"
    );
    assert_eq!(
        refusal(|_, settings, _| settings.tol = -1.0),
        "rank 2: tol is -1.0; expected 0 < tol < 1"
    );
    assert_eq!(
        refusal(|part, _, _| *part = on_identity(functions::squared_distance(&[f64::NAN], 1.0))),
        "rank 2: center[0] is NaN; expected a finite number"
    );
    let weak = refusal(|part, _, _| {
        *part = on_identity(functions::l1_norm(&[1.0; SHARED]).map(|f| only(f, Abilities::VALUE)));
    });
    assert!(weak.starts_with("rank 2: ") && weak.contains("(callback) is not strongly"), "{weak}");
}

#[test]
fn other_methods_are_refused_by_name() {
    for (method, cause) in [
        (Method::InteriorPoint, "is distributed over ranks"),
        (Method::ActiveSet, "is distributed over ranks"),
        (Method::DouglasRachford, "is distributed over ranks"),
        (Method::Admm, "has a block of A other than the identity"),
    ] {
        let error = agreed(2, |rank| {
            let part = Case::Polyhedron.part(rank.rank, 2);
            rank.solver(Distribution::ByTerms, &part, &settings(method)).err()
        });
        let Some(Error::Unsupported(message)) = error else { panic!("{method:?}: {error:?}") };
        let expected = format!("{} does not apply: the problem {cause}", method.name());
        assert!(message.contains(&expected) && message.ends_with("newton"), "{message}");
    }
}

#[test]
fn a_callback_that_fails_ends_all_ranks_under_a_merely_convex_f() {
    use Method::*;
    let methods = [ChambollePock, ProximalOuterLoop, Newton, NewtonCg];
    for (kind, method) in
        [Kind::Lasso, Kind::Linear].into_iter().flat_map(|kind| methods.map(|m| (kind, m)))
    {
        for (term, at) in (0..70).step_by(3).flat_map(|at| [(Term::F, at), (Term::G, at)]) {
            let outcome = agreed(3, |rank| {
                let (f, g, a) = kind.pieces(share(rank.rank, 3));
                let wrap = |inner, wrapped| {
                    let at = if rank.rank == 1 && term == wrapped { at } else { usize::MAX };
                    let fault = |_: &mut [f64]| Err(Error::Callback { name: "prox", code: -7 });
                    Function::new(Faulty { inner, calls: 0.into(), at, fault }).unwrap()
                };
                let part = Problem::new(wrap(f, Term::F), wrap(g, Term::G), a).unwrap();
                let mut settings = settings(method);
                (settings.max_iterations, settings.tol) = (250, 1e-15);
                let outcome = rank
                    .solver(kind.layout(), &part, &settings)
                    .and_then(|mut solver| solver.solve());
                matches!(outcome, Err(Error::Callback { code: -7, .. }))
            });
            assert!(outcome, "{kind:?} {method:?} {term:?} {at}");
        }
    }
}

#[test]
fn a_refused_call_changes_no_rank() {
    let messages = agreed(3, |rank| {
        let (part, odd) = (Case::Allocation.part(rank.rank, 3), rank.rank == 1);
        let mut solver =
            rank.solver(Distribution::ByVariables, &part, &settings(Method::Auto)).unwrap();
        let from_cold = |solver: &mut Solver| {
            solver.cold_start();
            solver.solve().unwrap();
            solver.solution().unwrap().x().to_vec()
        };
        let before = from_cold(&mut solver);
        let own = vec![if odd { f64::NAN } else { 1.0 }; part.primal_size()];
        let (shared, mut looser) = ([rank.rank as f64; SHARED], settings(Method::Auto));
        looser.tol = if odd { 1e-2 } else { 1e-3 };
        let refused = [
            solver.update(Term::F, 0, Update::Linear(&own)),
            solver.update(Term::G, 0, Update::RightHandSide(&shared)),
            solver.warm_start(Some(&own), None),
            solver.warm_start(None, Some(&shared)),
            solver.set_settings(&looser),
            solver.replace_problem(&Case::Equations.part(if odd { 0 } else { rank.rank }, 4)),
            if odd { solver.skip_update() } else { solver.solve().map(drop) },
            if odd {
                Err(solver.withdraw(Error::TooLarge("no room".into())))
            } else {
                solver.skip_update()
            },
        ];
        assert_eq!(from_cold(&mut solver), before);
        refused.map(|outcome| outcome.unwrap_err().to_string())
    });
    let expected = [
        "rank 1: q[0] is NaN",
        "the hash of the update of the shared function is",
        "rank 1: x[0] is NaN",
        "the hash of the shared z is",
        "tol is 0.001 on rank 0 and 0.01 on rank 1",
        "rank 0: the new problem has",
        "the ranks disagree",
        "rank 1: no room",
    ];
    for (message, start) in messages.iter().zip(expected) {
        assert!(message.starts_with(start), "{message}");
    }
}

#[test]
fn ranks_that_drift_apart_are_stopped() {
    for (method, inexact) in METHODS.into_iter().flat_map(|m| [(m, false), (m, true)]) {
        let outcome = agreed(2, |rank| {
            let (f, mut g, a) = Case::Equations.pieces(share(rank.rank, 2));
            if rank.rank == 1 && !inexact {
                g = sets::point(&[0.5; SHARED]).unwrap();
            }
            let part = Problem::new(f, g, a).unwrap();
            let mut solver =
                rank.solver(Distribution::ByVariables, &part, &settings(method)).unwrap();
            if rank.rank == 1 && inexact {
                rank.inexact_from.store(0, Relaxed);
            }
            solver.solve()
        });
        assert!(outcome.unwrap_err().to_string().starts_with("the ranks disagree"));
    }
}

#[test]
fn a_failed_all_reduce_is_not_tried_again() {
    on_ranks(1, |rank| {
        let part = Case::Allocation.whole();
        let mut solver =
            rank.solver(Distribution::ByVariables, &part, &settings(Method::Auto)).unwrap();
        let broken_at = rank.reductions.load(Relaxed) + 3;
        rank.broken_at.store(broken_at, Relaxed);
        assert_eq!(solver.solve(), Err(Error::Callback { name: "all_reduce", code: 9 }));
        assert!(matches!(solver.solve(), Err(Error::InvalidState(_))));
        assert_eq!(rank.reductions.load(Relaxed), broken_at + 1);
    });
}
