//! The conic program.

use crate::oracle::*;
use clarabel::solver::SupportedConeT;
use dpg_core::{Settings, Solver, Status};
use dpg_linalg::{Random, Result, vector};
use dpg_models::conic;
use dpg_prox::sets;

#[test]
fn conic_program_matches_clarabel() -> Result<()> {
    let cones = [
        (sets::nonnegative_orthant(3)?, SupportedConeT::NonnegativeConeT(3)),
        (sets::second_order_cone(3)?, SupportedConeT::SecondOrderConeT(3)),
        (sets::exponential_cone()?, SupportedConeT::ExponentialConeT()),
        (sets::power_cone(0.3)?, SupportedConeT::PowerConeT(0.3)),
    ];
    // Strictly inside the cones and their duals, so that both problems have a solution.
    let inside = [1.0, 2.0, 1.0, 2.0, 1.0, -1.0, -1.0, 1.0, 2.0, 1.0, 2.0, 0.5];
    for (count, seed) in [(1, 1), (4, 2), (4, 3)] {
        let (n, cones) = (3 * count, &cones[..count]);
        let (a, c) = (random_rows(n / 2, n, &mut Random::new(seed)), &inside[..n]);
        let (b, mut reference) = (times(&a, c), Reference::new(n));
        reference.q.copy_from_slice(c);
        reference.bound_rows(0, &a, &b, &b);
        for ((_, cone), rows) in cones.iter().zip(identity(n).chunks(3)) {
            reference.require(cone.clone(), rows.iter().map(|row| (row.clone(), 0.0)).collect());
        }
        let cones: Vec<_> = cones.iter().map(|cone| cone.0.clone()).collect();
        let solver = solved(&conic(c, operator(&a), &b, &cones)?, 1e-8);
        let (solution, (x, least)) = (solver.solution()?, reference.solve());
        assert_near(solution.x(), &x, 1e-4);
        assert_near(
            &[vector::dot(c, solution.x()), -vector::dot(&b, solution.z())],
            &[least; 2],
            1e-6,
        );
    }
    Ok(())
}

#[test]
fn conic_programs_without_a_solution_say_why() -> Result<()> {
    let cone = [sets::second_order_cone(3)?];
    let status = |c: [f64; 3], row: [f64; 3]| {
        Solver::new(&conic(&c, operator(&[row.to_vec()]), &[-1.0], &cone)?, &Settings::default())?
            .solve()
    };
    assert_eq!(status([1.0, 0.0, 0.0], [1.0, 0.5, 0.0])?, Status::Infeasible);
    assert_eq!(status([1.0, 2.0, 0.0], [0.0, 0.0, 1.0])?, Status::Unbounded);
    assert_refused(conic(&[1.0], operator(&identity(1)), &[1.0], &cone), "cones add up to 3");
    Ok(())
}

/// The least ⟨C, X⟩ over semidefinite X of trace 1 is the least eigenvalue of C.
#[test]
fn semidefinite_program_finds_the_least_eigenvector() -> Result<()> {
    let trace = operator(&[vec![1.0, 0.0, 0.0, 1.0]]);
    let problem = conic(&[2.0, 1.0, 1.0, 2.0], trace, &[1.0], &[sets::psd_cone(2, 0.0)?])?;
    let solver = solved(&problem, 1e-8);
    assert_near(solver.solution()?.x(), &[0.5, -0.5, -0.5, 0.5], 1e-6);
    assert_near(solver.solution()?.z(), &[-1.0], 1e-6);
    Ok(())
}
