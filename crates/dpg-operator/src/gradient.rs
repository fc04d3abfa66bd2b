//! Forward differences along each axis of a grid.

use crate::{LinearMap, Operator, Power};
use dpg_linalg::simd::vectorized;
use dpg_linalg::{Matrix, Result, Threads, Workspace, check, fail, memory};
use std::array::from_fn;

/// The gradient on a grid, stored with the last axis fastest.
///
/// With d axes, entry d·p + a of Ax is x at the next point along axis a minus x at point p, and 0
/// where there is no next point. Isotropic total variation is thus the sum of the norms of groups
/// of d entries, and anisotropic total variation is the l1 norm.
pub fn gradient(shape: &[usize]) -> Result<Operator> {
    if shape.is_empty() {
        fail!(InvalidArgument, "shape has 0 axes; expected at least 1");
    }
    for (axis, &length) in shape.iter().enumerate() {
        check::dimension(&format!("shape[{axis}]"), length)?;
    }
    let points = check::product("the number of grid points", shape)?;
    if shape.len() > 3 {
        return plain_grid(shape);
    }
    let lengths = from_fn(|axis| shape.get(axis).copied().unwrap_or(1));
    Operator::new(Gradient { lengths, axes: shape.len(), points })
}

fn plain_grid(shape: &[usize]) -> Result<Operator> {
    crate::grid_gradient(shape, None, &memory::filled(shape.len(), 1.0)?)
}

/// The operator that [`gradient`] makes for up to 3 axes, which [`crate::fused`] has a fast path for.
pub(crate) struct Gradient {
    lengths: [usize; 3],
    axes: usize,
    points: usize,
}

impl Gradient {
    /// The number of points along each axis.
    pub fn shape(&self) -> &[usize] {
        &self.lengths[..self.axes]
    }

    /// How far apart neighbours along `axis` are stored.
    #[inline(always)]
    fn stride(&self, axis: usize) -> usize {
        self.shape()[axis + 1..].iter().product()
    }

    /// Whether `point` has a neighbour before it and one after it along `axis`.
    #[inline(always)]
    fn neighbours(&self, point: usize, axis: usize) -> (bool, bool) {
        let position = point / self.stride(axis) % self.lengths[axis];
        (position > 0, position + 1 < self.lengths[axis])
    }

    /// y = Bx, where B is A with `minus` in place of each −1.
    fn forward(&self, minus: f64, x: &[f64], y: &mut [f64], threads: &Threads) {
        let width = self.lengths[self.axes - 1];
        threads.for_each_piece(y, self.axes * width, |start, y| {
            let first = start / self.axes;
            match self.axes {
                1 => self.forward_lines::<1>(minus, x, first, y.as_chunks_mut().0),
                2 => self.forward_lines::<2>(minus, x, first, y.as_chunks_mut().0),
                _ => self.forward_lines::<3>(minus, x, first, y.as_chunks_mut().0),
            }
        })
    }

    /// [`Self::forward`] on the whole lines along the last axis that begin at point `first`.
    fn forward_lines<const D: usize>(
        &self,
        minus: f64,
        x: &[f64],
        first: usize,
        y: &mut [[f64; D]],
    ) {
        let width = self.lengths[D - 1];
        vectorized(
            #[inline(always)]
            || {
                for (line, y) in y.chunks_exact_mut(width).enumerate() {
                    let (start, last) = (first + line * width, width - 1);
                    let inside: [bool; D] = from_fn(|axis| self.neighbours(start, axis).1);
                    let steps: [usize; D] = from_fn(|a| usize::from(inside[a]) * self.stride(a));
                    let (here, y_inner) = (&x[start..][..last], &mut y[..last]);
                    let mut next = [here; D];
                    for a in 0..D {
                        next[a] = &x[start + steps[a]..][..last];
                    }
                    for j in 0..last {
                        for a in 0..D {
                            let change = next[a][j] + minus * here[j];
                            y_inner[j][a] = if inside[a] { change } else { 0.0 };
                        }
                    }
                    let end = start + last;
                    y[last] = from_fn(|a| match a + 1 < D && inside[a] {
                        true => x[end + steps[a]] + minus * x[end],
                        false => 0.0,
                    });
                }
            },
        );
    }

