//! Differences along the edges of a graph.

use crate::{LinearMap, Operator, Power};
use dpg_linalg::simd::vectorized;
use dpg_linalg::{Matrix, Result, SparseBuilder, Threads, Workspace, check, fail, memory, vector};
use std::ops::Range;

/// The incidence matrix of a graph whose `nodes` each hold `width` consecutive numbers.
///
/// For edge e = \[i, j\], group e of Ax is the numbers of node i minus those of node j. Nodes count
/// from 0. An edge may repeat, and one from a node to itself gives rows of zeros.
pub fn incidence(nodes: usize, width: usize, edges: &[[usize; 2]]) -> Result<Operator> {
    if width == 0 {
        fail!(InvalidArgument, "width is 0; expected at least 1");
    }
    check::product("nodes * width", &[nodes, width])?;
    check::product("the number of edges * width", &[edges.len(), width])?;
    if let Some(e) = edges.iter().position(|&[i, j]| i.max(j) >= nodes) {
        let [i, j] = edges[e];
        fail!(InvalidArgument, "edges[{e}] is ({i}, {j}); expected nodes less than {nodes}");
    }
    let edges = memory::collect(edges.iter().map(|&[i, j]| [i as u32, j as u32]))?;
    let mut degrees: Vec<u32> = memory::zeros(nodes)?;
    for &[i, j] in edges.iter().filter(|[i, j]| i != j) {
        degrees[i as usize] += 1;
        degrees[j as usize] += 1;
    }
    Operator::new(Incidence { edges, degrees, width })
}

/// The operator that [`incidence`] makes, for the fused sweeps and for models that read its graph.
pub struct Incidence {
    edges: Vec<[u32; 2]>,
    degrees: Vec<u32>,
    width: usize,
}

struct Scratch {
    threads: Threads,
    /// For each thread but the first, the A'z of its edges.
    parts: Vec<Vec<f64>>,
}

impl Incidence {
    /// The two nodes of each edge.
    pub fn edges(&self) -> &[[u32; 2]] {
        &self.edges
    }

    /// For each node, the number of edges that join it to another.
    pub fn degrees(&self) -> &[u32] {
        &self.degrees
    }

    /// How many numbers a node holds.
    pub fn width(&self) -> usize {
        self.width
    }

    /// y = Bx, where B is A with `minus` in place of each −1.
    fn forward(&self, minus: f64, x: &[f64], y: &mut [f64], Scratch { threads, .. }: &mut Scratch) {
        let width = self.width;
        threads.for_each_piece(y, width, |start, y| {
            vectorized(
                #[inline(always)]
                || {
                    for (y, &[i, j]) in y.chunks_exact_mut(width).zip(&self.edges[start / width..])
                    {
                        if i == j {
                            y.fill(0.0);
                            continue;
                        }
                        let (first, second) =
                            (&x[i as usize * width..][..width], &x[j as usize * width..][..width]);
                        combine(y, [first, second], |_, [first, second]| first + minus * second);
                    }
                },
            );
        })
    }

    /// x = B'z, where B is A with `minus` in place of each −1.
    fn backward(&self, minus: f64, z: &[f64], x: &mut [f64], scratch: &mut Scratch) -> Result<()> {
        let Scratch { threads, parts } = scratch;
        let (count, total) = (parts.len() + 1, self.edges.len());
        let outputs = std::iter::once(&mut *x).chain(parts.iter_mut().map(Vec::as_mut_slice));
        threads.for_pieces(count).for_each(outputs.enumerate(), |(part, x)| {
            self.scatter(minus, part * total / count..(part + 1) * total / count, z, x);
            Ok(())
        })?;
        parts.iter().for_each(|part| vector::axpy(1.0, part, x));
        Ok(())
    }

    /// [`Self::backward`] with only these `edges`.
    fn scatter(&self, minus: f64, edges: Range<usize>, z: &[f64], x: &mut [f64]) {
        let width = self.width;
        let (z, edges) = (&z[edges.start * width..], &self.edges[edges]);
        x.fill(0.0);
        vectorized(
            #[inline(always)]
            || {
                for (z, &[i, j]) in z.chunks_exact(width).zip(edges) {
                    if i != j {
                        combine(&mut x[i as usize * width..][..width], [z], |x, [z]| x + z);
                        combine(&mut x[j as usize * width..][..width], [z], |x, [z]| x + minus * z);
                    }
                }
            },
        );
    }
}

/// outₖ = entry(outₖ, inputs[..][k]) in runs of 8, 4, 2 and 1: a node holds too few numbers for a
/// general vector loop.
#[inline(always)]
fn combine<const K: usize>(
    out: &mut [f64],
    inputs: [&[f64]; K],
    entry: impl Fn(f64, [f64; K]) -> f64,
) {
    let width = out.len();
    macro_rules! run {
        ($start:expr, $length:literal) => {{
            let out = &mut out[$start..][..$length];
            let mut values = [0.0; $length];
            for k in 0..$length {
                let mut arguments = [0.0; K];
                for input in 0..K {
                    arguments[input] = inputs[input][$start..][..$length][k];
                }
                values[k] = entry(out[k], arguments);
            }
            out.copy_from_slice(&values);
        }};
    }
    let mut start = 0;
    while start + 8 <= width {
        run!(start, 8);
        start += 8;
    }
    if width & 4 != 0 {
        run!(width & !7, 4);
    }
    if width & 2 != 0 {
        run!(width & !3, 2);
    }
    if width & 1 != 0 {
        run!(width - 1, 1);
    }
}

impl LinearMap for Incidence {
    fn name(&self) -> &'static str {
        "incidence"
    }

    fn rows(&self) -> usize {
        self.edges.len() * self.width
    }

    fn cols(&self) -> usize {
        self.degrees.len() * self.width
    }

    fn workspace(&self, threads: &Threads) -> Result<Workspace> {
        // A part takes two passes over the nodes, so it needs more edges than that.
        let count = threads.pieces(self.rows()).min(self.rows() / self.cols().max(1) / 2);
        let parts = memory::map_parts(1..count.max(1), |_| memory::zeros(self.cols()))?;
        Ok(Workspace::new(Scratch { threads: threads.clone(), parts }))
    }

    fn apply(&self, x: &[f64], y: &mut [f64], work: &mut Workspace) -> Result<()> {
        self.forward(-1.0, x, y, work.get());
        Ok(())
    }

    fn apply_adjoint(&self, z: &[f64], x: &mut [f64], work: &mut Workspace) -> Result<()> {
        self.backward(-1.0, z, x, work.get())
    }

    /// Gershgorin's bound on AA', whose row for an edge sums to at most the degrees of its ends.
    fn norm_bound(&self) -> Option<f64> {
        let ends = |&[i, j]: &[u32; 2]| self.degrees[i as usize] + self.degrees[j as usize];
        Some(f64::from(self.edges.iter().map(ends).max().unwrap_or(0)).sqrt())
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
        self.backward(1.0, weights, out, work.get()).map(|()| true)
    }

    fn entry_count(&self) -> Option<usize> {
        Some(2 * self.rows())
    }

    fn to_matrix(&self) -> Result<Matrix> {
        let mut builder = SparseBuilder::new(self.rows(), self.cols(), 2 * self.rows())?;
        let width = self.width as u32;
        for &[i, j] in &self.edges {
            for k in 0..width {
                builder.push_unsorted_row(&mut [(i * width + k, 1.0), (j * width + k, -1.0)]);
            }
        }
        Ok(Matrix::Sparse(builder.finish()))
    }
}
