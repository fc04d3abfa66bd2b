//! The layout of a graph for sweeps.
//!
//! The numbers of a node are padded to whole vectors. Those of an edge are not, since the edges
//! make most of the traffic; they come in blocks that end in one spare vector. Each thread has a
//! share of the blocks, and its own sum for A'z.

use super::buffer::Buffer;
use super::data::Units;
use super::graph_kernels::Round;
use super::lanes::Lanes;
use super::{Denoising, Iterate, Probe, Progress, Sweep};
use crate::Incidence;
use dpg_linalg::{Result, Threads, memory};
use std::ops::Range;

/// The edges in a block: a multiple of every number of lanes.
pub(super) const BLOCK: usize = 32;
/// A share with fewer edges times vectors does not repay its thread.
const FEWEST_VECTORS: usize = 1 << 13;

#[derive(Clone, Copy)]
pub(super) struct Layout {
    /// Whether the numbers of an edge share one norm.
    pub coupled: bool,
    /// The numbers of a node or an edge, and the vectors that hold them.
    pub width: usize,
    pub vectors: usize,
    /// The numbers that a block takes up.
    pub block_length: usize,
}

pub(super) struct Nodes<L: Lanes> {
    /// Whether the compliance is 1 and there are no bounds; these three are then unused.
    pub plain: bool,
    pub compliance: Buffer<L>,
    pub lo: Buffer<L>,
    pub hi: Buffer<L>,
    pub center: Buffer<L>,
    /// A'z, by [`Iterate`].
    pub pulls: [Buffer<L>; 2],
    pub x: Buffer<L>,
}

pub(super) struct Share<L: Lanes> {
    edges: Range<usize>,
    /// The last block is filled up with loops of radius 0.
    pub ends: Vec<[u32; 2]>,
    pub step: Buffer<L>,
    /// One for each edge if coupled, and otherwise laid out like z.
    pub radius: Buffer<L>,
    /// By [`Iterate`].
    pub duals: [Buffer<L>; 2],
    /// This share's part of A'z⁺, between the pass over the edges and the one over the nodes.
    pub pull: Buffer<L>,
    /// For each edge of a block, two rows in whole vectors, between the stages of a kernel.
    pub staged: Buffer<L>,
    /// One vector: 1 in the lanes of an edge's last vector that belong to it, and otherwise 0.
    pub own_lanes: Buffer<L>,
    pub progress: Progress,
}

impl<L: Lanes> Share<L> {
    fn new(layout: &Layout, graph: &Incidence, edges: Range<usize>) -> Result<Self> {
        let blocks = edges.len().div_ceil(BLOCK);
        let mut ends = memory::zeros(blocks * BLOCK)?;
        ends[..edges.len()].copy_from_slice(&graph.edges()[edges.clone()]);
        let like_z = || Buffer::new(blocks * layout.block_length / L::COUNT);
        let per_edge = || Buffer::new(blocks * BLOCK / L::COUNT);
        let mut own_lanes = Buffer::<L>::new(1)?;
        own_lanes.numbers_mut()[..(layout.width - 1) % L::COUNT + 1].fill(L::real(1.0));
        Ok(Self {
            edges,
            ends,
            step: per_edge()?,
            radius: if layout.coupled { per_edge()? } else { like_z()? },
            duals: [like_z()?, like_z()?],
            pull: Buffer::new(graph.degrees().len() * layout.vectors)?,
            staged: Buffer::new(2 * BLOCK * layout.vectors)?,
            own_lanes,
            progress: Progress::default(),
        })
    }
}

/// Stores `entry(row)` for the rows of A that belong to `edges`, laid out like z.
fn fill_rows<L: Lanes>(
    (layout, edges): (&Layout, &Range<usize>),
    out: &mut Buffer<L>,
    entry: impl Fn(usize) -> f64,
) {
    let blocks = out.numbers_mut().chunks_exact_mut(layout.block_length);
    for (block, first) in blocks.zip(edges.clone().step_by(BLOCK)) {
        let rows = first * layout.width..edges.end.min(first + BLOCK) * layout.width;
        let (inside, padding) = block.split_at_mut(rows.len());
        inside.iter_mut().zip(rows).for_each(|(out, row)| *out = L::real(entry(row)));
        padding.fill(L::real(0.0));
    }
}

/// Stores `entry(column)` for the columns of A, and `padding` after each node.
fn fill_nodes<L: Lanes>(
    layout: &Layout,
    out: &mut Buffer<L>,
    padding: f64,
    entry: impl Fn(usize) -> f64,
) {
    for (node, out) in out.numbers_mut().chunks_exact_mut(layout.vectors * L::COUNT).enumerate() {
        for (k, out) in out.iter_mut().enumerate() {
            *out = L::real(if k < layout.width { entry(node * layout.width + k) } else { padding });
        }
    }
}

pub(super) struct Graph<L: Lanes> {
    lanes: L,
    layout: Layout,
    nodes: Nodes<L>,
    shares: Vec<Share<L>>,
    degrees: Vec<u32>,
    /// For each node, its degree times its largest compliance.
    loads: Vec<f64>,
    units: Units,
    threads: Threads,
}

