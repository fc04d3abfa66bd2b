//! One iteration on a graph: a pass over the nodes and one over the edges.
//!
//! An edge's last vector reaches into the next edge. Reads mask those lanes, and writes go in
//! ascending order after the whole block has been read, so the next edge overwrites them.

use super::graph::{GraphLayout, SubgraphState};
use super::graph_pieces::BLOCK;
use super::lanes::Lanes;
use super::{ResidualScale, Slot, SweepSums};

/// What differs from one pass over the edges to the next.
#[derive(Clone, Copy)]
pub(super) struct Round {
    pub beta: f64,
    /// Whether to add up the opposition.
    pub watch: bool,
    /// A pass that begins where the one before it ended finds those edges in cache.
    pub backwards: bool,
}

/// The blocks in a run that is always read forwards, as prefetchers expect.
const RUN: usize = 32;

/// Adds the multiplier `z` of the edge (i, j) to vector `k` of both ends of A'z.
#[inline(always)]
fn scatter<L: Lanes>(s: L, atz: &mut [L::Vector], [i, j]: [usize; 2], k: usize, z: L::Vector) {
    atz[i + k] = s.add(atz[i + k], z);
    atz[j + k] = s.sub(atz[j + k], z);
}

/// 1 in the lanes of an edge's last vector that belong to it, and otherwise 0.
#[inline(always)]
fn own_lanes<L: Lanes>(s: L, width: usize) -> L::Vector {
    let mut lanes = [L::real(0.0); BLOCK];
    lanes[..(width - 1) % L::COUNT + 1].fill(L::real(1.0));
    s.read(&lanes, 0)
}

/// Where the vectors of an edge's two nodes begin.
#[inline(always)]
fn places([i, j]: [u32; 2], vectors: usize) -> [usize; 2] {
    [i as usize * vectors, j as usize * vectors]
}

/// Calls `$kernel::<COUPLED>(.., vectors)` with constants, where that removes loops and branches.
macro_rules! specialized {
    ($s:ident, $layout:ident, $share:ident.$kernel:ident($($argument:expr),*)) => {
        $s.vectorized(
            #[inline(always)]
            || match ($layout.coupled, $layout.vectors) {
                (true, 1) => $share.$kernel::<true>($($argument,)* 1),
                (true, 2) => $share.$kernel::<true>($($argument,)* 2),
                (true, vectors) => $share.$kernel::<true>($($argument,)* vectors),
                (false, 1) => $share.$kernel::<false>($($argument,)* 1),
                (false, vectors) => $share.$kernel::<false>($($argument,)* vectors),
            },
        )
    };
}

