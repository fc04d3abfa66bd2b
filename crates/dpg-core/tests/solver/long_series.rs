//! The general interior-point method on problems of many tiles, long enough that it gives pages
//! back between steps.

use crate::qp::{distance, ended, settings};
use dpg_core::Method::InteriorPoint;
use dpg_core::{Problem, Settings, Solver, Status, Term};
use dpg_linalg::{Random, SparseBuilder, Symmetric};
use dpg_operator::differences;
use dpg_prox::{Function, Update, functions, sets};

const INF: f64 = f64::INFINITY;
const N: usize = 70_000;

fn noisy_slope(n: usize) -> Vec<f64> {
    let random = &mut Random::new(1);
    (0..n).map(|j| 30.0 * j as f64 / n as f64 + random.normal()).collect()
}

/// These reaches lead to a banded dual, a banded primal and a sparse factor.
const REACHES: [usize; 3] = [0, 2, 9];

/// The entries of row `i` of a P that couples entries `reach` apart.
fn row(n: usize, reach: usize, i: usize) -> impl Iterator<Item = (usize, f64)> {
    let entries = [(i.wrapping_sub(reach), -0.3), (i, 1.0), (i + reach, -0.3)];
    entries.into_iter().filter(move |&(j, p)| j < n && (reach > 0 || p > 0.0))
}

/// ½x'Px − y'x.
fn cost(y: &[f64], reach: usize) -> Function {
    let n = y.len();
    let mut p = SparseBuilder::new(n, n, 3 * n).unwrap();
    for i in 0..n {
        row(n, reach, i).for_each(|(j, entry)| p.push(j, entry));
        p.end_row();
    }
    let p = if reach == 0 { Symmetric::Scalar(n, 1.0) } else { Symmetric::Sparse(p.finish()) };
    functions::quadratic(p, &y.iter().map(|y| -y).collect::<Vec<_>>()).unwrap()
}

/// lo ≤ x[i + 1] − x[i] ≤ hi.
fn limited(f: Function, lo: &[f64], hi: &[f64]) -> Problem {
    Problem::new(f, sets::box_set(lo, hi).unwrap(), differences(lo.len() + 1, 1).unwrap()).unwrap()
}

/// The nearest rising series, by pooling adjacent violators.
fn isotonic(y: &[f64]) -> Vec<f64> {
    let mut pools: Vec<(f64, usize)> = Vec::new();
    for &value in y {
        let (mut sum, mut count) = (value, 1);
        while let Some((s, c)) = pools.pop_if(|(s, c)| *s / *c as f64 > sum / count as f64) {
            (sum, count) = (sum + s, count + c);
        }
        pools.push((sum, count));
    }
    pools.iter().flat_map(|&(sum, count)| vec![sum / count as f64; count]).collect()
}

#[test]
fn an_isotonic_fit_agrees_with_pooling() {
    let y = noisy_slope(N);
    let problem = limited(cost(&y, 0), &vec![0.0; N - 1], &vec![INF; N - 1]);
    let solver = ended(&problem, &settings(InteriorPoint, |s| s.tol = 1e-12), Status::Solved);
    assert!(distance(solver.solution().unwrap().x(), &isotonic(&y)) < 1e-3);
}

#[test]
fn sides_come_and_go_by_stretches_with_no_allocation() {
    let y = noisy_slope(N);
    let kinds = [(-0.01, 0.02), (0.0, INF), (-INF, INF), (-INF, 0.03), (0.001, 0.001)];
    let bounds = |stretch: usize| -> (Vec<f64>, Vec<f64>) {
        (0..N - 1).map(|i| kinds[i / stretch % kinds.len()]).unzip()
    };
    for reach in REACHES {
        let ((lo, hi), settings) = (bounds(N), settings(InteriorPoint, |s| s.tol = 1e-9));
        let mut solver = ended(&limited(cost(&y, reach), &lo, &hi), &settings, Status::Solved);
        let (lo, hi) = bounds(700);
        let counted = allocation_counter::measure(|| {
            solver.update(Term::G, 0, Update::Bounds(&lo, &hi)).unwrap();
            solver.cold_start();
            assert_eq!(solver.solve().unwrap(), Status::Solved);
        });
        assert_eq!(counted.count_total, 0);
        let fresh = ended(&limited(cost(&y, reach), &lo, &hi), &settings, Status::Solved);
        let solution = solver.solution().unwrap();
        let (x, z) = (solution.x(), solution.z());
        assert!(x == fresh.solution().unwrap().x());

        let at = |values: &[f64], i: usize| values.get(i).copied().unwrap_or(0.0);
        for (j, before) in (0..N).map(|j| (j, j.wrapping_sub(1))) {
            let gradient = row(N, reach, j).map(|(k, p)| p * x[k]).sum::<f64>() - y[j];
            assert!((gradient + at(z, before) - at(z, j)).abs() < 1e-6, "column {j}");
        }
        let mut gap = 0.0;
        for (i, step) in x.windows(2).map(|pair| pair[1] - pair[0]).enumerate() {
            assert!(lo[i] - 1e-8 <= step && step <= hi[i] + 1e-8, "row {i}");
            gap += if z[i] == 0.0 {
                0.0
            } else {
                z[i] * (if z[i] > 0.0 { hi[i] } else { lo[i] } - step)
            };
        }
        assert!(gap.abs() <= 1e-8 * solution.report().objective.abs(), "{gap}");
    }
}

#[test]
fn auto_takes_a_banded_cost_straight_to_it() {
    let n = 3000;
    let problem = limited(cost(&noisy_slope(n), 2), &vec![-0.01; n - 1], &vec![0.01; n - 1]);
    let solver = ended(&problem, &Settings::default(), Status::Solved);
    let report = *solver.solution().unwrap().report();
    assert!(report.method == InteriorPoint && report.iterations < report.factorizations);
}

#[test]
fn a_rise_that_outgrows_its_bounds_is_soon_proved_infeasible() {
    let n = 5000;
    let f =
        functions::bounded_quadratic(&vec![1.0; n], &noisy_slope(n), &vec![0.0; n], &vec![1.0; n]);
    let problem = limited(f.unwrap(), &vec![2.0 / n as f64; n - 1], &vec![INF; n - 1]);
    let solver = ended(&problem, &settings(InteriorPoint, |_| ()), Status::Infeasible);
    assert!(solver.solution().unwrap().report().iterations < 30);
}

/// This counts the room for every kind of penalty and for proofs, most of which is never written.
#[test]
fn set_up_reserves_a_bounded_number_of_vectors() {
    let n = 2 * N;
    let (y, limit) = (noisy_slope(n), vec![0.01; n - 1]);
    for (reach, most) in REACHES.into_iter().zip([80, 92, 113]) {
        let problem = limited(cost(&y, reach), &vec![-0.01; n - 1], &limit);
        let counted = allocation_counter::measure(|| {
            Solver::new(&problem, &settings(InteriorPoint, |_| ())).unwrap();
        });
        let vectors = counted.bytes_max as usize / (n * size_of::<f64>());

        assert!(vectors <= most, "{vectors} vectors");
    }
}
