//! The arithmetic of an iteration on one slab of a grid.

use super::grid::Coefficients;
use super::lanes::Lanes;
use super::{ResidualScale, SweepSums};
use dpg_linalg::simd::prefetch;
use std::ops::Range;

/// There are `D` axes, and `G` norms at each point.
pub(super) struct Kernels<'a, L: Lanes, const D: usize, const G: usize> {
    pub s: L,
    pub c: &'a Coefficients<L>,
    pub lines: usize,
    pub vectors: usize,
    /// The factor of a difference along each axis. [`Kernels::inner_slab`] takes it for 1.
    pub scales: [L::Vector; D],
}

/// The x of one line, and of the next point along each axis. At a border that is the point itself.
pub(super) struct Neighbors<'a, L: Lanes, const D: usize> {
    pub here: &'a [L::Vector],
    next: [&'a [L::Vector]; D],
    open: &'a [L::Vector],
}

impl<L: Lanes, const D: usize> Neighbors<'_, L, D> {
    /// Ax at vector `j`.
    #[inline(always)]
    fn differences(&self, s: L, j: usize) -> [L::Vector; D] {
        let mut differences = [self.here[j]; D];
        for axis in 0..D {
            differences[axis] = s.sub(self.next[axis][j], self.here[j]);
        }
        differences[D - 1] = s.mul(self.open[j], differences[D - 1]);
        differences
    }
}

#[inline(always)]
fn extrapolate<L: Lanes, const D: usize>(
    s: L,
    beta: L::Vector,
    mut now: [L::Vector; D],
    previous: [L::Vector; D],
) -> [L::Vector; D] {
    for axis in 0..D {
        now[axis] = s.extrapolate(beta, now[axis], previous[axis]);
    }
    now
}

/// −A'w at one vector. `left` carries the last axis of w from one vector to the next.
#[inline(always)]
fn divergence<L: Lanes, const D: usize>(
    s: L,
    w: [L::Vector; D],
    left: &mut L::Vector,
    before: [[L::Vector; D]; 2],
) -> L::Vector {
    let mut sum = s.sub(w[D - 1], std::mem::replace(left, w[D - 1]));
    for axis in 0..D - 1 {
        sum = s.add(sum, s.sub(w[axis], before[axis][axis]));
    }
    sum
}

#[inline(always)]
fn squares<L: Lanes, const D: usize>(s: L, v: [L::Vector; D]) -> L::Vector {
    let mut sum = s.splat(L::TINY);
    for axis in 0..D {
        sum = s.mul_add(v[axis], v[axis], sum);
    }
    sum
}

/// The projection of z + step·differences on the balls.
#[inline(always)]
fn ascend<L: Lanes, const D: usize, const G: usize>(
    s: L,
    mut z: [L::Vector; D],
    step: L::Vector,
    differences: [L::Vector; D],
    radius: [L::Vector; G],
) -> [L::Vector; D] {
    for axis in 0..D {
        z[axis] = s.mul_add(step, differences[axis], z[axis]);
    }
    if G == D {
        for axis in 0..D {
            z[axis] = s.clamp(z[axis], s.neg(radius[axis]), radius[axis]);
        }
    } else {
        let factor = s.shrinkage(squares(s, z), radius[0]);
        for axis in 0..D {
            z[axis] = s.mul(factor, z[axis]);
        }
    }
    z
}

