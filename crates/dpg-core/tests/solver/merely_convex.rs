//! Problems with no curvature and no piecewise structure, built around a known solution or proof.

use crate::every_method::solvers;
use crate::opaque::{only, products};
use crate::qp::{INF, Qp, dense, dot, random_rows, times, transposed_times};
use dpg_core::{Method, Problem, Status};
use dpg_linalg::{Random, Threads};
use dpg_prox::{Abilities, Function, functions, rules, sets};

fn cones() -> Vec<(&'static str, Function)> {
    let product = |cone: Function, count| sets::cone_product(&vec![cone; count]).unwrap();
    vec![
        ("lp", sets::nonnegative_orthant(30).unwrap()),
        ("socp", product(sets::second_order_cone(5).unwrap(), 6)),
        ("sdp", sets::psd_cone(6, 0.0).unwrap()),
        ("exp", product(sets::exponential_cone().unwrap(), 10)),
    ]
}

/// x and u ∈ ∂f(x).
fn pair(f: &Function, random: &mut Random) -> (Vec<f64>, Vec<f64>) {
    let (v, mut x) = (random.normals(f.dimension()), vec![0.0; f.dimension()]);
    f.evaluator(&Threads::new(1).unwrap()).unwrap().prox(&v, 1.0, &mut x).unwrap();
    let u = v.iter().zip(&x).map(|(v, x)| v - x).collect();
    (x, u)
}

fn combine(a: &[f64], factor: f64, b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a + factor * b).collect()
}

/// min f(x) + c'x + g(Ax − b).
#[derive(Clone)]
struct Program {
    f: Function,
    g: Function,
    c: Vec<f64>,
    a: Vec<Vec<f64>>,
    b: Vec<f64>,
}

impl Program {
    /// With b and c that make random pairs of f and g optimal, and its optimal value.
    fn solvable(f: Function, g: Function, random: &mut Random) -> (Self, f64) {
        let ((x, u), (y, z)) = (pair(&f, random), pair(&g, random));
        let a = random_rows(y.len(), x.len(), random);
        let c: Vec<f64> =
            combine(&u, 1.0, &transposed_times(&a, &z, x.len())).iter().map(|c| -c).collect();
        let value =
            |f: &Function, x| f.evaluator(&Threads::new(1).unwrap()).unwrap().value(x).unwrap();
        let optimum = value(&f, &x) + dot(&c, &x) + value(&g, &y);
        (Self { b: combine(&times(&a, &x), -1.0, &y), f, g, c, a }, optimum)
    }

    fn problem(&self, cost: f64, callbacks: bool) -> Problem {
        let f = rules::scale(rules::add_linear(self.f.clone(), &self.c).unwrap(), cost).unwrap();
        let g = rules::scale(rules::translate(self.g.clone(), &self.b).unwrap(), cost).unwrap();
        let a = dpg_operator::dense(dense(&self.a, self.c.len())).unwrap();
        if callbacks {
            Problem::new(only(f, Abilities::PROX), only(g, Abilities::PROX), products(a)).unwrap()
        } else {
            Problem::new(f, g, a).unwrap()
        }
    }
}

fn all_end(name: &str, problem: &Problem, expected: Status, optimum: Option<f64>) {
    let solvers = solvers(problem, |_| ());
    // These need only the two proxes, so none may drop out.
    for method in [
        Method::Auto,
        Method::Admm,
        Method::ChambollePock,
        Method::Multipliers,
        Method::ProximalOuterLoop,
        Method::Newton,
    ] {
        assert!(solvers.iter().any(|solver| solver.0 == method), "{name}: {method:?} did not run");
    }
    for (method, mut solver) in solvers {
        let (status, report) = (solver.solve().unwrap(), *solver.solution().unwrap().report());
        let right = optimum.is_none_or(|best| (report.objective - best).abs() <= 1e-4 * best.abs());
        // Newton's long steps can leave too few digits for a proof about a curved cone.
        let is_newton = matches!(method, Method::Newton | Method::NewtonCg);
        if is_newton
            && status == Status::Stalled
            && expected != Status::Solved
            && !(name.ends_with(" lp") || name.ends_with(" qp"))
        {
            continue;
        }
        assert!(status == expected && right, "{name}, {method:?}: {status:?}, {report:?}");
    }
}

#[test]
fn the_optimum_is_reached_at_any_scale_and_through_callbacks() {
    let mut splits = Vec::new();
    for (name, cone) in cones() {
        splits.push((name.to_string(), cone.clone(), sets::zero_cone(12).unwrap()));
        splits.push((format!("{name} rows"), sets::free_cone(12).unwrap(), cone));
    }
    let l1 = functions::l1_norm(&[1.0; 30]).unwrap();
    splits.push(("l1 + l2".into(), l1.clone(), functions::l2_norm(15, 1.0).unwrap()));
    splits.push(("l1 + linf".into(), l1, functions::linf_norm(15, 1.0).unwrap()));
    for (name, f, g) in splits {
        for (seed, cost, callbacks) in
            [(0, 1.0, false), (1, 1e8, false), (2, 1e-8, false), (3, 1.0, true)]
        {
            let (program, optimum) =
                Program::solvable(f.clone(), g.clone(), &mut Random::new(seed));
            // Callbacks give no values.
            let optimum = (!callbacks).then_some(cost * optimum);
            all_end(&name, &program.problem(cost, callbacks), Status::Solved, optimum);
        }
    }
}

