//! New values of matrices, in place.

use crate::oracle::*;
use dpg_core::{Status, Term};
use dpg_linalg::{Entries, Matrix, Random, Result, Triangle};
use dpg_models::{Options, controller, qp};
use dpg_prox::Update;

#[test]
fn a_drifting_qp_matches_a_new_one_and_allocates_nothing() -> Result<()> {
    let random = &mut Random::new(0);
    for (m, n, rank, is_sparse) in [(9, 6, 12, false), (40, 20, 10, false), (300, 150, 200, true)] {
        let (q, lo, hi) = (random.normals(n), vec![-1.0; m], vec![1.0; m]);
        let problem = |p: &Rows, a: &Rows| {
            let [p, a] = [p, a].map(|rows| match matrix(rows) {
                dense if is_sparse => Matrix::from(dense.to_sparse().unwrap()),
                dense => dense,
            });
            let p = dpg_linalg::Symmetric::new("P", &p, Triangle::Full)?;
            qp(p, &q, a, &lo, &hi)
        };
        let mut solver =
            solved(&problem(&gram(n, rank, random), &random_rows(m, n, random))?, 1e-8);
        for step in 0..4 {
            let (p, a) = (gram(n, rank, random), random_rows(m, n, random));
            let values = [p.concat(), a.concat()];
            let [new_p, new_a] =
                values.each_ref().map(|values| Entries { rows: &[], cols: &[], values });
            let allocations = allocation_counter::measure(|| {
                solver.update_hessian(&new_p, Triangle::Full).unwrap();
                solver.update_operator(&new_a).unwrap();
                assert_eq!(solver.solve().unwrap(), Status::Solved);
            });
            assert!(step == 0 || allocations.count_total == 0, "{m} x {n}: {allocations:?}");
            assert_near(
                solver.solution()?.x(),
                solved(&problem(&p, &a)?, 1e-8).solution()?.x(),
                1e-5,
            );
        }
    }
    Ok(())
}

#[test]
fn a_relinearized_controller_matches_a_new_one_and_allocates_nothing() -> Result<()> {
    let mut options = Options::default();
    options
        .set("A", &[1.0, 0.1, 0.0, 1.0])?
        .set("B", &[0.0, 0.1])?
        .set("initial_state", &[1.0, 0.0])?;
    options.set("Q", &[1.0, 0.0, 0.0, 1.0])?.set("R", &[0.1])?.set("previous_input", &[0.0])?;
    options
        .set("rate_lo", &[-0.2])?
        .set("state_lo", &[-1.0, -0.2])?
        .set("state_penalty", &[9.0, 9.0])?;
    let mut solver = solved(&controller(20, 2, 1, &options)?, 1e-8);
    for step in 0..4 {
        let a = [1.0, 0.1, 0.02 * f64::from(step), 1.0];
        let allocations = allocation_counter::measure(|| {
            solver.update(Term::F, 0, Update::Option("A", &a)).unwrap();
            assert_eq!(solver.solve().unwrap(), Status::Solved);
        });
        assert_eq!(allocations.count_total, 0);
        let fresh = solved(&controller(20, 2, 1, options.set("A", &a)?)?, 1e-8);
        assert_near(solver.solution()?.x(), fresh.solution()?.x(), 1e-5);
    }
    Ok(())
}
