//! The lower side of the spectrum when it has few eigenvalues, by block Lanczos.
//!
//! A Krylov space can miss an eigenvalue, so a result is used only with a proof that it has not:
//! a Cholesky factorization of S with the found eigenvalues moved up, unless norms alone suffice.
//! By Weyl's inequality the proof also covers later matrices, until they have moved by its margin.
//! The search itself always starts afresh, so that its result does not depend on earlier calls.

use super::block_product::{self, Interleaved, WIDTH};
use super::direct::Direct;
use super::padded::Padded;
use super::side::{FAINT, Level, Side};
use crate::kernels::lapack::option;
use crate::{Random, Result, blas, memory, openblas, vector};
use ndarray::s;

/// Below this order the tridiagonal form is about as quick.
pub const LEAST_ORDER: usize = 400;
/// The residual of an eigenpair, relative to ‖S‖, that counts as rounding.
const RESIDUAL: f64 = 1e-13;

/// At most `rank` eigenvalues of the current matrix are below `bound`.
#[derive(Clone, Copy)]
struct Proof {
    rank: usize,
    bound: f64,
}

pub struct Krylov {
    n: usize,
    /// The size of basis and the number of eigenvalues at which the search gives up.
    most_vectors: usize,
    most_values: usize,
    /// B, with orthonormal rows; BS; and the lower triangle of M = BSB'.
    basis: Padded,
    images: Padded,
    compressed: Padded,
    /// The eigenproblem of M, and the side's eigenvectors of M.
    ritz: Direct,
    coordinates: Padded,
    /// The mean eigenvalue of S outside the basis.
    remainder: f64,
    block: Padded,
    overlaps: Padded,
    interleaved: [Vec<Interleaved>; 2],
    proof: Option<Proof>,
}

impl Krylov {
    pub fn new(n: usize) -> Result<Self> {
        let most_vectors = (n / 4).min(384) / WIDTH * WIDTH;
        let most_values = most_vectors / 12;
        Ok(Self {
            n,
            most_vectors,
            most_values,
            basis: Padded::new(most_vectors, n)?,
            images: Padded::new(most_vectors, n)?,
            compressed: Padded::new(most_vectors, most_vectors)?,
            ritz: Direct::new(most_vectors)?,
            coordinates: Padded::new(most_vectors, most_values)?,
            remainder: 0.0,
            block: Padded::new(WIDTH.max(most_values), n)?,
            overlaps: Padded::new(most_vectors, most_vectors)?,
            interleaved: [memory::zeros(n)?, memory::zeros(n)?],
            proof: None,
        })
    }

    /// The matrix has changed by one with no eigenvalue below `least`.
    pub fn matrix_moved(&mut self, least: f64) {
        self.proof = self.proof.map(|proof| Proof { bound: proof.bound + least, ..proof });
    }

    /// Finds the lower side of the matrix and its eigenvectors `q`, or returns false, after which
    /// the matrix may be overwritten. `scratch` holds n² numbers.
    pub fn solve(
        &mut self,
        matrix: &Padded,
        level: Level,
        (side, q): (&mut Side, &mut Padded),
        scratch: &mut [f64],
    ) -> Result<bool> {
        let Some(next) = self.search(matrix, level, side, q)? else {
            self.proof = None;
            return Ok(false);
        };
        let rank = side.rank();
        if !self.proof.is_some_and(|proof| proof.rank == rank && proof.bound >= side.level) {
            // The next Ritz value is only an upper bound on the next eigenvalue.
            let bounds = [0.9, 0.0].map(|share| side.level + share * (next - side.level));
            let bound = Some(self.bound_by_norms(matrix, next)).filter(|&bound| bound >= bounds[0]);
            let bound = bound.or_else(|| {
                bounds.into_iter().find(|&bound| self.is_complete(matrix, side, q, bound, scratch))
            });
            self.proof = bound.map(|bound| Proof { rank, bound });
        }
        Ok(self.proof.is_some())
    }

