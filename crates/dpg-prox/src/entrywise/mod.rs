//! Sums of one formula over the entries: Σᵢ φ(xᵢ; pᵢ). The formula is written for one number, and
//! this file makes the vectorized loops.

mod facets;
mod formula;

pub use formula::Formula;

use crate::convex::missing;
use crate::facets::Facets;
use crate::parameters::Parameters;
use crate::{Abilities, Convex, Function, Update};
use dpg_linalg::simd::{vectorized, vectorized_into};
use dpg_linalg::{Result, Workspace, parallel, vector};
use std::ops::Range;

/// Σᵢ formula(xᵢ) over `n` entries, with a copy of `parameters`: valid arrays of that length.
pub fn entrywise<F: Formula<K>, const K: usize>(
    formula: F,
    n: usize,
    parameters: [&[f64]; K],
) -> Result<Function> {
    assert!(parameters.iter().all(|values| values.len() == n));
    let parameters = Parameters::copy_of(parameters)?;
    Function::new(Entrywise { formula, n, constant: find_constant(&parameters), parameters })
}

fn find_constant<const K: usize>(parameters: &[Vec<f64>; K]) -> [bool; K] {
    parameters.each_ref().map(|array| parallel::is_long(array.len()) && vector::is_constant(array))
}

struct Entrywise<F, const K: usize> {
    formula: F,
    n: usize,
    parameters: Parameters<K>,
    /// Which are long and hold one number. Any run of them is read from their start, in cache.
    constant: [bool; K],
}

impl<F: Formula<K>, const K: usize> Entrywise<F, K> {
    /// The parameters of the `count` entries from `start` on, by their offset.
    #[inline(always)]
    fn reader(&self, start: usize, count: usize) -> impl Fn(usize) -> [f64; K] {
        let mut columns: [&[f64]; K] = [&[]; K];
        for k in 0..K {
            columns[k] = &self.parameters[k][if self.constant[k] { 0 } else { start }..][..count];
        }
        #[inline(always)]
        move |i| {
            let mut p = [0.0; K];
            for k in 0..K {
                p[k] = columns[k][i];
            }
            p
        }
    }

    fn each(&self) -> impl Iterator<Item = [f64; K]> {
        (0..self.n).map(self.reader(0, self.n))
    }

    /// outᵢ = entry(pᵢ, inputᵢ).
    #[inline(always)]
    fn map(&self, input: &[f64], out: &mut [f64], entry: impl Fn([f64; K], f64) -> f64 + Sync) {
        let entry = &entry;
        if parallel::is_long(out.len()) {
            return parallel::each([out], &move |start, [out]| {
                self.map_from(start, &input[start..], out, entry)
            });
        }
        self.map_from(0, input, out, entry)
    }

    /// outᵢ = entry(pᵢ).
    fn write(&self, out: &mut [f64], entry: impl Fn([f64; K]) -> f64 + Sync) {
        let job = |start, [out]: [&mut [f64]; 1]| {
            let p = self.reader(start, out.len());
            out.iter_mut().enumerate().for_each(|(i, out)| *out = entry(p(i)));
        };
        if parallel::is_long(out.len()) { parallel::each([out], &job) } else { job(0, [out]) }
    }

    /// [`Self::map`] on the entries from `start` on.
    #[inline(always)]
    fn map_from(
        &self,
        start: usize,
        input: &[f64],
        out: &mut [f64],
        entry: &impl Fn([f64; K], f64) -> f64,
    ) {
        vectorized_into(
            out,
            #[inline(always)]
            |out| {
                let (p, input) = (self.reader(start, out.len()), &input[..out.len()]);
                for i in 0..out.len() {
                    out[i] = entry(p(i), input[i]);
                }
            },
        );
    }

    /// Σᵢ entry(pᵢ, inputᵢ).
    #[inline(always)]
    fn sum(&self, input: &[f64], entry: impl Fn([f64; K], f64) -> f64 + Sync) -> f64 {
        let entry = &entry;
        if parallel::is_long(input.len()) {
            let part =
                move |range: Range<usize>| [self.sum_from(range.start, &input[range], entry)];
            return parallel::sums(input.len(), &part)[0];
        }
        self.sum_from(0, input, entry)
    }

    /// [`Self::sum`] over the entries from `start` on.
    #[inline(always)]
    fn sum_from(&self, start: usize, input: &[f64], entry: &impl Fn([f64; K], f64) -> f64) -> f64 {
        const ONES: [f64; 256] = [1.0; 256];
        let (mut terms, mut total) = ([0.0; ONES.len()], 0.0);
        for (block, start) in input.chunks(ONES.len()).zip((start..).step_by(ONES.len())) {
            self.map_from(start, block, &mut terms[..block.len()], entry);
            total += vector::dot(&ONES, &terms[..block.len()]);
        }
        total
    }

