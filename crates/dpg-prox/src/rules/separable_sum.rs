//! Σⱼ fⱼ(xⱼ) over consecutive blocks of x.

use crate::{Abilities, Convex, Function, Ramp, Steps, Update};
use dpg_linalg::{
    Partition, Result, SparseBuilder, Symmetric, Tangent, Threads, Workspace, fail, memory,
};
use std::ops::Range;

/// Σⱼ partsⱼ(xⱼ), where x is the blocks xⱼ one after another. It can do what all its parts can.
/// Update a part by its block number.
pub fn separable_sum(parts: &[Function]) -> Result<Function> {
    let blocks = Partition::new(parts.iter().map(|part| part.dimension()))?;
    Function::new(SeparableSum { parts: memory::copy(parts)?, blocks })
}

struct SeparableSum {
    parts: Vec<Function>,
    blocks: Partition,
}

impl SeparableSum {
    fn each<'a>(
        &'a self,
        work: &'a mut Workspace,
    ) -> impl Iterator<Item = (&'a Function, Range<usize>, &'a mut Workspace)> {
        let works = work.get::<Vec<Workspace>>();
        self.parts
            .iter()
            .zip(self.blocks.ranges())
            .zip(works)
            .map(|((part, range), work)| (part, range, work))
    }

    /// Runs an operation from a block of `input` to a block of `out` on every part.
    fn map(
        &self,
        (input, out, work): (&[f64], &mut [f64], &mut Workspace),
        operation: impl Fn(&Function, &[f64], &mut [f64], &mut Workspace) -> Result<()>,
    ) -> Result<()> {
        self.each(work).try_for_each(|(part, range, work)| {
            operation(part, &input[range.clone()], &mut out[range], work)
        })
    }

    /// The parts that meet `start..start + count`: each with the first of its own entries there,
    /// and the entries met, counted from `start`.
    fn overlaps(
        &self,
        start: usize,
        count: usize,
    ) -> impl Iterator<Item = (usize, usize, Range<usize>)> {
        (self.blocks.block_of(start)..self.blocks.count())
            .map(|block| (block, self.blocks.range(block)))
            .take_while(move |(_, range)| range.start < start + count)
            .map(move |(block, range)| {
                let (from, to) = (range.start.max(start), range.end.min(start + count));
                (block, from - range.start, from - start..to - start)
            })
    }
}

