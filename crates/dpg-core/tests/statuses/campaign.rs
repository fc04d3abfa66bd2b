//! Seeded problems of known truth, in all manner of units.
//!
//! `DPG_CAMPAIGN=0..10000` chooses the seeds. A single seed, as in `7..8`, also prints its log.

use crate::case::{Form, Units, largest};
use crate::plant::{Family, Planted, plant};
use dpg_core::{Control, Method, Monitor, Settings, Solution, Solver, Status};
use dpg_linalg::Random;
use std::collections::BTreeMap;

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

fn pick<T: Copy>(random: &mut Random, choices: &[T]) -> T {
    choices[random.below(choices.len())]
}

fn draw_units(planted: &Planted, scaling: Scaling, random: &mut Random) -> Units {
    let (case, mut units) = (&planted.case, Units::plain(&planted.case));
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
    pub fn new(seed: u64) -> Self {
        use {Family::*, Status::*};
        let random = &mut Random::new(seed);
        let family = match random.below(4) {
            0 => pick(random, &[NormsAndCones, Conic, Intersection]),
            _ => pick(random, &[DefiniteQp, SingularQp, Lp]),
        };
        let truths = [Solved, Solved, Infeasible, Unbounded];
        let bounded = matches!(family, DefiniteQp | Intersection);
        let truth = pick(random, &truths[..4 - usize::from(bounded)]);
        let planted = plant(family, truth, random);
        let form = match random.below(12) {
            0 => Form::Callbacks,
            _ => pick(random, &[Form::Dense, Form::Sparse]),
        };
        // A set in f ties the columns together, and callbacks do not show them.
        let fixed_columns = planted.case.kept > 0 || form == Form::Callbacks;
        let scalings = [Scaling::None, Scaling::CostRowsAndSize, Scaling::ColumnsToo];
        let scaling = pick(random, &scalings[..3 - usize::from(fixed_columns)]);
        let units = draw_units(&planted, scaling, random);
        let mut settings = Settings::default();
        settings.max_iterations = 10_000;
        if random.below(5) == 0 {
            let problem = planted.case.in_units(&units).problem(form).unwrap();
            settings.max_iterations = 1000;
            loop {
                settings.method = pick(random, &Method::ALL[1..]);
                if Solver::new(&problem, &settings).is_ok() {
                    break;
                }
            }
        }
        Self { family, scaling, planted, units, form, settings }
    }

    /// The solver after its solve, and what is wrong with its answer.
    pub fn run(&self, verbose: bool) -> (Solver, Option<String>) {
        let problem = self.planted.case.in_units(&self.units).problem(self.form).unwrap();
        let mut solver = Solver::new(&problem, &self.settings).unwrap();
        let fault = match solver.solve_with(&mut Printer(verbose)) {
            Ok(_) => self.fault(solver.solution().unwrap()),
            Err(error) => Some(error.to_string()),
        };
        (solver, fault)
    }

    fn fault(&self, solution: Solution) -> Option<String> {
        let (Planted { case, truth, x: best }, units) = (&self.planted, &self.units);
        let (status, given) = (solution.status(), case.in_units(units));
        let (x, z) = (units.planted_x(solution.x()), units.planted_z(solution.z()));
        let opaque = self.form == Form::Callbacks;
        let proof = solution.certificate().unwrap_or_default();
        // Each is a share of what is allowed. The tolerance binds in the user's units, and no
        // choice of units may make an answer plainly wrong in the planted ones.
        let shares = match status {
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
        TOL * if self.scaling == Scaling::ColumnsToo { 1e3 } else { 1e2 }
    }

    pub fn describe(&self, seed: u64) -> String {
        let Self { family, scaling, planted: Planted { case, truth, .. }, units, form, .. } = self;
        let (n, m, method) = (case.q.len(), case.a.len(), self.settings.method.name());
        let [rows, columns] = [&units.rows, &units.columns]
            .map(|factors| largest(factors.iter().map(|factor| factor.log10())));
        format!(
            "{seed}: {truth:?} {family:?} {m}x{n} {form:?} {method} {scaling:?} cost {:.0e} size \
             {:.0e} rows 1e±{rows:.0} columns 1e±{columns:.0}",
            units.cost, units.size
        )
    }
}

#[test]
fn no_status_is_false() {
    let range = std::env::var("DPG_CAMPAIGN").unwrap_or("0..400".into());
    let (first, end) = range.split_once("..").expect("DPG_CAMPAIGN is FIRST..END");
    let seeds = first.parse::<u64>().unwrap()..end.parse().unwrap();
    let (mut faults, mut tally) = (0, BTreeMap::<String, [[usize; 2]; 3]>::new());
    for seed in seeds.clone() {
        let trial = Trial::new(seed);
        let (solver, fault) = trial.run(seeds.end == seeds.start + 1);
        let truth = trial.planted.truth;
        let found = solver.solution().is_ok_and(|solution| solution.status() == truth);
        let group = match (trial.settings.method, trial.form) {
            (Method::Auto, Form::Callbacks) => "callbacks".into(),
            (Method::Auto, _) => format!("{:?}", trial.family),
            _ => "a chosen method".into(),
        };
        if let Some(fault) = &fault {
            let method = solver.solution().map_or("", |solution| solution.report().method.name());
            println!("FALSE {}: {fault} ({method})", trial.describe(seed));
        } else if !found && trial.settings.method == Method::Auto {
            println!("undecided {}", trial.describe(seed));
        }
        faults += usize::from(fault.is_some());
        let counts = &mut tally.entry(format!("{group}, {}", truth.name())).or_default()
            [trial.scaling as usize];
        *counts = [counts[0] + usize::from(found), counts[1] + 1];
    }
    println!(
        "[decided, tried] when well scaled; with cost, rows and size scaled; with columns too"
    );
    tally.iter().for_each(|(group, counts)| println!("{group:30} {counts:4?}"));
    assert_eq!(faults, 0, "false statuses");
    // A solver that never decided would never be wrong.
    let explicit = tally.iter().filter(|(group, _)| group.starts_with(char::is_uppercase));
    let undecided: usize =
        explicit.flat_map(|(_, counts)| counts).map(|[yes, all]| all - yes).sum();
    assert!(undecided <= 1 + seeds.count() / 25, "{undecided} are undecided under auto");
}
