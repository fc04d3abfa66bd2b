//! The layout of a graph for sweeps.
//!
//! The numbers of a node are padded to whole vectors. Those of an edge are not, since the edges
//! make most of the traffic; they come in blocks that end in one spare vector. All that a piece
//! works on is one stretch of one buffer.

use super::buffer::Buffer;
use super::data::SweepUnits;
use super::graph_kernels::Round;
use super::graph_pieces::{BLOCK, Subgraph, Subgraphs};
use super::lanes::Lanes;
use super::{Denoising, FusedSweep, ResidualScale, Slot, SweepSums};
use crate::incidence::Incidence;
use bytemuck::cast_slice_mut;
use dpg_linalg::{Result, Threads, memory};
use std::sync::Arc;

#[derive(Clone, Copy)]
pub(super) struct GraphLayout {
    /// Whether the numbers of an edge share one norm.
    pub coupled: bool,
    /// Whether the compliance is 1 and there are no bounds, so that neither is stored.
    pub plain: bool,
    /// The numbers of a node or an edge, and the vectors that hold them.
    pub width: usize,
    pub vectors: usize,
    /// The numbers that a block takes up.
    pub block_length: usize,
    /// Whether the two iterates have changed places.
    flipped: bool,
}

impl GraphLayout {
    /// The vectors in each array of a [`SubgraphState`], in the order of storage.
    fn lengths<L: Lanes>(&self, piece: &Subgraph) -> [usize; 9] {
        let (node, edge) = (piece.nodes.len() * self.vectors, piece.ends.len() / L::COUNT);
        let row = piece.ends.len() / BLOCK * self.block_length / L::COUNT;
        let radius = if self.coupled { edge } else { row };
        [node, node, row, row, node, node, edge, radius, 2 * BLOCK * self.vectors]
    }

    fn place(&self, iterate: Slot) -> usize {
        iterate as usize ^ usize::from(self.flipped)
    }

    /// Stores `entry(row)` for the rows of A in a piece, and 0 in the rest of each block.
    fn fill_rows<L: Lanes>(
        &self,
        piece: &Subgraph,
        out: &mut [L::Real],
        entry: impl Fn(usize) -> f64,
    ) {
        for (block, edges) in out.chunks_exact_mut(self.block_length).zip(piece.edges.chunks(BLOCK))
        {
            let (inside, padding) = block.split_at_mut(edges.len() * self.width);
            for (out, &edge) in inside.chunks_exact_mut(self.width).zip(edges) {
                let rows = edge as usize * self.width..;
                out.iter_mut().zip(rows).for_each(|(out, row)| *out = L::real(entry(row)));
            }
            padding.fill(L::real(0.0));
        }
    }

    /// Stores `entry(column)` for the columns of A in a piece, and `padding` after each node.
    fn fill_nodes<L: Lanes>(
        &self,
        piece: &Subgraph,
        out: &mut [L::Vector],
        padding: f64,
        entry: impl Fn(usize) -> f64,
    ) {
        let nodes = cast_slice_mut::<_, L::Real>(out).chunks_exact_mut(self.vectors * L::COUNT);
        for (out, &node) in nodes.zip(&piece.nodes) {
            out.fill(L::real(padding));
            let columns = node as usize * self.width..;
            out[..self.width].iter_mut().zip(columns).for_each(|(out, i)| *out = L::real(entry(i)));
        }
    }
}

/// The arrays of one piece.
pub(super) struct SubgraphState<'a, L: Lanes> {
    pub piece: &'a Subgraph,
    /// A'z and z, by [`Slot`].
    pub adjoints: [&'a mut [L::Vector]; 2],
    pub duals: [&'a mut [L::Real]; 2],
    pub x: &'a mut [L::Vector],
    pub center: &'a mut [L::Vector],
    pub step: &'a mut [L::Real],
    /// One for each edge if coupled, and otherwise laid out like z. It is 0 in the padding.
    pub radius: &'a mut [L::Real],
    /// For each edge of a block, two rows in whole vectors, between the stages of a kernel.
    pub staged: &'a mut [L::Vector],
    pub compliance: &'a mut [L::Vector],
    pub lo: &'a mut [L::Vector],
    pub hi: &'a mut [L::Vector],
    pub progress: &'a mut SweepSums,
}

fn carve<'a, T, const K: usize>(rest: &mut &'a mut [T], lengths: [usize; K]) -> [&'a mut [T]; K] {
    lengths.map(|length| rest.split_off_mut(..length).expect("the buffer holds every piece"))
}

