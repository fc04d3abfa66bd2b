//! The structure of a separable sum, block by block.

use super::{Scratch, SeparableSum};
use crate::facets::*;
use crate::{Convex, Penalty, Steps};
use dpg_linalg::{
    Result, SeparableArgmin, SparseBuilder, Symmetric, SymmetricFactor, Workspace, memory,
};
use std::ops::Range;
use std::sync::Arc;

impl Separable for SeparableSum {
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

    fn separable_argmin(&self) -> Option<&dyn SeparableArgmin> {
        self.parts.iter().all(|part| part.separable_argmin().is_some()).then_some(self)
    }

    fn as_sum_of_norms(&self) -> Option<SumOfNorms<'_>> {
        self.only_part()?.as_sum_of_norms()
    }
}

impl SeparableArgmin for SeparableSum {
    fn argmin_in_place(&self, start: usize, entries: &mut [f64]) -> f64 {
        let blocks = self.overlaps(start, entries.len()).map(|(block, first, range)| {
            let part = self.parts[block].separable_argmin().expect("every argmin is separable");
            part.argmin_in_place(first, &mut entries[range])
        });
        blocks.sum()
    }
}

impl Piecewise for SeparableSum {
    fn hessian(&self) -> Result<Symmetric> {
        if let Some(part) = self.only_part() {
            return part.hessian();
        }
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

    fn hessian_factor(&self) -> Option<Arc<SymmetricFactor>> {
        self.only_part()?.hessian_factor()
    }
}

impl Conic for SeparableSum {
    fn visit_cones(&self, visit: &mut dyn FnMut(Range<usize>, Cone)) {
        for (part, Range { start, .. }) in self.parts.iter().zip(self.blocks.ranges()) {
            part.visit_cones(&mut |own, cone| visit(start + own.start..start + own.end, cone));
        }
    }

    fn write_frame(&self, apex: &mut [f64], factor: &mut [f64]) {
        for (part, range) in self.parts.iter().zip(self.blocks.ranges()) {
            part.write_frame(&mut apex[range.clone()], &mut factor[range]);
        }
    }
}

impl Derivatives for SeparableSum {
    fn prox_derivative(
        &self,
        v: &[f64],
        steps: Steps,
        mut product: JacobianProduct,
        work: &mut Workspace,
    ) -> Result<()> {
        self.each(work).try_for_each(|(part, range, work)| {
            let block = product.split_off(range.len());
            part.prox_derivative(&v[range.clone()], steps.within(range), block, work)
        })
    }

    fn argmin_derivative(
        &self,
        c: &[f64],
        mut product: JacobianProduct,
        work: &mut Workspace,
    ) -> Result<()> {
        self.each(work).try_for_each(|(part, range, work)| {
            let block = product.split_off(range.len());
            part.argmin_derivative(&c[range], block, work)
        })
    }
}

impl Domain for SeparableSum {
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

    fn bounded_support(&self, direction: &[f64], work: &mut Workspace) -> Result<Option<f64>> {
        let mut total = 0.0;
        for (part, range, work) in self.each(work) {
            let Some(support) = part.bounded_support(&direction[range], work)? else {
                return Ok(None);
            };
            total += support;
        }
        Ok(Some(total))
    }
}
