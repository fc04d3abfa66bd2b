//! Σⱼ fⱼ(xⱼ) over consecutive blocks of x.

mod facets;

use crate::facets::Facets;
use crate::{Abilities, Convex, Function, Update};
use dpg_linalg::{Partition, Result, Schedule, Threads, Workspace, fail, memory};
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
    fn only_part(&self) -> Option<&Function> {
        self.parts.first().filter(|_| self.parts.len() == 1)
    }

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

    fn facets(&self) -> Facets<'_> {
        Facets {
            separable: Some(self),
            piecewise: Some(self),
            conic: Some(self),
            least_squares: self.only_part().and_then(|part| part.facets().least_squares),
            plant: None,
            derivatives: Some(self),
            domain: Some(self),
        }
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

    fn argmin(&self, c: &[f64], x: &mut [f64], work: &mut Workspace) -> Result<()> {
        self.map((c, x, work), |part, c, x, work| part.argmin(c, x, work))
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
