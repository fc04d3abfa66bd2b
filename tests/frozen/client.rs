//! A user's program, written against the first release. It shares power among three plants.

// Later compilers and releases may warn; they may not refuse.
#![allow(warnings)]

use dpg_core::{Control, Method, Monitor, Problem, Report, Settings, Solver, Status, Term};
use dpg_linalg::{Compressed, Dense, Error, Matrix, Order, Result, Sparse, Symmetric, Threads};
use dpg_linalg::{Triangle, Workspace};
use dpg_models::TvOptions;
use dpg_operator::{Block, LinearMap, Operator};
use dpg_prox::{Abilities, Convex, Function, Update, functions, rules, sets};

const SLOPES: [f64; 3] = [1.0, 2.0, 4.0];

/// Σ slopeᵢ·xᵢ²/2.
struct Fuel;

impl Convex for Fuel {
    fn name(&self) -> &'static str {
        "fuel"
    }

    fn dimension(&self) -> usize {
        3
    }

    fn abilities(&self) -> Abilities {
        Abilities::VALUE | Abilities::ARGMIN | Abilities::STRONGLY_CONVEX | Abilities::FINITE
    }

    fn value(&self, x: &[f64], _: &mut Workspace) -> Result<f64> {
        Ok((0..3).map(|i| 0.5 * SLOPES[i] * x[i] * x[i]).sum())
    }

    fn argmin(&self, c: &[f64], x: &mut [f64], _: &mut Workspace) -> Result<()> {
        (0..3).for_each(|i| x[i] = -c[i] / SLOPES[i]);
        Ok(())
    }
}

/// The sum of three numbers.
struct Total;

impl LinearMap for Total {
    fn name(&self) -> &'static str {
        "total"
    }

    fn rows(&self) -> usize {
        1
    }

    fn cols(&self) -> usize {
        3
    }

    fn apply(&self, x: &[f64], y: &mut [f64], _: &mut Workspace) -> Result<()> {
        y[0] = x.iter().sum();
        Ok(())
    }

    fn apply_adjoint(&self, z: &[f64], x: &mut [f64], _: &mut Workspace) -> Result<()> {
        x.fill(z[0]);
        Ok(())
    }
}

struct Impatient;

impl Monitor for Impatient {
    fn progress(&mut self, _: &Report) -> Control {
        Control::Stop
    }
}

#[track_caller]
fn assert_near(actual: &[f64], expected: &[f64]) {
    assert_eq!(actual.len(), expected.len());
    assert!(actual.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-5), "{actual:?}");
}

fn solver(problem: &Problem) -> Result<Solver> {
    let mut settings = Settings::default();
    settings.tol = 1e-9;
    settings.max_iterations = 50_000;
    settings.method = Method::Auto;
    Solver::new(problem, &settings)
}

#[test]
fn own_terms_and_updates() -> Result<()> {
    let (fuel, total) = (Function::new(Fuel)?, Operator::new(Total)?);
    dpg_prox::verify_function(&fuel, 1)?;
    dpg_prox::verify_operator(&total, 1)?;
    let g = [sets::point(&[7.0])?, sets::box_set(&[0.0; 3], &[5.0; 3])?];
    let a = [
        Block { row: 0, col: 0, operator: total },
        Block { row: 1, col: 0, operator: dpg_operator::identity(3)? },
    ];
    let mut solver = solver(&Problem::blocks(&[fuel], &g, &a)?)?;
    assert_eq!(solver.solve_with(&mut Impatient)?, Status::Stopped);
    assert_eq!(solver.solve()?, Status::Solved);
    let solution = solver.solution()?;
    assert_near(solution.x(), &[4.0, 2.0, 1.0]);
    assert_near(solution.y(), &[7.0, 4.0, 2.0, 1.0]);
    assert_near(solution.z(), &[-4.0, 0.0, 0.0, 0.0]);
    assert_near(&[solution.report().objective], &[14.0]);

    // The cheapest plant reaches its limit.
    solver.update(Term::G, 0, Update::RightHandSide(&[11.0]))?;
    assert_eq!(solver.solve()?, Status::Solved);
    assert_near(solver.solution()?.x(), &[5.0, 4.0, 2.0]);
    assert_near(solver.solution()?.z(), &[-8.0, 3.0, 0.0, 0.0]);
    Ok(())
}

#[test]
fn a_quadratic_program_and_its_infeasibility() -> Result<()> {
    let (starts, indices) = (&[0, 1, 2, 3], &[0, 1, 2]);
    let p = Compressed { order: Order::ColumnMajor, starts, indices, values: &SLOPES, base: 0 };
    let p = Symmetric::new("P", &Sparse::from_compressed(3, 3, p)?.into(), Triangle::Upper)?;
    let a = Matrix::from(Dense::from_rows(2, 3, vec![1.0; 6])?);
    let lo = [7.0, f64::NEG_INFINITY];
    let mut solver = solver(&dpg_models::qp(p, &[0.0; 3], a, &lo, &[f64::INFINITY, 9.0])?)?;
    assert_eq!(solver.solve()?, Status::Solved);
    assert_near(solver.solution()?.x(), &[4.0, 2.0, 1.0]);

    solver.update(Term::G, 0, Update::Bounds(&lo, &[f64::INFINITY, 6.0]))?;
    assert_eq!(solver.solve()?.name(), "infeasible");
    let proof = solver.solution()?.certificate().unwrap();
    assert!(proof[0] < 0.0 && (proof[0] + proof[1]).abs() < 1e-5 * proof[1]);
    Ok(())
}

#[test]
fn denoising_rules_and_errors() -> Result<()> {
    let mut options = TvOptions::default();
    options.hi = 3.0;
    let mut solver = solver(&dpg_models::tv_denoise(&[4], &[0.0, 0.0, 4.0, 4.0], 1.0, &options)?)?;
    assert_eq!(solver.solve()?, Status::Solved);
    assert_near(solver.solution()?.x(), &[0.5, 0.5, 3.0, 3.0]);

    let moved = rules::translate(functions::l1_norm(&[1.0, 1.0])?, &[1.0, 1.0])?;
    let mut y = [0.0; 2];
    moved.evaluator(&Threads::default())?.prox(&[4.0, 1.5], 1.0, &mut y)?;
    assert_near(&y, &[3.0, 1.0]);
    assert!(matches!(sets::box_set(&[2.0], &[1.0]), Err(Error::InvalidArgument(_))));
    Ok(())
}
