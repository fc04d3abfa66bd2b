//! Seeded problems of known truth, in all manner of units.
//!
//! `DPG_CAMPAIGN=0..10000` chooses the seeds. A single seed, as in `7..8`, also prints its log.

use crate::case::{Case, Form, Units, largest};
use crate::change::{Change, Disguise};
use crate::plant::{Family, Planted, plant, plant_up_to};
use dpg_core::{Control, Method, Monitor, Problem, Settings, Solution, Solver, Status};
use dpg_linalg::Random;
use dpg_prox::Function;
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

const TOL: f64 = 1e-6;
/// What a proof must reach in the planted units, where solutions have entries of about 1.
const LEAST_REACH: f64 = 1e3;

/// Which of the four factors vary.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Scaling {
    None,
    CostRowsAndSize,
    ColumnsToo,
}

pub struct Trial {
    pub family: Family,
    pub scaling: Scaling,
    pub planted: Planted,
    pub change: Change,
    /// The planted problem after the change, and by how much that moved x or the objective.
    stated: Case,
    shift: Vec<f64>,
    constant: f64,
    pub units: Units,
    pub form: Form,
    pub settings: Settings,
}

struct Printer(bool);

impl Monitor for Printer {
    fn wants_log(&self) -> bool {
        self.0
    }

    fn log(&mut self, line: &str) -> Control {
        println!("{line}");
        Control::Continue
    }
}

pub fn pick<T: Copy>(random: &mut Random, choices: &[T]) -> T {
    choices[random.below(choices.len())]
}

fn draw_units(case: &Case, scaling: Scaling, random: &mut Random) -> Units {
    let mut units = Units::plain(case);
    if scaling == Scaling::None {
        return units;
    }
    let [cost, size, rows] = [0; 3].map(|_| pick(random, &[0.0, 4.0, 8.0, 8.0]));
    let columns = pick(random, &[2.0, 4.0, 8.0]) * f64::from(scaling == Scaling::ColumnsToo);
    units.cost = 10f64.powf(cost * pick(random, &[-1.0, 1.0]));
    units.size = 10f64.powf(size * pick(random, &[-1.0, 0.0, 1.0]));
    for (_, range) in case.blocks().skip(case.kept) {
        units.rows[range].fill(10f64.powf(random.uniform(-rows, rows)));
    }
    units.columns.fill_with(|| 10f64.powf(random.uniform(-columns, columns)));
    units
}

impl Trial {
    pub fn new(seed: u64, mut change: Change) -> Self {
        use {Family::*, Status::*};
        let random = &mut Random::new(seed);
        let family = match random.below(4) {
            0 => pick(random, &[NormsAndCones, Conic, Intersection]),
            _ => pick(random, &[DefiniteQp, SingularQp, Lp]),
        };
        let truths = [Solved, Solved, Infeasible, Unbounded];
        let bounded = matches!(family, DefiniteQp | Intersection);
        let truth = pick(random, &truths[..4 - usize::from(bounded)]);
        let planted = match change {
            Change::Large => plant_up_to(300, family, truth, random),
            _ => plant(family, truth, random),
        };
        let (mut stated, n) = (planted.case.clone(), planted.case.q.len());
        let (mut shift, mut constant) = (vec![0.0; n], 0.0);
        match change {
            Change::Shift | Change::NewData => {
                let size = if change == Change::Shift {
                    pick(random, &[1e1, 1e2, 1e3, 1e4])
                } else {
                    pick(random, &[1e-3, 1.0])
                };
                let spread = pick(random, &[0.0, 1.0]);
                shift.fill_with(|| size * (1.0 + spread * random.normal()));
                stated = stated.shifted(&shift);
            }
            Change::Constant => constant = pick(random, &[-1e16, -1e6, 1e8, 1e16]),
            // The new entry could make the rows feasible, and has no place in a set that f keeps.
            Change::HugeCost if truth == Solved && stated.kept == 0 => {
                stated = stated.with_costly_entry(pick(random, &[1e6, 1e8, 1e12, 1e16]), random);
            }
            Change::HugeCost => change = Change::None,
            _ => {}
        }
        let form = match random.below(12) {
            _ if change == Change::NewData => Form::Callbacks,
            0 => Form::Callbacks,
            _ => pick(random, &[Form::Dense, Form::Sparse]),
        };
        // A set in f ties the columns together, and callbacks do not show them.
        let fixed_columns = planted.case.kept > 0 || form == Form::Callbacks;
        let scalings = [Scaling::None, Scaling::CostRowsAndSize, Scaling::ColumnsToo];
        let scaling = pick(random, &scalings[..3 - usize::from(fixed_columns)]);
        let units = draw_units(&stated, scaling, random);
        let mut settings = Settings::default();
        settings.max_iterations = 10_000;
        if random.below(5) == 0 {
            let problem = stated.in_units(&units).problem(form).unwrap();
            settings.max_iterations = 1000;
            loop {
                settings.method = pick(random, &Method::ALL[1..]);
                if Solver::new(&problem, &settings).is_ok() {
                    break;
                }
            }
        }
        Self { family, scaling, planted, change, stated, shift, constant, units, form, settings }
    }

