//! Eigenvectors of one side of the spectrum, through the tridiagonal form.

use super::householder::Householder;
use super::padded::Padded;
use super::side::Side;
use super::sturm::Tridiagonal;
use super::twisted::Twisted;
use crate::kernels::lapack::{self, option};
use crate::{Result, blas, check, memory, openblas, vector};
use std::ffi::c_int;

/// One step of orthogonalization squares an overlap of this size down to rounding.
const SLIGHT_OVERLAP: f64 = 1e-8;

pub struct Direct {
    householder: Householder,
    pub tridiagonal: Tridiagonal,
    twisted: Twisted,
    /// The side's eigenvectors of T.
    z: Padded,
    square: Padded,
    /// LAPACK's workspaces, of which only the room is reserved until they are needed.
    reals: Vec<f64>,
    integers: Vec<c_int>,
}

/// The two diagonals and the workspace of `dstedc`.
fn fallback_reals(n: usize) -> usize {
    n.saturating_mul(n + 6).saturating_add(1)
}

impl Direct {
    pub fn new(n: usize) -> Result<Self> {
        Ok(Self {
            reals: memory::reserved(check::dimension("LAPACK's workspace", fallback_reals(n))?)?,
            integers: memory::zeros(5 * n + 3)?,
            householder: Householder::new(n)?,
            tridiagonal: Tridiagonal::new(n)?,
            twisted: Twisted::new(n)?,
            z: Padded::new(n, n)?,
            square: Padded::new(n, n)?,
        })
    }

    /// S of order `n`, whose lower triangle is to be filled. It lasts until [`Self::reduce`].
    pub fn matrix_mut(&mut self, n: usize) -> &mut Padded {
        self.householder.matrix_mut(n)
    }

    pub fn reduce(&mut self, n: usize) -> Result<()> {
        self.tridiagonal
            .set(n, |diagonal, off_diagonal| self.householder.reduce(diagonal, off_diagonal))
    }

    /// Writes the side's orthonormal eigenvectors of S in the columns of `q`.
    pub fn eigenvectors(&mut self, side: &Side, q: &mut Padded) -> Result<()> {
        if !(self.twisted.eigenvectors(&self.tridiagonal, &side.values, q)
            && self.orthonormalize(q))
        {
            self.divide_and_conquer(side)?;
        }
        q.padded_mut().copy_from_slice(self.z.padded());
        self.householder.apply(false, q);
        Ok(())
    }

    /// Z = X(3I − X'X)/2. False if the columns of X overlap too much for that, as in a cluster.
    fn orthonormalize(&mut self, x: &Padded) -> bool {
        let overlaps = &mut self.square;
        overlaps.set_product(x.view().t(), x.view());
        for i in 0..x.cols() {
            let row = overlaps.row_mut(i);
            row[i] -= 1.0;
            if !(vector::norm(row) <= SLIGHT_OVERLAP) {
                return false;
            }
        }
        self.z.reshape(x.rows(), x.cols()).padded_mut().copy_from_slice(x.padded());
        self.z.add_product(-0.5, x.view(), overlaps.view());
        true
    }

    /// Takes Z from all eigenvectors of T.
    fn divide_and_conquer(&mut self, side: &Side) -> Result<()> {
        let (t, n) = (&self.tridiagonal, self.tridiagonal.order());
        self.reals.clear();
        self.reals.extend(t.diagonal.iter().chain(&t.off_diagonal));
        self.reals.resize(fallback_reals(n), 0.0);
        let (diagonals, scratch) = self.reals.split_at_mut(2 * n);
        let (diagonal, off_diagonal) = diagonals.split_at_mut(n);
        let all = self.square.reshape(n, n);
        let (stride, mut info) = (blas::int(all.stride()), 0);
        // SAFETY: the sizes are those that LAPACK documents for this order.
        openblas::call(|| unsafe {
            lapack_sys::dstedc_(
                &option(b'I'),
                &blas::int(n),
                diagonal.as_mut_ptr(),
                off_diagonal[1..].as_mut_ptr(),
                all.padded_mut().as_mut_ptr(),
                &stride,
                scratch.as_mut_ptr(),
                &blas::int(scratch.len()),
                self.integers.as_mut_ptr(),
                &blas::int(self.integers.len()),
                &mut info,
            );
        });
        lapack::succeeded("dstedc", info)?;
        let chosen = all.view().slice_move(ndarray::s![side.range(n), ..]);
        self.z.reshape(n, side.rank()).view_mut().assign(&chosen.t());
        Ok(())
    }

    /// Turns W = HQ into the R for which QR' + RQ' is the derivative along H of the side's part
    /// Σ (λᵢ − t)qᵢqᵢ'. With P = QQ', its column i is ½Pwᵢ + (λᵢ − t)(λᵢI − S)⁻¹(I − P)wᵢ.
    pub fn respond(&mut self, side: &Side, w: &mut Padded) {
        let (z, inside) = (self.z.view(), &mut self.square);
        self.householder.apply(true, w);
        inside.set_product(z.t(), w.view());
        w.add_product(-1.0, z, inside.view());
        self.twisted.solve_shifted(&self.tridiagonal, &side.values, &side.excesses, w);
        blas::gemm(-1.0, z.t(), w.view(), 0.5, inside.view_mut());
        w.add_product(1.0, z, inside.view());
        self.householder.apply(false, w);
    }
}
