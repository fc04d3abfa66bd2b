//! A quadratic cost on the trajectories w = (u₀, x₁, u₁, …, x_N) of xₖ₊₁ = Aₖxₖ + Bₖuₖ + cₖ:
//!
//! ```text
//! Σₖ (½uₖ'Rₖuₖ + uₖ'Sₖxₖ + ½xₖ₊₁'Qₖxₖ₊₁) + linear'w
//! ```

use crate::small_matrix::products;
use crate::{Result, memory, row_kernels};
use std::ops::Range;

/// A row-major matrix for each stage. While all are the same, only one is written.
pub struct PerStage {
    rows: usize,
    cols: usize,
    stride: usize,
    values: Vec<f64>,
}

impl PerStage {
    /// Zeros.
    pub fn new(horizon: usize, rows: usize, cols: usize) -> Result<Self> {
        let values = memory::zeros(horizon.saturating_mul(rows).saturating_mul(cols))?;
        Ok(Self { rows, cols, stride: 0, values })
    }

    /// An equal one.
    pub fn copy(&self) -> Result<Self> {
        let mut values = memory::zeros(self.values.len())?;
        values[..self.written().len()].copy_from_slice(self.written());
        Ok(Self { values, ..*self })
    }

    /// The matrices that differ.
    pub fn written(&self) -> &[f64] {
        if self.stride == 0 { self.at(0) } else { &self.values }
    }

    /// That of one stage.
    #[inline(always)]
    pub fn at(&self, stage: usize) -> &[f64] {
        &self.values[stage * self.stride..][..self.rows * self.cols]
    }

    /// Overwrites some `columns`, with `given` for one stage or for each.
    pub fn assign(&mut self, columns: Range<usize>, given: &[f64]) {
        let size = self.rows * self.cols;
        if given.is_empty() {
            return;
        } else if given.len() > self.rows * columns.len() && self.stride == 0 {
            (size..self.values.len())
                .step_by(size)
                .for_each(|to| self.values.copy_within(..size, to));
            self.stride = size;
        }
        let count = self.written().len();
        let rows = self.values[..count].chunks_exact_mut(self.cols);
        for (row, given) in rows.zip(given.chunks_exact(columns.len()).cycle()) {
            row[columns.clone()].copy_from_slice(given);
        }
    }
}

/// The dynamics and the cost of a trajectory, stage by stage.
#[allow(missing_docs)]
pub struct Plant {
    pub horizon: usize,
    pub states: usize,
    pub inputs: usize,
    /// [A B].
    pub dynamics: PerStage,
    pub offset: PerStage,
    pub q: PerStage,
    pub r: PerStage,
    pub s: PerStage,
    /// It takes the place of the last Q.
    pub terminal: Option<Vec<f64>>,
    pub has_cross_term: bool,
    /// x₀.
    pub initial: Vec<f64>,
    pub linear: Vec<f64>,
    /// It changes whenever a matrix does.
    pub revision: u64,
}

/// out += M'·weights, for a matrix whose rows are as long as `out`.
#[inline(always)]
pub(crate) fn add_rows(matrix: &[f64], weights: &[f64], out: &mut [f64]) {
    let width = out.len();
    row_kernels::add_each(|i| &matrix[i * width..][..width], weights, out);
}

impl Plant {
    /// One whose data are all 0.
    pub fn new(horizon: usize, states: usize, inputs: usize) -> Result<Self> {
        let each = |rows, cols| PerStage::new(horizon, rows, cols);
        Ok(Self {
            horizon,
            states,
            inputs,
            dynamics: each(states, states + inputs)?,
            offset: each(1, states)?,
            q: each(states, states)?,
            r: each(inputs, inputs)?,
            s: each(inputs, states)?,
            terminal: None,
            has_cross_term: false,
            initial: memory::zeros(states)?,
            linear: memory::zeros(horizon * (states + inputs))?,
            revision: 1,
        })
    }

