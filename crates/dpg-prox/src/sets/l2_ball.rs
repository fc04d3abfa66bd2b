//! {x : ‖x − center‖₂ ≤ radius}.

use super::ball::{Ball, Norm, ball};
use super::shape::Split;
use crate::Function;
use crate::facets::JacobianProduct;
use dpg_linalg::{Result, vector};

/// {x : ‖x − center‖₂ ≤ radius}. Accepts [`Update::Center`](crate::Update::Center).
pub fn l2_ball(center: &[f64], radius: f64) -> Result<Function> {
    ball::<L2>(center, radius)
}

struct L2;

impl Norm for L2 {
    const BALL: &'static str = "l2_ball";
    const IS_ROUND: bool = true;

    fn dual_norm(z: &[f64]) -> f64 {
        vector::norm(z)
    }

    fn split(ball: &Ball<Self>, v: &[f64], (y, normal): Split) {
        let distance = vector::norm(normal);
        if distance <= ball.radius {
            y.copy_from_slice(v);
            normal.fill(0.0);
        } else {
            let kept = ball.radius / distance;
            vector::map(y, [&ball.center, normal], |_, [center, offset]| center + kept * offset);
            vector::scale((distance - ball.radius) / distance, normal);
        }
    }

    fn jacobian(ball: &Ball<Self>, (_, normal): Split, mut product: JacobianProduct) {
        let kept = ball.radius / (ball.radius + vector::norm(normal));
        product.diagonal(|_| kept);
        product.add_projection(-kept, normal);
    }

    fn extreme_point(ball: &Ball<Self>, c: &[f64], x: &mut [f64]) {
        let norm = vector::norm(c).max(f64::MIN_POSITIVE);
        vector::map(x, [&ball.center, c], |_, [center, c]| center - ball.radius * (c / norm));
    }
}
