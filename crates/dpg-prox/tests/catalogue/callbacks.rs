//! `verify_function` and `verify_operator` pass right callbacks, and name the fault in wrong ones.

use dpg_linalg::{Error, Result, Workspace};
use dpg_operator::{LinearMap, Operator};
use dpg_prox::{Abilities, Convex, Function, verify_function, verify_operator};

const N: usize = 20;

/// A user's function, written entry by entry.
#[derive(Clone, Copy, Default)]
struct Own {
    prox: Option<fn(f64, f64) -> f64>,
    argmin: Option<fn(f64) -> f64>,
    gradient: Option<fn(f64) -> f64>,
    value: Option<fn(f64) -> f64>,
    conjugate: Option<fn(f64) -> f64>,
    strong_convexity: f64,
    smoothness: Option<f64>,
    is_set: bool,
    /// How many entries at the end are left unwritten.
    skipped: usize,
}

impl Own {
    fn write(&self, input: &[f64], out: &mut [f64], entry: impl Fn(f64) -> f64) -> Result<()> {
        (0..N - self.skipped).for_each(|i| out[i] = entry(input[i]));
        Ok(())
    }
}

impl Convex for Own {
    fn name(&self) -> &'static str {
        "own"
    }

    fn dimension(&self) -> usize {
        N
    }

    fn abilities(&self) -> Abilities {
        Abilities::PROX.when(self.prox.is_some())
            | Abilities::ARGMIN.when(self.argmin.is_some())
            | Abilities::GRADIENT.when(self.gradient.is_some())
            | Abilities::VALUE.when(self.value.is_some())
            | Abilities::CONJUGATE_VALUE.when(self.conjugate.is_some())
            | Abilities::SET.when(self.is_set)
    }

    fn value(&self, x: &[f64], _: &mut Workspace) -> Result<f64> {
        Ok(x.iter().copied().map(self.value.unwrap()).sum())
    }

    fn conjugate_value(&self, z: &[f64], _: &mut Workspace) -> Result<f64> {
        Ok(z.iter().copied().map(self.conjugate.unwrap()).sum())
    }

    fn prox(&self, v: &[f64], step: f64, y: &mut [f64], _: &mut Workspace) -> Result<()> {
        self.write(v, y, |v| self.prox.unwrap()(v, step))
    }

    fn argmin(&self, c: &[f64], x: &mut [f64], _: &mut Workspace) -> Result<()> {
        self.write(c, x, self.argmin.unwrap())
    }

    fn gradient(&self, x: &[f64], out: &mut [f64], _: &mut Workspace) -> Result<()> {
        self.write(x, out, self.gradient.unwrap())
    }

    fn strong_convexity(&self) -> f64 {
        self.strong_convexity
    }

    fn smoothness(&self) -> f64 {
        self.smoothness.unwrap_or(f64::INFINITY)
    }
}

/// The operations of Σ(xᵢ − 1)² whose bits are set in `subset`, with its exact moduli.
fn parabola(subset: u32) -> Own {
    let has = |bit: u32| subset & bit != 0;
    Own {
        prox: has(PROX).then_some(|v, t| (v + 2.0 * t) / (1.0 + 2.0 * t)),
        argmin: has(ARGMIN).then_some(|c| 1.0 - 0.5 * c),
        gradient: has(GRADIENT).then_some(|x| 2.0 * (x - 1.0)),
        value: has(VALUE).then_some(|x| (x - 1.0) * (x - 1.0)),
        conjugate: has(CONJUGATE).then_some(|z| z + 0.25 * z * z),
        strong_convexity: 2.0,
        smoothness: Some(2.0),
        ..Own::default()
    }
}

const PROX: u32 = 1;
const ARGMIN: u32 = 2;
const GRADIENT: u32 = 4;
const VALUE: u32 = 8;
const CONJUGATE: u32 = 16;

fn soft(v: f64, level: f64) -> f64 {
    (v.abs() - level).max(0.0).copysign(v)
}

fn prox_alone(prox: fn(f64, f64) -> f64) -> Own {
    Own { prox: Some(prox), ..Own::default() }
}

