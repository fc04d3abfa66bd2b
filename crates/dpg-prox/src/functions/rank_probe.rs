//! Whether C'C is definite, by products with C where a factorization would be dear.

use dpg_linalg::{Matrix, Random, Result, memory, vector};

/// Conjugate gradients on ½‖Cx‖² take a random x to 0 if C has full column rank, and otherwise into
/// its null space. `None` if so many `iterations` do not show which.
pub(super) fn has_full_rank(c: &Matrix, iterations: usize) -> Result<Option<bool>> {
    let [mut squares, mut x, mut gradient, mut direction] = memory::vectors(c.cols())?;
    let [mut image, mut moved] = memory::vectors(c.rows())?;
    c.write_column_squares(&mut squares);
    if squares.contains(&0.0) {
        return Ok(Some(false));
    }
    let mut random = Random::new(0);
    x.iter_mut().zip(&squares).for_each(|(x, square)| *x = random.normal() / square.sqrt());
    c.apply(&x, &mut image);
    let (mut previous, mut least_quotient) = (f64::INFINITY, f64::INFINITY);
    for _ in 0..iterations {
        // Rayleigh's quotient bounds the least eigenvalue of the scaled C'C from above.
        let size = vector::sum([&x, &squares], |[x, square]| square * x * x);
        least_quotient = least_quotient.min(vector::dot(&image, &image) / size);
        if size < 1e-14 {
            return Ok((least_quotient > 1e-8).then_some(true));
        } else if least_quotient < 1e-16 {
            return Ok(Some(false));
        }
        c.apply_adjoint(&image, &mut gradient);
        let slope = vector::sum([&gradient, &squares], |[g, square]| g * g / square);
        let beta = slope / std::mem::replace(&mut previous, slope);
        vector::map(&mut direction, [&gradient, &squares], |d, [g, square]| beta * d - g / square);
        c.apply(&direction, &mut moved);
        let step = slope / vector::dot(&moved, &moved);
        vector::axpy(step, &direction, &mut x);
        vector::axpy(step, &moved, &mut image);
    }
    Ok(None)
}
