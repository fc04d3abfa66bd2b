//! Samples at one time. The first of them stands for all, with their total weight and their mean.
//! The others stay in the problem, but in no row of it.

use crate::samples::Fit;
use dpg_core::{Change, Model, Term};
use dpg_linalg::{Result, check, memory};
use dpg_prox::Update;
use std::ops::Range;

pub struct Ties {
    /// The first sample of each time.
    firsts: Vec<usize>,
    weights: Vec<f64>,
    means: Vec<f64>,
    /// What the samples cost at their means.
    scatter: f64,
}

impl Ties {
    pub fn merge(firsts: Vec<usize>, fit: &mut Fit) -> Result<Self> {
        let n = fit.data.len();
        let weights = fit.weights.take().map_or_else(|| memory::filled(n, 1.0), Ok)?;
        let (mut merged, mut ties) = (
            memory::copy(&weights)?,
            Self { firsts, weights, means: memory::zeros(n)?, scatter: 0.0 },
        );
        let heaviest = dpg_linalg::vector::max_abs(&merged);
        for run in ties.runs() {
            merged[run.clone()].fill(heaviest);
            merged[run.start] = ties.weights[run.clone()].iter().sum();
        }
        ties.average(&fit.data);
        (fit.data, fit.weights) = (memory::copy(&ties.means)?.into(), Some(merged));
        Ok(ties)
    }

    fn runs(&self) -> impl Iterator<Item = Range<usize>> {
        let ends = self.firsts[1..].iter().copied().chain([self.weights.len()]);
        self.firsts.iter().zip(ends).map(|(&first, end)| first..end)
    }

    fn average(&mut self, data: &[f64]) {
        let (mut means, mut scatter) = (std::mem::take(&mut self.means), 0.0);
        for run in self.runs() {
            let samples = self.weights[run.clone()].iter().zip(&data[run.clone()]);
            let total = self.weights[run.clone()].iter().sum::<f64>().max(f64::MIN_POSITIVE);
            let mean: f64 = samples.clone().map(|(weight, y)| weight / total * y).sum();
            scatter += samples.map(|(weight, y)| 0.5 * weight * (y - mean).powi(2)).sum::<f64>();
            means[run].fill(mean);
        }
        (self.means, self.scatter) = (means, scatter);
    }
}

impl Model for Ties {
    fn copy(&self) -> Result<Box<dyn Model>> {
        let (weights, means) = (memory::copy(&self.weights)?, memory::copy(&self.means)?);
        Ok(Box::new(Self {
            firsts: memory::copy(&self.firsts)?,
            weights,
            means,
            scatter: self.scatter,
        }))
    }

    fn translate(
        &mut self,
        change: Change,
        apply: &mut dyn FnMut(Change) -> Result<()>,
    ) -> Result<()> {
        let Change::Function(Term::F, 0, Update::Center(data)) = change else {
            return apply(change);
        };
        check::finite_of_length("center", data, self.means.len())?;
        self.average(data);
        apply(Change::Function(Term::F, 0, Update::Center(&self.means)))
    }

    fn constant(&self) -> f64 {
        self.scatter
    }

    fn export(&self, x: &mut [f64]) {
        self.runs().for_each(|run| {
            let shared = x[run.start];
            x[run].fill(shared);
        });
    }

    fn import(&self, x: &mut [f64]) {
        self.runs().flat_map(|run| run.skip(1)).for_each(|i| x[i] = self.means[i]);
    }
}
