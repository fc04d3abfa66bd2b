//! Linear model predictive control.

use crate::oracle::*;
use dpg_core::{Problem, Settings, Solver, Status, Term};
use dpg_linalg::{Random, Result, Symmetric};
use dpg_models::mpc;
use dpg_prox::Update;

struct Case {
    horizon: usize,
    a: Rows,
    b: Rows,
    /// Q, R and the terminal weight.
    weights: [Rows; 3],
    state_bounds: [Vec<f64>; 2],
    input_bounds: [Vec<f64>; 2],
}

impl Case {
    /// A slightly unstable plant with a singular Q.
    fn random(horizon: usize, nx: usize, nu: usize, random: &mut Random) -> Self {
        let mut a = identity(nx);
        a.iter_mut().flatten().for_each(|a| *a += 0.1 * random.normal() / (nx as f64).sqrt());
        let (lo, hi) = bounds_around(&vec![0.0; nx], random);
        Self {
            horizon,
            a,
            b: random_rows(nx, nu, random),
            weights: [gram(nx, nx - 1, random), gram(nu, nu + 3, random), gram(nx, nx, random)],
            state_bounds: [lo, hi],
            input_bounds: [vec![-0.3; nu], vec![0.2; nu]],
        }
    }

    fn problem(&self, initial: &[f64], reference: Option<&[f64]>) -> Result<Problem> {
        let ([x_lo, x_hi], [u_lo, u_hi]) = (&self.state_bounds, &self.input_bounds);
        let (dynamics, costs) =
            ((matrix(&self.a), matrix(&self.b)), self.weights.each_ref().map(|w| symmetric(w)));
        mpc(self.horizon, dynamics, costs.into(), (x_lo, x_hi), (u_lo, u_hi), initial, reference)
    }

    fn expected(&self, initial: &[f64], target: &[f64]) -> Vec<f64> {
        let (nx, nu, [q, r, terminal]) = (self.a.len(), self.b[0].len(), &self.weights);
        let mut reference = Reference::new(target.len());
        for k in 0..self.horizon {
            let (u, x) = (k * (nx + nu), k * (nx + nu) + nu);
            reference.add_cost(u, r, &target[u..x]);
            reference.add_cost(
                x,
                if k + 1 < self.horizon { q } else { terminal },
                &target[x..x + nx],
            );
            reference.bound_rows(u, &identity(nu), &self.input_bounds[0], &self.input_bounds[1]);
            reference.bound_rows(x, &identity(nx), &self.state_bounds[0], &self.state_bounds[1]);
            for (i, drift) in times(&self.a, initial).into_iter().enumerate() {
                let parts =
                    [(u, &self.b[i][..]), (x + i, &[-1.0]), (u.saturating_sub(nx), &self.a[i])];
                let (count, level) = if k == 0 { (2, -drift) } else { (3, 0.0) };
                reference.bound(&parts[..count], level, level);
            }
        }
        reference.solve().0
    }
}

#[test]
fn a_closed_loop_matches_clarabel_and_allocates_nothing() -> Result<()> {
    let mut random = Random::new(1);
    for (horizon, nx, nu) in [(1, 1, 1), (12, 4, 2), (30, 3, 1), (5, 2, 3), (3, 25, 4)] {
        let (case, n) = (Case::random(horizon, nx, nu, &mut random), horizon * (nx + nu));
        let (mut state, target) = (vec![0.02; nx], random.normals(n));
        let mut solver = solved(&case.problem(&state, Some(&target))?, 1e-9);
        assert_near(solver.solution()?.x(), &case.expected(&state, &target), 1e-6);
        for _ in 0..3 {
            state.copy_from_slice(&solver.solution()?.x()[nu..nu + nx]);
            let target = random.normals(n);
            let allocations = allocation_counter::measure(|| {
                solver.update(Term::F, 0, Update::RightHandSide(&state)).unwrap();
                solver.update(Term::F, 0, Update::Center(&target)).unwrap();
                assert_eq!(solver.solve().unwrap(), Status::Solved);
            });
            assert_eq!(allocations.count_total, 0);
            assert_near(solver.solution()?.x(), &case.expected(&state, &target), 1e-6);
        }
    }
    Ok(())
}

fn double_integrator(horizon: usize) -> Case {
    Case {
        horizon,
        a: vec![vec![1.0, 0.1], vec![0.0, 1.0]],
        b: vec![vec![0.0], vec![0.1]],
        weights: [identity(2), vec![vec![0.1]], identity(2)],
        state_bounds: [vec![-5.0, -1.0], vec![5.0, 1.0]],
        input_bounds: [vec![-1.0], vec![1.0]],
    }
}

#[test]
fn a_state_that_cannot_brake_in_time_is_infeasible() -> Result<()> {
    let case = double_integrator(40);
    let mut solver = Solver::new(&case.problem(&[4.9, 0.9], None)?, &Settings::default())?;
    assert_eq!(solver.solve()?, Status::Infeasible);
    solver.update(Term::F, 0, Update::RightHandSide(&[4.4, 0.9]))?;
    assert_eq!(solver.solve()?, Status::Solved);
    assert_near(solver.solution()?.x(), &case.expected(&[4.4, 0.9], &[0.0; 120]), 1e-4);
    Ok(())
}

#[test]
fn infeasibility_is_proved_when_some_states_are_free() -> Result<()> {
    let case = Case { state_bounds: [vec![-INF; 2], vec![5.0, INF]], ..double_integrator(40) };
    let mut solver = Solver::new(&case.problem(&[4.9, 0.9], None)?, &Settings::default())?;
    assert_eq!(solver.solve()?, Status::Infeasible);
    Ok(())
}

/// Powers of A overflow long before the end, but feedback never forms them.
#[test]
fn an_unstable_plant_takes_a_long_horizon() -> Result<()> {
    let (one, free) = (|| Symmetric::Scalar(1, 1.0), (&[-INF][..], &[INF][..]));
    let dynamics = (matrix(&[vec![2.0]]), matrix(&[vec![1.0]]));
    let problem = mpc(5000, dynamics, (one(), one(), one()), free, free, &[1.0], None)?;
    // P = 2 + √5 solves the algebraic Riccati equation, and the gain is the golden ratio.
    assert_near(&solved(&problem, 1e-9).solution()?.x()[..1], &[-0.5 - 1.25f64.sqrt()], 1e-12);
    Ok(())
}

#[test]
fn invalid_plants_are_refused_by_name() {
    let refused = |change: fn(&mut Case), expected| {
        let mut case = double_integrator(3);
        change(&mut case);
        assert_refused(case.problem(&[0.0; 2], None), expected);
    };
    refused(|case| case.horizon = 0, "horizon is 0");
    refused(|case| case.a = identity(3), "A is 3 x 3");
    refused(|case| case.weights[0][1][1] = -1.0, "Q has a negative eigenvalue");
    refused(|case| case.weights[1][0][0] = -1.0, "R has a negative eigenvalue");
    refused(|case| case.state_bounds[0][1] = 2.0, "state lo[1] is 2.0");
    assert_refused(double_integrator(3).problem(&[0.0], None), "initial_state has length 1");
}
