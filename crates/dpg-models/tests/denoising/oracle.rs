//! Clarabel on ½‖x − a‖² plus weighted norms of differences, with bounds.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettingsBuilder, DefaultSolver, IPSolver, SolverStatus};
use clarabel::solver::{NonnegativeConeT, SecondOrderConeT};
use dpg_core::{Problem, Settings, Solver, Status};
use dpg_linalg::{Result, vector};

/// weight·‖(xᵢ − xⱼ for each pair)‖₂.
pub struct Norm {
    pub weight: f64,
    pub pairs: Vec<[usize; 2]>,
}

/// The minimizer and the minimum.
fn minimize(a: &[f64], norms: &[Norm], [lo, hi]: [f64; 2]) -> (Vec<f64>, f64) {
    let (n, size) = (a.len(), a.len() + norms.len());
    let (mut entries, mut b, mut cones) = (Vec::new(), Vec::new(), Vec::new());
    for (k, Norm { pairs, .. }) in norms.iter().enumerate() {
        entries.push((b.len(), n + k, -1.0));
        b.push(0.0);
        for &[i, j] in pairs {
            entries.extend([(b.len(), i, 1.0), (b.len(), j, -1.0)]);
            b.push(0.0);
        }
        cones.push(SecondOrderConeT(1 + pairs.len()));
    }
    for (sign, bound) in [(-1.0, lo), (1.0, hi)].into_iter().filter(|side| side.1.is_finite()) {
        entries.extend((0..n).map(|i| (b.len() + i, i, sign)));
        b.resize(b.len() + n, sign * bound);
        cones.push(NonnegativeConeT(n));
    }
    let (rows, cols, values) = entries.into_iter().collect();
    let constraints = CscMatrix::new_from_triplets(b.len(), size, rows, cols, values);
    let p =
        CscMatrix::new_from_triplets(size, size, (0..n).collect(), (0..n).collect(), vec![1.0; n]);
    let q: Vec<f64> = a.iter().map(|a| -a).chain(norms.iter().map(|norm| norm.weight)).collect();
    let mut settings = DefaultSettingsBuilder::default();
    let settings = settings.verbose(false).tol_gap_abs(1e-9).tol_gap_rel(1e-9).build().unwrap();
    let mut solver = DefaultSolver::new(&p, &q, &constraints, &b, &cones, settings).unwrap();
    solver.solve();
    assert_eq!(solver.solution.status, SolverStatus::Solved);
    (solver.solution.x[..n].to_vec(), solver.solution.obj_val + 0.5 * vector::dot(a, a))
}

pub fn tight() -> Settings {
    let mut settings = Settings::default();
    settings.tol = 1e-8;
    settings
}

pub fn solved(problem: &Problem) -> Result<Solver> {
    let mut solver = Solver::new(problem, &tight())?;
    assert_eq!(solver.solve()?, Status::Solved);
    Ok(solver)
}

pub fn distance(x: &[f64], y: &[f64]) -> f64 {
    vector::largest([x, y], |[x, y]| x - y)
}

pub fn assert_matches(
    problem: &Problem,
    a: &[f64],
    norms: &[Norm],
    bounds: [f64; 2],
) -> Result<()> {
    let (solver, (x, minimum)) = (solved(problem)?, minimize(a, norms, bounds));
    let solution = solver.solution()?;
    let (objective, distance) = (solution.report().objective, distance(solution.x(), &x));
    assert!((objective - minimum).abs() <= 1e-7 * (1.0 + minimum), "{objective} for {minimum}");
    assert!(distance <= 1e-3, "{distance}");
    Ok(())
}