    /// The solver after its solve, and what is wrong with its answer.
    pub fn run(&self, verbose: bool) -> (Solver, Option<String>) {
        let parts = |case: &Case| case.in_units(&self.units).parts(self.form).unwrap();
        let ((mut f, mut g, a), chosen) = (parts(&self.stated), Arc::new(AtomicUsize::new(0)));
        let constant = self.constant * self.units.cost * self.units.size.powi(2);
        let disguise = |choices| {
            Function::new(Disguise { choices, chosen: chosen.clone(), constant }).unwrap()
        };
        if self.change == Change::NewData {
            let (earlier_f, earlier_g, _) = parts(&self.planted.case);
            (f, g) = (disguise(vec![earlier_f, f]), disguise(vec![earlier_g, g]));
        } else if self.change == Change::Constant {
            f = disguise(vec![f]);
        }
        let mut solver = Solver::new(&Problem::new(f, g, a).unwrap(), &self.settings).unwrap();
        if self.change == Change::NewData {
            solver.solve().unwrap();
            chosen.store(1, Ordering::Relaxed);
        }
        let fault = match solver.solve_with(&mut Printer(verbose)) {
            Ok(_) => self.fault(solver.solution().unwrap()),
            Err(error) => Some(error.to_string()),
        };
        (solver, fault)
    }

    fn fault(&self, solution: Solution) -> Option<String> {
        let (Planted { case, truth, x: best }, units) = (&self.planted, &self.units);
        let (status, given) = (solution.status(), self.stated.in_units(units));
        let x: Vec<_> = units
            .planted_x(solution.x())
            .iter()
            .zip(&self.shift)
            .map(|(x, shift)| x - shift)
            .collect();
        let mut z = units.planted_z(solution.z());
        z.truncate(z.len() - usize::from(self.change == Change::HugeCost));
        let opaque = self.form == Form::Callbacks;
        let proof = solution.certificate().unwrap_or_default();
        // Each is a share of what is allowed. The tolerance binds in the user's units, and no
        // choice of units may make an answer plainly wrong in the planted ones.
        let shares = match status {
            // The rows of a shifted x are held to a share of their new size, which can exceed the margin.
            Status::Solved | Status::Unbounded
                if self.change == Change::Shift && *truth == Status::Infeasible =>
            {
                vec![
                    given.infeasibility(solution.x(), opaque) / (2.0 * TOL),
                    case.infeasibility(&x, false) / self.leeway(),
                ]
            }
            Status::Solved | Status::Infeasible | Status::Unbounded if status != *truth => {
                return Some(format!("{status:?} is false"));
            }
            Status::Solved => vec![
                given.infeasibility(solution.x(), opaque) / (2.0 * TOL),
                given.nonstationarity(solution.x(), solution.z()) / (4.0 * TOL),
                case.infeasibility(&x, false) / self.leeway(),
                f64::from(case.has_cost()) * case.nonstationarity(&x, &z) / self.leeway(),
                case.suboptimality(&x, best) / self.leeway(),
            ],
            Status::Infeasible => {
                vec![LEAST_REACH / case.farkas_reach(&units.planted_z(proof)).max(0.0)]
            }
            Status::Unbounded => vec![
                LEAST_REACH / case.ray_reach(&units.planted_x(proof)).max(0.0),
                given.infeasibility(solution.x(), opaque) / (2.0 * TOL),
            ],
            _ => vec![],
        };
        (largest(shares.clone()) > 1.0).then(|| format!("{status:?} misses by {shares:.1?}"))
    }

