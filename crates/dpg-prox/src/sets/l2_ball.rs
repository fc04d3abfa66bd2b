//! {x : ‖x − center‖₂ ≤ radius}.

use super::shape::{Extent, Shape, Split, indicator};
use crate::{Function, Update, update};
use dpg_linalg::{Result, Workspace, check, memory, vector};

/// {x : ‖x − center‖₂ ≤ radius}. Accepts [`Update::Center`].
pub fn l2_ball(center: &[f64], radius: f64) -> Result<Function> {
    check::finite("center", center)?;
    let radius = check::nonnegative_scalar("radius", radius)?;
    indicator(Ball { center: memory::copy(center)?, radius })
}

struct Ball {
    center: Vec<f64>,
    radius: f64,
}

impl Shape for Ball {
    const EXTENT: Extent = Extent::Bounded;

    fn name(&self) -> &'static str {
        "l2_ball"
    }

    fn dimension(&self) -> usize {
        self.center.len()
    }

    fn split(&self, v: &[f64], (y, normal): Split, _: &mut Workspace) -> Result<()> {
        vector::map(normal, [v, &self.center], |_, [v, center]| v - center);
        let distance = vector::norm(normal);
        if distance <= self.radius {
            y.copy_from_slice(v);
            normal.fill(0.0);
        } else {
            let kept = self.radius / distance;
            vector::map(y, [&self.center, normal], |_, [center, offset]| center + kept * offset);
            vector::scale((distance - self.radius) / distance, normal);
        }
        Ok(())
    }

    fn support(&self, z: &[f64], _: &mut Workspace) -> f64 {
        vector::dot(z, &self.center) + self.radius * vector::norm(z)
    }

    fn extreme_point(&self, c: &[f64], x: &mut [f64]) {
        let norm = vector::norm(c).max(f64::MIN_POSITIVE);
        vector::map(x, [&self.center, c], |_, [center, c]| center - self.radius * (c / norm));
    }

    fn updatable_copy(&self) -> Result<Option<Self>> {
        Ok(Some(Self { center: memory::copy(&self.center)?, radius: self.radius }))
    }

    fn update(&mut self, update: Update) -> Result<()> {
        match update {
            Update::Center(center) => update::assign("center", center, &mut self.center),
            _ => update.refuse(self.name()),
        }
    }
}
