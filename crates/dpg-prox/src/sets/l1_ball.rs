//! {x : ‖x − center‖₁ ≤ radius}.

use super::ball::{Ball, Norm, ball};
use super::shape::Split;
use crate::Function;
use crate::facets::JacobianProduct;
use crate::threshold::Threshold;
use dpg_linalg::{Result, vector};

/// {x : ‖x − center‖₁ ≤ radius}. Accepts [`Update::Center`](crate::Update::Center).
pub fn l1_ball(center: &[f64], radius: f64) -> Result<Function> {
    ball::<L1>(center, radius)
}

struct L1;

impl Norm for L1 {
    const BALL: &'static str = "l1_ball";
    const IS_ROUND: bool = false;

    fn dual_norm(z: &[f64]) -> f64 {
        vector::max_abs(z)
    }

    fn split(ball: &Ball<Self>, _: &[f64], (y, normal): Split) {
        let threshold = Threshold::of_magnitudes(normal, ball.radius, y);
        let level = threshold.level().max(0.0);
        vector::map(y, [&ball.center, normal], |_, [center, offset]| {
            center + threshold.excess(offset.abs()).copysign(offset)
        });
        vector::map(normal, [], |offset, []| vector::clamp(offset, -level, level));
    }

    fn jacobian(ball: &Ball<Self>, (y, normal): Split, mut product: JacobianProduct) {
        product.face(y.len(), |i| y[i] != ball.center[i], |i| normal[i].signum());
    }

    fn extreme_point(ball: &Ball<Self>, c: &[f64], x: &mut [f64]) {
        x.copy_from_slice(&ball.center);
        if let Some(i) = (0..c.len()).max_by(|&i, &j| c[i].abs().total_cmp(&c[j].abs())) {
            x[i] -= ball.radius.copysign(c[i]);
        }
    }
}
