//! Sets that are given by their projection. Membership, the domain of the support function and
//! directions of recession all follow from it.

use crate::convex::missing;
use crate::facets::{Cone, Conic, Derivatives, Domain, Facets, JacobianProduct};
use crate::{Abilities, Convex, Function, Steps, Update, tolerance};
use dpg_linalg::{Result, Threads, Workspace, memory, vector};
use std::ops::Range;

/// A point and a normal to a set at that point.
pub type Split<'a> = (&'a mut [f64], &'a mut [f64]);

/// What a set looks like from far away.
#[derive(Clone, Copy, PartialEq)]
pub enum Extent {
    /// It overrides [`Shape::support`] and [`Shape::extreme_point`].
    Bounded,
    /// It needs only [`Shape::split`].
    Cone,
    /// It overrides [`Shape::support`] and [`Shape::split_direction`].
    Other,
}

/// A nonempty, closed, convex set.
#[allow(unused_variables)]
pub trait Shape: Sized + Send + Sync + 'static {
    const EXTENT: Extent;
    /// Whether it has [`Shape::project_by_steps`].
    const TAKES_ANY_STEPS: bool = false;

    /// Projects y in the norm Σ yᵢ²/stepsᵢ.
    fn project_by_steps(&self, _y: &mut [f64], _steps: &[f64], _: &mut Workspace) {}

    fn name(&self) -> &'static str;

    fn dimension(&self) -> usize;

    /// See [`Convex::cost`].
    fn cost(&self) -> usize {
        2 * self.dimension()
    }

    fn workspace(&self) -> Result<Workspace> {
        Ok(Workspace::default())
    }

    /// v = y + normal, with y the projection. Each part is accurate for its own size, so neither
    /// is the other's difference from v where that cancels.
    fn split(&self, v: &[f64], out: Split, work: &mut Workspace) -> Result<()>;

    /// The Jacobian of the projection at v. `split` holds the result of [`Shape::split`] there, and
    /// may be overwritten.
    fn jacobian(
        &self,
        v: &[f64],
        split: Split,
        product: JacobianProduct,
        work: &mut Workspace,
    ) -> Result<()>;

    /// The set as a cone with an apex, which is empty for 0.
    fn as_cone(&self) -> Option<(Cone, &[f64])> {
        None
    }

    /// [`Shape::split`] for the recession cone.
    fn split_direction(&self, direction: &[f64], out: Split, work: &mut Workspace) -> Result<()> {
        if Self::EXTENT == Extent::Cone {
            return self.split(direction, out, work);
        }
        out.0.fill(0.0);
        out.1.copy_from_slice(direction);
        Ok(())
    }

    /// The largest z'x on the set, for a z that has one.
    fn support(&self, z: &[f64], work: &mut Workspace) -> f64 {
        0.0
    }

    /// A point of a bounded set with the least c'x.
    fn extreme_point(&self, c: &[f64], x: &mut [f64]) {
        x.fill(f64::NAN);
    }

    /// A copy for [`Shape::update`] to write; `None` if nothing can change.
    fn updatable_copy(&self) -> Result<Option<Self>> {
        Ok(None)
    }

    fn update(&mut self, update: Update) -> Result<()> {
        update.refuse(self.name())
    }
}

/// The indicator function of `shape`.
pub fn indicator(shape: impl Shape) -> Result<Function> {
    Function::new(Indicator(shape))
}

struct Indicator<S>(S);

struct Scratch {
    point: Vec<f64>,
    normal: Vec<f64>,
    shape: Workspace,
}

