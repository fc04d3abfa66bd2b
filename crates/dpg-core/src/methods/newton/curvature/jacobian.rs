//! A symmetric, semidefinite Jacobian in cheap form, read from products with it: a diagonal, dense
//! blocks, and on each large group a diagonal plus a term of rank one.

use super::groups::{Groups, indices};
use crate::methods::common::cholesky;
use dpg_linalg::{Random, Result, memory, vector};

/// The random products that estimate the diagonal of a group that has no cheap form.
const SAMPLES: usize = 4;

/// out = J·direction.
pub type Product<'a> = dyn FnMut(&[f64], &mut [f64]) -> Result<()> + 'a;

/// The function λ ↦ (aλ + b)/(cλ + d) of the eigenvalues, as [a, b, c, d].
pub type Moebius = [f64; 4];

pub struct Jacobian {
    pub groups: Groups,
    /// Also that of the blocks, but without the terms of rank one.
    pub diagonal: Vec<f64>,
    pub blocks: Vec<f64>,
    /// Large group k has the term `factors[k]`·uu', with its entries of u.
    u: Vec<f64>,
    factors: Vec<f64>,
    /// False if a large group has only an estimate of its diagonal.
    pub is_complete: bool,
    probe: Vec<f64>,
    image: Vec<f64>,
    column: Vec<f64>,
    pivots: Vec<usize>,
}

impl Jacobian {
    pub fn new(groups: Groups, n: usize) -> Result<Self> {
        let (large, [diagonal, probe, image]) = (groups.large().count(), memory::vectors(n)?);
        let length = if large > 0 { n } else { 0 };
        Ok(Self {
            blocks: memory::zeros(groups.block_entries())?,
            u: memory::zeros(length)?,
            column: memory::zeros(length)?,
            factors: memory::zeros(large)?,
            pivots: memory::zeros(large)?,
            is_complete: false,
            groups,
            diagonal,
            probe,
            image,
        })
    }

    pub fn has_rank_one_at(&self, i: usize) -> bool {
        self.u[i] != 0.0
    }

    /// out = J·v, as far as the form knows J.
    pub fn apply(&self, v: &[f64], out: &mut [f64]) {
        vector::map(out, [&self.diagonal, v], |_, [d, v]| d * v);
        for block in self.groups.blocks() {
            let rows = self.blocks[block.square()].chunks_exact(block.members.len());
            for (i, row) in indices(block.members).zip(rows) {
                out[i] = indices(block.members).zip(row).map(|(j, entry)| entry * v[j]).sum();
            }
        }
        for (members, factor) in self.groups.large().zip(&self.factors) {
            let along = factor * indices(members).map(|i| self.u[i] * v[i]).sum::<f64>();
            indices(members).for_each(|i| out[i] += along * self.u[i]);
        }
    }

    /// Reads the Jacobian with probes whose entries are about as large as `sizes`. All groups are
    /// probed at once, so blocks of k entries take k products. The form of a large group may
    /// miss a product by the share `misfit`.
    pub fn read(&mut self, (sizes, misfit): (&[f64], f64), product: &mut Product) -> Result<()> {
        let has_singles = self.groups.members().len() < sizes.len();
        for k in 0..self.groups.widest_block().max(usize::from(has_singles)) {
            let Self { groups, probe, image, blocks, diagonal, .. } = self;
            if k == 0 {
                probe.copy_from_slice(sizes);
            } else {
                probe.fill(0.0);
            }
            indices(groups.members()).for_each(|i| probe[i] = 0.0);
            let wide = groups.blocks().filter(|block| k < block.members.len());
            wide.clone().map(|block| block.members[k] as usize).for_each(|j| probe[j] = sizes[j]);
            product(probe, image)?;
            if k == 0 {
                vector::map(diagonal, [image, sizes], |_, [image, size]| (image / size).max(0.0));
            }
            for block in wide {
                let (width, size) = (block.members.len(), sizes[block.members[k] as usize]);
                let row = &mut blocks[block.offset + k * width..][..width];
                indices(block.members).zip(row).for_each(|(i, entry)| *entry = image[i] / size);
            }
        }
        for block in self.groups.blocks() {
            let (square, width) = (&mut self.blocks[block.square()], block.members.len());
            for (k, i) in indices(block.members).enumerate() {
                for l in 0..k {
                    let mean = 0.5 * (square[k * width + l] + square[l * width + k]);
                    (square[k * width + l], square[l * width + k]) = (mean, mean);
                }
                self.diagonal[i] = square[k * width + k].max(0.0);
            }
        }
        self.is_complete =
            !self.groups.has_large() || self.read_rank_one((sizes, misfit), product)?;
        if !self.is_complete {
            self.estimate_diagonal(sizes, product)?;
        }
        Ok(())
    }

