//! The nearest correlation matrix, against closed forms and Dykstra's alternating projections.

use crate::oracle::{assert_near, assert_refused, solved};
use dpg_core::{Method, Problem, Settings, Solver, Status, Term};
use dpg_linalg::{Random, SymmetricEigen};
use dpg_models::{CorrelationConstraints, nearest_correlation};
use dpg_prox::Update;

/// The bounds on the entry at each place.
type Interval<'a> = &'a dyn Fn(usize) -> (f64, f64);

fn square(n: usize, mut lower: impl FnMut(usize, usize) -> f64) -> Vec<f64> {
    let mut matrix = vec![0.0; n * n];
    for (i, j) in (0..n).flat_map(|i| (0..=i).map(move |j| (i, j))) {
        matrix[i * n + j] = lower(i, j);
        matrix[j * n + i] = matrix[i * n + j];
    }
    matrix
}

fn equicorrelation(n: usize, rho: f64) -> Vec<f64> {
    square(n, |i, j| if i == j { 1.0 } else { rho })
}

fn with<'a>(change: impl FnOnce(&mut CorrelationConstraints<'a>)) -> CorrelationConstraints<'a> {
    let mut constraints = CorrelationConstraints::default();
    change(&mut constraints);
    constraints
}

fn solved_by(problem: &Problem, method: Method) -> Solver {
    let mut settings = Settings::default();
    (settings.method, settings.tol) = (method, 1e-10);
    let mut solver = Solver::new(problem, &settings).unwrap();
    assert_eq!(solver.solve().unwrap(), Status::Solved, "{method:?}");
    solver
}

/// Projects in turn on the cone, by LAPACK, and on the entries' intervals.
fn dykstra(
    n: usize,
    matrix: &[f64],
    floor: f64,
    interval: impl Fn(usize) -> (f64, f64),
) -> Vec<f64> {
    let mut eigen = SymmetricEigen::new(n).unwrap();
    let (mut x, mut y) = (matrix.to_vec(), matrix.to_vec());
    let (mut cone_debt, mut box_debt) = (vec![0.0; n * n], vec![0.0; n * n]);
    for _ in 0..100_000 {
        (0..n * n).for_each(|k| cone_debt[k] += x[k]);
        eigen.decompose(&cone_debt).unwrap();
        eigen.compose(|value| value.max(floor), &mut y);
        let mut moved = 0.0f64;
        for k in 0..n * n {
            let (lo, hi) = if k % (n + 1) == 0 { (1.0, 1.0) } else { interval(k) };
            let next = (y[k] + box_debt[k]).clamp(lo, hi);
            moved = moved.max((next - x[k]).abs()).max((next - y[k]).abs());
            (x[k], cone_debt[k], box_debt[k]) =
                (next, cone_debt[k] - y[k], box_debt[k] + y[k] - next);
        }
        if moved < 1e-12 {
            return x;
        }
    }
    panic!("Dykstra's method did not converge");
}

/// By symmetry the answer has equal entries, and its eigenvalues are 1 − ρ and 1 + (n − 1)ρ. The
/// order 400 has one negative eigenvalue, or one positive.
#[test]
fn equal_correlations_are_clamped() {
    for n in [0, 1, 2, 5, 400] {
        for (rho, floor) in
            [(-0.9, 0.0), (1.7, 0.0), (0.3, 0.0), (-0.9, 0.25), (0.9, 0.25), (0.5, 1.0)]
        {
            let constraints = with(|c| c.eigenvalue_floor = floor);
            let problem = nearest_correlation(n, &equicorrelation(n, rho), &constraints).unwrap();
            let clamped = f64::clamp(rho, (floor - 1.0) / (n.max(2) - 1) as f64, 1.0 - floor);
            assert_near(
                solved(&problem, 1e-9).solution().unwrap().x(),
                &equicorrelation(n, clamped),
                1e-8,
            );
        }
    }
}

#[test]
fn every_kind_of_constraint_matches_dykstra() {
    const INF: f64 = f64::INFINITY;
    for (n, seed) in [(3, 0), (6, 1), (13, 2), (20, 3)] {
        let mut random = Random::new(seed);
        let matrix = square(n, |i, _| random.uniform(-1.0, 1.0) * if i < 3 { 0.4 } else { 1.0 });
        // One triangle is enough to fix or to bound a pair of entries.
        let fixed: Vec<_> = (0..n * n).map(|k| k / n < k % n && k % n < 3).collect();
        let is_fixed = |k: usize| k / n < 3 && k % n < 3;
        let least = square(n, |_, _| [-INF, -0.2, 0.01][random.below(3)]);
        let cases: [(_, Interval); 4] = [
            (with(|_| ()), &|_| (-INF, INF)),
            (with(|c| c.off_diagonal_max = &[0.0]), &|_| (-INF, 0.0)),
            (with(|c| (c.fixed, c.eigenvalue_floor) = (&fixed, 0.05)), &|k| {
                if is_fixed(k) { (matrix[k], matrix[k]) } else { (-INF, INF) }
            }),
            (with(|c| (c.off_diagonal_min, c.off_diagonal_max) = (&least, &[0.5])), &|k| {
                (least[k], 0.5)
            }),
        ];
        for (constraints, interval) in cases {
            let expected = dykstra(n, &matrix, constraints.eigenvalue_floor, interval);
            let problem = nearest_correlation(n, &matrix, &constraints).unwrap();
            for method in [Method::Auto, Method::NewtonCg, Method::AcceleratedDualProximalGradient]
            {
                assert_near(solved_by(&problem, method).solution().unwrap().x(), &expected, 1e-8);
            }
        }
    }
}