impl<S: Shape> Convex for Indicator<S> {
    fn name(&self) -> &'static str {
        self.0.name()
    }

    fn cost(&self) -> usize {
        self.0.cost()
    }

    fn dimension(&self) -> usize {
        self.0.dimension()
    }

    fn abilities(&self) -> Abilities {
        Abilities::STANDARD
            | Abilities::SET
            | Abilities::WEIGHTED_PROX.when(S::TAKES_ANY_STEPS)
            | Abilities::CONIC.when(self.0.as_cone().is_some())
            | Abilities::CONE.when(S::EXTENT == Extent::Cone)
            | Abilities::ARGMIN.when(S::EXTENT == Extent::Bounded)
    }

    fn facets(&self) -> Facets<'_> {
        Facets { conic: Some(self), derivatives: Some(self), domain: Some(self), ..Facets::NONE }
    }
    fn workspace(&self, _: &Threads) -> Result<Workspace> {
        let [point, normal] = memory::vectors(self.dimension())?;
        Ok(Workspace::new(Scratch { point, normal, shape: self.0.workspace()? }))
    }

    fn contains(&self, x: &[f64], work: &mut Workspace) -> Result<bool> {
        let Scratch { point, normal, shape } = work.get();
        self.0.split(x, (point, normal), shape)?;
        Ok(tolerance::negligible(normal, x))
    }

    fn conjugate_value(&self, z: &[f64], work: &mut Workspace) -> Result<f64> {
        Ok(self.0.support(z, &mut work.get::<Scratch>().shape))
    }

    /// The support function of each of these sets is finite on the polar of its recession cone.
    fn conjugate_contains(&self, z: &[f64], work: &mut Workspace) -> Result<bool> {
        let Scratch { point, normal, shape } = work.get();
        self.0.split_direction(z, (point, normal), shape)?;
        Ok(tolerance::negligible(point, z))
    }

    fn prox(&self, v: &[f64], _: f64, y: &mut [f64], work: &mut Workspace) -> Result<()> {
        let Scratch { normal, shape, .. } = work.get();
        self.0.split(v, (y, normal), shape)
    }

    fn prox_each(
        &self,
        v: &[f64],
        steps: &[f64],
        y: &mut [f64],
        work: &mut Workspace,
    ) -> Result<()> {
        if !S::TAKES_ANY_STEPS {
            return missing(self.name(), "prox with a step for each entry");
        }
        y.copy_from_slice(v);
        self.0.project_by_steps(y, steps, &mut work.get::<Scratch>().shape);
        Ok(())
    }

    fn decompose(
        &self,
        v: &[f64],
        step: f64,
        y: &mut [f64],
        z: &mut [f64],
        work: &mut Workspace,
    ) -> Result<()> {
        self.0.split(v, (y, z), &mut work.get::<Scratch>().shape)?;
        vector::scale(step.recip(), z);
        Ok(())
    }

    fn argmin(&self, c: &[f64], x: &mut [f64], _: &mut Workspace) -> Result<()> {
        if S::EXTENT != Extent::Bounded {
            return missing(self.name(), "argmin");
        }
        self.0.extreme_point(c, x);
        Ok(())
    }

    fn updatable_copy(&self) -> Result<Option<Function>> {
        self.0.updatable_copy()?.map(indicator).transpose()
    }

    fn update(&mut self, update: Update) -> Result<()> {
        self.0.update(update)
    }
}

impl<S: Shape> Domain for Indicator<S> {
    fn project_on_domain(&self, v: &[f64], out: &mut [f64], work: &mut Workspace) -> Result<()> {
        self.prox(v, 1.0, out, work)
    }

    fn bounded_support(&self, _: &[f64], _: &mut Workspace) -> Result<Option<f64>> {
        Ok(None)
    }

    fn recession(&self, d: &[f64], excess: &mut [f64], work: &mut Workspace) -> Result<f64> {
        let Scratch { point, shape, .. } = work.get();
        self.0.split_direction(d, (point, excess), shape)?;
        Ok(0.0)
    }
}

impl<S: Shape> Conic for Indicator<S> {
    fn visit_cones(&self, visit: &mut dyn FnMut(Range<usize>, Cone)) {
        self.0.as_cone().into_iter().for_each(|(cone, _)| visit(0..self.dimension(), cone));
    }

    fn write_frame(&self, apex: &mut [f64], _: &mut [f64]) {
        self.0.as_cone().into_iter().for_each(|(_, own)| apex[..own.len()].copy_from_slice(own));
    }
}

impl<S: Shape> Derivatives for Indicator<S> {
    fn prox_derivative(
        &self,
        v: &[f64],
        _: Steps,
        product: JacobianProduct,
        work: &mut Workspace,
    ) -> Result<()> {
        let Scratch { point, normal, shape } = work.get();
        self.0.split(v, (point, normal), shape)?;
        self.0.jacobian(v, (point, normal), product, shape)
    }

    fn argmin_derivative(&self, _: &[f64], _: JacobianProduct, _: &mut Workspace) -> Result<()> {
        missing(self.name(), "derivative of its argmin")
    }
}
