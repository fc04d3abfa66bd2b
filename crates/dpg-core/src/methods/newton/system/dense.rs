//! A dense factor on the shorter side of B, without its zero rows and columns. That is what makes
//! a wide lasso or a tall support vector machine cheap.

use super::{DIAGONAL_SHARES, Root, Side, System};
use crate::terms::Terms;
use dpg_linalg::{Cholesky, Dense, Result, blas, memory, vector};

pub struct DenseSystem {
    /// A, or room for the entries of a hidden one.
    given: Option<Dense>,
    read: Vec<f64>,
    /// AL for an L with blocks, and the revision of L that it is for.
    turned: Vec<f64>,
    revision: Option<usize>,
    /// The rows and columns of B that are not zero, and their entries.
    rows: Vec<u32>,
    columns: Vec<u32>,
    b: Vec<f64>,
    cholesky: Cholesky,
    factored: Side,
    spare: [Vec<f64>; 2],
}

impl DenseSystem {
    pub fn new(terms: &Terms, given: Option<Dense>, [l, _]: [&Root; 2]) -> Result<Self> {
        let (n, m) = (terms.n(), terms.m());
        let room = |needed: bool| memory::zeros(if needed { n * m } else { 0 });
        Ok(Self {
            read: room(given.is_none())?,
            turned: room(l.groups.widest_block() > 0)?,
            b: room(true)?,
            given,
            revision: None,
            rows: memory::reserved(m)?,
            columns: memory::reserved(n)?,
            cholesky: Cholesky::new(n.min(m))?,
            factored: Side::Rows,
            spare: memory::vectors(n.max(m))?,
        })
    }

    /// Writes B.
    fn gather(&mut self, [l, r]: [&Root; 2]) {
        let (n, m, width) = (l.diagonal.len(), r.diagonal.len(), self.columns.len());
        let a = self.given.as_ref().map_or_else(|| blas::view(&self.read, m, n, n), Dense::view);
        let row_of_a = |i: usize| a.row(i).to_slice().expect("the rows are contiguous");
        if !self.turned.is_empty() && self.revision.replace(l.revision) != Some(l.revision) {
            if l.groups.widest_block() == n {
                let (root, out) = (blas::view(&l.blocks, n, n, n), &mut self.turned);
                blas::gemm(1.0, a, root, 0.0, blas::view_mut(out, m, n, n));
            } else {
                let rows = self.turned.chunks_exact_mut(n).enumerate();
                rows.for_each(|(i, out)| l.apply_transpose(row_of_a(i), out));
            }
        }
        let (turned, columns) = (&self.turned, &self.columns);
        let add_row = |i: usize, weight: f64, out: &mut [f64]| {
            let (row, scales) = match turned.is_empty() {
                true => (row_of_a(i), Some(&l.diagonal)),
                false => (&turned[i * n..][..n], None),
            };
            match scales {
                None if width == n => vector::axpy(weight, row, out),
                Some(l) if width == n => vector::map(out, [row, l], |b, [a, l]| b + weight * a * l),
                _ => out.iter_mut().zip(columns).for_each(|(b, &j)| {
                    *b += weight * row[j as usize] * scales.map_or(1.0, |l| l[j as usize]);
                }),
            }
        };
        let b = &mut self.b[..self.rows.len() * width];
        b.fill(0.0);
        for (&i, out) in self.rows.iter().zip(b.chunks_exact_mut(width)) {
            add_row(i as usize, r.diagonal[i as usize], out);
        }
        for block in r.groups.blocks() {
            let (square, size) = (&r.blocks[block.square()], block.members.len());
            for (k, member) in block.members.iter().enumerate() {
                let Ok(place) = self.rows.binary_search(member) else { continue };
                for (other, &i) in block.members.iter().enumerate().filter(|other| other.0 != k) {
                    if square[other * size + k] != 0.0 {
                        add_row(
                            i as usize,
                            square[other * size + k],
                            &mut b[place * width..][..width],
                        );
                    }
                }
            }
        }
    }
}

impl System for DenseSystem {
    fn start(&mut self, terms: &mut Terms) -> Result<()> {
        if self.given.is_some() {
            return Ok(());
        }
        self.revision = None;
        terms.a.read_entries(&mut self.read, &mut self.spare)
    }

    fn factor(&mut self, _: &mut Terms, roots: [&Root; 2], _: Side) -> Result<bool> {
        for (list, root) in [&mut self.columns, &mut self.rows].into_iter().zip(roots) {
            list.clear();
            list.extend(
                (0..root.diagonal.len() as u32).filter(|&i| root.diagonal[i as usize] != 0.0),
            );
        }
        let (height, width) = (self.rows.len(), self.columns.len());
        if height.min(width) == 0 {
            self.cholesky.truncate(0);
            return Ok(false);
        }
        self.gather(roots);
        self.factored = if height <= width { Side::Rows } else { Side::Columns };
        let b = blas::view(&self.b, height, width, width);
        for share in DIAGONAL_SHARES {
            let mut gram = self.cholesky.matrix_mut(height.min(width));
            blas::syrk(1.0, if height <= width { b } else { b.t() }, 0.0, gram.view_mut());
            gram.diag_mut().map_inplace(|entry| *entry += 1.0 + share * *entry);
            if self.cholesky.factor() {
                break;
            }
        }
        Ok(true)
    }

    fn solve(&mut self, _: &mut Terms, _: [&Root; 2], v: &mut [f64], side: Side) -> Result<()> {
        let order = self.cholesky.order();
        if order == 0 {
            return Ok(());
        }
        let list = if side == Side::Rows { &self.rows } else { &self.columns };
        let [own, other] = &mut self.spare;
        let (own, other) = (&mut own[..list.len()], &mut other[..order]);
        own.iter_mut().zip(list).for_each(|(own, &i)| *own = v[i as usize]);
        if side == self.factored {
            self.cholesky.solve(own);
            own.iter().zip(list).for_each(|(own, &i)| v[i as usize] = *own);
            return Ok(());
        }
        // Woodbury's identity: (I + C'C)⁻¹ = I − C'(I + CC')⁻¹C.
        let b = blas::view(&self.b, self.rows.len(), self.columns.len(), self.columns.len());
        let c = if side == Side::Columns { b } else { b.t() };
        blas::gemv(c, own, other);
        self.cholesky.solve(other);
        blas::gemv(c.t(), other, own);
        own.iter().zip(list).for_each(|(own, &i)| v[i as usize] -= *own);
        Ok(())
    }
}
