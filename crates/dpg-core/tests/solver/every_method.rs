//! What holds for each method of `Method::ALL` that applies.

use crate::allocations::counted;
use crate::opaque::{only, products};
use crate::qp::{Qp, distance, ended, largest, settings};
use dpg_core::{Method, Problem, Settings, Solver, Status, StepRule, Term};
use dpg_linalg::{Error, Random};
use dpg_operator::identity;
use dpg_prox::{Abilities, Update, functions};

/// A solver for each method that applies.
pub fn solvers(problem: &Problem, change: impl Fn(&mut Settings)) -> Vec<(Method, Solver)> {
    let build = |&method| match Solver::new(problem, &settings(method, &change)) {
        Ok(solver) => Some((method, solver)),
        Err(Error::Unsupported(_)) => None,
        Err(error) => panic!("{method:?}: {error}"),
    };
    Method::ALL.iter().filter_map(build).collect()
}

fn definite(seed: u64) -> Qp {
    Qp::random(8, 12, 16, &mut Random::new(seed))
}

/// A definite QP with A = I.
fn boxed(seed: u64) -> (Qp, Problem) {
    let a = (0..8).map(|i| (0..8).map(|j| f64::from(i == j)).collect()).collect();
    let qp = Qp { a, lo: vec![-0.5; 8], hi: vec![0.7; 8], ..definite(seed) };
    let (f, g, _) = qp.parts(false);
    (qp, Problem::new(f, g, identity(8).unwrap()).unwrap())
}

/// The same with the box as f, and with ½‖Rx‖² as g(Ax) for P = R'R.
fn as_loss(qp: &Qp) -> Problem {
    let mut root = [[0.0; 8]; 8];
    for (i, j) in (0..8).flat_map(|i| (i..8).map(move |j| (i, j))) {
        let rest = qp.p[i][j] - (0..i).map(|k| root[k][i] * root[k][j]).sum::<f64>();
        root[i][j] = if i == j { rest.sqrt() } else { rest / root[i][i] };
    }
    let a = dpg_linalg::Dense::from_rows(8, 8, root.concat()).and_then(dpg_operator::dense);
    let f = dpg_prox::rules::add_linear(qp.parts(false).1, &qp.q).unwrap();
    Problem::new(f, functions::squared_distance(&[0.0; 8], 1.0).unwrap(), a.unwrap()).unwrap()
}

/// Problems that between them admit every method without a joint step.
fn cases(seed: u64) -> Vec<(&'static str, Qp, Problem)> {
    let (qp, (bounded, identity_problem)) = (definite(seed), boxed(seed));
    let free = Qp { a: vec![], lo: vec![], hi: vec![], ..qp.clone() };
    let singular = Qp::random(8, 14, 3, &mut Random::new(seed));
    let equations = Qp { a: qp.a[..4].to_vec(), lo: vec![1.0; 4], hi: vec![1.0; 4], ..qp.clone() };
    let (h, g, a) = Qp { q: vec![0.0; 8], ..qp.clone() }.parts(false);
    let linear = functions::linear(&qp.q).unwrap();
    let three = |g, a| Problem::new(linear.clone(), g, a).unwrap().with_smooth(h.clone()).unwrap();
    vec![
        ("dense", qp.clone(), qp.problem(false)),
        ("sparse", qp.clone(), qp.problem(true)),
        ("singular", singular.clone(), singular.problem(true)),
        ("equations", equations.clone(), equations.problem(false)),
        ("no rows", free.clone(), free.problem(false)),
        ("three terms", qp, three(g, a)),
        (
            "three terms, A = I",
            bounded.clone(),
            three(bounded.parts(false).1, identity(8).unwrap()),
        ),
        ("a loss on a box", bounded.clone(), as_loss(&bounded)),
        ("A = I", bounded, identity_problem),
    ]
}

/// Solves with every method that applies, and returns those.
fn all_reach(
    name: &str,
    problem: &Problem,
    x: &[f64],
    change: impl Fn(&mut Settings),
) -> Vec<Method> {
    let check = |(method, mut solver): (Method, Solver)| {
        let status = solver.solve().unwrap();
        let solution = solver.solution().unwrap();
        let error = distance(solution.x(), x) / (1.0 + largest(x));
        let report = solution.report();
        assert!(
            status == Status::Solved && error < 1e-4,
            "{name}, {method:?}: {status:?}, off by {error}, {report:?}"
        );
        method
    };
    solvers(problem, change).into_iter().map(check).collect()
}

#[test]
fn each_reaches_clarabels_solution() {
    let mut seen = Vec::new();
    for (name, qp, problem) in (0..6).flat_map(cases) {
        seen.extend(all_reach(name, &problem, &qp.reference(), |s| s.tol = 1e-8));
    }
    for method in Method::ALL.iter().filter(|method| !method.name().contains("alternating")) {
        assert!(seen.contains(method), "{method:?} never applied");
    }
}

#[test]
fn each_works_without_restart_or_scaling() {
    for (name, qp, problem) in cases(1) {
        all_reach(&format!("plain {name}"), &problem, &qp.reference(), |s| {
            (s.restart, s.scaling, s.tol) = (false, false, 1e-7)
        });
    }
}