    fn leeway(&self) -> f64 {
        // The rows of a shifted x are held to a share of their new size.
        let allowed: f64 = if self.scaling == Scaling::ColumnsToo { 1e3 } else { 1e2 };
        TOL * allowed.max(10.0 * largest(self.shift.clone()))
    }

    pub fn describe(&self, seed: u64) -> String {
        let Self { family, scaling, planted: Planted { case, truth, .. }, units, form, .. } = self;
        let (n, m, method) = (case.q.len(), case.a.len(), self.settings.method.name());
        let [rows, columns] = [&units.rows, &units.columns]
            .map(|factors| largest(factors.iter().map(|factor| factor.log10())));
        format!(
            "{seed}: {truth:?} {family:?} {m}x{n} {form:?} {method} {:?} cost {:.0e} size \
             {:.0e} rows 1e±{rows:.0} columns 1e±{columns:.0}",
            (self.change, scaling),
            units.cost,
            units.size
        )
    }
}

pub fn seeds() -> Range<u64> {
    let range = std::env::var("DPG_CAMPAIGN").unwrap_or("0..800".into());
    let (first, end) = range.split_once("..").expect("DPG_CAMPAIGN is FIRST..END");
    first.parse().unwrap()..end.parse().unwrap()
}

#[test]
fn no_status_is_false() {
    let seeds = seeds();
    let (mut faults, mut tally) = (0, BTreeMap::<String, [[usize; 2]; 3]>::new());
    for seed in seeds.clone() {
        let trial = Trial::new(seed, Change::of_seed(seed));
        let (solver, fault) = trial.run(seeds.end == seeds.start + 1);
        let truth = trial.planted.truth;
        let found = solver.solution().is_ok_and(|solution| solution.status() == truth);
        let group = match (trial.settings.method, trial.form, trial.change) {
            (Method::Auto, Form::Callbacks, Change::NewData) => "callbacks with new data".into(),
            (Method::Auto, Form::Callbacks, _) => "callbacks".into(),
            (Method::Auto, _, Change::None) => format!("{:?}, {}", trial.family, truth.name()),
            (Method::Auto, _, change) => format!("{change:?}"),
            _ => "a chosen method".into(),
        };
        if let Some(fault) = &fault {
            let method = solver.solution().map_or("", |solution| solution.report().method.name());
            println!("FALSE {}: {fault} ({method})", trial.describe(seed));
        } else if !found && trial.settings.method == Method::Auto {
            println!("undecided {}", trial.describe(seed));
        }
        faults += usize::from(fault.is_some());
        let counts = &mut tally.entry(group).or_default()[trial.scaling as usize];
        *counts = [counts[0] + usize::from(found), counts[1] + 1];
    }
    println!(
        "[decided, tried] when well scaled; with cost, rows and size scaled; with columns too"
    );
    tally.iter().for_each(|(group, counts)| println!("{group:30} {counts:4?}"));
    assert_eq!(faults, 0, "false statuses");
    // A solver that never decided would never be wrong.
    for (group, counts) in &tally {
        let [decided, tried] = [0, 1].map(|k| counts.iter().map(|count| count[k]).sum::<usize>());
        let percent = match group.as_str() {
            "a chosen method" => 65,
            group if group.starts_with("callbacks") => 85,
            _ => 90,
        };
        assert!(
            100 * (decided + 2) >= percent * tried,
            "{group}: {decided} of {tried} are decided"
        );
    }
}

#[test]
fn problems_that_once_had_a_false_status_do_not() {
    let changed = [
        18, 458, 1474, 3921, 35906, 139544, 210993, 2006922, 5000890, 5001160, 5003409, 5003905,
        5004449, 5006200, 5006464, 5007200, 5008218, 5009912, 5010698, 5011818, 5012121, 5013169,
        5014970, 5015442, 5017025, 5017714, 5018410, 5018633, 5022216, 5023008, 5024362, 5025746,
        5028090, 5028385, 5028833, 5029698, 5039771, 5044696,
    ];
    let changed = changed.map(|seed| (seed, Change::of_seed(seed)));
    let plain = [210993, 2006922].map(|seed| (seed, Change::None));
    for (seed, change) in changed.into_iter().chain(plain) {
        let trial = Trial::new(seed, change);
        let (solver, fault) = trial.run(false);
        assert_eq!(fault, None, "{}", trial.describe(seed));
        let status = solver.solution().unwrap().status();
        assert!(change != Change::None || status == trial.planted.truth, "{seed}: {status:?}");
    }
}