impl<L: Lanes, const D: usize, const G: usize> Kernels<'_, L, D, G> {
    #[inline(always)]
    fn scaled(&self, mut v: [L::Vector; D]) -> [L::Vector; D] {
        for axis in 0..D {
            v[axis] = self.s.mul(self.scales[axis], v[axis]);
        }
        v
    }

    /// Ax at vector j of a line.
    #[inline(always)]
    pub fn differences(&self, stencil: &Neighbors<L, D>, j: usize) -> [L::Vector; D] {
        self.scaled(stencil.differences(self.s, j))
    }

    /// Writes w over `previous` and its x to `x`. With no β, w is `now` and only x is written.
    #[inline(always)]
    pub fn primal_slab(
        &self,
        slab: usize,
        beta: Option<L::Vector>,
        now: &[[L::Vector; D]],
        previous: &mut [[L::Vector; D]],
        x: &mut [L::Vector],
    ) {
        let (s, n) = (self.s, self.vectors);
        let outside = &self.c.outside.line(0).as_chunks::<D>().0[..n];
        for row in 0..self.lines {
            let line = slab * self.lines + row;
            let (earlier, w) = previous.split_at_mut(line * n);
            let earlier = if beta.is_some() { &*earlier } else { now };
            let (z, w) = (&now[line * n..][..n], &mut w[..n]);
            let before = [
                if slab > 0 { &earlier[(line - self.lines) * n..][..n] } else { outside },
                if row > 0 { &earlier[(line - 1) * n..][..n] } else { outside },
            ];
            let x = &mut x[row * (n + 1)..][..n + 1];
            let Some(beta) = beta else {
                self.primal_line(
                    line,
                    z[n - 1][D - 1],
                    before,
                    x,
                    #[inline(always)]
                    |j| z[j],
                );
                continue;
            };
            let last = s.extrapolate(beta, z[n - 1][D - 1], w[n - 1][D - 1]);
            self.primal_line(
                line,
                last,
                before,
                x,
                #[inline(always)]
                |j| {
                    w[j] = extrapolate(s, beta, z[j], w[j]);
                    w[j]
                },
            );
        }
    }

    /// x = clamp(a − A'w/p), where `last` is the last axis of w at the line's last vector and
    /// `before` is w on the lines before this one along the other axes.
    #[inline(always)]
    fn primal_line(
        &self,
        line: usize,
        last: L::Vector,
        before: [&[[L::Vector; D]]; 2],
        x: &mut [L::Vector],
        mut w: impl FnMut(usize) -> [L::Vector; D],
    ) {
        let (s, c, n) = (self.s, self.c, self.vectors);
        // A run follows the end of the run in the lane below. The last lane ends in 0.
        let mut left = s.rotate(last, 1);
        let center = &c.center.line(line)[..n];
        if c.plain {
            for j in 0..n {
                x[j] =
                    s.add(center[j], divergence(s, w(j), &mut left, [before[0][j], before[1][j]]));
            }
        } else {
            let compliance = &c.compliance.line(line)[..n];
            let (lo, hi) = (&c.lo.line(line)[..n], &c.hi.line(line)[..n]);
            left = s.mul(self.scales[D - 1], left);
            for j in 0..n {
                let before = [self.scaled(before[0][j]), self.scaled(before[1][j])];
                x[j] = s.clamp(
                    s.mul_add(
                        compliance[j],
                        divergence(s, self.scaled(w(j)), &mut left, before),
                        center[j],
                    ),
                    lo[j],
                    hi[j],
                );
            }
        }
        x[n] = s.rotate(x[0], L::COUNT - 1);
    }

    /// [`Self::primal_slab`] of the next slab and [`Self::dual_slab`] of this one in a single loop,
    /// where the loads of the one hide behind the arithmetic of the other.
    ///
    /// It takes the vectors of each line that are in `part`. The x that follows the last vector
    /// is kept in `wrap` from the first part to the last. As many vectors are fetched at `coming`.
    #[inline(always)]
    pub fn inner_slab<const PLAIN: bool, const ONE_RADIUS: bool>(
        &self,
        (slab, part): (usize, Range<usize>),
        beta: L::Vector,
        now: &[[L::Vector; D]],
        other: &mut [[L::Vector; D]],
        (here, ahead, wrap): (&[L::Vector], &mut [L::Vector], &mut L::Vector),
        coming: *const L::Vector,
    ) {
        let (s, c, n, end) = (self.s, self.c, self.vectors, part.end.min(self.vectors));
        let outside = &c.outside.line(0).as_chunks::<D>().0[..n];
        for row in 0..self.lines {
            let (line, next_line) = (slab * self.lines + row, (slab + 1) * self.lines + row);
            let (earlier, next_w) = other.split_at_mut(next_line * n);
            let (w, between) = earlier[line * n..].split_at_mut(n);
            let beside = if row > 0 { &between[between.len() - n..][..n] } else { outside };
            let (next_z, next_w) = (&now[next_line * n..][..n], &mut next_w[..n]);
            let (stencil, x) = (self.stencil(row, [here, here]), &mut ahead[row * (n + 1)..][..n]);
            let (center, compliance) =
                (&c.center.line(next_line)[..n], &c.compliance.line(next_line)[..n]);
            let (lo, hi) = (&c.lo.line(next_line)[..n], &c.hi.line(next_line)[..n]);
            let (radii, steps) =
                (&c.radius.line(line).as_chunks::<G>().0[..n], &c.step.line(line)[..n]);
            // In the padding of a plain problem x is 0, so z stays 0 under any step and radius.
            let (first_radius, first_step) = (radii[0], steps[0]);
            let mut left = match part.start {
                0 => s.rotate(s.extrapolate(beta, next_z[n - 1][D - 1], next_w[n - 1][D - 1]), 1),
                start => next_w[start - 1][D - 1],
            };
            for j in part.start..end {
                prefetch(coming, row * n + j);
                let (from, moved) = (w[j], extrapolate(s, beta, next_z[j], next_w[j]));
                let push = divergence(s, moved, &mut left, [from, beside[j]]);
                let next_x = match PLAIN {
                    true => s.add(center[j], push),
                    false => s.clamp(s.mul_add(compliance[j], push, center[j]), lo[j], hi[j]),
                };
                let mut differences = stencil.differences(s, j);
                differences[0] = s.sub(next_x, stencil.here[j]);
                let step = if PLAIN { first_step } else { steps[j] };
                let radius = if ONE_RADIUS { first_radius } else { radii[j] };
                (next_w[j], x[j], w[j]) =
                    (moved, next_x, ascend(s, from, step, differences, radius));
            }
            if part.start == 0 {
                *wrap = s.rotate(x[0], L::COUNT - 1);
            }
            if end == n {
                ahead[row * (n + 1) + n] = *wrap;
            }
        }
    }

    /// `x` is the slab of the line and the next slab.
    #[inline(always)]
    pub fn stencil<'a>(&'a self, row: usize, x: [&'a [L::Vector]; 2]) -> Neighbors<'a, L, D> {
        let (n, start) = (self.vectors, row * (self.vectors + 1));
        let mut next = [&x[1][start..][..n]; D];
        if D == 3 {
            next[1] = &x[0][(row + 1).min(self.lines - 1) * (n + 1)..][..n];
        }
        next[D - 1] = &x[0][start + 1..][..n];
        Neighbors { here: &x[0][start..][..n], next, open: &self.c.open.line(0)[..n] }
    }

    /// Writes z⁺ over `w`. Returns the opposition if it is to `WATCH` for it.
    #[inline(always)]
    pub fn dual_slab<const WATCH: bool>(
        &self,
        slab: usize,
        x: [&[L::Vector]; 2],
        now: &[[L::Vector; D]],
        w: &mut [[L::Vector; D]],
    ) -> f64 {
        let (s, n) = (self.s, self.vectors);
        let mut opposition = s.splat(0.0);
        for row in 0..self.lines {
            let (line, stencil) = (slab * self.lines + row, self.stencil(row, x));
            let (z, w) = (&now[line * n..][..n], &mut w[line * n..][..n]);
            let radius = &self.c.radius.line(line).as_chunks::<G>().0[..n];
            let step = &self.c.step.line(line)[..n];
            for j in 0..n {
                let from = w[j];
                let v = ascend(s, from, step[j], self.differences(&stencil, j), radius[j]);
                w[j] = v;
                if WATCH {
                    for axis in 0..D {
                        let (back, on) = (s.sub(from[axis], v[axis]), s.sub(v[axis], z[j][axis]));
                        opposition = s.mul_add(back, on, opposition);
                    }
                }
            }
        }
        s.total(opposition).into()
    }

    #[inline(always)]
    pub fn measure_slab(
        &self,
        slab: usize,
        x: [&[L::Vector]; 2],
        now: &[[L::Vector; D]],
        probe: ResidualScale,
    ) -> SweepSums {
        let (s, c, n) = (self.s, self.c, self.vectors);
        let [mut fit, mut penalty, mut gap, mut misses] = [s.splat(0.0); 4];
        let (step, unit) = (s.splat(probe.step), s.splat(probe.unit));
        for row in 0..self.lines {
            let (line, stencil) = (slab * self.lines + row, self.stencil(row, x));
            let (z, radius) = (&now[line * n..][..n], &c.radius.line(line).as_chunks::<G>().0[..n]);
            let (center, compliance) = (&c.center.line(line)[..n], &c.compliance.line(line)[..n]);
            for j in 0..n {
                let differences = self.differences(&stencil, j);
                let next = ascend(s, z[j], step, differences, radius[j]);
                let [mut cost, mut paid] = [s.splat(0.0); 2];
                for axis in 0..D {
                    misses =
                        s.add(misses, s.miss([z[j][axis], next[axis]], differences[axis], unit));
                    paid = s.mul_add(z[j][axis], differences[axis], paid);
                    if G == D {
                        cost = s.mul_add(radius[j][axis], s.abs(differences[axis]), cost);
                    }
                }
                if G < D {
                    let squares = squares(s, differences);
                    cost = s.mul(radius[j][0], s.mul(squares, s.inverse_root(squares)));
                }
                let moved = s.sub(stencil.here[j], center[j]);
                let force = if c.plain { moved } else { s.div(moved, compliance[j]) };
                fit = s.mul_add(force, moved, fit);
                (penalty, gap) = (s.add(penalty, cost), s.add(gap, s.sub(cost, paid)));
            }
        }
        let (fit, penalty, gap) =
            (s.total(fit).into(), s.total(penalty).into(), s.total(gap).into());
        let residual = s.total(misses).into() / probe.step;
        SweepSums { fit: 0.5 * fit, penalty, gap, residual, opposition: 0.0 }
    }
}
