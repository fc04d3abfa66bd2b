//! The properties of every row: those of `verify_function`, and the further promises of the
//! catalogue about allocation, updates, domains and directions of recession.

use crate::allocations::counted;
use crate::table::{Draw, Row, Updatable};
use dpg_linalg::vector::{dot, max_abs, norm};
use dpg_linalg::{Random, Tangent, Threads};
use dpg_prox::facets::JacobianProduct;
use dpg_prox::{Abilities, Evaluator, Function, Steps, verify_function};

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

macro_rules! ensure {
    ($holds:expr, $($message:tt)+) => {
        if !$holds {
            return Err(format!($($message)+).into());
        }
    };
}

/// Reports the first failure of every row. `SEEDS=count` in the environment tries more seeds.
pub fn run(rows: Vec<Row>) {
    let wanted = std::env::var("ROW").unwrap_or_default();
    let seeds = std::env::var("SEEDS").map_or(3, |count| count.parse().unwrap());
    let first_failure = |row: &Row| {
        let mut cases = row.sizes.iter().flat_map(|&n| (0..seeds).map(move |seed| (n, seed)));
        cases.find_map(|(n, seed)| {
            let error = check(row, n, 1000 * seed + n as u64).err()?;
            Some(format!("{} (n = {n}, seed {seed}): {error}", row.name))
        })
    };
    let failures: Vec<_> =
        rows.iter().filter(|row| row.name.contains(&wanted)).filter_map(first_failure).collect();
    assert!(failures.is_empty(), "\n{}", failures.join("\n"));
}

fn check(row: &Row, n: usize, seed: u64) -> Outcome {
    let mut draw = Draw::new(n, seed, None);
    let function = (row.build)(&mut draw)?;
    verify_function(&function, seed)?;
    let original = fingerprint(&mut evaluator(&function)?)?;
    check_domain(&function, &mut draw.random)?;
    check_recession(&function, &mut draw.random)?;
    check_derivatives(&function, &mut draw.random)?;
    for index in 0..draw.updatables.len() {
        let mut altered = Draw::new(n, seed, Some(index));
        let fresh = (row.build)(&mut altered)?;
        check_update(&function, &altered.updatables[index], &fresh)?;
    }
    let again = fingerprint(&mut evaluator(&function)?)?;
    ensure!(again == original, "a second evaluation, after updates of copies, gives other bits");
    Ok(())
}

fn evaluator(function: &Function) -> Outcome<Evaluator> {
    Ok(function.private_copy()?.evaluator(&Threads::default())?)
}

