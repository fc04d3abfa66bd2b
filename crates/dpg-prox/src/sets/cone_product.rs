//! K₁ × K₂ × … × Kₚ.

use crate::rules::separable_sum;
use crate::{Abilities, Function};
use dpg_linalg::{Result, fail};

/// The product of `cones`, over consecutive blocks of x: a [`separable_sum`] that is checked to
/// be a cone.
pub fn cone_product(cones: &[Function]) -> Result<Function> {
    if let Some(i) = cones.iter().position(|cone| !cone.has(Abilities::CONE)) {
        fail!(InvalidArgument, "cones[{i}] is the function {}; expected a cone", cones[i].name());
    }
    separable_sum(cones)
}