/// Where the first arrays of a piece begin in the storage, by [`GraphLayout::place`].
struct Starts {
    adjoints: [usize; 2],
    duals: [usize; 2],
}

pub(super) struct GraphSweep<L: Lanes> {
    lanes: L,
    layout: GraphLayout,
    pieces: Arc<Subgraphs>,
    starts: Vec<Starts>,
    storage: Buffer<L>,
    /// The compliance and the bounds, apart so that a plain problem never touches them.
    extras: Buffer<L>,
    progress: Vec<SweepSums>,
    degrees: Vec<u32>,
    /// For each node, its degree times its largest compliance.
    loads: Vec<f64>,
    units: SweepUnits,
    threads: Threads,
}

impl<L: Lanes> GraphSweep<L> {
    pub fn new(
        lanes: L,
        graph: &Incidence,
        pieces: Arc<Subgraphs>,
        coupled: bool,
        threads: &Threads,
    ) -> Result<Self> {
        let width = graph.width();
        let (vectors, block_length) = (width.div_ceil(L::COUNT), BLOCK * width + L::COUNT);
        let layout =
            GraphLayout { coupled, plain: true, width, vectors, block_length, flipped: false };
        let (mut starts, mut total, mut nodes) = (memory::reserved(pieces.pieces.len())?, 0, 0);
        for piece in &pieces.pieces {
            let [atz, other_atz, z, other_z, ..] = layout.lengths::<L>(piece).map(|length| {
                total += length;
                total - length
            });
            starts.push(Starts { adjoints: [atz, other_atz], duals: [z, other_z] });
            nodes += piece.nodes.len();
        }
        Ok(Self {
            lanes,
            layout,
            starts,
            storage: Buffer::new(total)?,
            extras: Buffer::new(3 * nodes * vectors)?,
            progress: memory::filled(pieces.pieces.len(), SweepSums::default())?,
            degrees: memory::copy(graph.degrees())?,
            loads: memory::zeros(graph.degrees().len())?,
            units: SweepUnits::default(),
            threads: threads.for_pieces(pieces.threads).clone(),
            pieces,
        })
    }

    fn each_share(&mut self, job: impl Fn(SubgraphState<L>, &GraphLayout) + Sync) -> Result<()> {
        let (layout, mut storage, mut extras) =
            (&self.layout, &mut *self.storage, &mut *self.extras);
        let shares = self.pieces.pieces.iter().zip(&mut self.progress).map(|(piece, progress)| {
            let [atz, other_atz, z, other_z, x, center, step, radius, staged] =
                carve(&mut storage, layout.lengths::<L>(piece));
            let [compliance, lo, hi] = carve(&mut extras, [x.len(); 3]);
            let (adjoints, duals) = ([atz, other_atz], [z, other_z].map(cast_slice_mut));
            let [step, radius] = [step, radius].map(cast_slice_mut);
            let mut share = SubgraphState {
                piece,
                adjoints,
                duals,
                x,
                center,
                step,
                radius,
                staged,
                compliance,
                lo,
                hi,
                progress,
            };
            if layout.flipped {
                share.flip();
            }
            share
        });
        self.threads.for_each(shares, |share| {
            job(share, layout);
            Ok(())
        })
    }

    /// Completes the A'z of an iterate at the nodes that several pieces touch.
    fn exchange(&mut self, iterate: Slot) {
        let (s, storage, links) = (self.lanes, &mut *self.storage, &self.pieces.links);
        let (vectors, atz) = (self.layout.vectors, self.layout.place(iterate));
        let start = |[piece, node]: [u32; 2]| {
            self.starts[piece as usize].adjoints[atz] + node as usize * vectors
        };
        s.vectorized(
            #[inline(always)]
            || {
                for &[copy, original] in links {
                    let (copy, original) = (start(copy), start(original));
                    for k in 0..vectors {
                        storage[original + k] = s.add(storage[original + k], storage[copy + k]);
                    }
                }
                for &[copy, original] in links {
                    let (copy, original) = (start(copy), start(original));
                    for k in 0..vectors {
                        storage[copy + k] = storage[original + k];
                    }
                }
            },
        );
    }
}

impl<L: Lanes> FusedSweep for GraphSweep<L> {
    /// Measuring costs about an iteration, and restarts wait for it.
    fn depth(&self) -> usize {
        12
    }

