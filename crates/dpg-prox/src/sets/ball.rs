//! What the balls {x : ‖x − center‖ ≤ radius} of the l1 and the l2 norm share.

use super::shape::{Extent, Shape, Split, indicator};
use crate::facets::{Cone, JacobianProduct};
use crate::{Function, Update, update};
use dpg_linalg::{Result, Workspace, check, memory, vector};
use std::marker::PhantomData;

/// What sets the balls of one norm apart.
pub trait Norm: Sized + Send + Sync + 'static {
    const BALL: &'static str;
    const IS_ROUND: bool;

    fn dual_norm(z: &[f64]) -> f64;

    /// [`Shape::split`], where `normal` holds v − center on entry.
    fn split(ball: &Ball<Self>, v: &[f64], out: Split);

    /// [`Shape::jacobian`] outside the ball.
    fn jacobian(ball: &Ball<Self>, split: Split, product: JacobianProduct);

    /// See [`Shape::extreme_point`].
    fn extreme_point(ball: &Ball<Self>, c: &[f64], x: &mut [f64]);
}

pub struct Ball<N> {
    pub center: Vec<f64>,
    pub radius: f64,
    norm: PhantomData<N>,
}

pub fn ball<N: Norm>(center: &[f64], radius: f64) -> Result<Function> {
    check::finite("center", center)?;
    let radius = check::nonnegative_scalar("radius", radius)?;
    indicator(Ball::<N> { center: memory::copy(center)?, radius, norm: PhantomData })
}

impl<N: Norm> Shape for Ball<N> {
    const EXTENT: Extent = Extent::Bounded;

    fn name(&self) -> &'static str {
        N::BALL
    }

    fn dimension(&self) -> usize {
        self.center.len()
    }

    fn split(&self, v: &[f64], (y, normal): Split, _: &mut Workspace) -> Result<()> {
        vector::map(normal, [v, &self.center], |_, [v, center]| v - center);
        N::split(self, v, (y, normal));
        Ok(())
    }

    fn jacobian(
        &self,
        _: &[f64],
        (y, normal): Split,
        mut product: JacobianProduct,
        _: &mut Workspace,
    ) -> Result<()> {
        if vector::max_abs(normal) == 0.0 {
            product.diagonal(|_| f64::from(self.radius > 0.0));
        } else {
            N::jacobian(self, (y, normal), product);
        }
        Ok(())
    }

    fn as_cone(&self) -> Option<(Cone, &[f64])> {
        N::IS_ROUND.then_some((Cone::Ball(self.radius), &self.center))
    }
    fn support(&self, z: &[f64], _: &mut Workspace) -> f64 {
        vector::dot(z, &self.center) + self.radius * N::dual_norm(z)
    }

    fn extreme_point(&self, c: &[f64], x: &mut [f64]) {
        N::extreme_point(self, c, x);
    }

    fn updatable_copy(&self) -> Result<Option<Self>> {
        Ok(Some(Self { center: memory::copy(&self.center)?, ..*self }))
    }

    fn update(&mut self, update: Update) -> Result<()> {
        match update {
            Update::Center(center) => update::assign("center", center, &mut self.center),
            _ => update.refuse(self.name()),
        }
    }
}
