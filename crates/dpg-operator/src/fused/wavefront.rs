//! Several iterations in one pass over a band of a grid.
//!
//! An iteration at a slab needs the previous iteration only at the slabs beside it. So the
//! iterations move through the band together, each one slab behind the one before, and a slab
//! stays in cache for all of them. In the last pass of a sweep, one more stage follows and adds up
//! the [`SweepSums`].

use super::grid::Band;
use super::grid_kernels::Kernels;
use super::grid_layout::GridLayout;
use super::lanes::Lanes;
use super::{ResidualScale, SweepSums};
use std::ops::Range;

/// The most iterations of a pass. So many hide the trip to memory, and more only crowd the cache.
const PASS_DEPTH: usize = 6;
/// The most slabs that a stage takes in a turn. It takes half as many of those with more bytes of x
/// than `WIDE`, or the slabs under way would overflow the second cache.
const TURN: usize = 4;
const WIDE: usize = 12 << 10;
/// It takes them in parts with so many bytes of x, and each finds the one before in the fastest cache.
const PART_BYTES: usize = 3 << 10;

impl GridLayout {
    /// How many stages are under way at once.
    pub fn stages(&self) -> usize {
        if self.axes == 1 { 1 } else { PASS_DEPTH + 1 }
    }
}

/// One trip through a band.
struct Trip<'a> {
    momenta: &'a [f64],
    /// The iterations of the sweep that are left after it.
    to_come: usize,
    probe: ResidualScale,
}

impl<L: Lanes> Band<L> {
    pub fn advance(&mut self, s: L, layout: &GridLayout, momenta: &[f64], probe: ResidualScale) {
        let (passes, mut to_come) = (momenta.len().div_ceil(PASS_DEPTH), momenta.len());
        for momenta in momenta.chunks(momenta.len().div_ceil(passes)) {
            to_come -= momenta.len();
            let pass = Trip { momenta, to_come, probe };
            match (layout.axes, layout.coupled) {
                (1, _) => self.wavefront::<1, 1>(s, layout, pass),
                (2, true) => self.wavefront::<2, 1>(s, layout, pass),
                (2, false) => self.wavefront::<2, 2>(s, layout, pass),
                (_, true) => self.wavefront::<3, 1>(s, layout, pass),
                (_, false) => self.wavefront::<3, 3>(s, layout, pass),
            }
            // Each iteration writes z⁺ over z₋.
            if momenta.len() % 2 == 1 {
                self.duals.swap(0, 1);
            }
        }
    }

