//! Minimizing a quadratic cost over the trajectories of x⁺ = Ax + Bu, in time linear in the
//! horizon. With the cost to go ½x'Px + p'x after a stage, and F = [A B]:
//!
//! ```text
//! M = F'PF + diag(Q, R)      K = −Mᵤᵤ⁻¹Mᵤₓ      P ← Mₓₓ + MₓᵤK         once
//! h = F'p + (cₓ, cᵤ)         d = −Mᵤᵤ⁻¹hᵤ       p ← hₓ + K'hᵤ          for each c
//! ```
//!
//! and then u = Kx + d on the way forward. A trajectory is (u₀, x₁, u₁, …, x_N).

use dpg_linalg::blas::{gemm, view, view_mut};
use dpg_linalg::{Cholesky, Result, fail, memory, vector};

/// The dynamics and the costs, as row-major matrices.
pub struct Plant {
    pub horizon: usize,
    pub states: usize,
    pub inputs: usize,
    /// [A B].
    pub dynamics: Vec<f64>,
    pub q: Vec<f64>,
    pub r: Vec<f64>,
    pub terminal: Vec<f64>,
}

impl Plant {
    /// The entries of one stage.
    pub fn width(&self) -> usize {
        self.states + self.inputs
    }

    pub fn has_definite_r(&self) -> Result<bool> {
        let (nu, mut cholesky) = (self.inputs, Cholesky::new(self.inputs)?);
        cholesky.fill(nu, |i, row| row[..=i].copy_from_slice(&self.r[i * nu..][..=i]));
        Ok(cholesky.factor() && (0..nu).all(|i| cholesky.pivot(i) > 1e-12 * self.r[i * nu + i]))
    }

    /// The weights of the input and of the state in a stage.
    pub fn weights(&self, stage: usize) -> [&[f64]; 2] {
        [&self.r, if stage + 1 == self.horizon { &self.terminal } else { &self.q }]
    }
}

/// x'y. On the short rows of most plants, choosing a SIMD kernel costs more than it saves.
#[inline(always)]
pub fn dot(x: &[f64], y: &[f64]) -> f64 {
    if x.len() >= 24 { vector::dot(x, y) } else { x.iter().zip(y).map(|(x, y)| x * y).sum() }
}

#[inline(always)]
fn add_multiple(factor: f64, x: &[f64], y: &mut [f64]) {
    y.iter_mut().zip(x).for_each(|(y, x)| *y += factor * x);
}

/// The feedback of every stage, and room to compute it.
pub struct Riccati {
    /// [K, −Mᵤᵤ⁻¹] for each stage.
    gains: Vec<f64>,
    cost_to_go: Vec<f64>,
    product: Vec<f64>,
    m: Vec<f64>,
    cholesky: Cholesky,
    /// The least pivot of any Mᵤᵤ, over the largest entry of its M.
    pub least_pivot_share: f64,
}

impl Riccati {
    pub fn new(plant: &Plant) -> Result<Self> {
        let (nx, width) = (plant.states, plant.width());
        Ok(Self {
            gains: memory::zeros((plant.horizon * width).saturating_mul(plant.inputs))?,
            cost_to_go: memory::zeros(nx * nx)?,
            product: memory::zeros(nx * width)?,
            m: memory::zeros(width * width)?,
            cholesky: Cholesky::new(plant.inputs)?,
            least_pivot_share: 1.0,
        })
    }

    /// Prepares for the Hessian scale·H + shift·I, where H is that of the plant's costs.
    pub fn factor(&mut self, plant: &Plant, scale: f64, shift: f64) -> Result<()> {
        let (nx, nu, width) = (plant.states, plant.inputs, plant.width());
        let Self { gains, cost_to_go: p, product, m, cholesky, least_pivot_share } = self;
        *least_pivot_share = 1.0;
        let weight = |w: &[f64], n, i, j| scale * w[i * n + j] + if i == j { shift } else { 0.0 };
        let f = view(&plant.dynamics, nx, width, width);
        p.fill(0.0);
        for (stage, gain) in gains.chunks_exact_mut(nu * width).enumerate().rev() {
            let [r, q] = plant.weights(stage);
            (0..nx * nx).for_each(|k| p[k] += weight(q, nx, k / nx, k % nx));
            gemm(1.0, view(p, nx, nx, nx), f, 0.0, view_mut(product, nx, width, width));
            gemm(
                1.0,
                f.t(),
                view(product, nx, width, width),
                0.0,
                view_mut(m, width, width, width),
            );
            cholesky.fill(nu, |i, row| {
                (0..=i).for_each(|j| row[j] = m[(nx + i) * width + nx + j] + weight(r, nu, i, j));
            });
            if !(vector::max_abs(m).is_finite() && cholesky.factor()) {
                fail!(
                    Numerical,
                    "the Riccati recursion breaks down at stage {stage}: the cost to go is too large beside R"
                );
            }
            let shares = (0..nu).map(|i| cholesky.pivot(i) / vector::max_abs(m));
            *least_pivot_share = shares.fold(*least_pivot_share, f64::min);
            for j in 0..width {
                let column = &mut product[..nu];
                (0..nu).for_each(|i| {
                    column[i] =
                        if j < nx { m[(nx + i) * width + j] } else { f64::from(i + nx == j) }
                });
                cholesky.solve(column);
                (0..nu).for_each(|i| gain[i * width + j] = -column[i]);
            }
            // Both triangles get one value: an unstable A would magnify any difference.
            for i in 0..nx {
                for j in 0..=i {
                    let feedback = (0..nu).map(|k| m[i * width + nx + k] * gain[k * width + j]);
                    p[i * nx + j] = m[i * width + j] + feedback.sum::<f64>();
                    p[j * nx + i] = p[i * nx + j];
                }
            }
        }
        Ok(())
    }

