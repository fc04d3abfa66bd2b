//! A convex function given by callbacks.

use super::dpg_flags::*;
pub use super::function_callbacks::dpg_function_callbacks;
use super::{Flags, UserData, call, call_for_vector, check_input, check_step};
use crate::base::structs;
use crate::base::{build, dpg_error};
use crate::function::dpg_function;
use dpg_linalg::{Result, Threads, Workspace, check, fail, memory, vector};
use dpg_prox::facets::{Derivatives, Domain, Facets, JacobianProduct};
use dpg_prox::{Abilities, Convex, Function, Steps};
use std::ffi::{c_int, c_void};

/// The function of n variables that the callbacks describe. The struct is copied. If the call
/// fails, destroy is not run.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn dpg_function_custom(
    n: usize,
    callbacks: *const dpg_function_callbacks,
    out: *mut *mut dpg_function,
) -> dpg_error {
    build(out, |_| Function::new(Custom::new(n, structs::read("callbacks", callbacks)?)?))
}

type Value = unsafe extern "C" fn(*mut c_void, *const f64, *mut f64, usize) -> c_int;
type Map = Value;
type Prox = unsafe extern "C" fn(*mut c_void, *const f64, f64, *mut f64, usize) -> c_int;
type MapOfTwo = unsafe extern "C" fn(*mut c_void, *const f64, *const f64, *mut f64, usize) -> c_int;
type MapOfThree =
    unsafe extern "C" fn(*mut c_void, *const f64, *const f64, *const f64, *mut f64, usize) -> c_int;

/// Room for two vectors, and for a step for each entry.
struct Scratch {
    pair: [Vec<f64>; 2],
    steps: Vec<f64>,
}

struct Custom {
    n: usize,
    abilities: Abilities,
    value: Option<Value>,
    prox: Option<Prox>,
    argmin: Option<Map>,
    gradient: Option<Map>,
    conjugate_value: Option<Value>,
    conjugate_prox: Option<Prox>,
    prox_each: Option<MapOfTwo>,
    prox_derivative: Option<MapOfThree>,
    argmin_derivative: Option<MapOfTwo>,
    block_size: usize,
    strong_convexity: f64,
    smoothness: f64,
    data: UserData,
}

impl Custom {
    unsafe fn new(n: usize, given: dpg_function_callbacks) -> Result<Self> {
        let known =
            [DPG_FLAG_THREAD_SAFE, DPG_FLAG_SET, DPG_FLAG_FINITE, DPG_FLAG_NOT_STRONGLY_CONVEX];
        let flags = Flags::read(given.flags, &known)?;
        let mu = check::nonnegative_scalar("callbacks->strong_convexity", given.strong_convexity)?;
        let beta = if given.smoothness == 0.0 { f64::INFINITY } else { given.smoothness };
        let expected = "0 or a number >= strong_convexity";
        check::scalar("callbacks->smoothness", beta, beta >= mu, expected)?;
        if given.block_size > 0 && !n.is_multiple_of(given.block_size) {
            let size = given.block_size;
            fail!(
                InvalidArgument,
                "callbacks->block_size is {size}; expected 0 or a divisor of n = {n}"
            );
        }
        Ok(Self {
            prox_each: given.prox_each,
            prox_derivative: given.prox_derivative,
            argmin_derivative: given.argmin_derivative,
            block_size: given.block_size,
            n: check::dimension("n", n)?,
            abilities: abilities(&given, flags)?,
            value: given.value,
            prox: given.prox,
            argmin: given.argmin,
            gradient: given.gradient,
            conjugate_value: given.conjugate_value,
            conjugate_prox: given.conjugate_prox,
            strong_convexity: mu,
            smoothness: beta,
            data: UserData { pointer: given.data, destroy: given.destroy },
        })
    }

    fn call_value(&self, name: &'static str, callback: Option<Value>, x: &[f64]) -> Result<f64> {
        let (callback, mut value) = (given(name, callback)?, f64::NAN);
        check_input(name, x)?;
        // SAFETY: the user's callback gets its own data, n numbers and a place for one.
        call(name, || unsafe { callback(self.data.pointer, x.as_ptr(), &mut value, x.len()) })?;
        if !(value > f64::NEG_INFINITY) {
            fail!(CallbackOutput, "the callback {name} gave {value:?}; expected a number or +inf");
        }
        Ok(value)
    }

