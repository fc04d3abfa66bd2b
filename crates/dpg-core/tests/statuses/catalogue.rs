//! The whole catalogue under the rules, in problems that are built around a solution.

use crate::campaign::{pick, seeds};
use crate::case::{largest, scaled, times, transposed_times};
use crate::table::{Draw, Row};
use crate::{functions, sets, spectral};
use dpg_core::{Method, Problem, Settings, Solver, Status};
use dpg_linalg::{Dense, Random, Result, Threads};
use dpg_prox::{Function, rules};

/// A function of the catalogue under up to two rules, and its name.
fn draw(rows: &[Row], random: &mut Random) -> Result<(Function, String)> {
    let row = &rows[random.below(rows.len())];
    let sizes: Vec<_> = row.sizes.iter().copied().filter(|&n| n > 0 && n < 9).collect();
    let size = if sizes.is_empty() { row.sizes[0] } else { pick(random, &sizes) };
    let mut f = (row.build)(&mut Draw::new(size, random.below(1 << 30) as u64, None))?;
    let mut name = row.name.to_string();
    for _ in 0..random.below(3) {
        let (data, factor) = (random.normals(f.dimension()), 10f64.powf(random.uniform(-1.0, 1.0)));
        let signed: Vec<_> = data.iter().map(|entry| factor.copysign(*entry)).collect();
        f = match random.below(6) {
            0 => rules::compose_diagonal(f, &vec![signed[0]; data.len()]),
            1 => rules::compose_orthogonal(f, dpg_operator::diagonal(&signed)?),
            2 => rules::scale(f, factor),
            3 => rules::add_quadratic(f, &data, factor),
            4 => rules::conjugate(f),
            _ => rules::moreau_envelope(f, factor),
        }?;
        name = format!("{}({name})", f.name());
    }
    Ok((f, name))
}

/// The prox at v + slope, and a subgradient there.
fn pair(f: &Function, v: &[f64], slope: &[f64]) -> Result<[Vec<f64>; 2]> {
    let sum: Vec<_> = v.iter().zip(slope).map(|(v, slope)| v + slope).collect();
    let [mut y, mut z] = [v.to_vec(), v.to_vec()];
    f.evaluator(&Threads::default())?.decompose(&sum, 1.0, &mut y, &mut z)?;
    Ok([y, z])
}

/// The status, and by how much a solved point misses the conditions of optimality.
fn solve(rows: &[Row], random: &mut Random) -> Result<(String, Status, f64)> {
    let ((f, f_name), (g, g_name)) = (draw(rows, random)?, draw(rows, random)?);
    let (n, m) = (f.dimension(), g.dimension());
    let a: Vec<_> = (0..m).map(|_| scaled(&random.normals(n), (n as f64).powf(-0.5))).collect();
    let [x, u] = pair(&f, &random.normals(n), &random.normals(n))?;
    let [y, z] = pair(&g, &random.normals(m), &random.normals(m))?;
    let tilt: Vec<_> = transposed_times(&a, &z, n).iter().zip(&u).map(|(a, u)| -a - u).collect();
    // With z = 0 a linear f would be left with a slope that is all rounding, and truly be unbounded.
    if largest(z.clone()) == 0.0
        && largest(pair(&f, &x, &random.normals(n))?[1].iter().zip(&u).map(|(a, b)| a - b)) < 1e-12
    {
        return solve(rows, random);
    }
    let offset: Vec<_> = times(&a, &x).iter().zip(&y).map(|(ax, y)| ax - y).collect();
    let (f, g) = (rules::add_linear(f, &tilt)?, rules::translate(g, &offset)?);
    let operator = dpg_operator::dense(Dense::from_rows(m, n, a.concat())?)?;
    let problem = Problem::new(f.clone(), g.clone(), operator)?;

    let mut settings = Settings::default();
    settings.max_iterations = 2000;
    if random.below(4) == 0 {
        let chosen = std::iter::repeat_with(|| pick(random, Method::ALL));
        for method in chosen {
            settings.method = method;
            if Solver::new(&problem, &settings).is_ok() {
                break;
            }
        }
    }
    let mut solver = Solver::new(&problem, &settings)?;
    let status = solver.solve()?;
    let (x, z) = (solver.solution()?.x(), solver.solution()?.z());
    let mut miss = 0.0;
    if status == Status::Solved {
        let (ax, u) = (times(&a, x), scaled(&transposed_times(&a, z, n), -1.0));
        let ([near_x, _], [near_y, _]) = (pair(&f, x, &u)?, pair(&g, &ax, z)?);
        let misses = near_x.iter().zip(x).chain(near_y.iter().zip(&ax)).map(|(a, b)| a - b);
        miss = largest(misses) / (1.0 + largest([x, z].concat()));
    }
    Ok((format!("{f_name} + {g_name}, {}", settings.method.name()), status, miss))
}

#[test]
fn no_status_is_false_in_the_catalogue() {
    let rows: Vec<_> =
        [functions::rows(), sets::rows(), spectral::rows()].into_iter().flatten().collect();
    let (mut faults, mut solved) = (0, 0);
    // At the last, Newton's steps grow until the prox of an affine set is all rounding.
    for seed in seeds().chain([5018013]) {
        let fault = match solve(&rows, &mut Random::new(seed)) {
            Ok((name, status, miss)) => {
                solved += usize::from(status == Status::Solved);
                // A gap of tol leaves x free to within its root.
                let is_false =
                    matches!(status, Status::Infeasible | Status::Unbounded) || !(miss <= 1e-3);
                is_false.then(|| format!("{name}: {status:?}, off by {miss:.1e}"))
            }
            Err(error) => Some(error.to_string()),
        };
        faults += usize::from(fault.inspect(|fault| println!("FALSE {seed}: {fault}")).is_some());
    }
    println!("the catalogue under the rules: {solved} of {} solved", seeds().count());
    assert_eq!(faults, 0, "false statuses");
    assert!(100 * (solved + 1) >= 90 * seeds().count());
}