    /// Grows the basis until the side's Ritz pairs are eigenpairs. Returns the next Ritz value.
    fn search(
        &mut self,
        matrix: &Padded,
        level: Level,
        side: &mut Side,
        q: &mut Padded,
    ) -> Result<Option<f64>> {
        let (n, mut random) = (self.n, Random::new(0));
        let trace: f64 = (0..n).map(|i| matrix.row(i)[i]).sum();
        self.basis.reshape(0, n);
        self.block.reshape(WIDTH, n).view_mut().map_inplace(|x| *x = random.uniform(-1.0, 1.0));
        let (mut next_check, mut last_residual) = (3 * WIDTH, (0, f64::INFINITY));
        for m in (WIDTH..=self.most_vectors).step_by(WIDTH) {
            if !self.extend(matrix, &mut random) {
                break;
            }
            if m < next_check.min(self.most_vectors) {
                continue;
            }
            let small = self.ritz.matrix_mut(m);
            (0..m).for_each(|i| {
                small.row_mut(i)[..=i].copy_from_slice(&self.compressed.row(i)[..=i])
            });
            self.ritz.reduce(m)?;
            let t = &mut self.ritz.tridiagonal;
            let (norm, inside) = (t.norm, t.norm * t.diagonal.iter().sum::<f64>());
            let lowest = t.eigenvalues(0..m.min(self.most_values + 1));
            side.set_lower(lowest, level, n, trace);
            let Some(&next) = lowest.get(side.rank()) else { break };
            self.remainder = (trace - inside) / (n - m) as f64;
            if t.count_below([side.level + FAINT * norm]) == [m] {
                break;
            }
            self.ritz.eigenvectors(side, &mut self.coordinates)?;
            let residual = self.residual(side, q) / norm;
            if residual <= RESIDUAL && (side.rank() > 0 || m >= 6 * WIDTH) {
                return Ok(Some(next));
            }
            // Look again when the rate so far would have done the job, or in a few steps.
            let rate = (last_residual.1 / residual).ln() / (m - last_residual.0) as f64;
            let needed = (residual / RESIDUAL).ln() / rate.max(0.0);
            next_check = m + (needed as usize).clamp(WIDTH, 3 * WIDTH);
            last_residual = (m, residual);
        }
        Ok(None)
    }

    /// Appends the block to the basis, and leaves in it the new directions of its image.
    fn extend(&mut self, matrix: &Padded, random: &mut Random) -> bool {
        let (n, old) = (self.n, self.basis.rows());
        if !self.orthonormalize_block(random) {
            return false;
        }
        let new = s![old.., ..];
        self.basis.reshape(old + WIDTH, n).view_mut().slice_move(new).assign(&self.block.view());
        block_product::multiply(matrix, &mut self.block, &mut self.interleaved);
        self.images.reshape(old + WIDTH, n).view_mut().slice_move(new).assign(&self.block.view());
        self.remove_basis_from_block();
        let compressed = self.compressed.reshape(old + WIDTH, self.most_vectors).view_mut();
        compressed.slice_move(s![old.., ..old + WIDTH]).assign(&self.overlaps.view());
        true
    }

    fn remove_basis_from_block(&mut self) {
        self.overlaps.set_product(self.block.view(), self.basis.view().t());
        self.block.add_product(-1.0, self.overlaps.view(), self.basis.view());
    }

    /// Orthogonalizes again until a round loses no digits. False for numbers that are not finite.
    fn orthonormalize_block(&mut self, random: &mut Random) -> bool {
        self.orthonormalize_rows(random);
        (0..4).any(|_| {
            self.remove_basis_from_block();
            self.orthonormalize_rows(random) > 0.5
        })
    }

    /// Gram–Schmidt within the block. Returns the least length that a row had left.
    fn orthonormalize_rows(&mut self, random: &mut Random) -> f64 {
        let (n, stride, mut least) = (self.n, self.block.stride(), f64::INFINITY);
        for i in 0..WIDTH {
            let (done, rest) = self.block.padded_mut().split_at_mut(i * stride);
            let row = &mut rest[..n];
            for earlier in done.chunks(stride).map(|earlier| &earlier[..n]) {
                vector::axpy(-vector::dot(earlier, row), earlier, row);
            }
            let length = vector::norm(row);
            if length < 1e-290 {
                row.fill_with(|| random.uniform(-1.0, 1.0) / (n as f64).sqrt());
            } else {
                vector::scale(length.recip(), row);
            }
            least = -vector::worst(-least, -length);
        }
        least
    }