    /// x = B'z, where B is A with `minus` in place of each −1.
    fn backward(&self, minus: f64, z: &[f64], x: &mut [f64], threads: &Threads) {
        threads.for_each_piece(x, self.lengths[self.axes - 1], |first, x| match self.axes {
            1 => self.backward_lines::<1>(minus, z.as_chunks().0, first, x),
            2 => self.backward_lines::<2>(minus, z.as_chunks().0, first, x),
            _ => self.backward_lines::<3>(minus, z.as_chunks().0, first, x),
        })
    }

    /// [`Self::backward`] on the whole lines along the last axis that begin at point `first`.
    fn backward_lines<const D: usize>(
        &self,
        minus: f64,
        z: &[[f64; D]],
        first: usize,
        x: &mut [f64],
    ) {
        let width = self.lengths[D - 1];
        vectorized(
            #[inline(always)]
            || {
                for (line, x) in x.chunks_exact_mut(width).enumerate() {
                    let (start, last) = (first + line * width, width - 1);
                    let here = &z[start..][..width];
                    x[0] = 0.0;
                    if last > 0 {
                        x[0] = minus * here[0][D - 1];
                        for j in 1..last {
                            x[j] = here[j - 1][D - 1] + minus * here[j][D - 1];
                        }
                        x[last] = here[last - 1][D - 1];
                    }
                    for a in 0..D - 1 {
                        let (has_before, has_after) = self.neighbours(start, a);
                        let back = usize::from(has_before) * self.stride(a);
                        let before = &z[start - back..][..width];
                        for j in 0..width {
                            let (entering, leaving) = (before[j][a], minus * here[j][a]);
                            x[j] += if has_before { entering } else { 0.0 }
                                + if has_after { leaving } else { 0.0 };
                        }
                    }
                }
            },
        );
    }
}

impl LinearMap for Gradient {
    fn name(&self) -> &'static str {
        "gradient"
    }

    fn rows(&self) -> usize {
        self.points.saturating_mul(self.axes)
    }

    fn cols(&self) -> usize {
        self.points
    }

    fn workspace(&self, threads: &Threads) -> Result<Workspace> {
        Ok(Workspace::new(threads.clone()))
    }

    fn apply(&self, x: &[f64], y: &mut [f64], work: &mut Workspace) -> Result<()> {
        self.forward(-1.0, x, y, work.get());
        Ok(())
    }

    fn apply_adjoint(&self, z: &[f64], x: &mut [f64], work: &mut Workspace) -> Result<()> {
        self.backward(-1.0, z, x, work.get());
        Ok(())
    }

    /// A'A is a Kronecker sum of Laplacians of paths, and a path of n points has the largest
    /// eigenvalue 2 + 2cos(π/n).
    fn norm_bound(&self) -> Option<f64> {
        let largest = |&n: &usize| 2.0 + 2.0 * (std::f64::consts::PI / n.max(1) as f64).cos();
        Some(self.shape().iter().map(largest).sum::<f64>().sqrt() * (1.0 + 4.0 * f64::EPSILON))
    }

    fn row_sums(
        &self,
        _: Power,
        weights: &[f64],
        out: &mut [f64],
        work: &mut Workspace,
    ) -> Result<bool> {
        self.forward(1.0, weights, out, work.get());
        Ok(true)
    }

    fn column_sums(
        &self,
        _: Power,
        weights: &[f64],
        out: &mut [f64],
        work: &mut Workspace,
    ) -> Result<bool> {
        self.backward(1.0, weights, out, work.get());
        Ok(true)
    }

    fn entry_count(&self) -> Option<usize> {
        Some(2 * self.rows())
    }

    fn to_matrix(&self) -> Result<Matrix> {
        plain_grid(self.shape())?.to_matrix()
    }
}