    fn call_map(
        &self,
        (name, callback): (&'static str, Option<Map>),
        input: &[f64],
        output: &mut [f64],
    ) -> Result<()> {
        let callback = given(name, callback)?;
        // SAFETY: the user's callback gets its own data and two arrays of n numbers.
        let call = |input, output| unsafe { callback(self.data.pointer, input, output, self.n) };
        call_for_vector(name, input, output, call)
    }

    fn call_prox(
        &self,
        (name, callback): (&'static str, Option<Prox>),
        v: &[f64],
        step: f64,
        output: &mut [f64],
    ) -> Result<()> {
        let callback = given(name, callback)?;
        check_step(name, step)?;
        // SAFETY: the user's callback gets its own data and two arrays of n numbers.
        let call = |v, output| unsafe { callback(self.data.pointer, v, step, output, self.n) };
        call_for_vector(name, v, output, call)
    }

    /// Moreau's decomposition from the side of the conjugate: z = prox_{f*/step}(v/step).
    fn decompose_by_conjugate(
        &self,
        v: &[f64],
        step: f64,
        y: &mut [f64],
        z: &mut [f64],
    ) -> Result<()> {
        vector::map(y, [v], |_, [v]| v / step);
        self.call_prox(("conjugate_prox", self.conjugate_prox), y, step.recip(), z)?;
        vector::map(y, [v, z], |_, [v, z]| v - step * z);
        Ok(())
    }

    fn call_map_of_two(
        &self,
        (name, callback): (&'static str, Option<MapOfTwo>),
        [first, second]: [&[f64]; 2],
        output: &mut [f64],
    ) -> Result<()> {
        let callback = given(name, callback)?;
        check_input(name, second)?;
        // SAFETY: the user's callback gets its own data and three arrays of n numbers.
        let call = |first, output| unsafe {
            callback(self.data.pointer, first, second.as_ptr(), output, self.n)
        };
        call_for_vector(name, first, output, call)
    }

    /// The prox from the most direct callback. `z` is room for the conjugate's.
    fn find_prox(
        &self,
        v: &[f64],
        step: f64,
        [y, z]: [&mut [f64]; 2],
        steps: &mut [f64],
    ) -> Result<()> {
        if self.prox.is_none() && self.prox_each.is_some() {
            check_step("prox_each", step)?;
            steps.fill(step);
            self.call_map_of_two(("prox_each", self.prox_each), [v, steps], y)
        } else if self.prox.is_none() && self.conjugate_prox.is_some() {
            self.decompose_by_conjugate(v, step, y, z)
        } else {
            self.call_prox(("prox", self.prox), v, step, y)
        }
    }

    /// Moreau's decomposition. With callbacks for both halves, neither suffers cancellation.
    fn split(
        &self,
        v: &[f64],
        step: f64,
        [y, z]: [&mut [f64]; 2],
        steps: &mut [f64],
    ) -> Result<()> {
        if self.conjugate_prox.is_none() {
            self.find_prox(v, step, [y, z], steps)?;
            vector::map(z, [v, y], |_, [v, y]| (v - y) / step);
            return Ok(());
        }
        self.decompose_by_conjugate(v, step, y, z)?;
        self.prox.map_or(Ok(()), |prox| self.call_prox(("prox", Some(prox)), v, step, y))
    }

    fn is_set(&self) -> bool {
        self.abilities.contains(Abilities::SET)
    }
}

fn abilities(given: &dpg_function_callbacks, flags: Flags) -> Result<Abilities> {
    let (set, gradient) = (flags.has(DPG_FLAG_SET), given.gradient.is_some());
    let prox = given.prox.is_some() || given.conjugate_prox.is_some() || given.prox_each.is_some();
    let (argmin, modulus) = (given.argmin.is_some(), given.strong_convexity > 0.0);
    let flat = set || flags.has(DPG_FLAG_NOT_STRONGLY_CONVEX);
    if !(prox || argmin || gradient) {
        fail!(InvalidArgument, "callbacks has none of prox, conjugate_prox, argmin and gradient");
    }
    for (name, derivative, map) in [
        ("prox", given.prox_derivative.is_some(), prox),
        ("argmin", given.argmin_derivative.is_some(), argmin),
    ] {
        if derivative && !map {
            fail!(InvalidArgument, "callbacks has {name}_derivative but no {name}");
        }
    }
    if flat && modulus {
        let (name, mu) = ("callbacks->strong_convexity", given.strong_convexity);
        fail!(InvalidArgument, "{name} is {mu:?}; expected 0, as the flags deny strong convexity");
    }
    Ok(Abilities::VALUE.when(given.value.is_some() || (set && prox))
        | Abilities::PROX.when(prox)
        | Abilities::ARGMIN.when(argmin)
        | Abilities::GRADIENT.when(gradient)
        | Abilities::CONJUGATE_VALUE.when(given.conjugate_value.is_some())
        | Abilities::STRONGLY_CONVEX.when(modulus || (argmin && !flat))
        | Abilities::FINITE.when(gradient || flags.has(DPG_FLAG_FINITE))
        | Abilities::PROX_DERIVATIVE.when(given.prox_derivative.is_some())
        | Abilities::ARGMIN_DERIVATIVE.when(given.argmin_derivative.is_some())
        | Abilities::SET.when(set)
        | Abilities::THREAD_SAFE.when(flags.has(DPG_FLAG_THREAD_SAFE)))
}

fn given<T>(name: &str, callback: Option<T>) -> Result<T> {
    let Some(callback) = callback else { fail!(Unsupported, "the callback {name} is NULL") };
    Ok(callback)
}

impl Convex for Custom {
    fn name(&self) -> &'static str {
        "custom"
    }

    fn cost(&self) -> usize {
        dpg_linalg::Schedule::UNKNOWN_COST
    }

    fn dimension(&self) -> usize {
        self.n
    }

    fn abilities(&self) -> Abilities {
        self.abilities
    }

    fn facets(&self) -> Facets<'_> {
        Facets { domain: Some(self), derivatives: Some(self), ..Facets::NONE }
    }

    fn workspace(&self, _: &Threads) -> Result<Workspace> {
        let has_steps = self.prox_each.is_some() || self.prox_derivative.is_some();
        let has_pair = has_steps
            || self.is_set()
            || self.conjugate_prox.is_some()
            || self.argmin_derivative.is_some();
        let [pair, steps] = [has_pair, has_steps].map(|needed| if needed { self.n } else { 0 });
        Ok(Workspace::new(Scratch { pair: memory::vectors(pair)?, steps: memory::zeros(steps)? }))
    }

    fn block_size(&self) -> usize {
        self.block_size
    }

    fn has_prox_each(&self) -> bool {
        self.prox_each.is_some()
    }

    fn prox_each(&self, v: &[f64], steps: &[f64], y: &mut [f64], _: &mut Workspace) -> Result<()> {
        self.call_map_of_two(("prox_each", self.prox_each), [v, steps], y)
    }

    fn value(&self, x: &[f64], _: &mut Workspace) -> Result<f64> {
        if self.is_set() { Ok(0.0) } else { self.call_value("value", self.value, x) }
    }

    fn contains(&self, x: &[f64], work: &mut Workspace) -> Result<bool> {
        // The share of a point's size by which a second projection may move it.
        const ROUNDING: f64 = 1e-9;
        if self.value.is_some() || !self.is_set() {
            return Ok(self.value.is_none() || self.call_value("value", self.value, x)?.is_finite());
        }
        let Scratch { pair: [nearest, normal], steps } = work.get();
        self.split(x, 1.0, [nearest, normal], steps)?;
        Ok(vector::max_abs(normal) <= ROUNDING * (1.0 + vector::max_abs(x)))
    }

    fn conjugate_value(&self, z: &[f64], _: &mut Workspace) -> Result<f64> {
        self.call_value("conjugate_value", self.conjugate_value, z)
    }

    fn conjugate_contains(&self, z: &[f64], work: &mut Workspace) -> Result<bool> {
        Ok(self.conjugate_value.is_none() || self.conjugate_value(z, work)?.is_finite())
    }

    fn prox(&self, v: &[f64], step: f64, y: &mut [f64], work: &mut Workspace) -> Result<()> {
        let Scratch { pair: [z, _], steps } = work.get();
        self.find_prox(v, step, [y, z], steps)
    }

    fn decompose(
        &self,
        v: &[f64],
        step: f64,
        y: &mut [f64],
        z: &mut [f64],
        work: &mut Workspace,
    ) -> Result<()> {
        self.split(v, step, [y, z], &mut work.get::<Scratch>().steps)
    }

    fn argmin(&self, c: &[f64], x: &mut [f64], _: &mut Workspace) -> Result<()> {
        self.call_map(("argmin", self.argmin), c, x)
    }

    fn gradient(&self, x: &[f64], out: &mut [f64], _: &mut Workspace) -> Result<()> {
        self.call_map(("gradient", self.gradient), x, out)
    }

    fn strong_convexity(&self) -> f64 {
        self.strong_convexity
    }

    fn smoothness(&self) -> f64 {
        self.smoothness
    }
}

impl Derivatives for Custom {
    fn prox_derivative(
        &self,
        v: &[f64],
        given_steps: Steps,
        mut product: JacobianProduct,
        work: &mut Workspace,
    ) -> Result<()> {
        let callback = given("prox_derivative", self.prox_derivative)?;
        let Scratch { pair: [direction, whole], steps } = work.get();
        product.tangent.scatter(direction);
        steps.iter_mut().enumerate().for_each(|(i, step)| *step = given_steps.at(i));
        // SAFETY: the user's callback gets its own data and four arrays of n numbers.
        let call = |direction, out| unsafe {
            callback(self.data.pointer, v.as_ptr(), steps.as_ptr(), direction, out, self.n)
        };
        call_for_vector("prox_derivative", direction, whole, call)?;
        product.gather(whole);
        Ok(())
    }