impl<L: Lanes> Graph<L> {
    pub fn new(lanes: L, graph: &Incidence, coupled: bool, threads: &Threads) -> Result<Self> {
        let (width, edges, nodes) = (graph.width(), graph.edges().len(), graph.degrees().len());
        let vectors = width.div_ceil(L::COUNT);
        let layout = Layout { coupled, width, vectors, block_length: BLOCK * width + L::COUNT };
        // Every share costs a pass over all nodes.
        let count = threads.count().min(edges * vectors / FEWEST_VECTORS).min(edges / nodes).max(1);
        let mut shares = memory::reserved(count)?;
        for share in 0..count {
            let range = share * edges / count..(share + 1) * edges / count;
            shares.push(Share::new(&layout, graph, range)?);
        }
        let buffer = || Buffer::new(nodes * vectors);
        Ok(Self {
            lanes,
            layout,
            nodes: Nodes {
                plain: true,
                compliance: buffer()?,
                lo: buffer()?,
                hi: buffer()?,
                center: buffer()?,
                pulls: [buffer()?, buffer()?],
                x: buffer()?,
            },
            shares,
            degrees: memory::copy(graph.degrees())?,
            loads: memory::zeros(nodes)?,
            units: Units::default(),
            threads: threads.for_pieces(count).clone(),
        })
    }

    fn each_share(&mut self, job: impl Fn(&mut Share<L>, &Self) + Sync) -> Result<()> {
        let mut shares = std::mem::take(&mut self.shares);
        let outcome = self.threads.for_each(shares.iter_mut(), |share| {
            job(share, self);
            Ok(())
        });
        self.shares = shares;
        outcome
    }

    /// Adds up the shares' parts of A'z, as the pull of `iterate`.
    fn collect_pull(&mut self, iterate: Iterate) {
        let (s, pull) = (self.lanes, &mut self.nodes.pulls[iterate as usize]);
        std::mem::swap(pull, &mut self.shares[0].pull);
        s.vectorized(
            #[inline(always)]
            || {
                for share in &self.shares[1..] {
                    for (sum, &part) in pull.iter_mut().zip(&*share.pull) {
                        *sum = s.add(*sum, part);
                    }
                }
            },
        );
    }
}

impl<L: Lanes> Sweep for Graph<L> {
    /// Measuring costs most of an iteration, and restarts wait for it.
    fn depth(&self) -> usize {
        10
    }

    fn load(&mut self, data: &Denoising, stretch: f64) -> Result<()> {
        let (layout, nodes) = (&self.layout, &mut self.nodes);
        (self.units, nodes.plain) = (data.units, data.is_plain());
        fill_nodes(layout, &mut nodes.center, 0.0, |i| data.center(i));
        if !nodes.plain {
            fill_nodes(layout, &mut nodes.compliance, 1.0, |i| data.compliance(i));
            fill_nodes(layout, &mut nodes.lo, 0.0, |i| data.lo(i));
            fill_nodes(layout, &mut nodes.hi, 0.0, |i| data.hi(i));
        }
        for (node, (load, &degree)) in self.loads.iter_mut().zip(&self.degrees).enumerate() {
            let columns = node * layout.width..(node + 1) * layout.width;
            *load =
                f64::from(degree.max(1)) * columns.map(|i| data.compliance(i)).fold(0.0, f64::max);
        }
        self.each_share(|share, Self { layout, loads, .. }| {
            for (step, &[i, j]) in share.step.numbers_mut().iter_mut().zip(&share.ends) {
                *step = L::real(stretch / (loads[i as usize] + loads[j as usize]));
            }
            if layout.coupled {
                let radii = share.radius.numbers_mut().iter_mut().zip(share.edges.clone());
                radii.for_each(|(radius, edge)| *radius = L::real(data.radius(edge)));
            } else {
                fill_rows((layout, &share.edges), &mut share.radius, |row| data.radius(row));
            }
        })
    }

    fn set(&mut self, iterate: Iterate, z: Option<&[f64]>) -> Result<()> {
        let Some(z) = z else {
            self.nodes.pulls[iterate as usize].clear();
            return self.each_share(|share, _| share.duals[iterate as usize].clear());
        };
        self.each_share(|share, Self { lanes, layout, units, .. }| {
            let (dual, factor) = (&mut share.duals[iterate as usize], units.force.recip());
            fill_rows((layout, &share.edges), dual, |row| factor * z[row]);
            share.find_pull(*lanes, layout, iterate);
        })?;
        self.collect_pull(iterate);
        Ok(())
    }

    fn get(&self, iterate: Iterate, mut z: &mut [f64]) -> Result<()> {
        let (Layout { width, block_length, .. }, force) = (self.layout, self.units.force);
        let pieces = self
            .shares
            .iter()
            .map(|share| (share, z.split_off_mut(..share.edges.len() * width).unwrap_or_default()));
        self.threads.for_each(pieces, |(share, z)| {
            let blocks = share.duals[iterate as usize].numbers().chunks_exact(block_length);
            for (z, block) in z.chunks_mut(BLOCK * width).zip(blocks) {
                z.iter_mut().zip(block).for_each(|(z, &stored)| *z = force * stored.into());
            }
            Ok(())
        })
    }

    fn advance(&mut self, momenta: &[f64], probe: Probe) -> Result<Progress> {
        for (k, &beta) in momenta.iter().enumerate() {
            let to_come = momenta.len() - 1 - k;
            let round = Round { beta, watch: to_come == 0, backwards: to_come.is_multiple_of(2) };
            self.nodes.minimize(self.lanes, beta);
            self.each_share(|share, Self { lanes, layout, nodes, .. }| {
                share.iterate(*lanes, layout, &nodes.x, round);
                share.duals.swap(0, 1);
            })?;
            self.collect_pull(Iterate::Previous);
            self.nodes.pulls.swap(0, 1);
        }
        self.nodes.minimize(self.lanes, 0.0);
        self.each_share(|share, Self { lanes, layout, nodes, units, .. }| {
            share.measure(*lanes, layout, &nodes.x, units.convert(probe));
        })?;
        let fit = Progress { fit: self.nodes.fit(self.lanes), ..Progress::default() };
        Ok(self
            .units
            .restore(self.shares.iter().fold(fit, |sums, share| sums.plus(share.progress))))
    }
}
