//! Semismooth Newton–CG on problems that are composed by hand.

use crate::qp::{INF, Qp, dense, distance, ended, random_rows, settings, times};
use dpg_core::{Method, Problem, Status};
use dpg_linalg::Random;
use dpg_prox::{functions, rules, sets};

fn solution(problem: &Problem, method: Method) -> (Vec<f64>, usize) {
    let solver = ended(problem, &settings(method, |s| s.tol = 1e-10), Status::Solved);
    let solution = solver.solution().unwrap();
    (solution.x().to_vec(), solution.report().iterations)
}

#[test]
fn a_bounded_diagonal_quadratic_matches_clarabel() {
    let (n, m) = (60, 6);
    for seed in 0..10 {
        let mut random = Random::new(seed);
        let p: Vec<_> = (0..n).map(|_| random.uniform(0.5, 5.0)).collect();
        let (q, a) = (random.normals(n), random_rows(m, n, &mut random));
        let (floor, cap) = (vec![0.0; n], vec![0.5; n]);
        let hi = times(&a, &vec![0.25; n]);
        let lo: Vec<_> = (0..m).map(|i| if i < 2 { hi[i] } else { -INF }).collect();
        let problem = Problem::new(
            functions::bounded_quadratic(&p, &q, &floor, &cap).unwrap(),
            sets::box_set(&lo, &hi).unwrap(),
            dpg_operator::dense(dense(&a, n)).unwrap(),
        );
        let (x, iterations) = solution(&problem.unwrap(), Method::NewtonCg);

        let diagonal = |d: &[f64]| -> Vec<Vec<f64>> {
            (0..n).map(|i| (0..n).map(|j| if i == j { d[i] } else { 0.0 }).collect()).collect()
        };
        let (a, lo, hi) =
            ([a, diagonal(&vec![1.0; n])].concat(), [lo, floor].concat(), [hi, cap].concat());
        assert!(distance(&x, &Qp { p: diagonal(&p), q, a, lo, hi }.reference()) < 1e-6);
        assert!(iterations <= 30, "{iterations} iterations for seed {seed}");
    }
}

/// The derivative of g is then no projection: Huber's has fractions, and the cone's is dense.
#[test]
fn losses_and_a_matrix_inequality_agree_with_gradient_steps() {
    let n = 30;
    for seed in 0..5 {
        let mut random = Random::new(seed);
        let parts = [
            functions::huber_loss(&[1.0; 5], 0.3),
            sets::psd_cone(4, 0.5),
            functions::l1_norm(&[0.2; 3]),
        ];
        let g = rules::separable_sum(&parts.map(Result::unwrap)).unwrap();
        let a = dpg_operator::dense(dense(&random_rows(g.dimension(), n, &mut random), n)).unwrap();
        let f = functions::squared_distance(&random.normals(n), 2.0).unwrap();
        let problem = Problem::new(f, g, a).unwrap();
        let (x, iterations) = solution(&problem, Method::NewtonCg);
        assert!(
            distance(&x, &solution(&problem, Method::AcceleratedDualProximalGradient).0) < 1e-7
        );
        assert!(iterations <= 60, "{iterations} iterations for seed {seed}");
    }
}
