//! {x : ‖x − center‖∞ ≤ radius}.

use super::intervals::{Interval, intervals};
use crate::{Abilities, Function, Update, update};
use dpg_linalg::{Result, check};

/// {x : ‖x − center‖∞ ≤ radius}. Accepts [`Update::Center`].
pub fn linf_ball(center: &[f64], radius: f64) -> Result<Function> {
    check::finite("center", center)?;
    let radius = check::nonnegative_scalar("radius", radius)?;
    intervals(Around { radius }, center.len(), [center])
}

#[derive(Clone)]
struct Around {
    radius: f64,
}

impl Interval<1> for Around {
    const NAME: &'static str = "linf_ball";
    const ABILITIES: Abilities = Abilities::ARGMIN;

    #[inline(always)]
    fn ends(&self, [center]: [f64; 1]) -> [f64; 2] {
        [center - self.radius, center + self.radius]
    }

    fn update(&self, [old]: &mut [Vec<f64>; 1], update: Update) -> Result<()> {
        match update {
            Update::Center(center) => update::assign("center", center, old),
            _ => update.refuse(Self::NAME),
        }
    }
}
