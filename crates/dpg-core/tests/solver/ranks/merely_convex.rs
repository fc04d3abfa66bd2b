//! A merely convex f and Newton's method over ranks, against the solves of one machine.

use super::problems::{Case, SHARED, SPLIT, numbers, share};
use super::solves::{Outcome, join, solve};
use super::{agreed, on_ranks, settings};
use crate::opaque::{only, products};
use crate::qp::distance;
use dpg_core::Distribution::{self, ByTerms, ByVariables};
use dpg_core::Method::{self, *};
use dpg_core::{Problem, Settings, Solver, Status};
use dpg_linalg::{Dense, Error, Matrix, Result, Threads, Workspace, vector};
use dpg_operator::{Block, Operator};
use dpg_prox::functions::{self, Groups};
use dpg_prox::{Abilities, Convex, Function, rules, sets};
use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Kind {
    /// The samples are spread.
    Lasso,
    Logistic,
    RobustGroups,
    /// The features are spread.
    WideLasso,
    /// Linear costs within bounds, and limits on resources.
    Linear,
    /// Limits that no point within the bounds meets, and halfspaces with no common point.
    ShortSupply,
    Disjoint,
    /// A linear cost that falls without end.
    FreeGoods,
    OpenCone,
}

/// How the pieces are given.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Form {
    BuiltIn,
    Sparse,
    Callbacks,
}

use Kind::*;

impl Kind {
    pub fn layout(self) -> Distribution {
        match self {
            WideLasso | Linear | ShortSupply | FreeGoods => ByVariables,
            _ => ByTerms,
        }
    }

    pub fn pieces(self, own: Range<usize>) -> (Function, Function, Operator) {
        let like = match self {
            ShortSupply => Case::ShortSupply,
            _ => Case::of(self.layout()),
        };
        let (_, _, a) = like.pieces(own.clone());
        let (m, n) = (a.rows(), a.cols());
        let mine = |seed, lo, hi| numbers(seed, SPLIT, lo, hi)[own.clone()].to_vec();
        let costs = |hi| {
            functions::bounded_quadratic(
                &vec![0.0; n],
                &mine(3, -3.0, 1.0),
                &vec![0.0; n],
                &vec![hi; n],
            )
        };
        let f = match self {
            Lasso | Logistic | WideLasso => functions::l1_norm(&vec![0.8; n]),
            RobustGroups => {
                functions::group_l2_norm(Groups::equal(n, 2).unwrap(), &vec![2.0; n / 2])
            }
            Linear | ShortSupply => costs(1.0),
            FreeGoods => costs(f64::INFINITY),
            Disjoint | OpenCone => functions::linear(&numbers(3, n, -1.0, 1.0)),
        };
        let g = match self {
            Lasso => functions::squared_distance(&mine(7, -2.0, 2.0), 1.0),
            Logistic => {
                let labels: Vec<_> = mine(7, -1.0, 1.0).iter().map(|v| v.signum()).collect();
                functions::logistic_loss(&labels, &vec![1.0; m])
            }
            RobustGroups => {
                functions::group_l2_norm(Groups::equal(m, 3).unwrap(), &vec![1.0; m / 3])
                    .and_then(|norms| rules::translate(norms, &mine(7, -2.0, 2.0)))
            }
            WideLasso => functions::squared_distance(&numbers(7, m, -4.0, 4.0), 1.0),
            Linear | FreeGoods => sets::at_most(&numbers(6, m, 0.1, 1.0)),
            ShortSupply => sets::at_most(&numbers(6, m, -1.0, 1.0)),
            Disjoint => sets::at_most(&mine(7, -2.0, -1.0)),
            // Only the first few rows bind.
            OpenCone => {
                let bound = |i| if i % 12 == 0 { 1.0 } else { f64::INFINITY };
                sets::box_set(
                    &vec![f64::NEG_INFINITY; m],
                    &own.clone().map(bound).collect::<Vec<_>>(),
                )
            }
        };
        (f.unwrap(), g.unwrap(), a)
    }