    fn load(&mut self, data: &Denoising, stretch: f64) -> Result<()> {
        let data = &data.down_to(L::NEGLIGIBLE);
        (self.units, self.layout.plain) = (data.units, data.is_plain());
        let (mut loads, width) = (std::mem::take(&mut self.loads), self.layout.width);
        for (node, (load, &degree)) in loads.iter_mut().zip(&self.degrees).enumerate() {
            let columns = (node * width..).take(if data.has_one_curvature() { 1 } else { width });
            *load =
                f64::from(degree.max(1)) * columns.map(|i| data.compliance(i)).fold(0.0, f64::max);
        }
        let outcome = self.each_share(|share, layout| {
            let piece = share.piece;
            layout.fill_nodes::<L>(piece, share.center, 0.0, |i| data.center(i));
            if !layout.plain {
                layout.fill_nodes::<L>(piece, share.compliance, 1.0, |i| data.compliance(i));
                layout.fill_nodes::<L>(piece, share.lo, 0.0, |i| data.lo(i));
                layout.fill_nodes::<L>(piece, share.hi, 0.0, |i| data.hi(i));
            }
            for (step, ends) in share.step.iter_mut().zip(&piece.ends) {
                let [i, j] = ends.map(|node| piece.nodes[node as usize] as usize);
                *step = L::real(stretch / (loads[i] + loads[j]));
            }
            if layout.coupled {
                let radii = share.radius.iter_mut().zip(&piece.edges);
                radii.for_each(|(radius, &edge)| *radius = L::real(data.radius(edge as usize)));
            } else {
                layout.fill_rows::<L>(piece, share.radius, |row| data.radius(row));
            }
        });
        self.loads = loads;
        outcome
    }

    fn move_center(&mut self, data: &Denoising) -> Result<()> {
        let data = &data.down_to(L::NEGLIGIBLE).in_units(self.units);
        self.each_share(|share, layout| {
            layout.fill_nodes::<L>(share.piece, share.center, 0.0, |i| data.center(i));
        })
    }

    fn set(&mut self, iterate: Slot, z: Option<&[f64]>) -> Result<()> {
        let (s, factor) = (self.lanes, self.units.force.recip());
        self.each_share(|mut share, layout| {
            bytemuck::fill_zeroes(share.adjoints[iterate as usize]);
            let dual = &mut *share.duals[iterate as usize];
            let Some(z) = z else { return bytemuck::fill_zeroes(dual) };
            layout.fill_rows::<L>(share.piece, dual, |row| factor * z[row]);
            share.add_adjoint(s, layout, iterate);
        })?;
        self.exchange(iterate);
        Ok(())
    }

    fn get(&self, iterate: Slot, z: &mut [f64]) -> Result<()> {
        let (GraphLayout { width, block_length, .. }, force) = (self.layout, self.units.force);
        let (numbers, place) = (self.storage.numbers(), self.layout.place(iterate));
        self.threads.for_each_piece(z, width, |start, z| {
            let places = &self.pieces.places[start / width..];
            self.lanes.vectorized(
                #[inline(always)]
                || {
                    for (z, &[piece, edge]) in z.chunks_exact_mut(width).zip(places) {
                        let (dual, edge) =
                            (self.starts[piece as usize].duals[place], edge as usize);
                        let at =
                            dual * L::COUNT + edge / BLOCK * block_length + edge % BLOCK * width;
                        let stored = z.iter_mut().zip(&numbers[at..][..width]);
                        stored.for_each(|(z, &stored)| *z = force * stored.into());
                    }
                },
            );
        });
        Ok(())
    }

    fn advance(&mut self, momenta: &[f64], probe: ResidualScale) -> Result<SweepSums> {
        let (s, probe, linked) =
            (self.lanes, self.units.convert(probe), !self.pieces.links.is_empty());
        let rounds = momenta.iter().zip((0..momenta.len()).rev()).map(|(&beta, to_come)| Round {
            beta,
            watch: to_come == 0,
            backwards: to_come.is_multiple_of(2),
        });
        if linked {
            for round in rounds {
                self.each_share(|mut share, layout| share.iterate(s, layout, round))?;
                self.layout.flipped ^= true;
                self.exchange(Slot::Current);
            }
            self.each_share(|mut share, layout| share.measure(s, layout, probe))?;
        } else {
            self.each_share(|mut share, layout| {
                rounds.clone().for_each(|round| share.iterate(s, layout, round));
                share.measure(s, layout, probe);
            })?;
            self.layout.flipped ^= momenta.len() % 2 == 1;
        }
        Ok(self
            .units
            .restore(self.progress.iter().copied().fold(SweepSums::default(), SweepSums::plus)))
    }
}
