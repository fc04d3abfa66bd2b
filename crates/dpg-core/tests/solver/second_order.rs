//! The active-set and interior-point methods, and the stages of `auto`.

use crate::qp::{INF, Qp, dense, distance, dot, ended, random_rows, settings, times};
use dpg_core::Method::{AcceleratedDualProximalGradient, ActiveSet, Auto, InteriorPoint};
use dpg_core::{Problem, Settings, Solver, Status, Term};
use dpg_linalg::{Random, Sparse};
use dpg_prox::{Function, Update, functions, rules, sets};

fn assert_solves(qp: &Qp, sparse: bool, settings: &Settings) -> Solver {
    let solver = ended(&qp.problem(sparse), settings, Status::Solved);
    let solution = solver.solution().unwrap();
    let best = qp.objective(&qp.reference());
    assert!(qp.kkt_error(solution.x(), solution.z()) <= 2.0 * settings.tol);
    assert!((qp.objective(solution.x()) - best).abs() <= 1e-5 * (1.0 + best.abs()));
    solver
}

#[test]
fn definite_problems_are_solved_exactly() {
    for seed in 0..60 {
        let random = &mut Random::new(seed);
        let (n, m) = (1 + random.below(25), random.below(50));
        let qp = Qp::random(n, m, n + 2, random);
        for method in [ActiveSet, InteriorPoint] {
            let solver = assert_solves(&qp, seed % 2 == 0, &settings(method, |_| ()));
            let solution = solver.solution().unwrap();
            assert!(qp.kkt_error(solution.x(), solution.z()) < 1e-9, "{method:?} {seed}");
        }
    }
}

#[test]
fn singular_problems_and_linear_programs_are_solved() {
    for seed in 0..60 {
        let random = &mut Random::new(seed);
        // With fewer rows the set of solutions is unbounded, and Clarabel may not settle on one.
        let n = 2 + random.below(25);
        let m = 2 * n + random.below(20);
        let qp = Qp::random(n, m, random.below(2) * random.below(n), random);
        assert_solves(&qp, seed % 2 == 0, &Settings::default());
    }
}

#[test]
fn large_dense_problems_take_the_dense_factorizations() {
    let random = &mut Random::new(1);
    assert_solves(&Qp::random(70, 160, 20, random), false, &Settings::default());
    // Gradient steps come first on the larger one, and the rows that they find are factored at once.
    for (n, factorizations) in [(110, 0), (210, 1)] {
        let qp = Qp::random(n, 260, n, random);
        let solver = assert_solves(&qp, false, &settings(Auto, |s| s.tol = 1e-9));
        let report = *solver.solution().unwrap().report();
        assert_eq!((report.method, report.factorizations), (ActiveSet, factorizations));
    }
}

/// A diagonal quadratic with a few coupling rows and bounds that are written as rows.
fn allocation(n: usize, random: &mut Random) -> (Problem, [Vec<f64>; 2]) {
    let mut draw = |lo, hi| (0..n).map(|_| random.uniform(lo, hi)).collect::<Vec<_>>();
    let (p, q, scales) = (draw(0.5, 5.0), draw(-10.0, -1.0), draw(-2.0, 2.0));
    let mut rows = vec![draw(0.5, 2.0), draw(0.0, 1.0), draw(-1.0, 1.0)];
    rows.extend((0..n).map(|j| (0..n).map(|k| if k == j { scales[j] } else { 0.0 }).collect()));
    let ends = |pick: fn(f64, f64) -> f64| scales.iter().map(move |&scale| pick(0.0, scale));
    let lo: Vec<f64> = [-INF, -INF, 1.0].into_iter().chain(ends(f64::min)).collect();
    let hi: Vec<f64> =
        [0.5 * n as f64, 0.15 * n as f64, 1.0].into_iter().chain(ends(f64::max)).collect();
    let a = dpg_operator::sparse(Sparse::from_dense(&dense(&rows, n)).unwrap()).unwrap();
    let (f, g) = (functions::diagonal_quadratic(&p, &q).unwrap(), sets::box_set(&lo, &hi).unwrap());
    (Problem::new(f, g, a).unwrap(), [lo, hi])
}