    fn part(self, form: Form, own: Range<usize>) -> Problem {
        let (f, g, a) = self.pieces(own);
        let hide = |function: Function| {
            let kept =
                function.abilities() & (Abilities::PROX | Abilities::GRADIENT | Abilities::SET);
            only(function, kept)
        };
        let sparse = || Matrix::Sparse(a.to_matrix().unwrap().to_sparse().unwrap());
        match form {
            Form::BuiltIn => Problem::new(f, g, a),
            Form::Sparse => {
                let Matrix::Sparse(entries) = sparse() else { unreachable!() };
                Problem::new(f, g, dpg_operator::sparse(entries).unwrap())
            }
            Form::Callbacks => Problem::new(hide(f), hide(g), products(a)),
        }
        .unwrap()
    }
}

fn together(
    layout: Distribution,
    size: usize,
    settings: &Settings,
    part: impl Fn(usize) -> Problem + Sync,
) -> Outcome {
    join(
        layout,
        on_ranks(size, |rank| solve(&mut rank.solver(layout, &part(rank.rank), settings).unwrap())),
    )
}

fn alone(problem: &Problem) -> Outcome {
    solve(&mut Solver::new(problem, &settings(Auto)).unwrap())
}

#[test]
fn every_method_reaches_the_solution_of_one_machine() {
    for kind in [Lasso, Logistic, RobustGroups, WideLasso, Linear] {
        let expected = alone(&kind.part(Form::BuiltIn, 0..SPLIT));
        let gradient = [ProximalGradient, AcceleratedProximalGradient];
        let gradient = gradient.into_iter().filter(|_| !matches!(kind, RobustGroups | Linear));
        for method in gradient.chain([Auto, ChambollePock, ProximalOuterLoop, Newton, NewtonCg]) {
            let forms = [Form::BuiltIn, Form::Sparse, Form::Callbacks];
            for (form, size) in
                forms.into_iter().flat_map(|form| [1, 2, 4].map(|size| (form, size)))
            {
                let label = (kind, method, form, size);
                let got = together(kind.layout(), size, &settings(method), |rank| {
                    kind.part(form, share(rank, size))
                });
                assert_eq!(got.status, Status::Solved, "{label:?}");
                assert!(distance(&got.x, &expected.x) < 1e-4, "{label:?}");
            }
        }
    }
}

#[test]
fn newton_solves_strongly_convex_problems() {
    for case in [Case::Allocation, Case::Equations, Case::Polyhedron, Case::Norms] {
        let expected = alone(&case.whole());
        for (size, is_hidden) in [(1, false), (2, true), (4, false), (4, true)] {
            let got = together(case.layout(), size, &settings(Newton), |rank| {
                let (f, g, a) = case.pieces(share(rank, size));
                let f = if is_hidden {
                    only(f, Abilities::ARGMIN | Abilities::STRONGLY_CONVEX)
                } else {
                    f
                };
                Problem::new(f, g, a).unwrap()
            });
            assert_eq!(got.status, Status::Solved, "{case:?} {size}");
            assert!(distance(&got.x, &expected.x) < 1e-5, "{case:?} {size}");
            assert!(got.report.iterations < 80, "{case:?} {size}: {}", got.report.iterations);
        }
    }
}

#[test]
fn the_dual_subgradient_method_takes_the_steps_of_one_machine() {
    let mut settings = settings(DualSubgradient);
    settings.max_iterations = 200;
    let (f, ..) = Linear.pieces(0..SHARED);
    let by_terms = |own| {
        Problem::new(f.clone(), Lasso.pieces(Range::clone(&own)).1, Lasso.pieces(own).2).unwrap()
    };
    let by_variables = |own| Linear.part(Form::BuiltIn, own);
    let parts: [&(dyn Fn(Range<usize>) -> Problem + Sync); 2] = [&by_variables, &by_terms];
    for (layout, part) in [ByVariables, ByTerms].into_iter().zip(parts) {
        let (best, expected) =
            (alone(&part(0..SPLIT)), solve(&mut Solver::new(&part(0..SPLIT), &settings).unwrap()));
        for size in [1, 2, 4] {
            let got = together(layout, size, &settings, |rank| part(share(rank, size)));
            let [got, expected] = [&got, &expected]
                .map(|outcome| best.report.objective - outcome.report.dual_objective);
            assert!(
                got >= -1e-7 && got <= 3.0 * expected + 1e-6,
                "{layout:?} {size}: {got} for {expected}"
            );
        }
    }
}

