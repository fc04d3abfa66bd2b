//! Σⱼ fⱼ(xⱼ) over consecutive blocks of x.

use crate::{Abilities, Convex, Function, Penalty, Steps, SumOfNorms, Update};
use dpg_linalg::{
    Partition, Result, Schedule, SeparableArgmin, SparseBuilder, Symmetric, Tangent, Threads,
    Workspace, fail, memory,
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

struct Scratch {
    works: Vec<Workspace>,
    /// The value of each part.
    values: Vec<f64>,
    schedule: Schedule,
}

impl SeparableSum {
    fn each<'a>(
        &'a self,
        work: &'a mut Workspace,
    ) -> impl Iterator<Item = (&'a Function, Range<usize>, &'a mut Workspace)> {
        let works = &mut work.get::<Scratch>().works;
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
        operation: impl Fn(&Function, &[f64], &mut [f64], &mut Workspace) -> Result<()> + Sync,
    ) -> Result<()> {
        let Scratch { works, schedule, .. } = work.get();
        schedule.passes().try_for_each(|pass| {
            let blocks = self.parts.iter().zip(self.blocks.ranges()).zip(&mut *works);
            pass.for_each(blocks.zip(self.blocks.split_mut(out)), |(((part, range), work), out)| {
                operation(part, &input[range], out, work)
            })
        })
    }

    /// Runs an operation from a range of entries to the blocks of `y` and `z` on every part.
    fn map_to_pair(
        &self,
        (y, z, work): (&mut [f64], &mut [f64], &mut Workspace),
        operation: impl Fn(
            &Function,
            Range<usize>,
            (&mut [f64], &mut [f64]),
            &mut Workspace,
        ) -> Result<()>
        + Sync,
    ) -> Result<()> {
        let Scratch { works, schedule, .. } = work.get();
        schedule.passes().try_for_each(|pass| {
            let blocks = self.parts.iter().zip(self.blocks.ranges()).zip(&mut *works);
            let outputs = self.blocks.split_mut(y).zip(self.blocks.split_mut(z));
            pass.for_each(blocks.zip(outputs), |(((part, range), work), out)| {
                operation(part, range, out, work)
            })
        })
    }

    /// Adds up a value of each part at its block of `input`, in the order of the parts.
    fn total(
        &self,
        (input, work): (&[f64], &mut Workspace),
        value: impl Fn(&Function, &[f64], &mut Workspace) -> Result<f64> + Sync,
    ) -> Result<f64> {
        let Scratch { works, values, schedule } = work.get();
        for pass in schedule.passes() {
            let blocks = self.parts.iter().zip(self.blocks.ranges()).zip(&mut *works);
            pass.for_each(blocks.zip(&mut *values), |(((part, range), work), out)| {
                value(part, &input[range], work).map(|value| *out = value)
            })?;
        }
        Ok(values.iter().sum())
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

impl SeparableArgmin for SeparableSum {
    fn argmin_in_place(&self, start: usize, entries: &mut [f64]) -> f64 {
        let blocks = self.overlaps(start, entries.len()).map(|(block, first, range)| {
            let part = self.parts[block].as_response().expect("every part responds");
            part.argmin_in_place(first, &mut entries[range])
        });
        blocks.sum()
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
        let costs =
            self.parts.iter().map(|part| part.has(Abilities::THREAD_SAFE).then(|| part.cost()));
        let schedule = Schedule::new(threads, costs)?;
        let works = memory::map_parts(self.parts.iter(), |part| {
            part.workspace(schedule.within_part(threads))
        })?;
        Ok(Workspace::new(Scratch { works, values: memory::zeros(self.parts.len())?, schedule }))
    }

    fn value(&self, x: &[f64], work: &mut Workspace) -> Result<f64> {
        self.total((x, work), |part, x, work| part.value(x, work))
    }

    fn contains(&self, x: &[f64], work: &mut Workspace) -> Result<bool> {
        self.each(work)
            .try_fold(true, |all, (part, range, work)| Ok(all && part.contains(&x[range], work)?))
    }

    fn conjugate_value(&self, z: &[f64], work: &mut Workspace) -> Result<f64> {
        self.total((z, work), |part, z, work| part.conjugate_value(z, work))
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
        self.map_to_pair((y, z, work), |part, range, (y, z), work| {
            part.decompose(&v[range], step, y, z, work)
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
        if v.len() == self.dimension() {
            return self.map_to_pair((y, z, work), |part, range, out, work| {
                part.decompose_groups(0, &v[range.clone()], &steps[range], out, work)
            });
        }
        let works = &mut work.get::<Scratch>().works;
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

    fn as_response(&self) -> Option<&dyn SeparableArgmin> {
        self.parts.iter().all(|part| part.as_response().is_some()).then_some(self)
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
        let hessians = memory::map_parts(self.parts.iter(), |part| part.hessian())?;
        let n = self.dimension();
        if hessians.iter().all(Symmetric::is_diagonal) {
            let mut diagonal = memory::zeros(n)?;
            hessians
                .iter()
                .zip(self.blocks.split_mut(&mut diagonal))
                .for_each(|(p, out)| p.write_diagonal(out));
            return Ok(Symmetric::diagonal(diagonal));
        }
        let blocks = memory::map_parts(hessians.iter(), |hessian| hessian.to_sparse())?;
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

    fn write_penalties(&self, start: usize, out: &mut [Penalty]) {
        for (block, first, range) in self.overlaps(start, out.len()) {
            self.parts[block].write_penalties(first, &mut out[range]);
        }
    }

    fn as_sum_of_norms(&self) -> Option<SumOfNorms<'_>> {
        if let [only] = &self.parts[..] { only.as_sum_of_norms() } else { None }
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
        let parts = memory::map_parts(self.parts.iter(), |part| part.private_copy())?;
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