fn assert_fault(verify: impl Fn(u64) -> Result<()>, expected: &str) {
    for seed in 0..5 {
        match verify(seed) {
            Err(Error::CallbackOutput(message)) if message.contains(expected) => {}
            other => panic!("{other:?}; expected {expected}"),
        }
    }
}

#[test]
fn right_functions_pass_with_any_subset_of_abilities() {
    let others = [
        prox_alone(soft),
        Own { value: Some(f64::abs), ..prox_alone(soft) },
        Own { is_set: true, ..prox_alone(|v, _| v.clamp(-1.0, 2.0)) },
        // A linear program over a box: its argmin jumps.
        Own { argmin: Some(|c| -c.signum()), conjugate: Some(f64::abs), ..Own::default() },
        // Accurate to 1e-10 only, as from an inner iteration.
        prox_alone(|v, t| soft(v, t) + 1e-10 * (1e6 * v).sin()),
    ];
    for own in (0..32).map(parabola).chain(others) {
        (0..5).for_each(|seed| verify_function(&Function::new(own).unwrap(), seed).unwrap());
    }
}

#[test]
fn wrong_functions_are_told_their_fault() {
    for (own, expected) in [
        (prox_alone(|v, t| soft(v, 1.0 / t)), "uses 1/step"),
        (prox_alone(|v, t| v / (1.0 + 1.0 / t)), "uses 1/step"),
        (prox_alone(|v, _| soft(v, 1.0)), "the step is ignored"),
        (prox_alone(|v, t| soft(v, t * t)), "a wrong step"),
        (prox_alone(|v, t| soft(v, -t)), "a wrong sign"),
        (prox_alone(|v, t| -soft(v, t)), "a wrong sign"),
        (prox_alone(|v, t| if v * v > 2.0 * t { v } else { 0.0 }), "not convex"),
        (Own { is_set: true, ..prox_alone(soft) }, "no projection"),
        (Own { value: Some(f64::abs), ..prox_alone(|v, t| soft(v, 1.05 * t)) }, "wrong factor"),
        (Own { value: Some(|x| x), ..prox_alone(|v, t| v + t) }, "a wrong sign"),
        (Own { argmin: Some(|c| 1.0 + 0.5 * c), ..parabola(0) }, "a wrong sign"),
        (Own { argmin: Some(|c| -1.0 - 0.5 * c), ..parabola(VALUE) }, "does not fit value"),
        (Own { argmin: Some(|c| -0.5 * c), ..parabola(PROX) }, "different functions"),
        (Own { argmin: Some(|c| -0.5 * c), ..parabola(GRADIENT) }, "the gradient at argmin"),
        (Own { gradient: Some(|x| 2.0 * (1.0 - x)), ..parabola(0) }, "gradient is not monotone"),
        (Own { value: Some(|x| -x * x), ..parabola(0) }, "above a chord"),
        (Own { value: Some(|_| f64::NAN), ..parabola(PROX) }, "value gave NaN"),
        (Own { conjugate: Some(|z| 0.25 * z * z - z), ..parabola(ARGMIN) }, "Fenchel-Young"),
        (Own { conjugate: Some(|z| (1.0 + 0.5 * z).powi(2)), ..parabola(31) }, "Fenchel-Young"),
        (
            Own { value: Some(f64::abs), conjugate: Some(|_| 0.0), ..prox_alone(soft) },
            "too loosely",
        ),
        (Own { strong_convexity: 2.01, ..parabola(ARGMIN) }, "strong convexity 2.01 is too large"),
        (Own { strong_convexity: 2.01, ..parabola(PROX) }, "strong convexity 2.01 is too large"),
        (Own { smoothness: Some(1.99), ..parabola(GRADIENT) }, "smoothness 1.99 is too small"),
        (Own { skipped: 1, ..parabola(PROX) }, "entry 19; likely the entry is left unwritten"),
        (Own { skipped: 1, ..parabola(ARGMIN) }, "argmin gave NaN in entry 19"),
        (Own { skipped: 2, ..parabola(GRADIENT) }, "gradient gave NaN in entry 18"),
    ] {
        assert_fault(|seed| verify_function(&Function::new(own)?, seed), expected);
    }
}