impl Convex for SeparableSum {
    fn name(&self) -> &'static str {
        "separable_sum"
    }

    fn dimension(&self) -> usize {
        self.blocks.total()
    }

    fn abilities(&self) -> Abilities {
        self.parts.iter().fold(Abilities::all(), |shared, part| shared & part.abilities())
    }

    fn workspace(&self, threads: &Threads) -> Result<Workspace> {
        let mut works = memory::reserved(self.parts.len())?;
        for part in &self.parts {
            works.push(part.workspace(threads)?);
        }
        Ok(Workspace::new(works))
    }

    fn value(&self, x: &[f64], work: &mut Workspace) -> Result<f64> {
        self.each(work).map(|(part, range, work)| part.value(&x[range], work)).sum()
    }

    fn contains(&self, x: &[f64], work: &mut Workspace) -> Result<bool> {
        self.each(work)
            .try_fold(true, |all, (part, range, work)| Ok(all && part.contains(&x[range], work)?))
    }

    fn conjugate_value(&self, z: &[f64], work: &mut Workspace) -> Result<f64> {
        self.each(work).map(|(part, range, work)| part.conjugate_value(&z[range], work)).sum()
    }

    fn conjugate_contains(&self, z: &[f64], work: &mut Workspace) -> Result<bool> {
        self.each(work).try_fold(true, |all, (part, range, work)| {
            Ok(all && part.conjugate_contains(&z[range], work)?)
        })
    }

    fn prox(&self, v: &[f64], step: f64, y: &mut [f64], work: &mut Workspace) -> Result<()> {
        self.map((v, y, work), |part, v, y, work| part.prox(v, step, y, work))
    }

    fn decompose(
        &self,
        v: &[f64],
        step: f64,
        y: &mut [f64],
        z: &mut [f64],
        work: &mut Workspace,
    ) -> Result<()> {
        self.each(work).try_for_each(|(part, range, work)| {
            part.decompose(&v[range.clone()], step, &mut y[range.clone()], &mut z[range], work)
        })
    }

    fn group_end(&self, start: usize) -> usize {
        let block = self.blocks.block_of(start);
        let offset = self.blocks.range(block).start;
        offset + self.parts[block].group_end(start - offset)
    }

    fn decompose_groups(
        &self,
        start: usize,
        v: &[f64],
        steps: &[f64],
        (y, z): (&mut [f64], &mut [f64]),
        work: &mut Workspace,
    ) -> Result<()> {
        let works = work.get::<Vec<Workspace>>();
        self.overlaps(start, v.len()).try_for_each(|(block, first, range)| {
            let out = (&mut y[range.clone()], &mut z[range.clone()]);
            self.parts[block].decompose_groups(
                first,
                &v[range.clone()],
                &steps[range],
                out,
                &mut works[block],
            )
        })
    }

    fn argmin(&self, c: &[f64], x: &mut [f64], work: &mut Workspace) -> Result<()> {
        self.map((c, x, work), |part, c, x, work| part.argmin(c, x, work))
    }

    fn prox_derivative(
        &self,
        v: &[f64],
        steps: Steps,
        tangent: Tangent,
        out: &mut [f64],
        work: &mut Workspace,
    ) -> Result<()> {
        self.each(work).try_for_each(|(part, range, work)| {
            let ((tangent, kept), steps) =
                (tangent.within(range.clone()), steps.within(range.clone()));
            part.prox_derivative(&v[range], steps, tangent, &mut out[kept], work)
        })
    }

    fn argmin_derivative(
        &self,
        c: &[f64],
        tangent: Tangent,
        out: &mut [f64],
        work: &mut Workspace,
    ) -> Result<()> {
        self.each(work).try_for_each(|(part, range, work)| {
            let (tangent, kept) = tangent.within(range.clone());
            part.argmin_derivative(&c[range], tangent, &mut out[kept], work)
        })
    }

    fn gradient(&self, x: &[f64], out: &mut [f64], work: &mut Workspace) -> Result<()> {
        self.map((x, out, work), |part, x, out, work| part.gradient(x, out, work))
    }

    fn strong_convexity(&self) -> f64 {
        self.parts.iter().map(|part| part.strong_convexity()).reduce(f64::min).unwrap_or(1.0)
    }

    fn smoothness(&self) -> f64 {
        self.parts.iter().map(|part| part.smoothness()).fold(0.0, f64::max)
    }

    fn write_curvature(&self, out: &mut [f64]) {
        self.parts
            .iter()
            .zip(self.blocks.split_mut(out))
            .for_each(|(part, out)| part.write_curvature(out));
    }

    fn hessian(&self) -> Result<Symmetric> {
        let mut hessians = memory::reserved(self.parts.len())?;
        for part in &self.parts {
            hessians.push(part.hessian()?);
        }
        let n = self.dimension();
        if hessians.iter().all(Symmetric::is_diagonal) {
            let mut diagonal = memory::zeros(n)?;
            hessians
                .iter()
                .zip(self.blocks.split_mut(&mut diagonal))
                .for_each(|(p, out)| p.write_diagonal(out));
            return Ok(Symmetric::diagonal(diagonal));
        }
        let mut blocks = memory::reserved(hessians.len())?;
        for hessian in &hessians {
            blocks.push(hessian.to_sparse()?);
        }
        let mut builder =
            SparseBuilder::new(n, n, blocks.iter().map(|block| block.entry_count()).sum())?;
        for (block, range) in blocks.iter().zip(self.blocks.ranges()) {
            for i in 0..range.len() {
                block.row_entries(i).for_each(|(j, value)| builder.push(range.start + j, value));
                builder.end_row();
            }
        }
        Ok(Symmetric::Sparse(builder.finish()))
    }

    fn write_linear(&self, q: &mut [f64]) {
        self.parts.iter().zip(self.blocks.split_mut(q)).for_each(|(part, q)| part.write_linear(q));
    }

    fn write_ramps(&self, start: usize, out: &mut [Ramp]) {
        for (block, first, range) in self.overlaps(start, out.len()) {
            self.parts[block].write_ramps(first, &mut out[range]);
        }
    }

    fn project_on_domain(&self, v: &[f64], out: &mut [f64], work: &mut Workspace) -> Result<()> {
        self.map((v, out, work), |part, v, out, work| part.project_on_domain(v, out, work))
    }

    fn recession(
        &self,
        direction: &[f64],
        excess: &mut [f64],
        work: &mut Workspace,
    ) -> Result<f64> {
        self.each(work)
            .map(|(part, range, work)| {
                part.recession(&direction[range.clone()], &mut excess[range], work)
            })
            .sum()
    }

    fn parts(&self) -> &[Function] {
        &self.parts
    }

    fn updatable_copy(&self) -> Result<Option<Function>> {
        let mut parts = memory::reserved(self.parts.len())?;
        for part in &self.parts {
            parts.push(part.private_copy()?);
        }
        separable_sum(&parts).map(Some)
    }

    fn update(&mut self, _: Update) -> Result<()> {
        fail!(Unsupported, "a separable sum inside another function cannot be updated")
    }

    fn update_block(&mut self, block: usize, update: Update) -> Result<()> {
        let count = self.parts.len();
        match self.parts.get_mut(block) {
            Some(part) => part.update(update),
            None => {
                fail!(InvalidArgument, "block is {block}; the separable sum has {count} blocks")
            }
        }
    }
}