    /// Multiplies by a probe with `entry(group, i)` in the large groups, and 0 elsewhere.
    fn probe_large(
        &mut self,
        product: &mut Product,
        mut entry: impl FnMut(usize, usize) -> f64,
    ) -> Result<()> {
        self.probe.fill(0.0);
        for (k, members) in self.groups.large().enumerate() {
            indices(members).for_each(|i| self.probe[i] = entry(k, i));
        }
        product(&self.probe, &mut self.image)
    }

    /// Writes the column of each group's pivot to `image`, without its diagonal entry.
    fn read_pivot_columns(&mut self, sizes: &[f64], product: &mut Product) -> Result<()> {
        let pivots = std::mem::take(&mut self.pivots);
        let done = self.probe_large(product, |k, i| if i == pivots[k] { sizes[i] } else { 0.0 });
        for (members, &pivot) in self.groups.large().zip(&pivots) {
            indices(members).for_each(|i| self.image[i] /= sizes[pivot]);
            self.image[pivot] = 0.0;
        }
        self.pivots = pivots;
        done
    }

    /// Off the diagonal, column j of D + κuu' is κuⱼu. Two columns give the term, one more product
    /// gives D, and the last tells whether the group has this form.
    fn read_rank_one(
        &mut self,
        (sizes, misfit): (&[f64], f64),
        product: &mut Product,
    ) -> Result<bool> {
        let mut random = Random::new(1);
        let peak = |members: &[u32], score: &dyn Fn(usize) -> f64| {
            indices(members).max_by(|&i, &j| score(i).total_cmp(&score(j))).unwrap_or(0)
        };
        // An entry that answers to the others has a large uᵢ. The ratio of its answers to two
        // probes shows that, where a diagonal would give the same.
        self.probe_large(product, |_, i| sizes[i] * random.uniform(0.5, 1.0))?;
        vector::map(&mut self.column, [&self.image, &self.probe], |_, [image, v]| image / v);
        self.probe_large(product, |_, i| sizes[i] * random.uniform(0.5, 1.0))?;
        for (members, pivot) in self.groups.large().zip(&mut self.pivots) {
            *pivot = peak(members, &|i| (self.image[i] / self.probe[i] - self.column[i]).abs());
        }
        self.read_pivot_columns(sizes, product)?;
        self.u.copy_from_slice(&self.image);
        for (k, members) in self.groups.large().enumerate() {
            let second = peak(members, &|i| self.u[i].abs());
            self.factors[k] = std::mem::replace(&mut self.pivots[k], second) as f64;
        }
        self.read_pivot_columns(sizes, product)?;
        for (k, members) in self.groups.large().enumerate() {
            let (first, second) = (self.factors[k] as usize, self.pivots[k]);
            let third = peak(members, &|i| (self.u[i] * self.image[i]).abs());
            let (cross, ratio) = (self.u[second], self.u[third] / self.image[third]);
            // With two entries only, any split is right; this one keeps D semidefinite.
            let has_third = ratio.is_finite() && self.u[third].abs() > 1e-6 * cross.abs();
            self.u[first] = if has_third { cross * ratio } else { -cross.abs() };
            self.factors[k] = Some(self.u[first].recip()).filter(|f| f.is_finite()).unwrap_or(0.0);
        }
        let mut fits = true;
        for is_test in [false, true] {
            self.probe_large(product, |_, i| {
                sizes[i] * random.uniform(0.5, 1.0) * [-1.0, 1.0][random.below(2)]
            })?;
            let Self { groups, factors, u, probe, image, diagonal, .. } = self;
            for (members, factor) in groups.large().zip(&*factors) {
                let along = factor * indices(members).map(|i| u[i] * probe[i]).sum::<f64>();
                let (mut miss, mut size) = (0.0, 0.0);
                for i in indices(members) {
                    let own = (image[i] - along * u[i]) / probe[i];
                    if is_test {
                        miss += (own - diagonal[i]).powi(2);
                        size += diagonal[i].powi(2) + (along * u[i] / probe[i]).powi(2);
                    } else {
                        diagonal[i] = own.max(0.0);
                    }
                }
                fits &= miss <= misfit * misfit * size;
            }
        }
        Ok(fits)
    }

