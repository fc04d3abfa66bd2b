//! {x : ‖x − center‖₁ ≤ radius}.

use super::shape::{Extent, Shape, Split, indicator};
use crate::threshold::Threshold;
use crate::{Function, Update, update};
use dpg_linalg::{Result, Workspace, check, memory, vector};

/// {x : ‖x − center‖₁ ≤ radius}. Accepts [`Update::Center`].
pub fn l1_ball(center: &[f64], radius: f64) -> Result<Function> {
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
        "l1_ball"
    }

    fn dimension(&self) -> usize {
        self.center.len()
    }

    fn split(&self, v: &[f64], (y, normal): Split, _: &mut Workspace) -> Result<()> {
        vector::map(normal, [v, &self.center], |_, [v, center]| v - center);
        let threshold = Threshold::of_magnitudes(normal, self.radius, y);
        let level = threshold.level().max(0.0);
        vector::map(y, [&self.center, normal], |_, [center, offset]| {
            center + threshold.excess(offset.abs()).copysign(offset)
        });
        vector::map(normal, [], |offset, []| vector::clamp(offset, -level, level));
        Ok(())
    }

    fn support(&self, z: &[f64], _: &mut Workspace) -> f64 {
        vector::dot(z, &self.center) + self.radius * vector::max_abs(z)
    }

    fn extreme_point(&self, c: &[f64], x: &mut [f64]) {
        x.copy_from_slice(&self.center);
        if let Some(i) = (0..c.len()).max_by(|&i, &j| c[i].abs().total_cmp(&c[j].abs())) {
            x[i] -= self.radius.copysign(c[i]);
        }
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
