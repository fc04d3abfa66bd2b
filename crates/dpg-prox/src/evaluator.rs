//! A function paired with its workspace.

use crate::facets::JacobianProduct;
use crate::{Function, Steps, Update};
use dpg_linalg::{Result, Threads, Workspace};

/// A [`Function`] with a workspace, ready to evaluate. Its methods are those of
/// [`Convex`](crate::Convex), without that argument.
pub struct Evaluator {
    function: Function,
    work: Workspace,
}

macro_rules! forward {
    ($($(#[$hidden:meta])? $name:ident($($argument:ident: $kind:ty),*) -> $output:ty;)*) => {$(
        #[doc = concat!("See [`Convex::", stringify!($name), "`](crate::Convex::", stringify!($name), ").")]
        $(#[$hidden])?
        pub fn $name(&mut self, $($argument: $kind),*) -> Result<$output> {
            self.function.$name($($argument,)* &mut self.work)
        }
    )*};
}

impl Evaluator {
    /// Makes the workspace of `function`.
    #[doc(hidden)]
    pub fn new(function: Function, threads: &Threads) -> Result<Self> {
        Ok(Self { work: function.workspace(threads)?, function })
    }

    /// The function.
    pub fn function(&self) -> &Function {
        &self.function
    }

    /// The workspace, for the owner of the function to read what an operation left there.
    #[doc(hidden)]
    pub fn workspace_mut(&mut self) -> &mut Workspace {
        &mut self.work
    }

    /// See [`Function::update`].
    pub fn update(&mut self, update: Update) -> Result<()> {
        self.function.update(update)
    }

    /// See [`Function::update_block`].
    pub fn update_block(&mut self, block: usize, update: Update) -> Result<()> {
        self.function.update_block(block, update)
    }

    /// f(x), which is infinite outside the domain.
    pub fn extended_value(&mut self, x: &[f64]) -> Result<f64> {
        if self.contains(x)? { self.value(x) } else { Ok(f64::INFINITY) }
    }

    /// f*(z), which is infinite outside its domain.
    pub fn extended_conjugate_value(&mut self, z: &[f64]) -> Result<f64> {
        if self.conjugate_contains(z)? { self.conjugate_value(z) } else { Ok(f64::INFINITY) }
    }

    forward! {
        value(x: &[f64]) -> f64;
        #[doc(hidden)]
        prox_derivative(v: &[f64], steps: Steps, product: JacobianProduct) -> ();
        #[doc(hidden)]
        argmin_derivative(c: &[f64], product: JacobianProduct) -> ();
        contains(x: &[f64]) -> bool;
        conjugate_value(z: &[f64]) -> f64;
        conjugate_contains(z: &[f64]) -> bool;
        prox(v: &[f64], step: f64, y: &mut [f64]) -> ();
        prox_each(v: &[f64], steps: &[f64], y: &mut [f64]) -> ();
        decompose(v: &[f64], step: f64, y: &mut [f64], z: &mut [f64]) -> ();
        #[doc(hidden)]
        decompose_groups(start: usize, v: &[f64], steps: &[f64], out: (&mut [f64], &mut [f64])) -> ();
        argmin(c: &[f64], x: &mut [f64]) -> ();
        gradient(x: &[f64], out: &mut [f64]) -> ();
        #[doc(hidden)]
        project_on_domain(v: &[f64], out: &mut [f64]) -> ();
        #[doc(hidden)]
        bounded_support(direction: &[f64]) -> Option<f64>;
        #[doc(hidden)]
        recession(direction: &[f64], excess: &mut [f64]) -> f64;
    }
}
