//! One small problem for each way in which a status can go wrong.

use crate::campaign::Trial;
use crate::case::{Case, Form, INF, Piece, Units, largest, norm, scaled};
use crate::change::Change;
use crate::plant::{Family, plant};
use dpg_core::{Method, Problem, Settings, Solver, Status, Term};
use dpg_linalg::{Dense, Random, Result, Symmetric, Threads, Workspace};
use dpg_prox::{Abilities, Convex, Function, Update, functions, sets};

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

/// A result that is `truth`, or claims nothing.
fn assert_not_false(status: Status, truth: Status) {
    let decided = matches!(status, Status::Solved | Status::Infeasible | Status::Unbounded);
    assert!(status == truth || !decided, "{status:?} is false");
}

/// Solves from `x` and `z` in planted units, with data of size 1e-8.
fn solve_tiny_from(case: &Case, form: Form, x: &[f64], z: &[f64]) -> (Status, Vec<f64>) {
    let units = Units { size: 1e-8, ..Units::plain(case) };
    let mut settings = Settings::default();
    settings.max_iterations = 5000;
    let mut solver = Solver::new(&case.in_units(&units).problem(form).unwrap(), &settings).unwrap();
    solver.warm_start(Some(&scaled(x, 1e-8)), Some(&scaled(z, 1e-8))).unwrap();
    (solver.solve().unwrap(), units.planted_x(solver.solution().unwrap().x()))
}

#[test]
fn an_x_far_down_a_ray_does_not_loosen_its_own_tests() {
    let rows: [(&[f64], _); 2] =
        [(&[1.0, 0.0], Piece::Interval(1.0, INF)), (&[1.0, 0.0], Piece::Interval(-INF, 0.9))];
    let case = Case { p: vec![vec![1.0, 0.0], vec![0.0, 0.0]], ..lp(&[0.0, -1e-4], &rows) };
    let (status, _) = solve_tiny_from(&case, Form::Dense, &[0.95, 1e13], &[-1.0, 0.05]);
    assert_eq!(status, Status::Infeasible);
}

#[test]
fn callbacks_far_along_a_flat_direction_are_held_to_their_tiny_bounds() {
    let case = lp(&[1.0, -1.0], &[(&[1.0, -1.0], Piece::Interval(1.0, 2.0))]);
    let (status, x) = solve_tiny_from(&case, Form::Callbacks, &[1e8 - 9.0, 1e8], &[-1.0]);
    assert_eq!(status, Status::Solved);
    assert!((x[0] - x[1] - 1.0).abs() < 1e-2, "{x:?}");
}

/// A cone for x itself, and one more row.
fn conic(q: &[f64; 2], apex: [f64; 2], row: [f64; 2]) -> Case {
    let a = vec![vec![1.0, 0.0], vec![0.0, 1.0], row.to_vec()];
    let pieces = vec![Piece::Cone(apex.to_vec()), Piece::Interval(0.0, 0.0)];
    Case { a, pieces, kept: 1, ..lp(q, &[]) }
}

#[test]
fn a_tiny_apex_in_f_sets_the_scale() {
    let case = conic(&[0.2, 0.5], [-1.5, -0.5], [3.0, 0.0]);
    let (status, x) = solve_in(&case, Method::Auto, |u| u.size = 1e-8);
    assert_eq!(status, Status::Solved);
    assert!(largest([x[0], x[1] + 2.0]) < 1e-4, "{x:?}");
}

#[test]
fn a_bound_on_a_heavy_row_sets_the_scale() {
    let rows: [(&[f64], _); 2] =
        [(&[1.0, 1.0], Piece::Norm(vec![2.0], 1.0)), (&[1.0, -1.0], Piece::Interval(-1.0, INF))];
    let (status, x) = solve_in(&lp(&[0.5, -0.5], &rows), Method::Admm, |u| {
        (u.size, u.columns) = (1e-8, vec![1e8; 2])
    });
    assert_not_false(status, Status::Solved);
    assert!(status != Status::Solved || largest([x[0] - 0.5, x[1] - 1.5]) < 1e-4, "{x:?}");
}