#[test]
fn the_scale_of_the_cost_or_of_a_row_does_not_matter() {
    let scale = |v: &mut [f64], factor: f64| v.iter_mut().for_each(|v| *v *= factor);
    for (seed, cost) in [(0, 1e8), (1, 1e-8), (2, 1.0)] {
        for (mut qp, is_identity) in [(definite(seed), false), (boxed(seed).0, true)] {
            let x = qp.reference();
            qp.p.iter_mut().chain([&mut qp.q]).for_each(|row| scale(row, cost));
            for (i, factor) in [1e8, 1e-8, 1.0]
                .into_iter()
                .cycle()
                .take(qp.a.len())
                .enumerate()
                .filter(|_| !is_identity)
            {
                scale(&mut qp.a[i], factor);
                (qp.lo[i], qp.hi[i]) = (factor * qp.lo[i], factor * qp.hi[i]);
            }
            let (f, g, a) = qp.parts(false);
            let a = if is_identity { identity(8).unwrap() } else { a };
            all_reach(&format!("cost {cost:e}"), &Problem::new(f, g, a).unwrap(), &x, |s| {
                s.tol = 1e-7
            });
        }
    }
}

fn callback_cases() -> Vec<(String, Vec<f64>, Problem)> {
    let mut cases = Vec::new();
    let strong = Abilities::STRONGLY_CONVEX;
    for abilities in [
        Abilities::PROX,
        Abilities::GRADIENT,
        Abilities::ARGMIN | strong,
        Abilities::PROX | Abilities::GRADIENT | strong,
    ] {
        for (qp, is_identity) in [(definite(2), false), (boxed(2).0, true)] {
            let (f, g, a) = qp.parts(false);
            let a = if is_identity { identity(8).unwrap() } else { products(a) };
            let problem = Problem::new(only(f, abilities), only(g, Abilities::PROX), a).unwrap();
            cases.push((format!("callback {}", abilities.bits()), qp.reference(), problem));
        }
    }
    cases
}

#[test]
fn callbacks_suffice_even_if_their_constants_are_wrong() {
    for (name, x, problem) in callback_cases() {
        for rule in [StepRule::Adaptive, StepRule::Norm] {
            let methods = all_reach(&name, &problem, &x, |s| (s.step_rule, s.tol) = (rule, 1e-7));
            assert!(methods.len() >= 3, "{name}: {methods:?}");
        }
    }
}

#[test]
fn an_absurd_step_is_never_called_solved_wrongly() {
    for (name, x, problem) in callback_cases() {
        for step in [1e-200, 1e-20, 30.0, 1e20, 1e200] {
            for (method, mut solver) in
                solvers(&problem, |s| (s.step, s.max_iterations) = (Some(step), 60))
            {
                let status = solver.solve().unwrap();
                let right = distance(solver.solution().unwrap().x(), &x) < 1e-3;
                let honest = matches!(status, Status::IterationLimit | Status::Stalled)
                    || (status == Status::Solved && right);
                assert!(honest, "{name}, {method:?}, step {step:e}: {status:?}");
            }
        }
    }
}

#[test]
fn solves_repeat_and_allocate_nothing() {
    for (name, qp, problem) in cases(3) {
        for (method, mut solver) in solvers(&problem, |_| ()) {
            let result = |solver: &Solver| {
                let solution = solver.solution().unwrap();
                (solution.x().to_vec(), solution.z().to_vec(), solution.report().iterations)
            };
            let (status, first_count) = counted(|| solver.solve().unwrap());
            let first = result(&solver);
            let q: Vec<f64> = qp.q.iter().map(|q| 1.01 * q).collect();
            let ((), count) = counted(|| {
                solver.update(Term::F, 0, Update::Linear(&q)).unwrap();
                solver.solve().unwrap();
                solver.update(Term::F, 0, Update::Linear(&qp.q)).unwrap();
                solver.cold_start();
                solver.solve().unwrap();
            });
            // Only `auto` may set up a later stage.
            assert!(first_count + count == 0 || method == Method::Auto, "{name}, {method:?}");
            assert_eq!((status, first), (Status::Solved, result(&solver)), "{name}, {method:?}");
        }
    }
}

#[test]
fn a_warm_start_at_the_solution_takes_no_iteration() {
    let callbacks = callback_cases().into_iter().map(|case| case.2);
    for problem in cases(4).into_iter().map(|case| case.2).chain(callbacks) {
        let exact = ended(&problem, &settings(Method::Auto, |s| s.tol = 1e-10), Status::Solved);
        let exact = exact.solution().unwrap();
        for (method, mut solver) in solvers(&problem, |_| ()) {
            solver.warm_start(Some(exact.x()), Some(exact.z())).unwrap();
            assert_eq!(solver.solve().unwrap(), Status::Solved, "{method:?}");
            assert_eq!(solver.solution().unwrap().report().iterations, 0, "{method:?}");
        }
    }
}

#[test]
fn a_refusal_gives_the_reason_and_the_methods_that_apply() {
    let problem = Qp::random(8, 14, 3, &mut Random::new(0)).problem(false);
    let applicable: Vec<_> =
        solvers(&problem, |_| ()).iter().skip(1).map(|entry| entry.0.name()).collect();
    for (method, reason) in [
        (Method::DualSubgradient, "f (quadratic) has no argmin"),
        (Method::ProximalGradient, "the problem has an A other than the identity"),
        (Method::PeacemanRachford, "the problem has an A other than the identity"),
        (Method::DavisYin, "the problem has an A other than the identity"),
        (Method::ProximalPoint, "the problem has a term g(Ax)"),
        (Method::Cayley, "the problem has a term g(Ax)"),
    ] {
        let error = Solver::new(&problem, &settings(method, |_| ())).err().unwrap().to_string();
        assert!(
            error.ends_with(&format!("{reason}; methods that apply: {}", applicable.join(", "))),
            "{error}"
        );
    }
}
