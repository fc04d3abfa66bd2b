//! Whole iterations of the accelerated dual method in one pass over memory, for
//!
//! ```text
//! minimize  Σᵢ ½pᵢ(xᵢ − aᵢ)² + Σₖ rₖ‖(Ax)ₖ‖₂   subject to  lo ≤ x ≤ hi
//! ```
//!
//! where A is a gradient or an incidence operator. One iteration is
//!
//! ```text
//! w  = z + β(z − z₋)
//! x  = clamp(a − A'w/p, lo, hi)
//! z⁺ = projection of w + tAx on the balls ‖zₖ‖ ≤ rₖ
//! ```
//!
//! Each group has its own t, from Gershgorin's bound on A·diag(1/p)·A'. This module serves
//! `dpg-core`, and is no stable interface.

mod buffer;
mod channel_kernels;
mod data;
mod graph;
mod graph_kernels;
mod graph_pieces;
mod grid;
mod grid_kernels;
mod grid_layout;
mod lanes;
mod wavefront;

pub use data::Denoising;

use crate::Operator;
use crate::incidence::Incidence;
use dpg_linalg::simd::Arch;
use dpg_linalg::{Result, Threads};
use graph_pieces::Subgraphs;
use grid_layout::GridLayout;
use lanes::{Double, Lanes, Roots, Single};
use std::sync::Arc;

/// The most iterations of one [`FusedSweep::advance`].
pub const MAX_DEPTH: usize = 24;

/// One of the two dual points that a sweep keeps.
#[derive(Debug, Clone, Copy)]
pub enum Slot {
    /// z.
    Current,
    /// z₋.
    Previous,
}

/// How [`SweepSums::residual`] is measured: y is the prox of g/step at Ax + z/step.
#[derive(Debug, Clone, Copy)]
pub struct ResidualScale {
    /// The t of that prox.
    pub step: f64,
    /// Below this size a row counts by its absolute error.
    pub unit: f64,
}

/// Sums at the current z and its x.
#[derive(Debug, Clone, Copy, Default)]
pub struct SweepSums {
    /// Σᵢ ½pᵢ(xᵢ − aᵢ)².
    pub fit: f64,
    /// Σₖ rₖ‖(Ax)ₖ‖.
    pub penalty: f64,
    /// The duality gap: the penalty less z'Ax.
    pub gap: f64,
    /// Σᵢ |Ax − y|ᵢ/(unit + |Ax|ᵢ) over the rows, for the y and the unit of the [`ResidualScale`].
    pub residual: f64,
    /// (w − z⁺)'(z⁺ − z) in the last iteration: positive if the step opposed the momentum.
    pub opposition: f64,
}

impl SweepSums {
    fn plus(self, other: Self) -> Self {
        Self {
            fit: self.fit + other.fit,
            penalty: self.penalty + other.penalty,
            gap: self.gap + other.gap,
            residual: self.residual + other.residual,
            opposition: self.opposition + other.opposition,
        }
    }
}

/// The iterates of one problem, in a layout of their own. Nothing allocates on one thread.
pub trait FusedSweep: Send {
    /// How many iterations one [`FusedSweep::advance`] may take; fewer cost more each.
    fn depth(&self) -> usize;

    /// Reads the data, and makes the steps `stretch` times the safe ones. Both iterates must be
    /// set afterwards.
    fn load(&mut self, data: &Denoising, stretch: f64) -> Result<()>;

    /// Reads the center again, and keeps the iterates.
    fn move_center(&mut self, data: &Denoising) -> Result<()>;

    /// Sets an iterate to `z`, or to 0.
    fn set(&mut self, iterate: Slot, z: Option<&[f64]>) -> Result<()>;

    /// Writes an iterate to `z`.
    fn get(&self, iterate: Slot, z: &mut [f64]) -> Result<()>;

    /// Takes one iteration for each β.
    fn advance(&mut self, momenta: &[f64], probe: ResidualScale) -> Result<SweepSums>;
}

/// What a sweep is made for.
#[derive(Clone, Copy)]
pub struct SweepPlan<'a> {
    /// A.
    pub operator: &'a Operator,
    /// The number of rows in each norm.
    pub group_size: usize,
    /// The instruction sets to choose from, narrowest first.
    pub instruction_sets: &'a [Arch],
    /// The threads to spread over, if the problem is large enough.
    pub threads: &'a Threads,
}

/// Whether there are sweeps on a grid for this operator, with norms of so many rows.
pub fn suits(operator: &Operator, group_size: usize) -> bool {
    GridLayout::of(operator, group_size).is_some()
}

/// The sweeps for a plan, in single and in double precision. There are none unless A is a gradient
/// or an incidence matrix with some rows, and a group is one row or all those of a point or an edge.
pub fn sweeps(plan: SweepPlan) -> Result<Option<[Box<dyn FusedSweep>; 2]>> {
    let SweepPlan { operator, group_size, threads, .. } = plan;
    let suits = |components| operator.rows() > 0 && [1, components].contains(&group_size);
    let structure =
        match (GridLayout::of(operator, group_size), operator.downcast_ref::<Incidence>()) {
            (Some(layout), _) if operator.rows() > 0 => Structure::GridSweep(layout),
            (_, Some(graph)) if suits(graph.width()) => {
                Structure::GraphSweep(graph, Arc::new(Subgraphs::new(graph, threads.count())?))
            }
            _ => return Ok(None),
        };
    let mut found = [None, None];
    for &arch in plan.instruction_sets.iter().rev() {
        match arch {
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Arch::V4(simd) => structure.offer(simd, plan, &mut found)?,
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Arch::V3(simd) => structure.offer(simd, plan, &mut found)?,
            #[cfg(target_arch = "aarch64")]
            Arch::Neon(simd) => structure.offer(simd, plan, &mut found)?,
            _ => structure.offer(pulp::Scalar::new(), plan, &mut found)?,
        }
    }
    let [single, double] = found;
    Ok(single.zip(double).map(Into::into))
}

enum Structure<'a> {
    GridSweep(GridLayout),
    GraphSweep(&'a Incidence, Arc<Subgraphs>),
}

impl Structure<'_> {
    /// Makes the sweeps that are still missing, if this instruction set suits them.
    fn offer(
        &self,
        simd: impl Roots,
        plan: SweepPlan,
        [single, double]: &mut [Option<Box<dyn FusedSweep>>; 2],
    ) -> Result<()> {
        if single.is_none() {
            *single = self.sweep(Single(simd), plan)?;
        }
        if double.is_none() {
            *double = self.sweep(Double(simd), plan)?;
        }
        Ok(())
    }

    /// `None` if half of the lanes would idle.
    fn sweep<L: Lanes>(&self, lanes: L, plan: SweepPlan) -> Result<Option<Box<dyn FusedSweep>>> {
        let (coupled, threads) = (plan.group_size > 1, plan.threads);
        Ok(match self {
            Self::GridSweep(layout) if L::COUNT < 2 * layout.width => {
                Some(Box::new(grid::GridSweep::new(lanes, *layout, threads)?))
            }
            Self::GraphSweep(graph, pieces) if L::COUNT < 2 * graph.width() => Some(Box::new(
                graph::GraphSweep::new(lanes, graph, pieces.clone(), coupled, threads)?,
            )),
            _ => None,
        })
    }
}