#[test]
fn newton_takes_few_steps_and_a_new_matrix_needs_no_set_up() {
    let (n, mut random) = (60, Random::new(4));
    let [first, second] = [(); 2].map(|()| square(n, |_, _| random.uniform(-1.0, 1.0)));
    let [mut solver, fresh] = [&first, &second].map(|matrix| {
        solved_by(&nearest_correlation(n, matrix, &with(|_| ())).unwrap(), Method::Auto)
    });
    let report = fresh.solution().unwrap().report();
    assert!(report.method == Method::NewtonCg && report.iterations <= 7, "{report:?}");
    solver.update(Term::F, 0, Update::Center(&second)).unwrap();
    solver.cold_start();
    assert_eq!(solver.solve().unwrap(), Status::Solved);
    assert_eq!(solver.solution().unwrap().x(), fresh.solution().unwrap().x());
}

#[test]
fn a_correlation_matrix_is_returned_without_a_search() {
    let matrix = equicorrelation(100, 1.0);
    let solver = solved(&nearest_correlation(100, &matrix, &with(|_| ())).unwrap(), 1e-6);
    let solution = solver.solution().unwrap();
    assert_near(solution.x(), &matrix, 1e-12);
    assert_eq!((solution.report().backtracks, solution.report().restarts), (0, 0));
}

/// Three correlations cannot all be below −½, nor n of them below −1/(n − 1).
#[test]
fn entries_that_no_correlation_matrix_has_are_infeasible() {
    for (n, excess) in [(4, 1.8), (4, 1.01), (30, 1.01), (50, 1.1)] {
        let mut random = Random::new(n as u64);
        let matrix =
            square(n, |i, _| if i < 3 { -0.5 * excess } else { random.uniform(-1.0, 1.0) });
        let fixed: Vec<_> = (0..n * n).map(|k| k / n < 3 && k % n < 3).collect();
        let most = [-excess / (n - 1) as f64];
        for constraints in [with(|c| c.fixed = &fixed), with(|c| c.off_diagonal_max = &most)] {
            let problem = nearest_correlation(n, &matrix, &constraints).unwrap();
            let mut settings = Settings::default();
            settings.max_iterations = 500;
            let status = Solver::new(&problem, &settings).unwrap().solve().unwrap();
            assert_eq!(status, Status::Infeasible, "order {n}, excess {excess}");
        }
    }
}

#[test]
fn bad_input_is_refused_by_name_and_index() {
    let good = equicorrelation(3, 0.5);
    let changed = |k: usize, value| {
        let mut matrix = good.clone();
        matrix[k] = value;
        nearest_correlation(3, &matrix, &with(|_| ()))
    };
    assert_refused(
        changed(5, 0.4),
        "matrix is not symmetric: matrix[2, 1] is 0.5 and matrix[1, 2] is 0.4",
    );
    assert_refused(changed(4, f64::NAN), "matrix[1, 1] is NaN; expected a finite number");
    assert!(changed(5, 0.5 + 1e-15).is_ok());
    assert_refused(nearest_correlation(2, &good, &with(|_| ())), "matrix has length 9; expected 4");
    let refused = [
        (with(|c| c.eigenvalue_floor = 1.5), "eigenvalue_floor is 1.5; expected 0 to 1"),
        (with(|c| c.off_diagonal_min = &[1.5]), "entry [1, 0] is held between 1.5 and inf"),
        (with(|c| c.fixed = &[true]), "fixed has length 1; expected 9"),
        (
            with(|c| c.off_diagonal_min = &[0.0; 3]),
            "off_diagonal_min has length 3; expected 0, 1 or 9",
        ),
        (
            with(|c| c.off_diagonal_max = &[f64::NAN]),
            "off_diagonal_max[0] is NaN; expected a finite number or +infinity",
        ),
        (
            with(|c| (c.off_diagonal_min, c.off_diagonal_max) = (&[0.2], &[0.1])),
            "at [1, 0] off_diagonal_min is 0.2 and off_diagonal_max is 0.1; expected min <= max",
        ),
        (
            with(|c| (c.fixed, c.off_diagonal_max) = (&[true; 9], &[0.0])),
            "the fixed matrix[1, 0] is 0.5; expected it within its bounds -inf and 0.0",
        ),
    ];
    for (constraints, message) in refused {
        assert_refused(nearest_correlation(3, &good, &constraints), message);
    }
}