    /// Hutchinson's estimate, kept above a share of its own noise.
    fn estimate_diagonal(&mut self, sizes: &[f64], product: &mut Product) -> Result<()> {
        let mut random = Random::new(2);
        self.factors.fill(0.0);
        self.u.fill(0.0);
        self.column.fill(0.0);
        for _ in 0..SAMPLES {
            self.probe_large(product, |_, i| sizes[i] * [-1.0, 1.0][random.below(2)])?;
            for i in self.groups.large().flat_map(indices) {
                let sample = self.image[i] / self.probe[i] / SAMPLES as f64;
                self.u[i] += sample;
                self.column[i] += sample.abs();
            }
        }
        for i in self.groups.large().flat_map(indices) {
            self.diagonal[i] = self.u[i].max(0.3 * self.column[i]);
        }
        Ok(())
    }

    /// Puts the eigenvalues of a prox's Jacobian, read with this much `noise`, back in [0, 1].
    pub fn clean(&mut self, noise: f64) {
        let snap = |d: f64| {
            if d < noise {
                0.0
            } else if d > 1.0 - noise {
                1.0
            } else {
                d
            }
        };
        vector::map(&mut self.diagonal, [], |d, []| snap(d));
        for block in self.groups.blocks() {
            let (square, width) = (&mut self.blocks[block.square()], block.members.len());
            let is_diagonal =
                square.iter().enumerate().all(|(k, e)| k % (width + 1) == 0 || e.abs() < noise);
            let margin = if is_diagonal { 0.0 } else { noise };
            let shrink = if is_diagonal { 0.0 } else { 1.0 - 2.0 * margin };
            square.iter_mut().for_each(|entry| *entry *= shrink);
            for (k, i) in indices(block.members).enumerate() {
                square[k * (width + 1)] = margin + (1.0 - 2.0 * margin) * self.diagonal[i];
            }
        }
        for (members, factor) in self.groups.large().zip(&mut self.factors) {
            let largest = indices(members).map(|i| self.u[i].abs()).fold(0.0, f64::max);
            let (mut below, mut above) = (0.0, 0.0);
            for i in indices(members) {
                let (u, d) = (&mut self.u[i], self.diagonal[i]);
                *u *= f64::from(u.abs() > noise * largest);
                if *u != 0.0 {
                    (below, above) = (below + *u * *u / d, above + *u * *u / (1.0 - d));
                }
            }
            *factor = vector::clamp(*factor, -below.recip(), above.recip());
        }
    }

    /// J ← scale·φ(J), with a `scale` that is constant on each group. `spare` holds two blocks.
    pub fn transform(
        &mut self,
        [a, b, c, d]: Moebius,
        scale: impl Fn(usize) -> f64,
        spare: &mut [f64],
    ) {
        let Self { groups, diagonal, blocks, u, factors, .. } = self;
        // By the Sherman–Morrison formula.
        for (members, factor) in groups.large().zip(factors) {
            let mut sum = 0.0;
            for i in indices(members) {
                let old = u[i];
                u[i] /= c * diagonal[i] + d;
                sum += old * u[i];
            }
            let least = d.min(c + d) / d.max(c + d);
            *factor *=
                scale(members[0] as usize) * (a * d - b * c) / (1.0 + c * *factor * sum).max(least);
        }
        for (i, entry) in diagonal.iter_mut().enumerate() {
            *entry = scale(i) * (a * *entry + b) / (c * *entry + d);
        }
        for block in groups.blocks() {
            let (square, width) = (&mut blocks[block.square()], block.members.len());
            let on_diagonal = |k: usize| f64::from(k.is_multiple_of(width + 1));
            let scale = scale(block.members[0] as usize);
            if c == 0.0 {
                for (k, entry) in square.iter_mut().enumerate() {
                    *entry = scale * (a * *entry + b * on_diagonal(k)) / d;
                }
            } else {
                let root = &mut spare[..square.len()];
                for (k, entry) in square.iter_mut().enumerate() {
                    root[k] = c * *entry + d * on_diagonal(k);
                    *entry = scale * (a * *entry + b * on_diagonal(k));
                }
                cholesky::factor(root, width);
                square.chunks_exact_mut(width).for_each(|row| cholesky::solve(root, row));
            }
            for (k, i) in indices(block.members).enumerate() {
                diagonal[i] = square[k * (width + 1)].max(0.0);
            }
        }
    }
}