/// The term of a rank, with only its prox. The second of four ranks has none.
fn own_term(rank: usize, size: usize) -> Function {
    let n = if share(rank, size).is_empty() { 0 } else { SHARED };
    let center = numbers(10 + rank as u64, n, -2.0, 2.0);
    let norm = functions::l2_norm(n, 1.0 + 0.1 * rank as f64);
    only(rules::translate(norm.unwrap(), &center).unwrap(), Abilities::PROX)
}

#[test]
fn consensus_and_exchange_need_only_each_ranks_prox() {
    for (layout, size) in
        [ByTerms, ByVariables].into_iter().flat_map(|layout| [1, 2, 4].map(|size| (layout, size)))
    {
        let shared = match layout {
            ByTerms => functions::l1_norm(&[0.05; SHARED]).unwrap(),
            _ => sets::zero_cone(SHARED).unwrap(),
        };
        let block = |rank| match (own_term(rank, size).dimension(), layout) {
            (0, ByTerms) => {
                dpg_operator::dense(Dense::from_rows(0, SHARED, vec![]).unwrap()).unwrap()
            }
            (0, _) => dpg_operator::dense(Dense::from_rows(SHARED, 0, vec![]).unwrap()).unwrap(),
            _ if rank == 0 => dpg_operator::identity(SHARED).unwrap(),
            _ => dpg_operator::matrix(dpg_operator::identity(SHARED).unwrap().to_matrix().unwrap())
                .unwrap(),
        };
        let problem = |own: &[Function], blocks: &[Block]| match layout {
            ByTerms => Problem::blocks(std::slice::from_ref(&shared), own, blocks).unwrap(),
            _ => Problem::blocks(own, std::slice::from_ref(&shared), blocks).unwrap(),
        };
        let place = |k| if layout == ByTerms { (k, 0) } else { (0, k) };
        let terms: Vec<_> = (0..size).map(|rank| own_term(rank, size)).collect();
        let blocks: Vec<_> = (0..size)
            .map(|k| Block { row: place(k).0, col: place(k).1, operator: block(k) })
            .collect();
        let expected = alone(&problem(&terms, &blocks));
        for step in [None, Some(0.7)] {
            let mut settings = settings(Admm);
            settings.step = step;
            let got = together(layout, size, &settings, |rank| match layout {
                ByTerms => Problem::new(shared.clone(), own_term(rank, size), block(rank)).unwrap(),
                _ => Problem::new(own_term(rank, size), shared.clone(), block(rank)).unwrap(),
            });
            assert_eq!(
                (got.status, got.report.method),
                (Status::Solved, Admm),
                "{layout:?} {size}"
            );
            assert!(distance(&got.x, &expected.x) < 1e-5, "{layout:?} {size} {step:?}");
        }
    }
}

