//! The structure of a sum over entries.

use super::{Entrywise, Formula};
use crate::facets::{Derivatives, JacobianProduct, Piecewise, Separable, SumOfNorms};
use crate::{Abilities, Penalty, Steps, hessian};
use dpg_linalg::simd::vectorized_into;
use dpg_linalg::{Result, SeparableArgmin, Symmetric, SymmetricFactor, Workspace};
use std::ops::Range;
use std::sync::Arc;

impl<F: Formula<K>, const K: usize> Separable for Entrywise<F, K> {
    fn group_end(&self, start: usize) -> usize {
        start + 1
    }

    fn decompose_groups(
        &self,
        start: usize,
        v: &[f64],
        steps: &[f64],
        (y, z): (&mut [f64], &mut [f64]),
        _: &mut Workspace,
    ) -> Result<()> {
        let within = |range: Range<usize>| {
            let steps = &steps[range];
            move |i| steps[i]
        };
        self.decompose_spread(start, v, within, [y, z]);
        Ok(())
    }

    fn separable_argmin(&self) -> Option<&dyn SeparableArgmin> {
        self.formula.abilities().contains(Abilities::ARGMIN).then_some(self)
    }

    fn as_sum_of_norms(&self) -> Option<SumOfNorms<'_>> {
        let weights = self.parameters.first().filter(|_| F::IS_NORM)?;
        Some(SumOfNorms { group_size: 1, weights, factor: 1.0 })
    }
}

impl<F: Formula<K>, const K: usize> SeparableArgmin for Entrywise<F, K> {
    fn argmin_in_place(&self, start: usize, entries: &mut [f64]) -> f64 {
        vectorized_into(
            entries,
            #[inline(always)]
            |entries| {
                let p = self.reader(start, entries.len());
                for i in 0..entries.len() {
                    entries[i] = self.formula.argmin(p(i), entries[i]);
                }
            },
        );
        self.sum_from(start, entries, &|p, x| self.formula.value(p, x))
    }
}

impl<F: Formula<K>, const K: usize> Piecewise for Entrywise<F, K> {
    fn hessian(&self) -> Result<Symmetric> {
        let p = self.reader(0, self.n);
        hessian::diagonal(self.n, |i| self.formula.curvature(p(i)))
    }

    fn write_linear(&self, q: &mut [f64]) {
        self.write(q, |p| self.formula.linear(p));
    }

    fn write_penalties(&self, start: usize, out: &mut [Penalty]) {
        let p = self.reader(start, out.len());
        out.iter_mut().enumerate().for_each(|(i, penalty)| *penalty = self.formula.penalty(p(i)));
    }

    fn hessian_factor(&self) -> Option<Arc<SymmetricFactor>> {
        None
    }
}

impl<F: Formula<K>, const K: usize> Derivatives for Entrywise<F, K> {
    fn prox_derivative(
        &self,
        v: &[f64],
        steps: Steps,
        mut product: JacobianProduct,
        _: &mut Workspace,
    ) -> Result<()> {
        let p = self.reader(0, self.n);
        product.diagonal(|i| self.formula.prox_slope(p(i), v[i], steps.at(i)));
        Ok(())
    }

    fn argmin_derivative(
        &self,
        c: &[f64],
        mut product: JacobianProduct,
        _: &mut Workspace,
    ) -> Result<()> {
        self.require(Abilities::ARGMIN, "argmin")?;
        let p = self.reader(0, self.n);
        product.diagonal(|i| self.formula.argmin_slope(p(i), c[i]));
        Ok(())
    }
}
