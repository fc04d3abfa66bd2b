//! Minimizing a quadratic over the trajectories of a [`Plant`], in time linear in the horizon.
//!
//! A cost may couple the entries of a *window* (uₖ₋₁, xₖ, uₖ), as one on the change of the input
//! does. So the state of the recursion is s = (uₖ₋₁, xₖ). With the cost to go ½s'Ps + p's after a
//! stage, and G for the map from its window to the next s:
//!
//! ```text
//! M = G'PG + the window's cost     K = −Mᵤᵤ⁻¹Mᵤₛ     P ← Mₛₛ + MₛᵤK      once
//! h = G'p                          d = −Mᵤᵤ⁻¹hᵤ      p ← hₛ + K'hᵤ       for each linear term
//! ```
//!
//! and then u = Ks + d on the way forward. Window N has no input.

use crate::blas::{gemm, view, view_mut};
use crate::matrix::plant::{Plant, add_rows};
use crate::small_matrix::products;
use crate::{Cholesky, Result, memory, row_kernels, vector};

/// The feedback of every stage, and room to compute it.
pub struct Riccati {
    /// [K, −Mᵤᵤ⁻¹] for each stage.
    gains: Vec<f64>,
    /// P after each stage.
    costs_to_go: Vec<f64>,
    product: Vec<f64>,
    m: Vec<f64>,
    cholesky: Cholesky,
    /// The least pivot of any Mᵤᵤ, over the largest entry of its M.
    pub least_pivot_share: f64,
}

impl Riccati {
    /// Room for a plant of these sizes.
    pub fn new(plant: &Plant) -> Result<Self> {
        let (width, window) = (plant.width(), plant.width() + plant.inputs);
        Ok(Self {
            gains: memory::zeros((plant.horizon * plant.inputs).saturating_mul(window))?,
            costs_to_go: memory::zeros((plant.horizon * width).saturating_mul(width))?,
            product: memory::zeros(width * width)?,
            m: memory::zeros(window * window)?,
            cholesky: Cholesky::new(plant.inputs)?,
            least_pivot_share: 1.0,
        })
    }

    /// Writes scale·(the plant's cost) + shift·I on window k to M.
    fn write_cost(&mut self, plant: &Plant, k: usize, [scale, shift]: [f64; 2]) {
        let (nx, nu, width) = (plant.states, plant.inputs, plant.width());
        let (m, window) = (&mut self.m, width + nu);
        m.fill(0.0);
        let mut place = |matrix: &[f64], cols: usize, [top, left]: [usize; 2]| {
            for (row, out) in matrix.chunks_exact(cols).zip(m[top * window..].chunks_mut(window)) {
                out[left..].iter_mut().zip(row).for_each(|(out, entry)| *out = scale * entry);
            }
        };
        if k > 0 {
            place(plant.state_weight(k - 1), nx, [nu, nu]);
        }
        if k < plant.horizon {
            place(plant.r.at(k), nu, [width, width]);
            if plant.has_cross_term {
                place(plant.s.at(k), nx, [width, nu]);
            }
        }
        (nu..window).for_each(|i| m[i * (window + 1)] += shift);
    }

    /// Prepares for the Hessian scale·H + shift·I, plus what `add(k, M)` adds to the lower triangle
    /// of each window. The windows after `last` are to be as they were before. Returns the stage at
    /// which the recursion breaks down, if it does.
    pub fn factor(
        &mut self,
        plant: &Plant,
        weights: [f64; 2],
        last: usize,
        mut add: impl FnMut(usize, &mut [f64]),
    ) -> Option<usize> {
        let (nx, nu, width) = (plant.states, plant.inputs, plant.width());
        let (window, square) = (width + nu, width * width);
        self.least_pivot_share = 1.0;
        for k in (0..=last).rev() {
            self.write_cost(plant, k, weights);
            let Self { gains, costs_to_go, product, m, cholesky, least_pivot_share } = self;
            add(k, m);
            if k < plant.horizon {
                // G = [0 I; A B] on (x, u).
                let (p, f) = (
                    &costs_to_go[k * square..][..square],
                    view(plant.dynamics.at(k), nx, width, width),
                );
                gemm(
                    1.0,
                    view(&p[nu..], width, nx, width),
                    f,
                    0.0,
                    view_mut(product, width, width, width),
                );
                for (row, p) in product.chunks_exact_mut(width).zip(p.chunks_exact(width)) {
                    row[nx..].iter_mut().zip(p).for_each(|(out, p)| *out += p);
                }
                let (of_inputs, of_states) = product.split_at(nu * width);
                let corner = view_mut(&mut m[nu * (window + 1)..], width, width, window);
                gemm(1.0, f.t(), view(of_states, nx, width, width), 1.0, corner);
                for (row, more) in
                    m[width * window..].chunks_exact_mut(window).zip(of_inputs.chunks_exact(width))
                {
                    row[nu..].iter_mut().zip(more).for_each(|(out, more)| *out += more);
                }

                let (of_state, of_input) = m.split_at_mut(width * window);
                cholesky
                    .fill(nu, |i, row| row.copy_from_slice(&of_input[i * window + width..][..=i]));
                let largest = vector::worst(vector::max_abs(of_state), vector::max_abs(of_input));
                if !(largest.is_finite() && cholesky.factor()) {
                    return Some(k);
                }
                let gain = &mut gains[k * nu * window..][..nu * window];
                for i in 0..nu {
                    *least_pivot_share = least_pivot_share.min(cholesky.pivot(i) / largest);
                    let (row, inverse) = gain[i * window..][..window].split_at_mut(width);
                    inverse.fill(0.0);
                    inverse[i] = -1.0;
                    cholesky.solve(inverse);
                    row.fill(0.0);
                    row_kernels::add_each(|j| &of_input[j * window..][..width], inverse, row);
                }
                let (coupling, feedback) =
                    (view(of_input, nu, width, window), view(gain, nu, width, window));
                gemm(1.0, coupling.t(), feedback, 1.0, view_mut(of_state, width, width, window));
            }
            // Both triangles get one value: an unstable A would magnify any difference.
            if let Some(before) = k.checked_sub(1) {
                let p = &mut costs_to_go[before * square..][..square];
                for i in 0..width {
                    for (j, &entry) in m[i * window..][..=i].iter().enumerate() {
                        (p[i * width + j], p[j * width + i]) = (entry, entry);
                    }
                }
            }
        }
        None
    }

