//! L-BFGS when the ranks split the rows. The two-loop recursion would need an all-reduce for each
//! of its inner products. Here it runs on a table of the products among the steps s, the changes c
//! and the residual r, whose new entries travel together with the values of a trial point.

use super::{Direction, EnvelopeDescent, Evaluation};
use crate::methods::dual::dual_map::DualMap;
use crate::terms::Terms;
use crate::{Method, Settings};
use dpg_linalg::{Result, memory, vector};

const PAIRS: usize = 12;

pub(crate) fn new(terms: &mut Terms, settings: &Settings) -> Result<EnvelopeDescent<SplitLbfgs>> {
    let pair = || {
        let [step, change] = memory::vectors(terms.m())?;
        Ok(Pair { step, change, with_older: [[0.0; 2]; PAIRS], with_residual: [0.0; 2] })
    };
    let (pairs, offered) = ((0..PAIRS).map(|_| pair()).collect::<Result<_>>()?, pair()?);
    let products = [0.0; 4 * (PAIRS + 1) + 1];
    EnvelopeDescent::new(terms, settings, SplitLbfgs { pairs, count: 0, offered, products })
}

struct Pair {
    step: Vec<f64>,
    change: Vec<f64>,
    /// s'c and c'(c/σ), of the pair that is k places older with this pair's c.
    with_older: [[f64; 2]; PAIRS],
    /// s'r and c'(r/σ).
    with_residual: [f64; 2],
}

pub(crate) struct SplitLbfgs {
    /// The first `count` are in use, the newest first.
    pairs: Vec<Pair>,
    count: usize,
    /// The pair that leads to the latest trial point.
    offered: Pair,
    /// Its s'σs. Then for it and each pair in use, the products with its c and with the new r.
    products: [f64; 4 * (PAIRS + 1) + 1],
}

impl Direction for SplitLbfgs {
    const METHOD: Method = Method::QuasiNewton;

    fn reset(&mut self) {
        self.count = 0;
    }

    /// d = scale·(r − Σ αᵢcᵢ)/σ + Σ γᵢsᵢ.
    fn propose(&mut self, map: &DualMap, here: &Evaluation, d: &mut [f64]) {
        let (pairs, count) = (&self.pairs[..self.count], self.count);
        let table = |i: usize, j: usize| pairs[i.min(j)].with_older[i.abs_diff(j)];
        let scale = if count > 0 { table(0, 0)[0] / table(0, 0)[1] } else { 1.0 };
        let (mut alpha, mut gamma) = ([0.0; PAIRS], [0.0; PAIRS]);
        for i in 0..count {
            let newer: f64 = (0..i).map(|j| alpha[j] * table(i, j)[0]).sum();
            alpha[i] = (pairs[i].with_residual[0] - newer) / table(i, i)[0];
        }
        for i in (0..count).rev() {
            let changes: f64 = (0..count).map(|j| alpha[j] * table(i, j)[1]).sum();
            let older: f64 = (i + 1..count).map(|j| gamma[j] * table(i, j)[0]).sum();
            let along = scale * (pairs[i].with_residual[1] - changes) + older;
            gamma[i] = alpha[i] - along / table(i, i)[0];
        }
        d.copy_from_slice(&here.r);
        pairs.iter().zip(alpha).for_each(|(pair, alpha)| vector::axpy(-alpha, &pair.change, d));
        vector::map(d, [&map.prox_steps], |d, [step]| scale * d / step);
        pairs.iter().zip(gamma).for_each(|(pair, gamma)| vector::axpy(gamma, &pair.step, d));
    }

    fn partial_sums(&mut self, map: &DualMap, from: &Evaluation, to: &Evaluation) -> &mut [f64] {
        let offered = &mut self.offered;
        vector::map(&mut offered.step, [&from.w, &to.w], |_, [w0, w1]| w1 - w0);
        vector::map(&mut offered.change, [&from.r, &to.r], |_, [r0, r1]| r0 - r1);
        self.products.fill(0.0);
        self.products[0] = vector::sum([&offered.step, &map.prox_steps], |[s, step]| step * s * s);
        let pairs = std::iter::once(&*offered).chain(&self.pairs[..self.count]);
        for (pair, products) in pairs.zip(self.products[1..].as_chunks_mut().0) {
            *products = vector::sums(
                [&pair.step, &pair.change, &offered.change, &to.r, &map.prox_steps],
                |[s, c, new_c, r, step]| [s * new_c, c / step * new_c, s * r, c / step * r],
            );
        }
        &mut self.products
    }

    fn record(&mut self, _: &DualMap, _: &Evaluation, _: &Evaluation) {
        let (step_size, products) = (self.products[0], self.products[1..].as_chunks::<4>().0);
        let pairs = std::iter::once(&mut self.offered).chain(&mut self.pairs);
        pairs.zip(products).for_each(|(pair, &[.., sr, cr])| pair.with_residual = [sr, cr]);
        if !(products[0][0] > 1e-12 * step_size) {
            return;
        }
        self.offered.with_older = std::array::from_fn(|k| [products[k][0], products[k][1]]);
        self.pairs.rotate_right(1);
        std::mem::swap(&mut self.pairs[0], &mut self.offered);
        self.count = PAIRS.min(self.count + 1);
    }
}