    fn argmin_derivative(
        &self,
        c: &[f64],
        mut product: JacobianProduct,
        work: &mut Workspace,
    ) -> Result<()> {
        given("argmin_derivative", self.argmin_derivative)?;
        let [direction, whole] = &mut work.get::<Scratch>().pair;
        product.tangent.scatter(direction);
        self.call_map_of_two(("argmin_derivative", self.argmin_derivative), [c, direction], whole)?;
        product.gather(whole);
        Ok(())
    }
}

impl Domain for Custom {
    fn project_on_domain(&self, v: &[f64], out: &mut [f64], work: &mut Workspace) -> Result<()> {
        // The default takes a prox with a vanishing step, which a callback need not survive. The
        // whole space is a larger convex set, and so a safe answer.
        if self.is_set() && self.abilities.contains(Abilities::PROX) {
            return self.prox(v, 1.0, out, work);
        }
        out.copy_from_slice(v);
        Ok(())
    }

    fn bounded_support(&self, _: &[f64], _: &mut Workspace) -> Result<Option<f64>> {
        Ok(None)
    }

    /// Seen from far away a set is its recession cone.
    fn recession(&self, d: &[f64], excess: &mut [f64], work: &mut Workspace) -> Result<f64> {
        const FAR: f64 = 1e100;
        let has = |abilities| self.abilities.contains(abilities);
        if has(Abilities::STRONGLY_CONVEX) || has(Abilities::ARGMIN) {
            excess.copy_from_slice(d);
            return Ok(0.0);
        }
        vector::map(excess, [d], |_, [d]| FAR * d);
        let mut slope = f64::INFINITY;
        if self.is_set() && has(Abilities::PROX) {
            let Scratch { pair: [nearest, normal], steps } = work.get();
            self.find_prox(excess, 1.0, [nearest, normal], steps)?;
            vector::map(excess, [d, nearest], |_, [d, nearest]| d - nearest / FAR);
            return Ok(0.0);
        } else if has(Abilities::FINITE | Abilities::VALUE) {
            let nearer = self.value(excess, work)?;
            vector::scale(2.0, excess);
            let rise = self.value(excess, work)? - nearer;
            slope = if rise.is_nan() { f64::INFINITY } else { rise / FAR };
        }
        excess.fill(0.0);
        Ok(slope)
    }
}
