//! What the rules around one `inner` function share.

use crate::{Abilities, Function, Update, tolerance};
use dpg_linalg::{Result, Symmetric, SymmetricFactor, Threads, Workspace, fail, memory, vector};
use std::sync::Arc;

/// The operations, as opposed to properties.
pub const OPERATIONS: Abilities = Abilities::STANDARD
    .union(Abilities::ARGMIN)
    .union(Abilities::ARGMIN_DERIVATIVE)
    .union(Abilities::GRADIENT);

/// What survives scaling a function or its entries, shifting it, and adding a linear term.
pub const STRUCTURE: Abilities = OPERATIONS
    .union(Abilities::ANY_QUADRATIC)
    .union(Abilities::STRONGLY_CONVEX)
    .union(Abilities::ENTRYWISE)
    .union(Abilities::CONIC);

/// Two vectors as long as the inner function's argument, and its workspace.
pub struct Scratch {
    pub point: Vec<f64>,
    pub spare: Vec<f64>,
    pub inner: Workspace,
}

impl Scratch {
    pub fn new(inner: &Function, threads: &Threads) -> Result<Self> {
        let [point, spare] = memory::vectors(inner.dimension())?;
        Ok(Self { point, spare, inner: inner.workspace(threads)? })
    }

    /// Whether `point`, which was computed from x and carries the rounding of numbers as large
    /// as `gain`·x, is in the domain of `f`.
    pub fn point_is_in(&mut self, f: &Function, x: &[f64], gain: f64) -> Result<bool> {
        if f.contains(&self.point, &mut self.inner)? {
            return Ok(true);
        }
        // Other domains may be open, and then a point just outside has no value.
        if !f.has(Abilities::SET | Abilities::PROX) && !f.has(Abilities::PIECEWISE) {
            return Ok(false);
        }
        f.project_on_domain(&self.point, &mut self.spare, &mut self.inner)?;
        let distance = vector::largest([&self.point, &self.spare], |[a, b]| a - b);
        Ok(distance.is_finite() && distance <= tolerance::MEMBERSHIP * gain * vector::max_abs(x))
    }
}

/// Refuses an argument `name` that lacks `abilities`, which `expected` describes.
pub fn require(name: &str, f: &Function, abilities: Abilities, expected: &str) -> Result<()> {
    if !f.has(abilities) {
        fail!(Unsupported, "{name} is the function {}; expected {expected}", f.name());
    }
    Ok(())
}

/// Whether `values` for this `block` are meant for a rule's own data. The rule shares the number 0
/// with the first block of a separable sum inside it, and their lengths tell them apart.
pub fn is_own(inner: &Function, block: Option<usize>, values: &[f64]) -> bool {
    let mut parts = inner.parts();
    while let [only] = parts {
        parts = only.parts();
    }
    let fits_first_block = parts.first().is_some_and(|first| first.dimension() == values.len());
    block.is_none_or(|block| block == 0 && (values.len() == inner.dimension() || !fits_first_block))
}

/// Updates `inner`, or one of its blocks.
pub fn pass_on(inner: &mut Function, block: Option<usize>, update: Update) -> Result<()> {
    match block {
        Some(block) => inner.update_block(block, update),
        None => inner.update(update),
    }
}

/// The factor of a rule's own Hessian, if the function inside has one of its.
pub fn refactor(
    inner: &Function,
    hessian: impl FnOnce() -> Result<Symmetric>,
) -> Option<Arc<SymmetricFactor>> {
    inner.hessian_factor()?;
    let mut factor = SymmetricFactor::new(&hessian().ok()?).ok()?;
    factor.factor(|p| p, f64::EPSILON).then(|| Arc::new(factor))
}

/// Writes the named methods as those of `self.inner`, for a rule
/// whose workspace is a [`Scratch`]. `passed_updates` hands every update to the inner function,
/// and `updates` hands it to the rule's own `change(block, update)`.
macro_rules! inherit {
    ($($method:ident),*) => { $(inherit!(@$method);)* };
    (@dimension) => { inherit!(@plain dimension() -> usize); };
    (@group_end) => { inherit!(@plain group_end(start: usize) -> usize); };
    (@write_penalties) => { inherit!(@plain write_penalties(start: usize, out: &mut [crate::Penalty]) -> ()); };
    (@visit_cones) => {
        inherit!(@plain visit_cones(visit: &mut dyn FnMut(std::ops::Range<usize>, crate::facets::Cone)) -> ());
    };
    (@write_frame) => { inherit!(@plain write_frame(apex: &mut [f64], factor: &mut [f64]) -> ()); };
    (@contains) => { inherit!(@working contains(x: &[f64]) -> bool); };
    (@conjugate_value) => { inherit!(@working conjugate_value(z: &[f64]) -> f64); };
    (@conjugate_contains) => { inherit!(@working conjugate_contains(z: &[f64]) -> bool); };
    (@project_on_domain) => {
        inherit!(@working project_on_domain(v: &[f64], out: &mut [f64]) -> ());
    };
    (@bounded_support) => { inherit!(@working bounded_support(direction: &[f64]) -> Option<f64>); };
    (@recession) => { inherit!(@working recession(direction: &[f64], excess: &mut [f64]) -> f64); };
    (@workspace) => {
        fn workspace(&self, threads: &dpg_linalg::Threads) -> Result<Workspace> {
            Ok(Workspace::new(Scratch::new(&self.inner, threads)?))
        }
    };
    (@parts) => {
        fn parts(&self) -> &[Function] {
            std::slice::from_ref(&self.inner)
        }
    };
    (@passed_updates) => {
        fn update(&mut self, update: crate::Update) -> Result<()> {
            self.inner.update(update)
        }

        fn update_block(&mut self, block: usize, update: crate::Update) -> Result<()> {
            self.inner.update_block(block, update)
        }
    };
    (@updates) => {
        fn update(&mut self, update: crate::Update) -> Result<()> {
            self.change(None, update)
        }

        fn update_block(&mut self, block: usize, update: crate::Update) -> Result<()> {
            self.change(Some(block), update)
        }
    };
    (@plain $name:ident($($argument:ident: $kind:ty),*) -> $output:ty) => {
        fn $name(&self, $($argument: $kind),*) -> $output {
            self.inner.$name($($argument),*)
        }
    };
    (@working $name:ident($($argument:ident: $kind:ty),*) -> $output:ty) => {
        fn $name(&self, $($argument: $kind,)* work: &mut Workspace) -> Result<$output> {
            self.inner.$name($($argument,)* &mut work.get::<Scratch>().inner)
        }
    };
}

pub(super) use inherit;
