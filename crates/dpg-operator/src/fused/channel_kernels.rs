//! The dual step on one slab of a grid whose lines are channels. A norm then spans the lines.

use super::grid_kernels::Kernels;
use super::lanes::Lanes;
use super::{ResidualScale, SweepSums};

impl<L: Lanes, const D: usize, const G: usize> Kernels<'_, L, D, G> {
    /// Writes z⁺ over `w`. Returns the opposition if it `watches` for it.
    #[inline(always)]
    pub fn dual_channels(
        &self,
        slab: usize,
        x: [&[L::Vector]; 2],
        now: &[[L::Vector; D]],
        w: &mut [[L::Vector; D]],
        squares: &mut [[L::Vector; G]],
        watches: bool,
    ) -> f64 {
        let (s, n, first) = (self.s, self.vectors, slab * self.lines);
        let (step, squares) = (&self.c.step.line(first)[..n], &mut squares[..n]);
        let radius = &self.c.radius.line(first).as_chunks::<G>().0[..n];
        squares.fill([s.splat(L::TINY); G]);
        for row in 0..self.lines {
            let (stencil, w) = (self.stencil(row, x), &mut w[(first + row) * n..][..n]);
            for j in 0..n {
                let differences = self.differences(&stencil, j);
                for axis in 0..D {
                    let v = s.mul_add(step[j], differences[axis], w[j][axis]);
                    squares[j][axis % G] = s.mul_add(v, v, squares[j][axis % G]);
                    if !watches {
                        w[j][axis] = v;
                    }
                }
            }
        }
        for j in 0..n {
            for group in 0..G {
                squares[j][group] = s.shrinkage(squares[j][group], radius[j][group]);
            }
        }
        let (factors, mut opposition) = (&*squares, s.splat(0.0));
        for row in 0..self.lines {
            let (z, w) = (&now[(first + row) * n..][..n], &mut w[(first + row) * n..][..n]);
            if !watches {
                for j in 0..n {
                    for axis in 0..D {
                        w[j][axis] = s.mul(factors[j][axis % G], w[j][axis]);
                    }
                }
                continue;
            }
            let stencil = self.stencil(row, x);
            for j in 0..n {
                let differences = self.differences(&stencil, j);
                for axis in 0..D {
                    let v = s.mul(
                        factors[j][axis % G],
                        s.mul_add(step[j], differences[axis], w[j][axis]),
                    );
                    opposition = s.mul_add(s.sub(w[j][axis], v), s.sub(v, z[j][axis]), opposition);
                    w[j][axis] = v;
                }
            }
        }
        s.total(opposition).into()
    }

    #[inline(always)]
    pub fn measure_channels(
        &self,
        slab: usize,
        x: [&[L::Vector]; 2],
        now: &[[L::Vector; D]],
        probe: ResidualScale,
    ) -> SweepSums {
        let (s, c, n, first) = (self.s, self.c, self.vectors, slab * self.lines);
        let [mut fit, mut penalty, mut gap, mut misses] = [s.splat(0.0); 4];
        let (step, unit) = (s.splat(probe.step), s.splat(probe.unit));
        for (j, radius) in c.radius.line(first).as_chunks::<G>().0.iter().enumerate() {
            let [mut lengths, mut factors] = [[s.splat(L::TINY); G]; 2];
            let mut owed = s.splat(0.0);
            for row in 0..self.lines {
                let (stencil, z) = (self.stencil(row, x), now[(first + row) * n + j]);
                let differences = self.differences(&stencil, j);
                for axis in 0..D {
                    let (d, v) = (differences[axis], s.mul_add(step, differences[axis], z[axis]));
                    lengths[axis % G] = s.mul_add(d, d, lengths[axis % G]);
                    factors[axis % G] = s.mul_add(v, v, factors[axis % G]);
                    owed = s.mul_add(s.neg(z[axis]), d, owed);
                }
                let moved = s.sub(stencil.here[j], c.center.line(first + row)[j]);
                let force =
                    if c.plain { moved } else { s.div(moved, c.compliance.line(first + row)[j]) };
                fit = s.mul_add(force, moved, fit);
            }
            for group in 0..G {
                let cost =
                    s.mul(radius[group], s.mul(lengths[group], s.inverse_root(lengths[group])));
                (penalty, owed) = (s.add(penalty, cost), s.add(owed, cost));
                factors[group] = s.shrinkage(factors[group], radius[group]);
            }
            gap = s.add(gap, owed);
            for row in 0..self.lines {
                let (differences, z) =
                    (self.differences(&self.stencil(row, x), j), now[(first + row) * n + j]);
                for axis in 0..D {
                    let next =
                        s.mul(factors[axis % G], s.mul_add(step, differences[axis], z[axis]));
                    misses = s.add(misses, s.miss([z[axis], next], differences[axis], unit));
                }
            }
        }
        let [fit, penalty, gap, misses] =
            [fit, penalty, gap, misses].map(|sum| s.total(sum).into());
        SweepSums { fit: 0.5 * fit, penalty, gap, residual: misses / probe.step, opposition: 0.0 }
    }
}