#[test]
fn bounds_written_as_rows_move_into_f_and_follow_updates() {
    let (problem, [mut lo, mut hi]) = allocation(600, &mut Random::new(2));
    let mut solvers = [Auto, InteriorPoint]
        .map(|method| Solver::new(&problem, &settings(method, |s| s.tol = 1e-9)).unwrap());
    for _ in 0..2 {
        assert!(solvers.iter_mut().all(|solver| solver.solve().unwrap() == Status::Solved));
        let [auto, exact] = solvers.each_ref().map(|solver| solver.solution().unwrap());
        assert!(auto.report().method != InteriorPoint && auto.report().iterations < 100);
        assert!(distance(auto.x(), exact.x()) < 1e-6 && distance(auto.z(), exact.z()) < 1e-4);
        lo.iter_mut().chain(&mut hi).for_each(|bound| *bound *= 0.7);
        solvers
            .iter_mut()
            .for_each(|solver| solver.update(Term::G, 0, Update::Bounds(&lo, &hi)).unwrap());
    }
}

#[test]
fn every_kind_of_penalty_agrees_with_the_gradient_method() {
    let (n, m, random) = (12, 20, &mut Random::new(3));
    let (weights, labels) = (vec![0.7; m], (0..m).map(|i| [1.0, -1.0][i % 2]).collect::<Vec<_>>());
    let (ones, center) = (vec![1.0; n], random.normals(m));
    let mixed = [
        functions::squared_distance(&center[..8], 3.0).unwrap(),
        sets::box_set(&[-0.1; 12], &[INF; 12]).unwrap(),
    ];
    let penalties: [Function; 8] = [
        functions::l1_norm(&weights).unwrap(),
        functions::squared_distance(&center, 2.0).unwrap(),
        functions::linear(&center).unwrap(),
        functions::hinge_loss(&labels, &weights).unwrap(),
        functions::squared_hinge_loss(&labels, &weights).unwrap(),
        rules::translate(functions::huber_loss(&weights, 0.3).unwrap(), &center).unwrap(),
        functions::elastic_net(&weights, 0.5).unwrap(),
        rules::separable_sum(&mixed).unwrap(),
    ];
    let costs = [
        functions::squared_distance(&random.normals(n), 1.0).unwrap(),
        functions::bounded_quadratic(&ones, &random.normals(n), &vec![-0.2; n], &vec![0.4; n])
            .unwrap(),
    ];
    let a = dpg_operator::dense(dense(&random_rows(m, n, random), n)).unwrap();
    for (f, g) in costs.iter().flat_map(|f| penalties.iter().map(move |g| (f, g))) {
        let problem = Problem::new(f.clone(), g.clone(), a.clone()).unwrap();
        let solvers = [InteriorPoint, AcceleratedDualProximalGradient]
            .map(|method| ended(&problem, &settings(method, |s| s.tol = 1e-10), Status::Solved));
        let [newton, gradient] = solvers.each_ref().map(|solver| solver.solution().unwrap());
        assert!(distance(newton.x(), gradient.x()) < 1e-6, "{} + {}", f.name(), g.name());
    }
}

