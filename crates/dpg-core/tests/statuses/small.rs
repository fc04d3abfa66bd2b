//! One small problem for each way in which a status can go wrong.

use crate::campaign::Trial;
use crate::case::{Case, Form, INF, Piece, Units, largest};
use crate::plant::{Family, plant};
use dpg_core::{Method, Problem, Settings, Solver, Status};
use dpg_linalg::{Random, Result, Threads, Workspace};
use dpg_prox::{Abilities, Convex, Function, functions, sets};

fn solve(problem: &Problem, method: Method) -> (Status, Vec<f64>) {
    let mut settings = Settings::default();
    (settings.method, settings.max_iterations) = (method, 5000);
    let mut solver = Solver::new(problem, &settings).unwrap();
    (solver.solve().unwrap(), solver.solution().unwrap().x().to_vec())
}

fn lp(q: &[f64], rows: &[(&[f64], Piece)]) -> Case {
    let (a, pieces) = rows.iter().map(|(row, piece)| (row.to_vec(), piece.clone())).unzip();
    Case { p: vec![vec![0.0; q.len()]; q.len()], q: q.to_vec(), a, pieces, kept: 0 }
}

/// The status and the planted x of `case` in other units.
fn solve_in(case: &Case, method: Method, change: impl FnOnce(&mut Units)) -> (Status, Vec<f64>) {
    let mut units = Units::plain(case);
    change(&mut units);
    let (status, x) = solve(&case.in_units(&units).problem(Form::Dense).unwrap(), method);
    (status, units.planted_x(&x))
}

#[test]
fn a_slight_column_hides_no_ray() {
    let rows: [(&[f64], _); 2] =
        [(&[1.0, 1.0], Piece::Interval(1.0, INF)), (&[1.0, 0.0], Piece::Interval(0.0, 1.0))];
    let (status, _) = solve_in(&lp(&[1.0, -1.0], &rows), Method::Auto, |u| u.columns[1] = 1e-8);
    assert_eq!(status, Status::Unbounded);
}

#[test]
fn a_heavy_column_hides_no_contradiction() {
    let rows: [(&[f64], _); 2] =
        [(&[1.0, 1.0], Piece::Interval(1.0, INF)), (&[1.0, 1.0], Piece::Interval(-INF, 0.9))];
    let case = Case { p: vec![vec![1.0, 0.0], vec![0.0, 1.0]], ..lp(&[0.0, 0.0], &rows) };
    let (status, _) = solve_in(&case, Method::Auto, |u| (u.size, u.columns[0]) = (1e-8, 1e8));
    assert_eq!(status, Status::Infeasible);
}

#[test]
fn tiny_data_that_admit_zero_still_set_the_scale() {
    let bounded: [(&[f64], _); 2] =
        [(&[1.0, 1.0], Piece::Interval(0.0, 3.0)), (&[1.0, -1.0], Piece::Interval(-1.0, 1.0))];
    let fit = [(&[1.0, 0.0][..], 2.0), (&[0.0, 1.0], 1.0), (&[0.5, 0.5], 4.0)]
        .map(|(row, center)| (row, Piece::Norm(vec![center], 1.0)));
    for case in [lp(&[-2.0, -1.0], &bounded), lp(&[0.0, 0.0], &fit)] {
        for method in [Method::Auto, Method::Admm] {
            let (status, x) = solve_in(&case, method, |u| (u.size, u.cost) = (1e-9, 1e9));
            assert_eq!(status, Status::Solved, "{method:?}");
            assert!(largest([x[0] - 2.0, x[1] - 1.0]) < 1e-4, "{method:?}: {x:?}");
        }
    }
}

#[test]
fn an_infeasible_problem_with_a_ray_is_not_unbounded() {
    let rows: [(&[f64], _); 2] =
        [(&[1.0, -1.0], Piece::Interval(1.0, INF)), (&[1.0, -1.0], Piece::Interval(-INF, 0.9))];
    let (status, _) = solve_in(&lp(&[-1.0, -1.0], &rows), Method::Auto, |u| u.size = 1e-8);
    assert_eq!(status, Status::Infeasible);
}

#[test]
fn scaling_the_cost_or_a_row_changes_neither_status_nor_x() {
    for seed in 0..40 {
        let random = &mut Random::new(seed);
        let truth = if seed % 4 == 0 { Status::Infeasible } else { Status::Solved };
        let planted = plant(Family::DefiniteQp, truth, random);
        let row = random.below(planted.case.a.len());
        for (cost, factor) in [(1e-8, 1.0), (1e8, 1.0), (1.0, 1e-8), (1.0, 1e8)] {
            let (status, x) =
                solve_in(&planted.case, Method::Auto, |u| (u.cost, u.rows[row]) = (cost, factor));
            assert_eq!(status, truth, "seed {seed}");
            let error = largest(x.iter().zip(&planted.x).map(|(x, best)| x - best));
            assert!(truth != Status::Solved || error < 1e-6, "seed {seed}: {error:e}");
        }
    }
}

/// Seeds of the campaign at which one of the certificate's safeguards decides.
#[test]
fn close_calls_are_not_false() {
    let rounding_as_a_normal = [1774, 2598, 9752];
    let far_along_a_flat_direction = [1460, 2682, 2861, 7809, 8527, 11490, 13809];
    let gap_behind_a_heavy_column = [223, 309, 839, 2502];
    let narrow_margin_in_unbalanced_columns = [2236, 3695, 3700, 4362, 8360, 8966];
    let seeds = [
        &rounding_as_a_normal[..],
        &far_along_a_flat_direction,
        &gap_behind_a_heavy_column,
        &narrow_margin_in_unbalanced_columns,
    ];
    for seed in seeds.concat() {
        let trial = Trial::new(seed);
        assert_eq!(trial.run(false).1, None, "{}", trial.describe(seed));
    }
}

/// A function whose `value` takes every point for one outside the domain.
struct Fussy(Function);

impl Convex for Fussy {
    fn name(&self) -> &'static str {
        "callback"
    }

    fn dimension(&self) -> usize {
        self.0.dimension()
    }

    fn abilities(&self) -> Abilities {
        Abilities::PROX | Abilities::VALUE
    }

    fn workspace(&self, threads: &Threads) -> Result<Workspace> {
        self.0.workspace(threads)
    }

    fn value(&self, _: &[f64], _: &mut Workspace) -> Result<f64> {
        Ok(INF)
    }

    fn prox(&self, v: &[f64], step: f64, y: &mut [f64], work: &mut Workspace) -> Result<()> {
        self.0.prox(v, step, y, work)
    }
}

#[test]
fn an_infinite_value_costs_the_objective_but_not_the_gap() -> Result<()> {
    let f = functions::squared_distance(&[3.0, 4.0], 1.0)?;
    let g = Function::new(Fussy(sets::l2_ball(&[0.0, 0.0], 1.0)?))?;
    let problem = Problem::new(f, g, dpg_operator::identity(2)?)?;
    let mut solver = Solver::new(&problem, &Settings::default())?;
    assert_eq!(solver.solve()?, Status::Solved);
    let (x, report) = (solver.solution()?.x(), solver.solution()?.report());
    assert!(largest([x[0] - 0.6, x[1] - 0.8]) < 1e-5);
    assert!(report.objective.is_nan() && report.gap <= 1e-6, "{report:?}");
    Ok(())
}
