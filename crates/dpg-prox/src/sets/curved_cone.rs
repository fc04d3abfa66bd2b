//! The Jacobian of the projection on a cone in three dimensions.

use crate::facets::JacobianProduct;
use dpg_linalg::vector;

/// On a curved boundary h = 0 it is 1 along the ray of y and 0 along the normal μ∇h. Along the unit
/// vector t across both it is 1/(1 + `bend(t)`), where `bend` is μ·t'∇²h·t.
pub fn write_jacobian(
    y: &[f64],
    normal: &[f64],
    bend: impl Fn([f64; 3]) -> f64,
    product: &mut JacobianProduct,
) {
    let (inside, outside) = (vector::norm(y), vector::norm(normal));
    product.diagonal(|_| f64::from(outside == 0.0));
    if inside > 0.0 && outside > 0.0 {
        let (ray, normal) = (|i: usize| y[i % 3] / inside, |i: usize| normal[i % 3] / outside);
        let across = [0, 1, 2].map(|i| ray(i + 1) * normal(i + 2) - ray(i + 2) * normal(i + 1));
        let kept = 1.0 / (1.0 + bend(across));
        product.add_rank_one(1.0, ray);
        product.add_rank_one(if kept.is_nan() { 0.0 } else { kept }, |i| across[i]);
    }
}