    fn wavefront<const D: usize, const G: usize>(&mut self, s: L, layout: &GridLayout, pass: Trip) {
        let Trip { momenta, to_come, probe } = pass;
        let (slabs, depth) = (self.stored.len(), momenta.len());
        let owned = self.owned.start - self.stored.start..self.owned.end - self.stored.start;
        let (lines, vectors) = (layout.lines, layout.vectors);
        let [mut even, mut odd] = self.duals.each_mut().map(|z| z.all().as_chunks_mut::<D>().0);
        let (primal, slab_length) = (&mut *self.primal, lines * (vectors + 1));
        let scales = std::array::from_fn(|axis| s.splat(layout.scales[axis]));
        let kernels = Kernels::<L, D, G> { s, c: &self.coefficients, lines, vectors, scales };
        let (has_channels, squares) = (layout.channels > 1, self.squares.as_chunks_mut::<G>().0);
        let is_simple = !(has_channels || layout.is_scaled());
        let turn = if lines * vectors * size_of::<L::Vector>() > WIDE { TURN / 2 } else { TURN };
        let mut sums = SweepSums::default();
        let duals = [&even, &odd].map(|z| z.as_flattened().as_ptr());
        let center = self.coefficients.center.line(0).as_ptr();
        s.vectorized(
            #[inline(always)]
            || {
                for front in (0..slabs + depth).step_by(turn) {
                    for stage in 0..depth + usize::from(to_come == 0) {
                        let (now, other) = if stage % 2 == 0 {
                            (&mut even, &mut odd)
                        } else {
                            (&mut odd, &mut even)
                        };
                        let pair = &mut primal[stage % layout.stages() * 2 * slab_length..];
                        let (first, second) = pair[..2 * slab_length].split_at_mut(slab_length);
                        let x = [first, second];
                        let beta = momenta.get(stage).map(|&beta| s.splat(beta));
                        // What lies further out can no longer affect the band's own slabs.
                        let reach = depth + to_come + 1 - stage;
                        let (top, bottom) =
                            (owned.start.saturating_sub(reach), slabs.min(owned.end + reach));
                        let run = front.saturating_sub(stage).max(top)
                            ..(front + turn).saturating_sub(stage).min(bottom);
                        let watches = stage + 1 == depth && to_come == 0;
                        let inner =
                            D > 1 && is_simple && top < run.start && run.end < bottom && !watches;
                        if let Some(beta) = beta.filter(|_| inner) {
                            // The first stage would wait for memory, so the stages fetch its next
                            // turn. Each has one of the D parts of a dual slab, or the center.
                            let coming = |slab: usize| {
                                let (slab, length) = (slab + stage + turn + 1, lines * vectors);
                                match duals.get(stage / D) {
                                    Some(z) => z.wrapping_add((slab * D + stage % D) * length),
                                    None => center.wrapping_add(slab * length),
                                }
                            };
                            kernels.inner_slabs(run, beta, now, other, x, coming);
                            continue;
                        }
                        for slab in run {
                            let (next, counts) =
                                ((slab + 1).min(bottom - 1), owned.contains(&slab));
                            for ahead in if slab == top { top } else { slab + 1 }..next + 1 {
                                kernels.primal_slab(ahead, beta, now, other, x[ahead % 2]);
                            }
                            let x = [&*x[slab % 2], &*x[next % 2]];
                            if has_channels && stage < depth {
                                let opposition = kernels.dual_channels(
                                    slab,
                                    x,
                                    now,
                                    other,
                                    squares,
                                    watches && counts,
                                );
                                sums.opposition += opposition;
                            } else if has_channels && counts {
                                sums = sums.plus(kernels.measure_channels(slab, x, now, probe));
                            } else if watches && counts {
                                sums.opposition += kernels.dual_slab::<true>(slab, x, now, other);
                            } else if stage < depth {
                                kernels.dual_slab::<false>(slab, x, now, other);
                            } else if counts {
                                sums = sums.plus(kernels.measure_slab(slab, x, now, probe));
                            }
                        }
                    }
                }
            },
        );
        self.progress = sums;
    }
}

impl<L: Lanes, const D: usize, const G: usize> Kernels<'_, L, D, G> {
    /// One iteration on a `run` of slabs that are all inside the band.
    #[inline(always)]
    fn inner_slabs(
        &self,
        run: Range<usize>,
        beta: L::Vector,
        now: &[[L::Vector; D]],
        other: &mut [[L::Vector; D]],
        [first, second]: [&mut [L::Vector]; 2],
        coming: impl Fn(usize) -> *const L::Vector,
    ) {
        let (n, mut wraps) = (self.vectors, [beta; TURN]);
        let parts = if D == 2 { n.div_ceil(PART_BYTES / size_of::<L::Vector>()) } else { 1 };
        let length = if parts == 1 { n } else { n / parts };
        for part in 0..parts {
            for (lag, (slab, wrap)) in run.clone().zip(&mut wraps).enumerate() {
                // A slab needs the x of one vector more from the slab before it.
                let start = (part * length).saturating_sub(lag);
                let end = if part + 1 == parts { n } else { (part + 1) * length - lag };
                let x = match slab % 2 {
                    0 => (&*first, &mut *second, wrap),
                    _ => (&*second, &mut *first, wrap),
                };
                let (at, coming) = ((slab, start..end), coming(slab));
                match (self.c.plain, self.c.radius.is_uniform()) {
                    (true, true) => self.inner_slab::<true, true>(at, beta, now, other, x, coming),
                    (true, false) => {
                        self.inner_slab::<true, false>(at, beta, now, other, x, coming)
                    }
                    (false, _) => self.inner_slab::<false, false>(at, beta, now, other, x, coming),
                }
            }
        }
    }
}