    /// Replaces the linear term in `w` by the minimizing trajectory from `initial`. `h` is scratch
    /// for one stage.
    pub fn solve(&self, plant: &Plant, initial: &[f64], w: &mut [f64], h: &mut [f64]) {
        let (nx, nu, width) = (plant.states, plant.inputs, plant.width());
        let gains = self.gains.chunks_exact(nu * width);
        let dynamics = plant.dynamics.chunks_exact(width);
        h.fill(0.0);
        for (stage, gain) in w.chunks_exact_mut(width).zip(gains.clone()).rev() {
            let (d, p) = stage.split_at_mut(nu);
            add_multiple(1.0, &h[..nx], p);
            h[..nx].fill(0.0);
            h[nx..].copy_from_slice(d);
            dynamics.clone().zip(&*p).for_each(|(row, &p)| add_multiple(p, row, h));
            let (hx, hu) = h.split_at_mut(nx);
            for ((row, d), &slope) in gain.chunks_exact(width).zip(d).zip(&*hu) {
                *d = dot(&row[nx..], hu);
                add_multiple(slope, row, hx);
            }
        }
        h[..nx].copy_from_slice(initial);
        for (stage, gain) in w.chunks_exact_mut(width).zip(gains) {
            let (u, x) = stage.split_at_mut(nu);
            u.iter_mut()
                .zip(gain.chunks_exact(width))
                .for_each(|(u, row)| *u += dot(&h[..nx], &row[..nx]));
            h[nx..].copy_from_slice(u);
            x.iter_mut().zip(dynamics.clone()).for_each(|(x, row)| *x = dot(row, h));
            h[..nx].copy_from_slice(x);
        }
    }

    /// How far each entry of the minimizer moves per unit of its own linear term: the diagonal of
    /// the dual Hessian. It is the entry's variance when each u = Kx gets noise of covariance Mᵤᵤ⁻¹.
    pub fn compliances(&self, plant: &Plant) -> Result<Vec<f64>> {
        let (nx, nu, width) = (plant.states, plant.inputs, plant.width());
        let mut out = memory::reserved(plant.horizon * width)?;
        // The covariance of (x, u), and room for products.
        let [mut joint, mut product, mut next] = memory::vectors(width * width)?;
        let f = view(&plant.dynamics, nx, width, width);
        for gain in self.gains.chunks_exact(nu * width) {
            let (k, cross) = (view(gain, nu, nx, width), view_mut(&mut product, nu, nx, nx));
            gemm(1.0, k, view(&next, nx, nx, nx), 0.0, cross);
            for i in 0..width {
                for j in 0..=i {
                    joint[i * width + j] = match (i.checked_sub(nx), j.checked_sub(nx)) {
                        (None, _) => next[i * nx + j],
                        (Some(i), None) => product[i * nx + j],
                        (Some(i), Some(j)) => {
                            dot(&product[i * nx..][..nx], &gain[j * width..][..nx])
                                - gain[i * width + nx + j]
                        }
                    };
                    joint[j * width + i] = joint[i * width + j];
                }
            }
            gemm(
                1.0,
                f,
                view(&joint, width, width, width),
                0.0,
                view_mut(&mut product, nx, width, width),
            );
            gemm(
                1.0,
                view(&product, nx, width, width),
                f.t(),
                0.0,
                view_mut(&mut next, nx, nx, nx),
            );
            out.extend((nx..width).map(|i| joint[i * width + i]));
            out.extend((0..nx).map(|i| next[i * nx + i]));
        }
        Ok(out)
    }
}