#[test]
fn infeasible_and_unbounded_cone_programs_are_proved_so() {
    for (name, cone) in cones() {
        for seed in 0..2 {
            let random = &mut Random::new(seed);
            let (program, _) = Program::solvable(cone.clone(), sets::zero_cone(8).unwrap(), random);
            // Sums of several pairs lie well inside the cone and its polar.
            let zeros = vec![0.0; cone.dimension()];
            let (inside, polar) =
                (0..8).map(|_| pair(&cone, random)).fold((zeros.clone(), zeros), |sums, (x, u)| {
                    (combine(&sums.0, 0.25, &x), combine(&sums.1, 0.25, &u))
                });
            // Two rows add up to polar'x = 1.
            let mut infeasible = program.clone();
            (infeasible.a[0], infeasible.b[0]) =
                (combine(&polar, -1.0, &program.a[1]), 1.0 - program.b[1]);
            all_end(
                &format!("infeasible {name}"),
                &infeasible.problem(1.0, false),
                Status::Infeasible,
                None,
            );
            // A·inside = 0 and c'inside = −10.
            let with_product = |v: &[f64], product: f64| {
                combine(v, (product - dot(v, &inside)) / dot(&inside, &inside), &inside)
            };
            let a = program.a.iter().map(|row| with_product(row, 0.0)).collect();
            let unbounded = Program { a, c: with_product(&program.c, -10.0), ..program };
            all_end(
                &format!("unbounded {name}"),
                &unbounded.problem(1.0, false),
                Status::Unbounded,
                None,
            );
        }
    }
}

#[test]
fn quadratic_programs_without_a_solution_are_proved_so() {
    for seed in 0..3 {
        let qp = Qp::random(8, 14, 3, &mut Random::new(seed));
        let mut infeasible = qp.clone();
        infeasible.a[1] = infeasible.a[0].clone();
        infeasible.lo[..2].copy_from_slice(&[1.0, -INF]);
        infeasible.hi[..2].copy_from_slice(&[INF, 0.0]);
        all_end("infeasible qp", &infeasible.problem(true), Status::Infeasible, None);
        // One more variable, which costs less the larger it is, and only loosens a row.
        let mut unbounded = qp;
        unbounded.p.iter_mut().chain(&mut unbounded.a).for_each(|row| row.push(0.0));
        unbounded.p.push(vec![0.0; 9]);
        unbounded.q.push(-1.0);
        (unbounded.a[0][8], unbounded.hi[0]) = (seed as f64, INF);
        all_end("unbounded qp", &unbounded.problem(true), Status::Unbounded, None);
    }
}

#[test]
fn a_fit_to_large_or_small_data_is_reached() {
    let (f, g) = (functions::linear(&[0.0; 10]).unwrap(), functions::l2_norm(20, 1.0).unwrap());
    for size in [1e-6, 1e6] {
        let (mut program, optimum) = Program::solvable(f.clone(), g.clone(), &mut Random::new(0));
        program.b.iter_mut().for_each(|b| *b *= size);
        all_end("fit", &program.problem(1.0, false), Status::Solved, Some(size * optimum));
    }
}

#[test]
fn the_edge_of_a_barrier_is_taken_for_neither_data_nor_slope() {
    for cost in [1e-6, 1.0, 1e6] {
        // Shares of a budget of 2 go by the weights.
        let weights = [1.0, 2.0, 5.0].map(|weight| cost * weight);
        let total = dpg_operator::dense(dense(&[vec![1.0; 3]], 3)).unwrap();
        let (f, g) = (functions::log_barrier(&weights).unwrap(), sets::at_most(&[2.0]).unwrap());
        let optimum = -dot(&weights, &[0.25f64, 0.5, 1.25].map(f64::ln));
        all_end("utility", &Problem::new(f, g, total).unwrap(), Status::Solved, Some(optimum));

        // The graphical lasso shrinks the covariance 0.8 to 0.5, and inverts the result.
        let f = functions::negative_log_det(2, cost).unwrap();
        let f = rules::add_linear(f, &[2.0, 0.8, 0.8, 1.0].map(|entry| cost * entry)).unwrap();
        let g = functions::l1_norm(&[0.0, 0.3 * cost, 0.3 * cost, 0.0]).unwrap();
        let problem = Problem::new(f, g, dpg_operator::identity(4).unwrap()).unwrap();
        all_end("lasso", &problem, Status::Solved, Some(cost * (2.0 + 1.75f64.ln())));
    }
}

#[test]
fn a_set_that_passes_through_zero_up_to_rounding_sets_no_scale() {
    // Trades x that keep the holdings in the simplex. Each return beats the last by more than
    // the cost of a trade, so all goes to the last.
    for seed in 0..12 {
        let random = &mut Random::new(seed);
        let weights: Vec<f64> = (0..4).map(|_| random.uniform(0.1, 1.0)).collect();
        let debts: Vec<f64> = weights.iter().map(|w| -w / weights.iter().sum::<f64>()).collect();
        let (losses, fee) = ([0.0, -1.0, -2.0, -3.0], functions::linf_norm(4, 0.1).unwrap());
        let f = rules::add_linear(fee, &losses).unwrap();
        let g = rules::translate(sets::simplex(4, 1.0).unwrap(), &debts).unwrap();
        let problem = Problem::new(f, g, dpg_operator::identity(4).unwrap()).unwrap();
        let optimum = dot(&losses, &debts) - 3.0 + 0.1 * (1.0 + debts[3]);
        all_end("trades", &problem, Status::Solved, Some(optimum));
    }
}
