//! Distributed solves against those of one machine.

use super::problems::{Case, SHARED, SPLIT, share};
use super::{LAYOUTS, METHODS, Rank, agreed, on_ranks, settings};
use crate::qp::distance;
use dpg_core::{
    Control, Distribution, Method, Monitor, Problem, Report, Settings, Solver, Status, StepRule,
    Term,
};
use dpg_linalg::{Threads, vector};
use dpg_prox::Update;
use std::sync::atomic::Ordering::Relaxed;

const SOLVABLE: [Case; 4] = [Case::Allocation, Case::Equations, Case::Polyhedron, Case::Norms];

pub struct Outcome {
    pub status: Status,
    pub report: Report,
    pub x: Vec<f64>,
    pub z: Vec<f64>,
    pub ray: Vec<f64>,
}

pub fn solve(solver: &mut Solver) -> Outcome {
    let (status, solution) = (solver.solve().unwrap(), solver.solution().unwrap());
    let (x, z) = (solution.x().to_vec(), solution.z().to_vec());
    let ray = solution.certificate().unwrap_or_default().to_vec();
    Outcome { status, report: *solution.report(), x, z, ray }
}

/// Joins the split vectors, and holds the ranks to the same bits in all else.
pub fn join(layout: Distribution, parts: Vec<Outcome>) -> Outcome {
    let figures = |Outcome { status, report, .. }: &Outcome| {
        let Report { iterations, objective, gap, primal_residual, dual_residual, .. } = *report;
        (*status, iterations, [objective, gap, primal_residual, dual_residual].map(f64::to_bits))
    };
    let append = |mut whole: Outcome, part: Outcome| {
        assert_eq!(figures(&whole), figures(&part));
        if layout == Distribution::ByVariables {
            assert_eq!(whole.z, part.z);
            whole.x.extend(part.x);
        } else {
            assert_eq!(whole.x, part.x);
            whole.z.extend(part.z);
        }
        if (layout == Distribution::ByVariables) == (whole.status == Status::Unbounded) {
            whole.ray.extend(part.ray);
        } else {
            assert_eq!(whole.ray, part.ray);
        }
        whole
    };
    parts.into_iter().reduce(append).unwrap()
}

fn together(case: Case, size: usize, settings: &Settings) -> Outcome {
    let layout = case.layout();
    let part = |rank: &std::sync::Arc<Rank>| {
        solve(&mut rank.solver(layout, &case.part(rank.rank, size), settings).unwrap())
    };
    join(layout, on_ranks(size, part))
}

fn alone(case: Case, settings: &Settings) -> Outcome {
    solve(&mut Solver::new(&case.whole(), settings).unwrap())
}

#[test]
fn every_method_reaches_the_solution_of_one_machine() {
    for case in SOLVABLE {
        let expected = alone(case, &settings(Method::Auto));
        for method in METHODS.into_iter().chain([Method::Auto]) {
            let iterations = alone(case, &settings(method)).report.iterations;
            for size in [1, 2, 4] {
                let (got, label) = (together(case, size, &settings(method)), (case, method, size));
                assert_eq!(got.status, Status::Solved, "{label:?}");
                assert!(distance(&got.x, &expected.x) < 1e-5, "{label:?}");
                assert!(
                    (got.report.objective - expected.report.objective).abs() < 1e-5,
                    "{label:?}"
                );
                let taken = got.report.iterations;
                assert!(
                    method == Method::Auto || taken <= 10 + 2 * iterations,
                    "{label:?}: {taken}"
                );
            }
        }
    }
}

