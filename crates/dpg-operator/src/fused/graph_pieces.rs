//! A graph cut into pieces, each with its own numbering of the nodes that it touches.
//!
//! Edges are taken in breadth-first order, which keeps neighbours close in memory and the cuts
//! small. Where it can be, a piece is whole connected components that fit in cache: it then takes
//! all the iterations of a sweep in one go, on any thread.

use crate::incidence::Incidence;
use dpg_linalg::{Result, memory};

/// The edges in a block: a multiple of every number of lanes.
pub(super) const BLOCK: usize = 32;
/// This many numbers of z, with all that goes with them, fit in a second-level cache.
const CACHED_ROWS: usize = 1 << 16;
/// Fewer numbers of z do not repay a thread.
const FEWEST_ROWS: usize = 1 << 15;
const NONE: u32 = u32::MAX;

pub(super) struct Subgraph {
    /// The user's number of each node. The first `borrowed` belong to earlier pieces.
    pub nodes: Vec<u32>,
    pub borrowed: usize,
    /// The user's number of each edge.
    pub edges: Vec<u32>,
    /// The ends of each edge in this piece's numbers, and loops that fill up the last block.
    pub ends: Vec<[u32; 2]>,
}

pub(super) struct Subgraphs {
    pub pieces: Vec<Subgraph>,
    /// The \[piece, node\] of each borrowed node, and of its original.
    pub links: Vec<[[u32; 2]; 2]>,
    /// The piece of each edge, and its place there.
    pub places: Vec<[u32; 2]>,
    /// How many threads the graph repays.
    pub threads: usize,
}

/// The edges in breadth-first order, and how many lie in the components up to each one.
fn traverse(graph: &Incidence) -> Result<(Vec<u32>, Vec<usize>)> {
    let (edges, nodes) = (graph.edges(), graph.degrees().len());
    // starts[i + 1] is the next free place of node i while the edges are dealt out.
    let mut starts: Vec<u32> = memory::zeros(nodes + 2)?;
    edges.as_flattened().iter().for_each(|&i| starts[i as usize + 2] += 1);
    (2..starts.len()).for_each(|i| starts[i] += starts[i - 1]);
    let mut adjacent: Vec<[u32; 2]> = memory::filled(2 * edges.len(), [0; 2])?;
    for (edge, &[i, j]) in (0..).zip(edges) {
        for (here, there) in [(i, j), (j, i)] {
            let free = &mut starts[here as usize + 1];
            adjacent[*free as usize] = [edge, there];
            *free += 1;
        }
    }
    // Both lists are written one past their end, and grow by a flag: a branch would be a coin toss.
    let mut order: Vec<u32> = memory::filled(edges.len() + 1, 0)?;
    let mut queue: Vec<u32> = memory::zeros(nodes + 1)?;
    let [mut queued, mut taken]: [Vec<bool>; 2] =
        [memory::zeros(nodes)?, memory::zeros(edges.len())?];
    let (mut components, mut count, mut head, mut tail) = (memory::reserved(nodes)?, 0, 0, 0);
    for root in 0..nodes {
        if std::mem::replace(&mut queued[root], true) {
            continue;
        }
        (queue[tail], tail) = (root as u32, tail + 1);
        while head < tail {
            let node = queue[head] as usize;
            for &[edge, other] in &adjacent[starts[node] as usize..starts[node + 1] as usize] {
                (order[count], queue[tail]) = (edge, other);
                count += usize::from(!std::mem::replace(&mut taken[edge as usize], true));
                tail += usize::from(!std::mem::replace(&mut queued[other as usize], true));
            }
            head += 1;
        }
        components.push(count);
    }
    order.pop();
    Ok((order, components))
}

/// Where the pieces begin and the last one ends, among `total` edges.
fn cuts(components: &[usize], total: usize, width: usize, threads: usize) -> Result<Vec<usize>> {
    let sizes = components.iter().scan(0, |start, &end| Some(end - std::mem::replace(start, end)));
    if threads > 1 && sizes.max().unwrap_or(0) > total / (2 * threads) {
        return memory::collect((0..=threads).map(|piece| piece * total / threads));
    }
    let limit = (CACHED_ROWS / width).min(if threads > 1 { total / (4 * threads) } else { total });
    let (mut cuts, mut start) = (memory::reserved(components.len() + 1)?, 0);
    cuts.push(0);
    for pair in components.windows(2) {
        if pair[0] > start && pair[1] > pair[0] && pair[1] - start > limit {
            start = pair[0];
            cuts.push(start);
        }
    }
    cuts.push(total);
    Ok(cuts)
}

impl Subgraphs {
    /// The graph has at least one edge.
    pub fn new(graph: &Incidence, threads: usize) -> Result<Self> {
        let (all_ends, nodes, width) = (graph.edges(), graph.degrees().len(), graph.width());
        let threads = threads.min(all_ends.len() * width / FEWEST_ROWS).min(all_ends.len()).max(1);
        let (order, components) = traverse(graph)?;
        let cuts = cuts(&components, order.len(), width, threads)?;
        // The [piece, node] of each node's original, and of its latest copy.
        let mut homes = memory::filled(nodes, [NONE; 2])?;
        let mut latest = memory::copy(&homes)?;
        let (mut pieces, mut members) = (memory::reserved(cuts.len())?, memory::reserved(nodes)?);
        let mut places = memory::filled(order.len(), [0; 2])?;
        for (index, cut) in (0..).zip(cuts.windows(2)) {
            let edges = &order[cut[0]..cut[1]];
            let mut admit = |node: u32, members: &mut Vec<u32>| {
                let place = &mut latest[node as usize];
                if place[0] != index {
                    *place = [index, members.len() as u32];
                    members.push(node);
                }
                place[1]
            };
            members.clear();
            if cut[0] > 0 && components.binary_search(&cut[0]).is_err() {
                for node in edges.iter().flat_map(|&edge| all_ends[edge as usize]) {
                    if homes[node as usize][0] != NONE {
                        admit(node, &mut members);
                    }
                }
            }
            let borrowed = members.len();
            let mut ends = memory::zeros(edges.len().next_multiple_of(BLOCK))?;
            for ((ends, &edge), place) in ends.iter_mut().zip(edges).zip(0..) {
                places[edge as usize] = [index, place];
                *ends = all_ends[edge as usize].map(|node| admit(node, &mut members));
            }
            if cut[1] == order.len() {
                // Nodes without edges still count towards the fit.
                for node in (0..nodes).filter(|&node| homes[node][0] == NONE) {
                    admit(node as u32, &mut members);
                }
            }
            members[borrowed..]
                .iter()
                .for_each(|&node| homes[node as usize] = latest[node as usize]);
            let (nodes, edges) = (memory::copy(&members)?, memory::copy(edges)?);
            pieces.push(Subgraph { nodes, borrowed, edges, ends });
        }
        let mut links = memory::reserved(pieces.iter().map(|piece| piece.borrowed).sum())?;
        for (index, piece) in (0..).zip(&pieces) {
            let borrowed = (0..).zip(&piece.nodes[..piece.borrowed]);
            links.extend(borrowed.map(|(copy, &node)| [[index, copy], homes[node as usize]]));
        }
        Ok(Self { pieces, links, places, threads })
    }
}