#[test]
fn a_singular_p_does_not_pass_for_definite() -> Result<()> {
    // P = B'B has a null vector whose last entry is slight, which magnifies the last pivot's rounding.
    for seed in 0..20 {
        let random = &mut Random::new(seed);
        let rows = [0; 3].map(|_| {
            let [a, b, c] = [0; 3].map(|_| random.normal());
            [a, b, -a - b - 1e-3 * c, c]
        });
        let entries = (0..16).map(|k| rows.iter().map(|row| row[k / 4] * row[k % 4]).sum());
        let p = Symmetric::Dense(Dense::from_rows(4, 4, entries.collect())?);
        assert!(!functions::quadratic(p, &[0.0; 4])?.has(Abilities::STRONGLY_CONVEX), "{seed}");
    }
    Ok(())
}

#[test]
fn the_rounding_of_a_ball_through_zero_proves_nothing() {
    for seed in 0..20 {
        // x = 0 lies on the sphere, but for the last bit of its radius.
        let center = Random::new(seed).normals(3);
        let a = vec![vec![1.0], vec![0.3], vec![-0.1], vec![0.4]];
        let radius = norm(&center) * (1.0 - f64::EPSILON);
        let pieces = vec![Piece::Interval(0.0, 0.0), Piece::Ball(center, radius)];
        let case = Case { a, pieces, ..lp(&[1.0], &[]) };
        for method in [Method::Admm, Method::ChambollePock] {
            assert_not_false(solve_in(&case, method, |_| ()).0, Status::Solved);
        }
    }
}

#[test]
fn an_update_of_q_is_judged_as_a_fresh_set_up_is() -> Result<()> {
    // Only q tells that the second column is slight.
    let rows: [(&[f64], _); 2] =
        [(&[1.0, 0.0], Piece::Interval(1.0, 2.0)), (&[0.0, 2.0], Piece::Interval(0.0, INF))];
    let (even, slight) = ([1.0, 1.0], [1.0, -1e-8]);
    for method in [Method::Auto, Method::Admm] {
        for (before, after, truth) in
            [(even, slight, Status::Unbounded), (slight, even, Status::Solved)]
        {
            let mut settings = Settings::default();
            settings.method = method;
            let set_up = |q: [f64; 2]| Solver::new(&lp(&q, &rows).problem(Form::Dense)?, &settings);
            let (mut updated, mut fresh) = (set_up(before)?, set_up(after)?);
            let allocations = allocation_counter::measure(|| {
                updated.update(Term::F, 0, Update::Linear(&after)).unwrap()
            });
            assert_eq!(allocations.count_total, 0);
            assert_eq!([updated.solve()?, fresh.solve()?], [truth; 2], "{method:?}");
        }
    }
    Ok(())
}

/// Seeds of the campaign at which one of the certificate's safeguards decides.
#[test]
fn close_calls_are_not_false() {
    let rounding_as_a_normal = [1774, 2598, 9752];
    let far_along_a_flat_direction = [1460, 2682, 2861, 7809, 8527, 11490, 13809];
    let gap_behind_a_heavy_column = [223, 309, 839, 2502];
    let slight_curvature_as_a_scale = [104631, 142261];
    let narrow_margin_in_unbalanced_columns = [2236, 3695, 3700, 4362, 8360, 8966];
    let units_raised_by_a_runaway_x = [18681, 36260, 84654, 202671];
    let descent_feigned_by_leaving_a_cone = [33507];
    let scale_of_cones_and_zero_rows = [35924, 46667, 47887, 67399];
    let rounding_of_a_center_as_a_margin = [47447, 50716, 69163, 79196, 145495];
    let slope_of_a_callback = [133811, 1013060];
    let column_that_shares_no_row = [71761, 80371];
    let seeds = [
        &rounding_as_a_normal[..],
        &far_along_a_flat_direction,
        &gap_behind_a_heavy_column,
        &narrow_margin_in_unbalanced_columns,
        &units_raised_by_a_runaway_x,
        &descent_feigned_by_leaving_a_cone,
        &scale_of_cones_and_zero_rows,
        &rounding_of_a_center_as_a_margin,
        &slope_of_a_callback,
        &slight_curvature_as_a_scale,
        &column_that_shares_no_row,
    ];
    for seed in seeds.concat() {
        let trial = Trial::new(seed, Change::None);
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