/// Up to the order of sums, the ranks take the very steps of one machine and judge them alike.
#[test]
fn iterates_and_certificate_are_those_of_one_machine() {
    let rules = [StepRule::Adaptive, StepRule::Backtracking];
    for (case, method) in SOLVABLE.into_iter().flat_map(|case| METHODS.map(|m| (case, m))) {
        for (rule, scaling) in rules.into_iter().zip([true, false]) {
            let mut settings = settings(method);
            // By terms, L-BFGS keeps 12 pairs.
            settings.max_iterations = if method == Method::QuasiNewton { 10 } else { 30 };
            (settings.step_rule, settings.scaling, settings.check_interval) = (rule, scaling, 5);
            let (got, expected) = (together(case, 4, &settings), alone(case, &settings));
            let label = (case, method, rule);
            assert!(distance(&got.x, &expected.x) < 1e-9, "{label:?}");
            assert!(distance(&got.z, &expected.z) < 1e-9, "{label:?}");
            let figures = |Outcome { report: r, .. }: Outcome| {
                let [restarts, backtracks] = [r.restarts, r.backtracks].map(|count| count as f64);
                [r.objective, r.gap, r.primal_residual, r.dual_residual, restarts, backtracks]
            };
            assert!(distance(&figures(got), &figures(expected)) < 1e-9, "{label:?}");
        }
    }
}

#[test]
fn steps_from_the_norm_and_fixed_steps_work() {
    for (case, step) in SOLVABLE.into_iter().flat_map(|case| [(case, None), (case, Some(2e-3))]) {
        let mut settings = settings(Method::AcceleratedDualProximalGradient);
        (settings.step_rule, settings.step) = (StepRule::Norm, step);
        let (got, expected) = (together(case, 4, &settings), alone(case, &settings));
        assert_eq!((got.status, got.report.backtracks), (Status::Solved, 0), "{case:?}");
        assert!(distance(&got.x, &expected.x) < 1e-5, "{case:?}");
    }
}

/// The reductions so far, and the report, before each iteration.
struct Counter<'a>(&'a Rank, Vec<(usize, Report)>);

impl Monitor for Counter<'_> {
    fn progress(&mut self, report: &Report) -> Control {
        self.1.push((self.0.reductions.load(Relaxed), *report));
        Control::Continue
    }
}

#[test]
fn an_iteration_makes_one_reduction_and_quasi_newton_by_terms_two() {
    let (mut backtracks, mut restarts) = (0, 0);
    for (case, method) in SOLVABLE.into_iter().flat_map(|case| METHODS.map(|m| (case, m))) {
        let mut settings = settings(method);
        (settings.max_iterations, settings.check_interval) = (40, 1000);
        let counts = on_ranks(4, |rank| {
            let mut solver =
                rank.solver(case.layout(), &case.part(rank.rank, 4), &settings).unwrap();
            let mut counter = Counter(rank, Vec::new());
            solver.solve_with(&mut counter).unwrap();
            counter.1
        });
        let newton = method == Method::QuasiNewton;
        let each = if newton && case.layout() == Distribution::ByTerms { 2 } else { 1 };
        let mut ordinary = 0;
        // The first iterations search for a step, and set the length of the frames.
        for pair in counts[0][5..counts[0].len() - 1].windows(2) {
            let [(before, earlier), (after, report)] = [pair[0], pair[1]];
            let rejected = report.backtracks - earlier.backtracks;
            // Quasi-Newton restarts when it changes its step.
            if !newton || report.restarts == earlier.restarts {
                assert_eq!(after - before, each * (1 + rejected), "{case:?} {method:?} {report:?}");
                ordinary += 1;
                backtracks += rejected;
                restarts += report.restarts - earlier.restarts;
            }
        }
        assert!(ordinary >= 10, "{case:?} {method:?}");
    }
    assert!(backtracks > 0 && restarts > 0);
}

#[test]
fn infeasibility_is_proved() {
    for case in [Case::ShortSupply, Case::Disjoint] {
        let Outcome { status, ray, .. } = together(case, 4, &settings(Method::Auto));
        assert_eq!(status, Status::Infeasible, "{case:?}");
        // With d ≥ 0, d'Ax ≥ 0 on the domain of f, while d'b < 0.
        let (_, g, a) = case.pieces(0..SPLIT);
        let (threads, mut b, mut pull) =
            (Threads::new(1).unwrap(), ray.clone(), vec![0.0; a.cols()]);
        g.evaluator(&threads).unwrap().prox(&vec![1e3; b.len()], 1.0, &mut b).unwrap();
        a.applicator(&threads).unwrap().apply_adjoint(&ray, &mut pull).unwrap();
        assert!(ray.iter().all(|&d| d >= 0.0) && vector::dot(&ray, &b) < -1e-3);
        assert!(pull.iter().all(|&p| p > -1e-8 && (case == Case::ShortSupply || p < 1e-8)));
    }
}