/// A function of the catalogue, with a stated modulus in place of its own.
struct Claimed(Function, f64);

impl Convex for Claimed {
    fn name(&self) -> &'static str {
        "claimed"
    }

    fn dimension(&self) -> usize {
        self.0.dimension()
    }

    fn abilities(&self) -> Abilities {
        Abilities::ARGMIN
    }

    fn argmin(&self, c: &[f64], x: &mut [f64], work: &mut Workspace) -> Result<()> {
        self.0.argmin(c, x, work)
    }

    fn strong_convexity(&self) -> f64 {
        self.1
    }
}

#[test]
fn one_flat_direction_among_many_is_found() {
    let mut curvatures = vec![2.0; 1000];
    curvatures[617] = 1.0;
    let f = dpg_prox::functions::squared_l2_norm(&curvatures).unwrap();
    let verify =
        |modulus, seed| verify_function(&Function::new(Claimed(f.clone(), modulus))?, seed);
    verify(1.0, 0).unwrap();
    assert_fault(|seed| verify(1.05, seed), "is too large");
}

type Product = fn(&[f64], &mut [f64]);

/// A user's first differences, from N numbers to N − 1.
#[derive(Clone, Copy)]
struct Differences {
    apply: Product,
    adjoint: Product,
    norm: Option<f64>,
}

impl LinearMap for Differences {
    fn name(&self) -> &'static str {
        "own"
    }

    fn rows(&self) -> usize {
        N - 1
    }

    fn cols(&self) -> usize {
        N
    }

    fn apply(&self, x: &[f64], y: &mut [f64], _: &mut Workspace) -> Result<()> {
        (self.apply)(x, y);
        Ok(())
    }

    fn apply_adjoint(&self, z: &[f64], x: &mut [f64], _: &mut Workspace) -> Result<()> {
        (self.adjoint)(z, x);
        Ok(())
    }

    fn norm_bound(&self) -> Option<f64> {
        self.norm
    }
}

fn forward(x: &[f64], y: &mut [f64], entry: fn(f64) -> f64) {
    (0..y.len()).for_each(|i| y[i] = entry(x[i + 1] - x[i]));
}

/// Adds factor·A'z to x, which is first set to `start` if there is one.
fn backward(z: &[f64], x: &mut [f64], start: Option<f64>, factor: f64) {
    start.inspect(|&start| x.fill(start));
    for (i, z) in z.iter().enumerate() {
        x[i] -= factor * z;
        x[i + 1] += factor * z;
    }
}

#[test]
fn wrong_operators_are_told_their_fault() {
    let right = Differences {
        apply: |x, y| forward(x, y, |d| d),
        adjoint: |z, x| backward(z, x, Some(0.0), 1.0),
        norm: Some(2.0),
    };
    verify_operator(&Operator::new(right).unwrap(), 0).unwrap();
    verify_operator(&Operator::new(Differences { norm: None, ..right }).unwrap(), 0).unwrap();
    let with_apply = |apply| Differences { apply, ..right };
    let with_adjoint = |adjoint| Differences { adjoint, ..right };
    for (own, expected) in [
        (with_adjoint(|z, x| backward(z, x, Some(0.0), -1.0)), "likely a wrong sign"),
        (with_adjoint(|z, x| backward(z, x, Some(0.0), 1.001)), "wrong adjoint"),
        (with_adjoint(|z, x| backward(&z[..N - 2], x, Some(0.0), 1.0)), "wrong adjoint"),
        (with_adjoint(|z, x| backward(z, x, None, 1.0)), "added to instead of set"),
        (with_adjoint(|z, x| backward(z, x, Some(1.0), 1.0)), "the adjoint is not linear"),
        (with_apply(|x, y| forward(x, y, |d| d + 1e-3)), "apply is not linear"),
        (with_apply(|x, y| forward(x, y, |d| d.min(100.0))), "apply is not linear"),
        (with_apply(|x, y| forward(x, &mut y[..N - 2], |d| d)), "apply gave NaN in entry 18"),
        (Differences { norm: Some(1.9), ..right }, "the stated norm 1.9 is too small"),
    ] {
        assert_fault(|seed| verify_operator(&Operator::new(own)?, seed), expected);
    }
}
