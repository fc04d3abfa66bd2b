//! The part of a symmetric matrix above a level of its spectrum: the projection on the positive
//! semidefinite cone, and its derivative.
//!
//! Only the eigenpairs on the smaller side of the level are computed. They come from a Krylov
//! space if they are few, and otherwise from the tridiagonal form. Each shortcut checks its result
//! and hands over to the next, with LAPACK's divide and conquer last.

mod block_product;
mod derivative;
mod direct;
mod householder;
mod krylov;
mod load;
mod padded;
mod side;
mod sturm;
mod twisted;

pub use side::Level;

use crate::{Result, blas, check, row_kernels, vector};
use direct::Direct;
use krylov::Krylov;
use padded::Padded;
use side::Side;

/// Up to this rank, adding outer products row by row beats a product and a transposition.
const LOW_RANK: usize = 16;

/// Splits the symmetric part S of square matrices of one order at a level t, as
/// S − tI = (S − tI)₊ + (S − tI)₋. Matrices are slices of all their entries.
pub struct PsdProjection {
    n: usize,
    direct: Direct,
    krylov: Option<Krylov>,
    /// What the last split found, and how.
    level: Level,
    side: Side,
    vectors: Padded,
    by_krylov: bool,
    symmetric: bool,
    /// Scratch with a column for each eigenpair, and with all columns.
    tall: Padded,
    square: Padded,
}

/// row += the start of row i of F'F.
fn add_outer_row(factor: &Padded, i: usize, row: &mut [f64]) {
    let (mut k, rank) = (0, factor.rows());
    while k + 4 <= rank {
        let rows = [k, k + 1, k + 2, k + 3].map(|k| factor.row(k));
        row_kernels::add_rows(rows, rows.map(|row| row[i]), row);
        k += 4;
    }
    (k..rank).for_each(|k| row_kernels::add_rows([factor.row(k)], [factor.row(k)[i]], row));
}

impl PsdProjection {
    /// Room for matrices of order `n`. Most of it is never touched.
    pub fn new(n: usize) -> Result<Self> {
        check::product("the number of entries", &[n, n])?;
        let mut vectors = Padded::new(n, n)?;
        vectors.reshape(n, 0);
        Ok(Self {
            n,
            direct: Direct::new(n)?,
            krylov: (n >= krylov::LEAST_ORDER).then(|| Krylov::new(n)).transpose()?,
            level: Level::At(0.0),
            side: Side::new(n)?,
            vectors,
            by_krylov: false,
            symmetric: false,
            tall: Padded::new(n, n)?,
            square: Padded::new(n, n)?,
        })
    }

    /// y = (S − tI)₊ + floor·I, where S is the symmetric part of v. It is exactly symmetric.
    pub fn upper_part(&mut self, v: &[f64], level: Level, floor: f64, y: &mut [f64]) -> Result<()> {
        let n = self.n;
        assert!(v.len() == n * n && y.len() == n * n);
        if n == 0 {
            return Ok(());
        }
        if let Err(error) = self.find_side(v, level, y) {
            self.vectors.reshape(n, 0);
            return Err(error);
        }
        self.write_side(if self.side.upper { None } else { Some(v) }, y);
        let shift = if self.side.upper { floor } else { floor - self.side.level };
        y.iter_mut().step_by(n + 1).for_each(|y| *y += shift);
        Ok(())
    }

    /// rest = (v − y)/divisor for the arguments and the result of the last [`Self::upper_part`],
    /// without cancellation when v is near y.
    pub fn remainder(&mut self, [v, y]: [&[f64]; 2], floor: f64, divisor: f64, rest: &mut [f64]) {
        let n = self.n;
        if self.side.upper {
            return vector::map(rest, [v, y], |_, [v, y]| (v - y) / divisor);
        }
        self.write_side(None, rest);
        rest.iter_mut().step_by(n + 1).for_each(|entry| *entry -= self.side.level - floor);
        if !self.symmetric {
            for (i, row) in rest.chunks_mut(n).enumerate() {
                (0..n).for_each(|j| row[j] -= 0.5 * (v[i * n + j] - v[j * n + i]));
            }
        }
        vector::map(rest, [], |entry, []| -entry / divisor);
    }

    /// The least and the greatest eigenvalue of the symmetric part of v; [∞, −∞] if it is empty.
    /// It overwrites the last split, which [`Self::derivative`] then no longer describes.
    pub fn extreme_eigenvalues(&mut self, v: &[f64]) -> Result<[f64; 2]> {
        let n = self.n;
        if n == 0 {
            return Ok([f64::INFINITY, f64::NEG_INFINITY]);
        }
        self.krylov.iter_mut().for_each(|krylov| krylov.matrix_moved(f64::NEG_INFINITY));
        load::symmetric_part(v, n, self.direct.matrix_mut(n));
        self.direct.reduce(n)?;
        Ok([0, n - 1].map(|i| self.direct.tridiagonal.eigenvalues(i..i + 1)[0]))
    }

    fn find_side(&mut self, v: &[f64], level: Level, scratch: &mut [f64]) -> Result<()> {
        let Self { n, direct, side, vectors, .. } = self;
        let matrix = direct.matrix_mut(*n);
        let loaded = load::symmetric_part(v, *n, matrix);
        (self.level, self.symmetric, self.by_krylov) = (level, loaded.symmetric, false);
        if let Some(krylov) = &mut self.krylov {
            krylov.matrix_moved(loaded.least_change);
            self.by_krylov = krylov.solve(matrix, level, (side, vectors), scratch)?;
        }
        if self.by_krylov {
            return Ok(());
        }
        direct.reduce(*n)?;
        side.set_smaller(&mut direct.tridiagonal, level);
        direct.eigenvectors(side, vectors)
    }

    /// out = Σ |λᵢ − t|·qᵢqᵢ' over the side, plus the symmetric part of `base`.
    fn write_side(&mut self, base: Option<&[f64]>, out: &mut [f64]) {
        let (n, rank, q) = (self.n, self.side.rank(), &self.vectors);
        let roots = self.square.reshape(1, rank).row_mut(0);
        vector::map(roots, [&self.side.excesses], |_, [excess]| excess.abs().sqrt());
        if rank <= LOW_RANK && (self.symmetric || base.is_none()) {
            let factor = self.tall.reshape(rank, n);
            factor
                .view_mut()
                .indexed_iter_mut()
                .for_each(|((k, i), x)| *x = roots[k] * q.row(i)[k]);
            for (i, row) in out.chunks_mut(n).enumerate() {
                match base {
                    Some(v) => row.copy_from_slice(&v[i * n..][..n]),
                    None => row.fill(0.0),
                }
                add_outer_row(factor, i, row);
            }
            return;
        }
        let factor = self.tall.reshape(n, rank);
        (0..n).for_each(|i| {
            vector::map(factor.row_mut(i), [q.row(i), roots], |_, [q, root]| q * root)
        });
        for (i, row) in out.chunks_mut(n).enumerate() {
            match base {
                Some(v) if self.symmetric => row[..=i].copy_from_slice(&v[i * n..][..=i]),
                Some(v) => (0..=i).for_each(|j| row[j] = 0.5 * (v[i * n + j] + v[j * n + i])),
                None => row[..=i].fill(0.0),
            }
        }
        blas::syrk(1.0, factor.view(), 1.0, blas::view_mut(out, n, n, n));
        blas::mirror_lower(out, n);
    }
}
