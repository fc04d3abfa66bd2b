//! A square root R of a block diagonal matrix, RR' = J. Where J is singular R has zero columns,
//! which the Newton system leaves out.

use super::groups::{Groups, indices};
use super::jacobian::Jacobian;
use crate::methods::common::cholesky;
use dpg_linalg::{Result, memory, vector};

pub struct Root {
    pub groups: Groups,
    /// The diagonal of R. A column is zero exactly where this is.
    pub diagonal: Vec<f64>,
    pub blocks: Vec<f64>,
    /// Counts the changes.
    pub revision: usize,
    spare: Vec<f64>,
}

impl Root {
    pub fn new(groups: &Groups, n: usize) -> Result<Self> {
        let widest = groups.widest_block();
        Ok(Self {
            groups: groups.copy()?,
            diagonal: memory::zeros(n)?,
            blocks: memory::zeros(groups.block_entries())?,
            revision: 0,
            spare: memory::zeros(widest * (1 + widest.min(super::groups::SMALL)))?,
        })
    }

    /// The root of J + diag(`shift`), or of its `inverse`, without the terms of rank one.
    pub fn set(&mut self, jacobian: &Jacobian, shift: &[f64], inverse: bool) {
        self.revision += 1;
        vector::map(&mut self.diagonal, [&jacobian.diagonal, shift], |_, [entry, shift]| {
            if inverse { (entry + shift).sqrt().recip() } else { (entry + shift).sqrt() }
        });
        self.blocks.copy_from_slice(&jacobian.blocks);
        for block in self.groups.blocks() {
            let (square, width) = (&mut self.blocks[block.square()], block.members.len());
            indices(block.members)
                .enumerate()
                .for_each(|(k, i)| square[k * (width + 1)] += shift[i]);
            cholesky::factor(square, width);
            if inverse {
                // Row k of the inverse of the transposed root is the root's inverse on unit vector k.
                let root = &mut self.spare[..square.len()];
                root.copy_from_slice(square);
                for (k, row) in square.chunks_exact_mut(width).enumerate() {
                    row.fill(0.0);
                    row[k] = 1.0;
                    cholesky::solve_lower(root, width, row);
                }
            }
            for (k, i) in indices(block.members).enumerate() {
                self.diagonal[i] = square[k * (width + 1)];
            }
        }
    }

    /// out = Rv.
    pub fn apply(&self, v: &[f64], out: &mut [f64]) {
        vector::map(out, [&self.diagonal, v], |_, [root, v]| root * v);
        for block in self.groups.blocks() {
            let rows = self.blocks[block.square()].chunks_exact(block.members.len());
            for (i, row) in indices(block.members).zip(rows) {
                out[i] = indices(block.members).zip(row).map(|(j, entry)| entry * v[j]).sum();
            }
        }
    }

    /// out = R'v.
    pub fn apply_transpose(&self, v: &[f64], out: &mut [f64]) {
        vector::map(out, [&self.diagonal, v], |_, [root, v]| root * v);
        for block in self.groups.blocks() {
            indices(block.members).for_each(|j| out[j] = 0.0);
            let rows = self.blocks[block.square()].chunks_exact(block.members.len());
            for (i, row) in indices(block.members).zip(rows) {
                indices(block.members).zip(row).for_each(|(j, entry)| out[j] += entry * v[i]);
            }
        }
    }

    /// Adds to `out` a v with R'v = b in the columns that are not zero. R is no inverse.
    pub fn add_solution(&mut self, b: &mut [f64], out: &mut [f64]) {
        for block in self.groups.blocks() {
            let part = &mut self.spare[..block.members.len()];
            indices(block.members)
                .zip(&mut *part)
                .for_each(|(i, v)| *v = std::mem::take(&mut b[i]));
            cholesky::solve_upper(&self.blocks[block.square()], part);
            indices(block.members).zip(part).for_each(|(i, v)| out[i] += *v);
        }
        vector::map(
            out,
            [b, &self.diagonal],
            |v, [b, root]| if root > 0.0 { v + b / root } else { v },
        );
    }
}