#[test]
fn problems_with_no_solution_are_proved_so() {
    let cases = [
        (ShortSupply, Status::Infeasible),
        (Disjoint, Status::Infeasible),
        (FreeGoods, Status::Unbounded),
        (OpenCone, Status::Unbounded),
    ];
    for (kind, status) in cases {
        let (f, _, a) = kind.pieces(0..SPLIT);
        let methods: &[Method] = match kind {
            FreeGoods => &[Auto, ProximalOuterLoop],
            OpenCone => &[Auto, ProximalOuterLoop, Newton],
            _ => &[Auto, ProximalOuterLoop, Newton, ChambollePock],
        };
        for &method in methods {
            for size in [1, 2, 4] {
                let label = (kind, method, size);
                let got = together(kind.layout(), size, &settings(method), |rank| {
                    kind.part(Form::BuiltIn, share(rank, size))
                });
                assert_eq!(got.status, status, "{label:?}");
                let mut a = a.applicator(&Threads::new(1).unwrap()).unwrap();
                let (mut image, mut q) = (vec![0.0; got.z.len()], vec![0.0; got.x.len()]);
                if status == Status::Infeasible {
                    a.apply_adjoint(&got.ray, &mut q).unwrap();
                    assert!(got.ray.iter().all(|&d| d >= 0.0), "{label:?}");
                    assert!(kind == ShortSupply || vector::max_abs(&q) < 1e-8, "{label:?}");
                } else {
                    f.write_linear(&mut q);
                    a.apply(&got.ray, &mut image).unwrap();
                    let stride = if kind == OpenCone { 12 } else { 1 };
                    assert!(vector::dot(&q, &got.ray) < -1e-6, "{label:?}");
                    assert!(image.iter().step_by(stride).all(|&y| y < 1e-8), "{label:?}");
                }
            }
        }
    }
}

#[test]
fn a_step_that_diverges_stalls_all_ranks() {
    for (kind, method) in [Lasso, WideLasso]
        .into_iter()
        .flat_map(|kind| [(kind, ChambollePock), (kind, ProximalGradient)])
    {
        let mut settings = settings(method);
        settings.step = Some(1e3);
        let status = agreed(4, |rank| {
            let part = kind.part(Form::Callbacks, share(rank.rank, 4));
            rank.solver(kind.layout(), &part, &settings).unwrap().solve()
        });
        assert_eq!(status, Ok(Status::Stalled), "{kind:?} {method:?}");
    }
}

/// −Σ log xⱼ, whose `argmin` exists only at prices above 0.
struct Utility(usize);

impl Convex for Utility {
    fn name(&self) -> &'static str {
        "utility"
    }

    fn dimension(&self) -> usize {
        self.0
    }

    fn abilities(&self) -> Abilities {
        Abilities::ARGMIN | Abilities::STRONGLY_CONVEX
    }

    fn argmin(&self, c: &[f64], x: &mut [f64], _: &mut Workspace) -> Result<()> {
        vector::map(x, [c], |_, [c]| c.recip());
        if c.iter().all(|&c| c > 0.0) { Ok(()) } else { Err(Error::NoMinimizer) }
    }
}

#[test]
fn a_rank_with_no_minimizer_takes_the_others_along() {
    let part = |own: Range<usize>| {
        let (f, _, a) = Case::ShortSupply.pieces(own.clone());
        let f = if own.start == 0 { Function::new(Utility(own.len())).unwrap() } else { f };
        (f, a)
    };
    let g = sets::at_most(&[3.0; SHARED]).unwrap();
    let (fs, blocks): (Vec<_>, Vec<_>) = (0..4)
        .map(|col| (part(share(col, 4)), col))
        .map(|((f, operator), col)| (f, Block { row: 0, col, operator }))
        .unzip();
    let expected = alone(&Problem::blocks(&fs, std::slice::from_ref(&g), &blocks).unwrap());
    for method in [Auto, Newton] {
        let got = together(ByVariables, 4, &settings(method), |rank| {
            Problem::new(fs[rank].clone(), g.clone(), blocks[rank].operator.clone()).unwrap()
        });
        assert_eq!(got.status, Status::Solved, "{method:?}");
        assert!(distance(&got.x, &expected.x) < 1e-5, "{method:?}");
    }
}

#[test]
fn a_newton_step_sends_its_matrix_once() {
    for kind in [Logistic, Linear] {
        agreed(2, |rank| {
            let part = kind.part(Form::BuiltIn, share(rank.rank, 2));
            let mut solver = rank.solver(kind.layout(), &part, &settings(Newton)).unwrap();
            let before = rank.reductions.load(Relaxed);
            let report = solve(&mut solver).report;
            let each = (rank.reductions.load(Relaxed) - before) / report.iterations;
            assert!(report.factorizations <= report.iterations && each <= 40, "{kind:?}: {each}");
        });
    }
}