    /// Decomposes the entries from `start` on, where `steps(range)` gives the steps in a range of v.
    #[inline(always)]
    fn decompose_spread<S: Fn(usize) -> f64>(
        &self,
        start: usize,
        v: &[f64],
        steps: impl Fn(Range<usize>) -> S + Sync,
        [y, z]: [&mut [f64]; 2],
    ) {
        if parallel::is_long(v.len()) {
            return parallel::each(
                [&mut y[..v.len()], &mut z[..v.len()]],
                &move |first, [y, z]| {
                    let range = first..first + y.len();
                    self.decompose_with(start + first, &v[range.clone()], steps(range), y, z)
                },
            );
        }
        self.decompose_with(start, v, steps(0..v.len()), y, z)
    }

    #[inline(always)]
    fn decompose_with(
        &self,
        start: usize,
        v: &[f64],
        step: impl Fn(usize) -> f64,
        y: &mut [f64],
        z: &mut [f64],
    ) {
        vectorized(
            #[inline(always)]
            || {
                let (p, y, z) = (self.reader(start, v.len()), &mut y[..v.len()], &mut z[..v.len()]);
                for i in 0..v.len() {
                    (y[i], z[i]) = self.formula.decompose(p(i), v[i], step(i));
                }
            },
        );
    }

    fn require(&self, ability: Abilities, operation: &str) -> Result<()> {
        if self.formula.abilities().contains(ability) {
            Ok(())
        } else {
            missing(F::NAME, operation)
        }
    }
}

impl<F: Formula<K>, const K: usize> Convex for Entrywise<F, K> {
    fn name(&self) -> &'static str {
        F::NAME
    }

    fn dimension(&self) -> usize {
        self.n
    }

    fn abilities(&self) -> Abilities {
        let own = self.formula.abilities();
        let definite = own.contains(Abilities::ARGMIN | Abilities::STRONGLY_CONVEX);
        Abilities::STANDARD | Abilities::ENTRYWISE | own | Abilities::DEFINITE.when(definite)
    }

    fn facets(&self) -> Facets<'_> {
        Facets {
            separable: Some(self),
            piecewise: Some(self),
            derivatives: Some(self),
            ..Facets::NONE
        }
    }
    fn value(&self, x: &[f64], _: &mut Workspace) -> Result<f64> {
        if self.formula.abilities().contains(Abilities::SET) {
            return Ok(0.0);
        }
        Ok(self.sum(x, |p, x| self.formula.value(p, x)))
    }

    fn contains(&self, x: &[f64], _: &mut Workspace) -> Result<bool> {
        Ok(self.each().zip(x).all(|(p, &x)| self.formula.contains(p, x)))
    }

    fn conjugate_value(&self, z: &[f64], _: &mut Workspace) -> Result<f64> {
        Ok(self.sum(z, |p, z| self.formula.conjugate_value(p, z)))
    }

    fn conjugate_contains(&self, z: &[f64], _: &mut Workspace) -> Result<bool> {
        Ok(self.each().zip(z).all(|(p, &z)| self.formula.conjugate_contains(p, z)))
    }

    fn prox(&self, v: &[f64], step: f64, y: &mut [f64], _: &mut Workspace) -> Result<()> {
        self.map(v, y, |p, v| self.formula.decompose(p, v, step).0);
        Ok(())
    }

    fn decompose(
        &self,
        v: &[f64],
        step: f64,
        y: &mut [f64],
        z: &mut [f64],
        _: &mut Workspace,
    ) -> Result<()> {
        self.decompose_spread(0, v, |_| move |_| step, [y, z]);
        Ok(())
    }

    fn argmin(&self, c: &[f64], x: &mut [f64], _: &mut Workspace) -> Result<()> {
        self.require(Abilities::ARGMIN, "argmin")?;
        self.map(c, x, |p, c| self.formula.argmin(p, c));
        Ok(())
    }

    fn gradient(&self, x: &[f64], out: &mut [f64], _: &mut Workspace) -> Result<()> {
        self.require(Abilities::GRADIENT, "gradient")?;
        self.map(x, out, |p, x| self.formula.gradient(p, x));
        Ok(())
    }

    fn strong_convexity(&self) -> f64 {
        self.each().map(|p| self.formula.curvature(p)).reduce(f64::min).unwrap_or(1.0)
    }

    fn smoothness(&self) -> f64 {
        self.each().map(|p| self.formula.smoothness(p)).fold(0.0, f64::max)
    }

    fn write_curvature(&self, out: &mut [f64]) {
        self.write(out, |p| self.formula.curvature(p));
    }

    fn updatable_copy(&self) -> Result<Option<Function>> {
        let copy = || {
            let (formula, parameters) = (self.formula.clone(), self.parameters.private_copy()?);
            Function::new(Self { formula, parameters, ..*self })
        };
        F::UPDATABLE.then(copy).transpose()
    }

    fn update(&mut self, update: Update) -> Result<()> {
        let outcome = self.formula.update(self.parameters.exclusive()?, update);
        self.constant = find_constant(&self.parameters);
        outcome
    }
}