#[test]
fn an_update_gives_the_answer_of_a_new_set_up() {
    let random = &mut Random::new(4);
    for method in [ActiveSet, InteriorPoint, Auto] {
        let (mut qp, settings) = (Qp::random(15, 30, 20, random), settings(method, |_| ()));
        let mut solver = ended(&qp.problem(false), &settings, Status::Solved);
        for round in 0..20 {
            qp.q.iter_mut().for_each(|q| *q += 2.0 * random.normal());
            let shift = times(&qp.a, &random.normals(15));
            (0..30).for_each(|i| {
                (qp.lo[i], qp.hi[i]) = (qp.lo[i] + 0.1 * shift[i], qp.hi[i] + 0.1 * shift[i])
            });
            qp.hi[round] = INF;
            let counted = allocation_counter::measure(|| {
                solver.update(Term::F, 0, Update::Linear(&qp.q)).unwrap();
                solver.update(Term::G, 0, Update::Bounds(&qp.lo, &qp.hi)).unwrap();
                assert_eq!(solver.solve().unwrap(), Status::Solved);
            });
            assert_eq!(counted.count_total, 0, "{method:?}");
            let mut fresh = ended(&qp.problem(false), &settings, Status::Solved);
            let solution = solver.solution().unwrap();
            assert!(
                distance(solution.x(), fresh.solution().unwrap().x()) < 1e-7,
                "{method:?} {round}"
            );
            fresh.warm_start(Some(solution.x()), Some(solution.z())).unwrap();
            assert_eq!(fresh.solve().unwrap(), Status::Solved);
            assert_eq!(fresh.solution().unwrap().report().iterations, 0);
        }
    }
}

#[test]
fn a_stalled_gradient_method_hands_over() {
    // Convex regression on a shuffled grid: a dual of condition n⁴ that shows no band.
    let (n, random) = (700, &mut Random::new(5));
    let place = |j: usize| j * 37 % n;
    let mut rows = vec![vec![0.0; n]; n - 2];
    (0..n - 2).for_each(|i| (0..3).for_each(|k| rows[i][place(i + k)] = [1.0, -2.0, 1.0][k]));
    let mut data = vec![0.0; n];
    (0..n).for_each(|j| data[place(j)] = (j as f64 / n as f64).sqrt() + 0.1 * random.normal());
    let a = dpg_operator::sparse(Sparse::from_dense(&dense(&rows, n)).unwrap()).unwrap();
    let g = sets::box_set(&vec![0.0; n - 2], &vec![INF; n - 2]).unwrap();
    let problem = Problem::new(functions::squared_distance(&data, 1.0).unwrap(), g, a).unwrap();
    let solver = ended(&problem, &Settings::default(), Status::Solved);
    let solution = solver.solution().unwrap();
    assert!(solution.report().method == InteriorPoint && solution.report().iterations < 600);
    assert!(times(&rows, solution.x()).iter().all(|&bend| bend > -1e-6));
    assert!(dot(solution.z(), &times(&rows, solution.x())).abs() < 1e-5);
}

#[test]
fn a_start_far_below_the_multipliers_is_widened() {
    // A convex fit to a concave curve, pinned at its ends: the multipliers reach 1e5.
    let n = 2000;
    let data: Vec<f64> = (1..=n).map(|j| (j as f64 / n as f64).sin()).collect();
    let ends = dpg_operator::selection(n, &[0, n - 2, n - 1]).unwrap();
    let a = dpg_operator::stack(&[dpg_operator::differences(n, 2).unwrap(), ends]).unwrap();
    let (mut lo, mut hi) = (vec![0.0; n + 1], vec![INF; n + 1]);
    (lo[n - 2], hi[n - 1], hi[n]) = (0.08, 0.0, 0.0);
    let (f, g) =
        (functions::squared_distance(&data, 1.0).unwrap(), sets::box_set(&lo, &hi).unwrap());
    let solver =
        ended(&Problem::new(f, g, a).unwrap(), &settings(InteriorPoint, |_| ()), Status::Solved);
    // The chord is feasible, so the optimum is no worse.
    let chord: Vec<f64> =
        (0..n).map(|j| 0.08 * (1.0 - j as f64 / (n - 2) as f64).max(0.0)).collect();
    let solution = solver.solution().unwrap();
    let misfit =
        |x: &[f64]| x.iter().zip(&data).map(|(x, data)| 0.5 * (x - data).powi(2)).sum::<f64>();
    assert!(misfit(solution.x()) <= misfit(&chord) * (1.0 + 1e-6));
    assert!(solution.x().windows(3).all(|x| x[0] - 2.0 * x[1] + x[2] > -1e-6));
}
