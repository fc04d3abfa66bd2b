//! The methods of the facets on any function, with what holds where a facet is missing.

use super::{Cone, JacobianProduct, SumOfNorms};
use crate::convex::missing;
use crate::{Convex, Penalty, Steps, recession};
use dpg_linalg::{Result, SeparableArgmin, Symmetric, SymmetricFactor, Workspace};
use std::ops::Range;
use std::sync::Arc;

/// Declares each method as that of a facet, or else as the expression after it.
macro_rules! dispatch {
    ($($facet:ident.$name:ident($this:ident $(, $argument:ident: $kind:ty)*) -> $output:ty = $otherwise:expr;)*) => {
        #[doc(hidden)]
        #[allow(clippy::unused_unit)]
        impl dyn Convex {$(
            #[inline]
            pub fn $name(&$this $(, $argument: $kind)*) -> $output {
                match $this.facets().$facet {
                    Some(facet) => facet.$name($($argument),*),
                    None => $otherwise,
                }
            }
        )*}
    };
}

dispatch! {
    separable.group_end(self, start: usize) -> usize = self.dimension();
    separable.decompose_groups(
        self, start: usize, v: &[f64], steps: &[f64], out: (&mut [f64], &mut [f64]), work: &mut Workspace
    ) -> Result<()> = steps.first().map_or(Ok(()), |&t| self.decompose(v, t, out.0, out.1, work));
    separable.separable_argmin(self) -> Option<&dyn SeparableArgmin> = None;
    separable.as_sum_of_norms(self) -> Option<SumOfNorms<'_>> = None;

    piecewise.hessian(self) -> Result<Symmetric> = Ok(Symmetric::Scalar(self.dimension(), 0.0));
    piecewise.hessian_factor(self) -> Option<Arc<SymmetricFactor>> = None;
    piecewise.write_linear(self, q: &mut [f64]) -> () = q.fill(0.0);
    piecewise.write_penalties(self, start: usize, out: &mut [Penalty]) -> () = out.fill(Penalty::FREE);

    conic.visit_cones(self, visit: &mut dyn FnMut(Range<usize>, Cone)) -> () = ();
    conic.write_frame(self, apex: &mut [f64], factor: &mut [f64]) -> () = ();

    derivatives.prox_derivative(
        self, v: &[f64], steps: Steps, product: JacobianProduct, work: &mut Workspace
    ) -> Result<()> = missing(self.name(), "derivative of its prox");
    derivatives.argmin_derivative(
        self, c: &[f64], product: JacobianProduct, work: &mut Workspace
    ) -> Result<()> = missing(self.name(), "derivative of its argmin");

    domain.project_on_domain(self, v: &[f64], out: &mut [f64], work: &mut Workspace) -> Result<()>
        = recession::project_on_domain(self, v, out, work);
    domain.bounded_support(self, direction: &[f64], work: &mut Workspace) -> Result<Option<f64>>
        = Ok(None);
    domain.recession(self, direction: &[f64], excess: &mut [f64], work: &mut Workspace) -> Result<f64>
        = recession::slope(self, direction, excess, work);
}
