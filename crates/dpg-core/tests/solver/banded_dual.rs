//! Series whose dual is a banded QP in a box. A solve that allocates nothing has not handed over to
//! the general interior-point method, which is the independent answer here.

use crate::qp::{distance, ended, settings};
use dpg_core::Method::{Auto, InteriorPoint};
use dpg_core::{Problem, Solver, Status, Term};
use dpg_linalg::Random;
use dpg_operator::differences;
use dpg_prox::{Update, functions, rules};

fn walk(n: usize, random: &mut Random) -> Vec<f64> {
    let mut level = 0.0;
    let next = |_| {
        level += 0.1 * random.normal();
        level + 0.2 * random.normal()
    };
    (0..n).map(next).collect()
}

fn trend(y: &[f64], weights: &[f64]) -> Problem {
    let a = differences(y.len(), y.len() - weights.len()).unwrap();
    let f = functions::squared_distance(y, 1.0).unwrap();
    Problem::new(f, functions::l1_norm(weights).unwrap(), a).unwrap()
}

fn solve_in_place(solver: &mut Solver, case: &str) {
    let counted = allocation_counter::measure(|| {
        assert_eq!(solver.solve().unwrap(), Status::Solved, "{case}");
    });
    assert_eq!(counted.count_total, 0, "{case}");
    assert_eq!(solver.solution().unwrap().report().method, InteriorPoint, "{case}");
}

fn assert_agrees(solver: &Solver, problem: &Problem, case: &str) {
    let general = ended(problem, &settings(InteriorPoint, |s| s.tol = 1e-9), Status::Solved);
    let (ours, theirs) = (solver.solution().unwrap(), general.solution().unwrap());
    let best = theirs.report().objective;
    assert!((ours.report().objective - best).abs() <= 1e-8 * (1.0 + best.abs()), "{case}");
    assert!(distance(ours.x(), theirs.x()) < 1e-3, "{case}");
}

#[test]
fn every_penalty_with_one_corner_agrees_with_the_general_method() {
    let random = &mut Random::new(1);
    for (n, order) in [(5, 4), (30, 1), (257, 1), (258, 2), (515, 3), (1300, 2), (1100, 0)] {
        let (m, y) = (n - order, walk(n, random));
        let varied: Vec<f64> = (0..m).map(|_| random.uniform(0.1, 3.0)).collect();
        let late: Vec<f64> = (0..m).map(|i| if i < m - m / 4 { 2.0 } else { 0.5 }).collect();
        let labels: Vec<f64> = (0..m).map(|i| [1.0, -1.0][i % 2]).collect();
        let corners: Vec<f64> = random.normals(m).iter().map(|corner| 0.05 * corner).collect();
        let penalties = [
            functions::l1_norm(&vec![1.5; m]).unwrap(),
            functions::l1_norm(&late).unwrap(),
            functions::hinge_loss(&labels, &varied).unwrap(),
            rules::translate(functions::huber_loss(&varied, 0.02).unwrap(), &corners).unwrap(),
        ];
        let curvatures: Vec<f64> = (0..n).map(|_| random.uniform(0.5, 5.0)).collect();
        let costs = [
            functions::squared_distance(&y, 2.0).unwrap(),
            functions::diagonal_quadratic(&curvatures, &y).unwrap(),
        ];
        for (f, g) in costs.iter().flat_map(|f| penalties.iter().map(move |g| (f, g))) {
            let case = format!("{n} {order} {} {}", f.name(), g.name());
            let a = differences(n, order).unwrap();
            let problem = Problem::new(f.clone(), g.clone(), a).unwrap();
            let mut solver = Solver::new(&problem, &settings(Auto, |s| s.tol = 1e-9)).unwrap();
            if n > 200 {
                solve_in_place(&mut solver, &case);
            }
            solver.solve().unwrap();
            assert_agrees(&solver, &problem, &case);
        }
    }
}