impl<L: Lanes> SubgraphState<'_, L> {
    /// Lets the two iterates change places.
    pub fn flip(&mut self) {
        self.adjoints.swap(0, 1);
        self.duals.swap(0, 1);
    }

    /// Adds this piece's part of A'z to that of an iterate.
    pub fn add_adjoint(&mut self, s: L, layout: &GraphLayout, iterate: Slot) {
        let GraphLayout { width, vectors, block_length, .. } = *layout;
        s.vectorized(
            #[inline(always)]
            || {
                let (atz, own_lanes) = (&mut *self.adjoints[iterate as usize], own_lanes(s, width));
                let blocks = self.duals[iterate as usize].chunks_exact(block_length);
                for (z, ends) in blocks.zip(self.piece.ends.as_chunks::<BLOCK>().0) {
                    for e in 0..BLOCK {
                        for k in 0..vectors {
                            let z = s.read(z, e * width + k * L::COUNT);
                            let z = if k + 1 == vectors { s.mul(own_lanes, z) } else { z };
                            scatter(s, atz, places(ends[e], vectors), k, z);
                        }
                    }
                }
            },
        );
    }

    /// Writes z⁺ and this piece's part of A'z⁺ over the previous iterate, and makes them current.
    pub fn iterate(&mut self, s: L, layout: &GraphLayout, round: Round) {
        self.minimize(s, layout, round.beta);
        bytemuck::fill_zeroes(self.adjoints[1]);
        specialized!(s, layout, self.iterate_with(s, layout, round));
        self.flip();
    }

    /// Writes all of the progress but the opposition.
    pub fn measure(&mut self, s: L, layout: &GraphLayout, probe: ResidualScale) {
        self.minimize(s, layout, 0.0);
        specialized!(s, layout, self.measure_with(s, layout, probe));
    }

    /// x = clamp(a − A'w/p), where A'w follows from the two iterates by linearity.
    fn minimize(&mut self, s: L, &GraphLayout { plain, .. }: &GraphLayout, beta: f64) {
        s.vectorized(
            #[inline(always)]
            move || {
                let (x, beta) = (&mut *self.x, s.splat(beta));
                let n = x.len();
                let (now, previous) = (&self.adjoints[0][..n], &self.adjoints[1][..n]);
                let (center, compliance) = (&self.center[..n], &self.compliance[..n]);
                let (lo, hi) = (&self.lo[..n], &self.hi[..n]);
                for i in 0..n {
                    let atz = s.extrapolate(beta, now[i], previous[i]);
                    x[i] = match plain {
                        true => s.sub(center[i], atz),
                        false => s.clamp(s.sub(center[i], s.mul(compliance[i], atz)), lo[i], hi[i]),
                    };
                }
            },
        );
    }

    /// Σ ½p(x − a)² over the nodes that are not borrowed.
    #[inline(always)]
    fn fit(&self, s: L, layout: &GraphLayout) -> f64 {
        let mut sum = s.splat(0.0);
        for i in self.piece.borrowed * layout.vectors..self.x.len() {
            let moved = s.sub(self.x[i], self.center[i]);
            let force = if layout.plain { moved } else { s.div(moved, self.compliance[i]) };
            sum = s.mul_add(force, moved, sum);
        }
        0.5 * s.total(sum).into()
    }

    #[inline(always)]
    fn iterate_with<const COUPLED: bool>(
        &mut self,
        s: L,
        &GraphLayout { width, block_length, .. }: &GraphLayout,
        Round { beta, watch, backwards }: Round,
        vectors: usize,
    ) {
        let ([now, previous], x) = (self.duals.each_mut().map(|z| &mut **z), &*self.x);
        let (atz, own_lanes) = (&mut self.adjoints[1][..x.len()], own_lanes(s, width));
        let staged = &mut self.staged.as_chunks_mut::<2>().0[..BLOCK * vectors];
        let (steps, radii) = (self.step.as_chunks::<BLOCK>().0, &*self.radius);
        let (beta, mut opposition) = (s.splat(beta), s.splat(0.0));
        let (mut sums, mut factors) = ([s.splat(0.0); BLOCK], [L::real(0.0); BLOCK]);
        let blocks = self.piece.ends.as_chunks::<BLOCK>().0;
        let runs = blocks.len().div_ceil(RUN);
        for turn in 0..runs * RUN {
            let run = if backwards { runs - 1 - turn / RUN } else { turn / RUN };
            let block = run * RUN + turn % RUN;
            let Some(ends) = blocks.get(block) else { continue };
            let z = &now[block * block_length..][..block_length];
            let next = &mut previous[block * block_length..][..block_length];
            let step = &steps[block];
            for e in 0..BLOCK {
                let ([i, j], mut squares) = (places(ends[e], vectors), s.splat(L::TINY));
                for k in 0..vectors {
                    let at = e * width + k * L::COUNT;
                    let w = s.extrapolate(beta, s.read(z, at), s.read(next, at));
                    let w = if k + 1 == vectors { s.mul(own_lanes, w) } else { w };
                    let v = s.mul_add(s.repeat(step[e]), s.sub(x[i + k], x[j + k]), w);
                    staged[e * vectors + k] = [w, v];
                    squares = s.mul_add(v, v, squares);
                }
                if COUPLED {
                    sums[e] = squares;
                }
            }
            if COUPLED {
                for group in 0..BLOCK / L::COUNT {
                    let e = group * L::COUNT;
                    let factor =
                        s.shrinkage(s.totals(&mut sums[e..]), s.read(radii, block * BLOCK + e));
                    s.write(&mut factors, e, factor);
                }
            }
            for e in 0..BLOCK {
                for k in 0..vectors {
                    let (at, [w, v]) = (e * width + k * L::COUNT, staged[e * vectors + k]);
                    let projected = if COUPLED {
                        s.mul(s.repeat(factors[e]), v)
                    } else {
                        let radius = s.read(radii, block * block_length + at);
                        s.clamp(v, s.neg(radius), radius)
                    };
                    s.write(next, at, projected);
                    scatter(s, atz, places(ends[e], vectors), k, projected);
                    if watch {
                        let (back, on) = (s.sub(w, projected), s.sub(projected, s.read(z, at)));
                        opposition = s.mul_add(back, on, opposition);
                    }
                }
            }
        }
        self.progress.opposition = s.total(opposition).into();
    }

    #[inline(always)]
    fn measure_with<const COUPLED: bool>(
        &mut self,
        s: L,
        layout: &GraphLayout,
        probe: ResidualScale,
        vectors: usize,
    ) {
        let (GraphLayout { width, block_length, .. }, x, fit) =
            (*layout, &*self.x, self.fit(s, layout));
        let (now, radii, own_lanes) = (&*self.duals[0], &*self.radius, own_lanes(s, width));
        let staged = &mut self.staged.as_chunks_mut::<2>().0[..BLOCK * vectors];
        let (step, unit) = (s.splat(probe.step), s.splat(probe.unit));
        let (mut penalty, mut gap, mut residual) = (0.0, 0.0, 0.0);
        let ([mut ax_sums, mut v_sums], mut factors) =
            ([[s.splat(0.0); BLOCK]; 2], [L::real(0.0); BLOCK]);
        for (block, ends) in self.piece.ends.as_chunks::<BLOCK>().0.iter().enumerate() {
            let [mut cost, mut paid, mut misses] = [s.splat(0.0); 3];
            for e in 0..BLOCK {
                let [i, j] = places(ends[e], vectors);
                let [mut ax_squares, mut v_squares] = [s.splat(L::TINY); 2];
                for k in 0..vectors {
                    let z = s.read(now, block * block_length + e * width + k * L::COUNT);
                    let z = if k + 1 == vectors { s.mul(own_lanes, z) } else { z };
                    let ax = s.sub(x[i + k], x[j + k]);
                    let v = s.mul_add(step, ax, z);
                    staged[e * vectors + k] = [z, ax];
                    paid = s.mul_add(z, ax, paid);
                    ax_squares = s.mul_add(ax, ax, ax_squares);
                    v_squares = s.mul_add(v, v, v_squares);
                }
                if COUPLED {
                    (ax_sums[e], v_sums[e]) = (ax_squares, v_squares);
                }
            }
            if COUPLED {
                for group in 0..BLOCK / L::COUNT {
                    let e = group * L::COUNT;
                    let (squares, radius) =
                        (s.totals(&mut ax_sums[e..]), s.read(radii, block * BLOCK + e));
                    cost = s.mul_add(radius, s.mul(squares, s.inverse_root(squares)), cost);
                    let factor = s.shrinkage(s.totals(&mut v_sums[e..]), radius);
                    s.write(&mut factors, e, factor);
                }
            }
            for e in 0..BLOCK {
                for k in 0..vectors {
                    let [z, ax] = staged[e * vectors + k];
                    let v = s.mul_add(step, ax, z);
                    let projected = if COUPLED {
                        s.mul(s.repeat(factors[e]), v)
                    } else {
                        let radius = s.read(radii, block * block_length + e * width + k * L::COUNT);
                        cost = s.mul_add(radius, s.abs(ax), cost);
                        s.clamp(v, s.neg(radius), radius)
                    };
                    misses = s.add(misses, s.miss([z, projected], ax, unit));
                }
            }
            let (cost, paid): (f64, f64) = (s.total(cost).into(), s.total(paid).into());
            (penalty, gap) = (penalty + cost, gap + (cost - paid));
            residual += s.total(misses).into();
        }
        *self.progress =
            SweepSums { fit, penalty, gap, residual: residual / probe.step, ..*self.progress };
    }
}
