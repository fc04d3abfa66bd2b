//! L-BFGS directions for the equation r(w) = 0, where r = Ax − y is the residual of the dual map.

use super::{Direction, EnvelopeDescent, Evaluation};
use crate::methods::dual::dual_map::DualMap;
use crate::terms::Terms;
use crate::{Method, Settings};
use dpg_linalg::{Result, memory, vector};

/// The pairs kept: more where they are cheap beside an evaluation.
const FEW_PAIRS: usize = 6;
const MANY_PAIRS: usize = 30;

pub(crate) fn new(terms: &mut Terms, settings: &Settings) -> Result<EnvelopeDescent<Lbfgs>> {
    let (m, work) = (terms.m(), terms.whole.n + terms.whole.entries);
    let mut pairs = Vec::new();
    for _ in 0..(work / (2 * m).max(1)).max(20_000 / m.max(1)).clamp(FEW_PAIRS, MANY_PAIRS) {
        let [step, change] = memory::vectors(m)?;
        pairs.push(Pair { step, change, curvature: 0.0, coefficient: 0.0 });
    }
    EnvelopeDescent::new(terms, settings, Lbfgs { pairs, count: 0, scale: 1.0 })
}

/// A step in w, the fall in r along it, and their inner product.
struct Pair {
    step: Vec<f64>,
    change: Vec<f64>,
    curvature: f64,
    coefficient: f64,
}

pub(crate) struct Lbfgs {
    /// The first `count` are in use, the newest first.
    pairs: Vec<Pair>,
    count: usize,
    /// The inverse Jacobian before any update is scale/σ.
    scale: f64,
}

impl Direction for Lbfgs {
    const METHOD: Method = Method::QuasiNewton;

    fn reset(&mut self) {
        (self.count, self.scale) = (0, 1.0);
    }

    /// The two-loop recursion.
    fn propose(&mut self, map: &DualMap, here: &Evaluation, d: &mut [f64]) {
        d.copy_from_slice(&here.r);
        for pair in &mut self.pairs[..self.count] {
            pair.coefficient = vector::dot(&pair.step, d) / pair.curvature;
            vector::axpy(-pair.coefficient, &pair.change, d);
        }
        vector::map(d, [&map.prox_steps], |d, [step]| self.scale * d / step);
        for pair in self.pairs[..self.count].iter().rev() {
            vector::axpy(
                pair.coefficient - vector::dot(&pair.change, d) / pair.curvature,
                &pair.step,
                d,
            );
        }
    }

    fn record(&mut self, map: &DualMap, from: &Evaluation, to: &Evaluation) {
        let [curvature, step_size, change_size] = vector::sums(
            [&from.w, &to.w, &from.r, &to.r, &map.prox_steps],
            |[w0, w1, r0, r1, step]| {
                [(w1 - w0) * (r0 - r1), step * (w1 - w0) * (w1 - w0), (r0 - r1) * (r0 - r1) / step]
            },
        );
        if !(curvature > 1e-12 * step_size) {
            return;
        }
        self.pairs.rotate_right(1);
        let newest = &mut self.pairs[0];
        vector::map(&mut newest.step, [&from.w, &to.w], |_, [w0, w1]| w1 - w0);
        vector::map(&mut newest.change, [&from.r, &to.r], |_, [r0, r1]| r0 - r1);
        newest.curvature = curvature;
        (self.count, self.scale) = (self.pairs.len().min(self.count + 1), curvature / change_size);
    }
}
