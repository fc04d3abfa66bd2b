//! Threads over the blocks of functions and operators, and over groups.

use dpg_core::{Problem, Settings, Solver, Status};
use dpg_linalg::{Dense, Random, Result, Threads, Workspace, fail, vector};
use dpg_operator::Block;
use dpg_prox::functions::{self, Groups};
use dpg_prox::{Abilities, Convex, Function, rules, sets};
use std::sync::{Arc, Condvar, Mutex};
use std::thread::{self, ThreadId};
use std::time::Duration;

/// The thread of each call, and a signal that another has been noted.
type Calls = Arc<(Mutex<Vec<ThreadId>>, Condvar)>;

/// The zero function of one number. Its prox fails on negative input.
struct Spy {
    cost: usize,
    thread_safe: bool,
    calls: Calls,
    /// Each call returns only when this many have begun.
    company: usize,
}

impl Convex for Spy {
    fn name(&self) -> &'static str {
        "spy"
    }

    fn dimension(&self) -> usize {
        1
    }

    fn abilities(&self) -> Abilities {
        Abilities::PROX | Abilities::THREAD_SAFE.when(self.thread_safe)
    }

    fn cost(&self) -> usize {
        self.cost
    }

    fn prox(&self, v: &[f64], _: f64, y: &mut [f64], _: &mut Workspace) -> Result<()> {
        let mut calls = self.calls.0.lock().unwrap();
        calls.push(thread::current().id());
        self.calls.1.notify_all();
        let alone = |calls: &mut Vec<ThreadId>| calls.len() < self.company;
        drop(self.calls.1.wait_timeout_while(calls, Duration::from_secs(30), alone));
        if v[0] < 0.0 {
            fail!(Numerical, "{}", v[0]);
        }
        y.copy_from_slice(v);
        Ok(())
    }
}

fn spies(
    count: usize,
    cost: usize,
    thread_safe: bool,
    company: usize,
) -> Result<(Vec<Function>, Calls)> {
    let calls = Calls::default();
    let spy = Function::new(Spy { cost, thread_safe, calls: calls.clone(), company })?;
    Ok((vec![spy; count], calls))
}

fn stayed(calls: &Calls) -> bool {
    calls.0.lock().unwrap().iter().all(|&id| id == thread::current().id())
}

fn prox(parts: &[Function], v: &[f64]) -> Result<Vec<f64>> {
    let mut y = vec![f64::NAN; v.len()];
    rules::separable_sum(parts)?.evaluator(&Threads::new(2)?)?.prox(v, 1.0, &mut y).map(|()| y)
}

#[test]
fn only_costly_thread_safe_blocks_leave_the_calling_thread() -> Result<()> {
    let (free, pinned) = (spies(70, 1 << 20, true, 2)?, spies(5, 1 << 20, false, 0)?);
    let v: Vec<f64> = (0..75).map(f64::from).collect();
    assert_eq!(prox(&[&free.0[..30], &pinned.0, &free.0[30..]].concat(), &v)?, v);
    assert!(!stayed(&free.1) && stayed(&pinned.1));
    assert_eq!((free.1.0.lock().unwrap().len(), pinned.1.0.lock().unwrap().len()), (70, 5));

    let cheap = spies(75, 10, true, 0)?;
    assert_eq!(prox(&cheap.0, &v)?, v);
    assert!(stayed(&cheap.1));
    Ok(())
}

#[test]
fn the_earliest_failing_block_is_reported() -> Result<()> {
    let v: Vec<f64> = (0..200).map(|k| f64::from(120 - k)).collect();
    assert_eq!(prox(&spies(200, 1 << 20, true, 0)?.0, &v).unwrap_err().to_string(), "-1");
    Ok(())
}

#[test]
fn spread_blocks_give_the_bits_of_one_thread() -> Result<()> {
    let (mut random, order, rows) = (Random::new(1), 20, 150);
    let (mut f, mut a) = (Vec::new(), Vec::new());
    for col in 0..6 {
        let n = order * order;
        f.push(rules::add_quadratic(sets::psd_cone(order, 0.0)?, &random.normals(n), 1.0)?);
        let operator = dpg_operator::dense(Dense::from_rows(rows, n, random.normals(rows * n))?)?;
        a.push(Block { row: 0, col, operator });
    }
    let problem = Problem::blocks(&f, &[functions::l1_norm(&vec![0.1; rows])?], &a)?;
    let mut points = Vec::new();
    for threads in [1, 3] {
        let mut settings = Settings::default();
        settings.threads = threads;
        let mut solver = Solver::new(&problem, &settings)?;
        assert_eq!(solver.solve()?, Status::Solved);
        points.push(solver.solution()?.x().to_vec());
    }
    assert!(points[0] == points[1]);
    Ok(())
}

#[test]
fn groups_are_cut_only_between_them() -> Result<()> {
    let (mut random, n) = (Random::new(2), 210_000);
    let v = random.normals(n);
    let uneven: Vec<usize> = [3, 4].repeat(n / 7);
    let layouts = [Groups::equal(n, 2)?, Groups::equal(n, 7)?, Groups::equal(n, n)?];
    for groups in layouts.into_iter().chain([Groups::ragged(n, &uneven)?]) {
        let weights: Vec<f64> = (0..groups.count()).map(|_| random.uniform(0.0, 3.0)).collect();
        let g = functions::group_l2_norm(groups, &weights)?;
        let (mut alone, mut spread) =
            (g.evaluator(&Threads::default())?, g.evaluator(&Threads::new(3)?)?);
        let [mut expected, mut y, mut z] = [(); 3].map(|()| vec![f64::NAN; n]);
        alone.prox(&v, 0.7, &mut expected)?;
        spread.decompose(&v, 0.7, &mut y, &mut z)?;
        assert!(vector::largest([&y, &expected], |[a, b]| a - b) < 1e-13);
        assert!(vector::largest([&v, &y, &z], |[v, y, z]| v - y - 0.7 * z) < 1e-13);
        assert!((spread.value(&v)? / alone.value(&v)? - 1.0).abs() < 1e-12);
    }
    Ok(())
}