    /// Writes the Ritz vectors Q, and returns ‖SQ − QΛ‖.
    fn residual(&mut self, side: &Side, q: &mut Padded) -> f64 {
        let y = self.coordinates.view();
        q.set_product(self.images.view().t(), y);
        let scaled = self.overlaps.reshape(y.nrows(), y.ncols());
        scaled
            .view_mut()
            .indexed_iter_mut()
            .for_each(|((i, j), x)| *x = y[[i, j]] * side.values[j]);
        q.add_product(-1.0, self.basis.view().t(), scaled.view());
        let norm = self.ritz.tridiagonal.norm;
        let squares = q.view().fold(0.0, |sum, x| sum + (x / norm) * (x / norm));
        q.set_product(self.basis.view().t(), y);
        norm * squares.sqrt()
    }

    /// A lower bound on the eigenvalue that the Ritz value `next` estimates. In the basis and its
    /// complement S = [M C'; C R], and the Frobenius norms of S, BS and M give those of C and of R
    /// less its mean. The bound is close if S is a multiple of I plus a matrix of low rank.
    fn bound_by_norms(&self, matrix: &Padded, next: f64) -> f64 {
        let (n, m, t) = (self.n, self.basis.rows(), &self.ritz.tridiagonal);
        let square = |x: &[f64]| (vector::norm(x) / t.norm).powi(2);
        let row_share =
            |i: usize| 2.0 * square(&matrix.row(i)[..i]) + square(&matrix.row(i)[i..=i]);
        let whole: f64 = (0..n).map(row_share).sum();
        let images: f64 = (0..m).map(|i| square(self.images.row(i))).sum();
        let inside = vector::sum([&t.diagonal, &t.off_diagonal], |[a, b]| a * a + 2.0 * b * b);
        let mean = self.remainder / t.norm;
        let rounding = 4.0 * n as f64 * f64::EPSILON * whole;
        let coupling = (images - inside + rounding).sqrt();
        let spread =
            (whole - 2.0 * images + inside - (n - m) as f64 * mean * mean + rounding).sqrt();
        -vector::worst(-next, t.norm * (spread - mean)) - t.norm * coupling
    }

    /// Whether S + Q·diag(lifts)·Q' − bound·I is positive definite. A term of rank k lifts at most
    /// k eigenvalues over the bound.
    fn is_complete(
        &mut self,
        matrix: &Padded,
        side: &Side,
        q: &Padded,
        bound: f64,
        scratch: &mut [f64],
    ) -> bool {
        let (n, norm) = (self.n, self.ritz.tridiagonal.norm);
        let lifts = self.block.reshape(side.rank(), n);
        for (k, value) in side.values.iter().enumerate() {
            let root = (bound - value + norm).sqrt();
            lifts.row_mut(k).iter_mut().enumerate().for_each(|(i, x)| *x = root * q.row(i)[k]);
        }
        for i in 0..n {
            // LAPACK is quicker on its lower triangle, which is this one with the order reversed.
            let row = &mut scratch[(n - 1 - i) * (n + 1)..][..=i];
            row.copy_from_slice(&matrix.row(i)[..=i]);
            row[i] -= bound;
            super::add_outer_row(lifts, i, row);
            row.reverse();
        }
        let (order, mut info) = (blas::int(n), 0);
        // SAFETY: the scratch holds n² numbers, as the last of them was just written.
        openblas::call(|| unsafe {
            lapack_sys::dpotrf_(&option(b'L'), &order, scratch.as_mut_ptr(), &order, &mut info)
        });
        // OpenBLAS does not report a NaN pivot.
        info == 0 && scratch[n * n - 1].is_finite()
    }

    /// [`Direct::respond`], with the spectrum outside the basis replaced by its mean.
    pub fn respond(&mut self, side: &Side, w: &mut Padded) {
        let (basis, inside) = (self.basis.view(), &mut self.overlaps);
        inside.set_product(basis, w.view());
        w.add_product(-1.0, basis.t(), inside.view());
        for (k, mut column) in w.view_mut().columns_mut().into_iter().enumerate() {
            let distance = (self.remainder - side.values[k]).max(f64::MIN_POSITIVE);
            column *= -side.excesses[k] / distance;
        }
        self.ritz.respond(side, inside);
        w.add_product(1.0, basis.t(), inside.view());
    }
}