#[test]
fn a_saved_z_resumes_on_another_number_of_ranks() {
    for layout in LAYOUTS {
        let (case, settings) = (Case::of(layout), settings(Method::Auto));
        let mut tighter = settings.clone();
        tighter.tol = 1e-11;
        let saved = together(case, 2, &tighter);
        let resumed = on_ranks(4, |rank| {
            let mut solver = rank.solver(layout, &case.part(rank.rank, 4), &settings).unwrap();
            let rows =
                if layout == Distribution::ByTerms { share(rank.rank, 4) } else { 0..SHARED };
            // As in C, where an empty array is one that is left out.
            solver.warm_start(None, Some(&saved.z[rows]).filter(|z| !z.is_empty())).unwrap();
            solve(&mut solver)
        });
        let resumed = join(layout, resumed);
        assert_eq!((resumed.status, resumed.report.iterations), (Status::Solved, 0));
        assert!(distance(&resumed.x, &saved.x) < 1e-7);
    }
}

#[test]
fn updates_and_new_problems_match_one_machine() {
    let (case, settings) = (Case::Allocation, settings(Method::Auto));
    let (q, b) = (vec![-2.0; SPLIT], [0.3; SHARED]);
    let mut whole = Solver::new(&case.whole(), &settings).unwrap();
    // The last rank keeps its costs.
    let mut mixed = q.clone();
    case.pieces(share(3, 4)).0.write_linear(&mut mixed[share(3, 4)]);
    whole.update(Term::F, 0, Update::Linear(&mixed)).unwrap();
    whole.update(Term::G, 0, Update::RightHandSide(&b)).unwrap();
    let outcomes = on_ranks(4, |rank| {
        let mut solver = rank.solver(case.layout(), &case.part(rank.rank, 4), &settings).unwrap();
        solve(&mut solver);
        match rank.rank {
            3 => solver.skip_update().unwrap(),
            _ => solver.update(Term::F, 0, Update::Linear(&q[share(rank.rank, 4)])).unwrap(),
        }
        solver.update(Term::G, 0, Update::RightHandSide(&b)).unwrap();
        let updated = solve(&mut solver);
        solver.replace_problem(&Case::Equations.part(rank.rank, 4)).unwrap();
        (updated, solve(&mut solver))
    });
    let (updated, replaced): (Vec<_>, Vec<_>) = outcomes.into_iter().unzip();
    assert!(distance(&join(case.layout(), updated).x, &solve(&mut whole).x) < 1e-5);
    let expected = alone(Case::Equations, &settings);
    assert!(distance(&join(case.layout(), replaced).x, &expected.x) < 1e-5);
}

#[test]
fn ranks_may_hold_different_kinds_of_function() {
    let costs = |rank| if rank == 0 { Case::Equations } else { Case::Allocation };
    let (fs, blocks): (Vec<_>, Vec<_>) = (0..2)
        .map(|col| {
            let (f, _, operator) = costs(col).pieces(share(col, 2));
            (f, dpg_operator::Block { row: 0, col, operator })
        })
        .unzip();
    let g = Case::Allocation.pieces(0..0).1;
    let whole = Problem::blocks(&fs, std::slice::from_ref(&g), &blocks).unwrap();
    for method in METHODS {
        let expected = solve(&mut Solver::new(&whole, &settings(method)).unwrap());
        let z = agreed(2, |rank| {
            let a = blocks[rank.rank].operator.clone();
            let part = Problem::new(fs[rank.rank].clone(), g.clone(), a).unwrap();
            solve(&mut rank.solver(Distribution::ByVariables, &part, &settings(method)).unwrap()).z
        });
        assert!(distance(&z, &expected.z) < 1e-5, "{method:?}");
    }
}