fn difference(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

/// The outputs of every operation on fixed inputs. None of them may allocate.
fn fingerprint(f: &mut Evaluator) -> Outcome<Vec<f64>> {
    let (n, abilities) = (f.function().dimension(), f.function().abilities());
    let has = |ability| abilities.contains(ability);
    let (v, steps) = (Random::new(7).normals(n), vec![0.2; n]);
    let (mut y, mut z) = (v.clone(), vec![0.0; n]);
    let mut all = Vec::with_capacity(9 * n + 8);
    let (outcome, allocations) = counted(|| -> dpg_linalg::Result<()> {
        if has(Abilities::GRADIENT) {
            f.gradient(&v, &mut z)?;
            all.extend(&z);
        }
        if has(Abilities::ARGMIN) {
            f.argmin(&v, &mut y)?;
            all.extend(&y);
        }
        if has(Abilities::PROX) {
            f.prox(&v, 3.0, &mut y)?;
            all.extend(&y);
            f.decompose_groups(0, &v, &steps, (&mut y, &mut z))?;
            all.extend(&z);
            f.decompose(&v, 0.7, &mut y, &mut z)?;
            all.extend(y.iter().chain(&z));
        }
        if has(Abilities::VALUE) && f.contains(&y)? {
            all.push(f.value(&y)?);
        }
        if has(Abilities::CONJUGATE_VALUE) && f.conjugate_contains(&z)? {
            all.push(f.conjugate_value(&z)?);
        }
        if has(Abilities::PIECEWISE) {
            f.function().write_linear(&mut y);
            all.extend(&y);
        }
        f.project_on_domain(&v, &mut y)?;
        all.extend(&y);
        f.recession(&v, &mut y)?;
        all.extend(&y);
        Ok(())
    });
    outcome?;
    ensure!(allocations == 0, "{allocations} allocations after set-up");
    Ok(all)
}

/// An update allocates nothing and equals a fresh construction; a refused one changes nothing.
fn check_update(function: &Function, new: &Updatable, fresh: &Function) -> Outcome {
    let mut f = Evaluator::new(function.private_copy()?, &Threads::default())?;
    fingerprint(&mut f)?;
    let update = (new.setter)(&new.values);
    let (outcome, allocations) = counted(|| f.update_block(new.block, update));
    outcome?;
    ensure!(allocations == 0, "{allocations} allocations in {update:?}");

    let mut invalid = vec![vec![1.0; new.values.len() + 2]];
    if let Some((_, rest)) = new.values.split_last() {
        invalid.push(rest.iter().map(|v| v + 1.0).chain([f64::NAN]).collect());
    }
    for values in &invalid {
        let update = (new.setter)(values);
        ensure!(f.update_block(new.block, update).is_err(), "{update:?} is accepted");
    }
    let (updated, expected) = (fingerprint(&mut f)?, fingerprint(&mut evaluator(fresh)?)?);
    let gap = max_abs(&difference(&updated, &expected));
    ensure!(
        updated.len() == expected.len() && gap <= 1e-9 * (1.0 + max_abs(&expected)),
        "after {update:?} the function is {gap:e} from a fresh one"
    );
    Ok(verify_function(f.function(), 1)?)
}

/// A point of the domain with a slope there, if the function can give one.
fn tangent(f: &mut Evaluator, random: &mut Random) -> Outcome<Option<(Vec<f64>, Vec<f64>)>> {
    let v = random.normals(f.function().dimension());
    let (mut x, mut z) = (v.clone(), v.clone());
    if f.function().has(Abilities::PROX) {
        f.decompose(&v, 1.0, &mut x, &mut z)?;
    } else if f.function().has(Abilities::ARGMIN) {
        f.argmin(&v.iter().map(|z| -z).collect::<Vec<_>>(), &mut x)?;
    } else {
        return Ok(None);
    }
    Ok(Some((x, z)))
}

/// `project_on_domain` fixes the domain, and its residual separates the input from the domain.
fn check_domain(function: &Function, random: &mut Random) -> Outcome {
    let (mut f, n) = (evaluator(function)?, function.dimension());
    for _ in 0..4 {
        let Some((x, _)) = tangent(&mut f, random)? else { break };
        let (v, mut nearest) = (random.normals(n), vec![f64::NAN; n]);
        f.project_on_domain(&x, &mut nearest)?;
        let moved = norm(&difference(&nearest, &x));
        ensure!(moved <= 1e-8 * (1.0 + norm(&x)), "project_on_domain moves a member by {moved:e}");
        nearest.fill(f64::NAN);
        f.project_on_domain(&v, &mut nearest)?;
        let angle = dot(&difference(&v, &nearest), &difference(&x, &nearest));
        ensure!(angle <= 1e-8 * (1.0 + dot(&x, &x)), "project_on_domain cuts off a member");
        if let Some(support) = f.bounded_support(&v)? {
            f.project_on_domain(&v.iter().map(|v| 1e9 * v).collect::<Vec<_>>(), &mut nearest)?;
            let reached = dot(&v, &nearest);
            ensure!((support - reached).abs() <= 1e-6, "the support is {support}, not {reached}");
        }
    }
    Ok(())
}

/// Along a direction with no excess the domain never ends, and the slope bounds the growth.
fn check_recession(function: &Function, random: &mut Random) -> Outcome {
    let (mut f, n) = (evaluator(function)?, function.dimension());
    let shapes: [fn(f64) -> f64; 5] = [|d| d, f64::abs, |d| -d.abs(), |_| 1.0, |_| 0.0];
    for shape in shapes {
        let Some((x, z)) = tangent(&mut f, random)? else { break };
        let mut direction: Vec<_> = random.normals(n).into_iter().map(shape).collect();
        // The second round tries what the first has left after its excess.
        for _ in 0..2 {
            let mut excess = vec![f64::NAN; n];
            let slope = f.recession(&direction, &mut excess)?;
            ensure!(!slope.is_nan() && max_abs(&excess).is_finite(), "recession gives NaN");
            if slope.is_finite() && max_abs(&excess) <= 1e-13 {
                let error = 1e-8 * (1.0 + slope.abs() + norm(&z));
                ensure!(dot(&z, &direction) <= slope + error, "a slope exceeds that of recession");
                if function.has(Abilities::VALUE) {
                    let far: Vec<_> =
                        x.iter().zip(&direction).map(|(x, d)| x + 100.0 * d).collect();
                    let growth = (f.extended_value(&far)? - f.value(&x)?) / 100.0;
                    ensure!(
                        growth <= slope + error,
                        "it grows by {growth}; recession says {slope}"
                    );
                }
            }
            direction = difference(&direction, &excess);
        }
    }
    Ok(())
}

/// The derivatives of the prox and of `argmin` match central differences, on all places and on few.
fn check_derivatives(function: &Function, random: &mut Random) -> Outcome {
    const STEP: f64 = 0.7;
    const SHIFT: f64 = 1e-6;
    let (mut f, n) = (evaluator(function)?, function.dimension());
    let lacks = |offered, derivative| function.has(offered) && !function.has(derivative);
    ensure!(!lacks(Abilities::PROX, Abilities::PROX_DERIVATIVE), "its prox has no derivative");
    let continuous = Abilities::ARGMIN | Abilities::STRONGLY_CONVEX | Abilities::PROX;
    // The conjugate of an affine function has a constant argmin.
    let exempt = function.name() == "conjugate";
    ensure!(
        exempt || !lacks(continuous, Abilities::ARGMIN_DERIVATIVE),
        "its argmin has no derivative"
    );
    let abilities = [Abilities::PROX_DERIVATIVE, Abilities::ARGMIN_DERIVATIVE];
    for ability in abilities.into_iter().filter(|&ability| function.has(ability)) {
        let of_prox = ability == Abilities::PROX_DERIVATIVE;
        for rarity in [1, 2, 25] {
            let places: Vec<_> = (0..n as u32).filter(|_| random.below(rarity) == 0).collect();
            let (v, direction) = (random.normals(n), random.normals(places.len()));
            let tangent = Tangent::new(&places, &direction);
            let mut at = |shift: f64| {
                let (mut moved, mut y) = (v.clone(), v.clone());
                tangent.entries().for_each(|(i, d)| moved[i] += shift * d);
                if of_prox { f.prox(&moved, STEP, &mut y) } else { f.argmin(&moved, &mut y) }
                    .map(|()| y)
            };
            let (ahead, behind, _) = (at(SHIFT)?, at(-SHIFT)?, at(0.0)?);
            let mut out = vec![f64::NAN; places.len()];
            let product = JacobianProduct { tangent, out: &mut out };
            let (outcome, allocations) = counted(|| match of_prox {
                true => f.prox_derivative(&v, Steps::Uniform(STEP), product),
                false => f.argmin_derivative(&v, product),
            });
            outcome?;
            ensure!(allocations == 0, "{allocations} allocations in {ability:?}");
            for ((i, _), slope) in tangent.entries().zip(out) {
                let secant = (ahead[i] - behind[i]) / (2.0 * SHIFT);
                ensure!(
                    (slope - secant).abs() < 1e-5 * (1.0 + secant.abs() + 1e-4 * ahead[i].abs()),
                    "{ability:?} is {slope}, not {secant}"
                );
            }
        }
    }
    Ok(())
}
