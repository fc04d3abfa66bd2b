//! A function paired with its workspace.

use crate::facets::JacobianProduct;
use crate::{Function, Steps, Update};
use dpg_linalg::{Result, Threads, Workspace};

/// A [`Function`] with a workspace, ready to evaluate. Its methods are those of
/// [`Convex`](crate::Convex), without that argument.
pub struct Evaluator {
    function: Function,
    work: Workspace,
    reconcile: Option<Reconcile>,
}

/// Rewrites the results of an operation, as ranks do that must all go on from the same bits.
pub type Reconcile = Box<dyn Fn(&mut [&mut [f64]]) -> Result<()> + Send + Sync>;

/// A result that is made of numbers.
trait Numbers {
    fn numbers(&mut self) -> &mut [f64] {
        &mut []
    }
}

impl Numbers for () {}
impl Numbers for bool {}

impl Numbers for f64 {
    fn numbers(&mut self) -> &mut [f64] {
        std::slice::from_mut(self)
    }
}

impl Numbers for Option<f64> {
    fn numbers(&mut self) -> &mut [f64] {
        self.as_mut_slice()
    }
}

/// Forwards each operation to the function. After `=>` stand the arguments that it writes.
macro_rules! forward {
    ($($(#[$hidden:meta])? $name:ident($($argument:ident: $kind:ty),*) -> $output:ty
        $(=> $($written:ident),*)?;)*) => {$(
        #[doc = concat!("See [`Convex::", stringify!($name), "`](crate::Convex::", stringify!($name), ").")]
        $(#[$hidden])?
        pub fn $name(&mut self, $($argument: $kind),*) -> Result<$output> {
            let mut result = self.function.$name($($argument,)* &mut self.work)?;
            self.reconcile(&mut [result.numbers() $($(, $written)*)?])?;
            Ok(result)
        }
    )*};
}

impl Evaluator {
    /// Makes the workspace of `function`.
    #[doc(hidden)]
    pub fn new(function: Function, threads: &Threads) -> Result<Self> {
        Ok(Self { work: function.workspace(threads)?, function, reconcile: None })
    }

    /// Passes all later results through `reconcile`.
    #[doc(hidden)]
    pub fn reconcile_by(&mut self, reconcile: Reconcile) {
        self.reconcile = Some(reconcile);
    }

    /// Does to `results` what is done to those of the operations.
    #[doc(hidden)]
    #[inline]
    pub fn reconcile(&self, results: &mut [&mut [f64]]) -> Result<()> {
        self.reconcile.as_ref().map_or(Ok(()), |reconcile| reconcile(results))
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

    #[doc(hidden)]
    pub fn prox_derivative(
        &mut self,
        v: &[f64],
        steps: Steps,
        product: JacobianProduct,
    ) -> Result<()> {
        let JacobianProduct { tangent, out } = product;
        self.function.prox_derivative(
            v,
            steps,
            JacobianProduct { tangent, out },
            &mut self.work,
        )?;
        self.reconcile(&mut [out])
    }

    #[doc(hidden)]
    pub fn argmin_derivative(&mut self, c: &[f64], product: JacobianProduct) -> Result<()> {
        let JacobianProduct { tangent, out } = product;
        self.function.argmin_derivative(c, JacobianProduct { tangent, out }, &mut self.work)?;
        self.reconcile(&mut [out])
    }

    #[doc(hidden)]
    pub fn decompose_groups(
        &mut self,
        start: usize,
        v: &[f64],
        steps: &[f64],
        (y, z): (&mut [f64], &mut [f64]),
    ) -> Result<()> {
        self.function.decompose_groups(start, v, steps, (y, z), &mut self.work)?;
        self.reconcile(&mut [y, z])
    }

    forward! {
        value(x: &[f64]) -> f64;
        contains(x: &[f64]) -> bool;
        conjugate_value(z: &[f64]) -> f64;
        conjugate_contains(z: &[f64]) -> bool;
        prox(v: &[f64], step: f64, y: &mut [f64]) -> () => y;
        prox_each(v: &[f64], steps: &[f64], y: &mut [f64]) -> () => y;
        decompose(v: &[f64], step: f64, y: &mut [f64], z: &mut [f64]) -> () => y, z;
        argmin(c: &[f64], x: &mut [f64]) -> () => x;
        gradient(x: &[f64], out: &mut [f64]) -> () => out;
        #[doc(hidden)]
        project_on_domain(v: &[f64], out: &mut [f64]) -> () => out;
        #[doc(hidden)]
        bounded_support(direction: &[f64]) -> Option<f64>;
        #[doc(hidden)]
        recession(direction: &[f64], excess: &mut [f64]) -> f64 => excess;
    }
}
