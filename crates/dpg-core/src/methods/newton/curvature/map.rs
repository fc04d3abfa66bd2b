//! The `argmin` of a function, or its prox with a step for each entry, as one kind of map.

use super::groups::Groups;
use dpg_linalg::{Error, Result, memory, vector};
use dpg_prox::{Abilities, Evaluator};

/// A prox that takes a single step is called once for each distinct step. Those are therefore
/// rounded to powers of this ratio, and to so many values at most.
const CLASS_RATIO: f64 = 1024.0;
const MOST_CLASSES: usize = 8;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Argmin,
    Prox,
}

pub struct Map {
    pub kind: Kind,
    /// The steps of the prox are `level` times these. They are constant on each group.
    pub weights: Vec<f64>,
    pub steps: Vec<f64>,
    level: f64,
    /// The distinct weights, unless the function itself takes a step for each entry.
    classes: Vec<f64>,
    /// How many there may be; 0 if it does.
    class_limit: usize,
    spare: [Vec<f64>; 2],
}

impl Map {
    pub fn new(function: &Evaluator, kind: Kind) -> Result<Self> {
        let function = function.function();
        let n = if kind == Kind::Prox { function.dimension() } else { 0 };
        let takes_steps = function.has(Abilities::BUILT_IN) || function.has_prox_each();
        Ok(Self {
            kind,
            weights: memory::filled(n, 1.0)?,
            steps: memory::filled(n, 1.0)?,
            level: 1.0,
            classes: memory::reserved(MOST_CLASSES)?,
            class_limit: if takes_steps { 0 } else { MOST_CLASSES },
            spare: memory::vectors(if function.has(Abilities::BUILT_IN) { 0 } else { n })?,
        })
    }

    pub fn set_level(&mut self, level: f64) {
        if level != self.level {
            vector::map(&mut self.steps, [&self.weights], |_, [weight]| level * weight);
            self.level = level;
        }
    }

    /// Takes the weights nearest to `wanted` that the prox can use.
    pub fn set_weights(&mut self, wanted: &[f64], groups: &Groups) {
        self.weights.copy_from_slice(wanted);
        groups.equalize(&mut self.weights);
        self.classes.clear();
        self.level = f64::NAN;
        if self.class_limit == 0 || wanted.is_empty() {
            return;
        }
        let [most, inverse_least] = vector::maxima([&self.weights], |[w]| [w, w.recip()]);
        let span = (most * inverse_least).ln();
        let count = ((span / CLASS_RATIO.ln()).ceil() as usize).clamp(1, self.class_limit);
        let ratio = (span / count as f64).exp();
        self.classes.extend((0..count).map(|k| ratio.powf(k as f64 + 0.5) / inverse_least));
        let (classes, reach) = (&self.classes, ratio.sqrt());
        vector::map(&mut self.weights, [], |weight, []| {
            *classes.iter().find(|&&class| weight <= class * reach).unwrap_or(&classes[count - 1])
        });
    }

    /// Whether the steps differ on the strength of a guess at the groups.
    pub fn relies_on_groups(&self) -> bool {
        self.classes.len() > 1
    }

    /// From now on, or no longer, all entries get the same step.
    pub fn distrust_groups(&mut self, distrust: bool) {
        if self.class_limit > 0 {
            self.class_limit = if distrust { 1 } else { MOST_CLASSES };
        }
    }

    /// `point` = the map at `input`. For a prox, `slope` is the subgradient there.
    pub fn call(
        &mut self,
        function: &mut Evaluator,
        input: &[f64],
        (point, slope): (&mut [f64], &mut [f64]),
    ) -> Result<()> {
        if self.kind == Kind::Argmin {
            return function.argmin(input, point);
        }
        if function.function().has_prox_each() {
            function.prox_each(input, &self.steps, point)?;
            vector::map(slope, [input, point, &self.steps], |_, [v, y, step]| (v - y) / step);
            return Ok(());
        }
        let Some((&first, others)) = self.classes.split_first() else {
            return function.decompose_groups(0, input, &self.steps, (point, slope));
        };
        function.decompose(input, self.level * first, point, slope)?;
        let [y, z] = &mut self.spare;
        for &class in others {
            function.decompose(input, self.level * class, y, z)?;
            for (out, new) in [(&mut *point, &*y), (&mut *slope, &*z)] {
                vector::map(
                    out,
                    [new, &self.weights],
                    |old, [new, weight]| {
                        if weight == class { new } else { old }
                    },
                );
            }
        }
        Ok(())
    }

    /// Whether calls with a single step confirm that z ∈ ∂g(y), which holds if and only if y is
    /// the prox of y + tz. If not, it leaves a pair for which that does hold. A step longer than an
    /// entry's own would magnify the rounding in its z, and tells nothing about it.
    pub fn confirm(
        &mut self,
        function: &mut Evaluator,
        (y, z): (&mut [f64], &mut [f64]),
    ) -> Result<bool> {
        let [v, again] = &mut self.spare;
        for &class in &self.classes[..self.classes.len() - 1] {
            let step = self.level * class;
            vector::map(v, [y, z], |_, [y, z]| y + step * z);
            if !vector::is_finite(v) {
                break;
            }
            function.prox(v, step, again)?;
            let size = vector::largest([y, &self.weights], |[y, weight]| y / weight.sqrt());
            let miss = vector::largest([again, y, v, &self.weights], |[again, y, v, weight]| {
                let scale = y.abs() + v.abs() + 1e-3 * size * weight.sqrt();
                if again == y || weight < class { 0.0 } else { (again - y) / scale }
            });
            if !(miss <= 1e-9) {
                function.decompose(v, step, y, z)?;
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// [`Map::call`] at a point of the solver's own choosing. Returns false if the function has no
    /// answer there. A callback that fails only once, or also at the `safe` input, wants to stop.
    pub fn attempt(
        &mut self,
        function: &mut Evaluator,
        (input, safe): (&[f64], Option<&[f64]>),
        (point, slope): (&mut [f64], &mut [f64]),
    ) -> Result<bool> {
        let built_in = function.function().has(Abilities::BUILT_IN);
        // What overflows in a built-in function shows in the slope of the search.
        let is_finite = |v: &[f64]| built_in || vector::is_finite(v);
        if !is_finite(input) {
            return Ok(false);
        }
        match self.call(function, input, (point, slope)) {
            Ok(()) => Ok(is_finite(point)),
            Err(Error::NoMinimizer | Error::Numerical(_)) => Ok(false),
            Err(error @ (Error::Callback { .. } | Error::CallbackOutput(_))) => {
                let is_out_of_reach = self.call(function, input, (point, slope)).is_err()
                    && safe.is_none_or(|safe| self.call(function, safe, (point, slope)).is_ok());
                if is_out_of_reach { Ok(false) } else { Err(error) }
            }
            Err(error) => Err(error),
        }
    }
}