#[test]
fn the_optimality_conditions_hold_at_every_scale_and_weight() {
    let random = &mut Random::new(2);
    for (n, order) in [(400, 1), (400, 2), (3000, 1), (3000, 2), (300, 3)] {
        for (scale, weight) in [1e-8, 1.0, 1e8].iter().flat_map(|&scale| {
            [1e-6, 0.1, 30.0, 1e4].map(|relative_weight| (scale, relative_weight * scale))
        }) {
            let case = format!("{n} {order} {scale} {weight}");
            let y: Vec<f64> = walk(n, random).iter().map(|y| scale * y).collect();
            let problem = trend(&y, &vec![weight; n - order]);
            let mut solver = Solver::new(&problem, &settings(Auto, |_| ())).unwrap();
            solve_in_place(&mut solver, &case);
            let solution = solver.solution().unwrap();
            assert!(solution.report().iterations < 30, "{case}");

            // The value of x against the dual bound of z.
            let (mut dx, mut dtz) = (solution.x().to_vec(), solution.z().to_vec());
            for _ in 0..order {
                dx = dx.windows(2).map(|pair| pair[1] - pair[0]).collect();
                dtz = [&[0.0], &dtz[..], &[0.0]].concat().windows(2).map(|p| p[0] - p[1]).collect();
            }
            let misfit: f64 = solution.x().iter().zip(&y).map(|(x, y)| 0.5 * (x - y).powi(2)).sum();
            let primal = misfit + weight * dx.iter().map(|dx| dx.abs()).sum::<f64>();
            let dual: f64 = dtz.iter().zip(&y).map(|(dtz, y)| dtz * (y - 0.5 * dtz)).sum();
            assert!(solution.z().iter().all(|z| z.abs() <= weight), "{case}");
            assert!(primal - dual <= 2e-6 * (primal + scale * scale), "{case}");
        }
    }
}

#[test]
fn y_is_exactly_zero_away_from_the_knots() {
    for n in [600, 6000] {
        let tent: Vec<f64> = (0..n).map(|j| (j as f64 / n as f64 - 0.4).abs()).collect();
        let solver =
            ended(&trend(&tent, &vec![0.1; n - 2]), &settings(Auto, |_| ()), Status::Solved);
        let solution = solver.solution().unwrap();
        let knots: Vec<usize> = (0..n - 2).filter(|&i| solution.y()[i] != 0.0).collect();
        assert!(!knots.is_empty() && knots.len() < n / 20, "{n}: {}", knots.len());
        assert!(knots.contains(&(4 * n / 10 - 1)), "{knots:?}");
    }
}

#[test]
fn a_series_without_bends_is_returned_as_it_is() {
    for line in [vec![0.0; 500], (0..500).map(|j| 0.3 + 0.1 * j as f64).collect()] {
        let mut solver = Solver::new(&trend(&line, &[5.0; 498]), &settings(Auto, |_| ())).unwrap();
        solve_in_place(&mut solver, "line");
        assert!(distance(solver.solution().unwrap().x(), &line) < 1e-9);
    }
}

#[test]
fn updates_give_the_answer_of_a_new_set_up() {
    let random = &mut Random::new(3);
    for (n, order) in [(500, 1), (500, 2), (2000, 2)] {
        let (mut y, mut weights) = (walk(n, random), vec![3.0; n - order]);
        let tight = settings(Auto, |s| s.tol = 1e-9);
        let mut solver = ended(&trend(&y, &weights), &tight, Status::Solved);
        for (round, noise) in [1e-7, 1e-7, 1e-3, 0.3].into_iter().enumerate() {
            let case = format!("{n} {order} {round}");
            y.iter_mut().for_each(|y| *y += noise * random.normal());
            weights[n - 10 - round] *= 1.0 + noise;
            solver.update(Term::F, 0, Update::Center(&y)).unwrap();
            solver.update(Term::G, 0, Update::Weights(&weights)).unwrap();
            solve_in_place(&mut solver, &case);
            assert_agrees(&solver, &trend(&y, &weights), &case);
            let solution = solver.solution().unwrap();
            assert!(noise > 1e-6 || solution.report().iterations <= 1, "{case}");

            let mut fresh = Solver::new(&trend(&y, &weights), &tight).unwrap();
            fresh.warm_start(Some(solution.x()), Some(solution.z())).unwrap();
            solve_in_place(&mut fresh, &case);
            assert_eq!(fresh.solution().unwrap().report().iterations, 0, "{case}");
        }

        // A weight of 0 leaves no room inside the box, and the general method takes over.
        weights[7] = 0.0;
        solver.update(Term::G, 0, Update::Weights(&weights)).unwrap();
        assert_eq!(solver.solve().unwrap(), Status::Solved);
        assert_agrees(&solver, &trend(&y, &weights), "a zero weight");
    }
}