    /// An equal one.
    pub fn copy(&self) -> Result<Self> {
        Ok(Self {
            dynamics: self.dynamics.copy()?,
            offset: self.offset.copy()?,
            q: self.q.copy()?,
            r: self.r.copy()?,
            s: self.s.copy()?,
            terminal: self.terminal.as_deref().map(memory::copy).transpose()?,
            initial: memory::copy(&self.initial)?,
            linear: memory::copy(&self.linear)?,
            ..*self
        })
    }

    /// The entries of one stage.
    #[inline(always)]
    pub fn width(&self) -> usize {
        self.states + self.inputs
    }

    /// The weight of the state that this stage leads to.
    #[inline(always)]
    pub fn state_weight(&self, stage: usize) -> &[f64] {
        self.terminal.as_deref().filter(|_| stage + 1 == self.horizon).unwrap_or(self.q.at(stage))
    }

    /// (xₖ, uₖ) for k ≥ 1, which lie side by side.
    #[inline(always)]
    fn cause(&self, stage: usize) -> Range<usize> {
        stage * self.width() - self.states..stage * self.width() + self.inputs
    }

    /// The product with the Qs and Rs alone.
    pub fn apply_weights(&self, w: &[f64], out: &mut [f64]) {
        let (nu, width) = (self.inputs, self.width());
        for (k, (w, out)) in w.chunks_exact(width).zip(out.chunks_exact_mut(width)).enumerate() {
            products(self.r.at(k), nu, &w[..nu], &mut out[..nu]);
            products(self.state_weight(k), self.states, &w[nu..], &mut out[nu..]);
        }
    }

    /// The product with the Hessian, in which x₀ is no variable.
    pub fn apply_hessian(&self, w: &[f64], out: &mut [f64]) {
        self.apply_weights(w, out);
        for k in (1..self.horizon).filter(|_| self.has_cross_term) {
            let (x, u) = w[self.cause(k)].split_at(self.states);
            let (of_x, of_u) = out[self.cause(k)].split_at_mut(self.states);
            add_rows(self.s.at(k), u, of_x);
            let rows = self.s.at(k).chunks_exact(self.states);
            of_u.iter_mut().zip(rows).for_each(|(out, row)| *out += crate::vector::dot(row, x));
        }
    }

    /// Entry i of S₀x₀, which is a linear term of u₀.
    pub fn first_cross_term(&self, i: usize) -> f64 {
        crate::vector::dot(&self.s.at(0)[i * self.states..][..self.states], &self.initial)
    }

    /// Adds the normal to the dynamics that has these `costates`: the gradient of
    /// Σₖ λₖ'(Aₖxₖ + Bₖuₖ − xₖ₊₁).
    pub fn add_normal(&self, costates: &[f64], out: &mut [f64]) {
        let (nx, nu, width) = (self.states, self.inputs, self.width());
        for (k, costate) in costates.chunks_exact(nx).enumerate() {
            let dynamics = self.dynamics.at(k);
            if k == 0 {
                row_kernels::add_each(
                    |i| &dynamics[i * width + nx..][..nu],
                    costate,
                    &mut out[..nu],
                );
            } else {
                add_rows(dynamics, costate, &mut out[self.cause(k)]);
            }
            out[k * width + nu..]
                .iter_mut()
                .zip(costate)
                .for_each(|(out, costate)| *out -= costate);
        }
    }

    /// Writes Aₖxₖ + Bₖuₖ + cₖ − xₖ₊₁ for each stage. `spare` is as long as one.
    pub fn write_defects(&self, w: &[f64], spare: &mut [f64], out: &mut [f64]) {
        let (nx, nu, width) = (self.states, self.inputs, self.width());
        spare[..nx].copy_from_slice(&self.initial);
        spare[nx..width].copy_from_slice(&w[..nu]);
        for (k, out) in out.chunks_exact_mut(nx).enumerate() {
            let cause = if k == 0 { &spare[..width] } else { &w[self.cause(k)] };
            products(self.dynamics.at(k), width, cause, out);
            let rest = self.offset.at(k).iter().zip(&w[k * width + nu..]);
            out.iter_mut().zip(rest).for_each(|(out, (offset, next))| *out += offset - next);
        }
    }
}