    /// Replaces the linear term in `w` by the minimizing trajectory from the state `initial`, or
    /// from 0, under the `offset` of each stage. `costates`, unless it is empty, gets the gradient
    /// of the cost to go at each state.
    pub fn solve<'a>(
        &mut self,
        plant: &Plant,
        (initial, offset): (Option<&[f64]>, impl Fn(usize) -> Option<&'a [f64]>),
        w: &mut [f64],
        costates: &mut [f64],
    ) {
        let (nx, nu, width) = (plant.states, plant.inputs, plant.width());
        let (window, square) = (width + nu, width * width);
        let (h, p) = (&mut self.m[..window], &mut self.product[..width]);
        let gain = |k: usize| &self.gains[k * nu * window..][..nu * window];
        let of_states = |k: usize| &self.costs_to_go[k * square..][nu * width..square];
        h.fill(0.0);
        for (k, stage) in w.chunks_exact_mut(width).enumerate().rev() {
            for ((stage, p), later) in stage.iter_mut().zip(&mut *p).zip(&*h) {
                *stage += later;
                *p = *stage;
            }
            offset(k).inspect(|offset| add_rows(of_states(k), offset, p));
            h[..width].fill(0.0);
            h[width..].copy_from_slice(&p[..nu]);
            add_rows(plant.dynamics.at(k), &p[nu..], &mut h[nu..]);
            p[..nu].copy_from_slice(&h[width..]);
            h[width..].fill(0.0);
            add_rows(gain(k), &p[..nu], h);
            stage[..nu].copy_from_slice(&h[width..]);
        }
        h.fill(0.0);
        initial.inspect(|initial| h[nu..width].copy_from_slice(initial));
        for (k, stage) in w.chunks_exact_mut(width).enumerate() {
            let (state, input) = h.split_at_mut(width);
            products(gain(k), window, state, input);
            input.iter_mut().zip(&*stage).for_each(|(input, d)| *input += d);
            p[..nu].copy_from_slice(input);
            products(plant.dynamics.at(k), width, &h[nu..], &mut p[nu..]);
            offset(k).inspect(|offset| p[nu..].iter_mut().zip(*offset).for_each(|(x, c)| *x += c));
            if let Some(costate) = costates.get_mut(k * nx..(k + 1) * nx) {
                products(of_states(k), width, p, costate);
                costate.iter_mut().zip(&stage[nu..]).for_each(|(costate, p)| *costate += p);
            }
            stage.copy_from_slice(p);
            h[..width].copy_from_slice(p);
        }
    }

    /// How far each entry of the minimizer moves per unit of its own linear term: the diagonal of
    /// the inverse Hessian. It is the entry's variance when each u = Ks gets noise of covariance
    /// Mᵤᵤ⁻¹. It holds for the plant's own cost, and uses up the factor.
    pub fn write_compliances(&mut self, plant: &Plant, out: &mut [f64]) {
        let (nx, nu, width) = (plant.states, plant.inputs, plant.width());
        let window = width + nu;
        // The covariances of (x, u) and of x.
        let (joint, next, product) = (&mut self.m, &mut self.costs_to_go, &mut self.product);
        next[..nx * nx].fill(0.0);
        for (k, out) in out.chunks_exact_mut(width).enumerate() {
            let gain = &self.gains[k * nu * window + nu..];
            gemm(
                1.0,
                view(gain, nu, nx, window),
                view(next, nx, nx, nx),
                0.0,
                view_mut(product, nu, nx, nx),
            );
            for (i, j) in (0..width).flat_map(|i| (0..=i).map(move |j| (i, j))) {
                joint[i * width + j] = match (i.checked_sub(nx), j.checked_sub(nx)) {
                    (None, _) => next[i * nx + j],
                    (Some(i), None) => product[i * nx + j],
                    (Some(i), Some(j)) => {
                        vector::dot(&product[i * nx..][..nx], &gain[j * window..][..nx])
                            - gain[i * window + nx + j]
                    }
                };
                joint[j * width + i] = joint[i * width + j];
            }
            let f = view(plant.dynamics.at(k), nx, width, width);
            gemm(
                1.0,
                f,
                view(joint, width, width, width),
                0.0,
                view_mut(product, nx, width, width),
            );
            gemm(1.0, view(product, nx, width, width), f.t(), 0.0, view_mut(next, nx, nx, nx));
            (0..nu).for_each(|i| out[i] = joint[(nx + i) * (width + 1)]);
            (0..nx).for_each(|i| out[nu + i] = next[i * (nx + 1)]);
        }
    }
}
