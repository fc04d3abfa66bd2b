//! A = LR.

use crate::diagonal::Diagonal;
use crate::selection::Selection;
use crate::{LinearMap, Operator, Power};
use dpg_linalg::{Dense, Matrix, Result, Threads, Workspace, check, fail, memory, vector};
use ndarray::ArrayViewMut2;

/// The product x ↦ left(right(x)).
pub fn product(left: &Operator, right: &Operator) -> Result<Operator> {
    if left.cols() != right.rows() {
        let (cols, rows) = (left.cols(), right.rows());
        fail!(SizeMismatch, "right has {rows} rows; expected {cols}, the columns of left");
    }
    match (left.is_identity(), right.is_identity()) {
        (true, _) => Ok(right.clone()),
        (_, true) => Ok(left.clone()),
        _ => Operator::new(Product([left.clone(), right.clone()])),
    }
}

struct Product([Operator; 2]);

struct Scratch {
    left: Workspace,
    right: Workspace,
    between: Vec<f64>,
}

impl Product {
    /// Whether each entry of LR is a single term, so that |LR| = |L||R|.
    fn has_single_terms(&self) -> bool {
        self.0.iter().any(|factor| factor.downcast_ref::<Diagonal>().is_some())
            || self.0[0].downcast_ref::<Selection>().is_some()
    }
}

impl LinearMap for Product {
    fn name(&self) -> &'static str {
        "product"
    }

    fn rows(&self) -> usize {
        self.0[0].rows()
    }

    fn cols(&self) -> usize {
        self.0[1].cols()
    }

    fn workspace(&self, threads: &Threads) -> Result<Workspace> {
        Ok(Workspace::new(Scratch {
            left: self.0[0].workspace(threads)?,
            right: self.0[1].workspace(threads)?,
            between: memory::zeros(self.0[1].rows())?,
        }))
    }

    fn apply(&self, x: &[f64], y: &mut [f64], work: &mut Workspace) -> Result<()> {
        let Scratch { left, right, between } = work.get();
        self.0[1].apply(x, between, right)?;
        self.0[0].apply(between, y, left)
    }

    fn apply_adjoint(&self, z: &[f64], x: &mut [f64], work: &mut Workspace) -> Result<()> {
        let Scratch { left, right, between } = work.get();
        self.0[0].apply_adjoint(z, between, left)?;
        self.0[1].apply_adjoint(between, x, right)
    }

    fn norm_bound(&self) -> Option<f64> {
        Some(self.0[0].norm_bound()? * self.0[1].norm_bound()?).filter(|bound| bound.is_finite())
    }

    fn row_sums(
        &self,
        power: Power,
        weights: &[f64],
        out: &mut [f64],
        work: &mut Workspace,
    ) -> Result<bool> {
        let Scratch { left, right, between } = work.get();
        Ok(self.has_single_terms()
            && self.0[1].row_sums(power, weights, between, right)?
            && self.0[0].row_sums(power, between, out, left)?)
    }

    fn column_sums(
        &self,
        power: Power,
        weights: &[f64],
        out: &mut [f64],
        work: &mut Workspace,
    ) -> Result<bool> {
        let Scratch { left, right, between } = work.get();
        Ok(self.has_single_terms()
            && self.0[0].column_sums(power, weights, between, left)?
            && self.0[1].column_sums(power, between, out, right)?)
    }

    /// Each entry of L brings in an average row of R.
    fn entry_count(&self) -> Option<usize> {
        let per_row = self.0[1].entry_count()?.div_ceil(self.0[1].rows().max(1));
        let terms = self.0[0].entry_count()?.saturating_mul(per_row);
        Some(terms.min(self.rows().saturating_mul(self.cols())))
    }

    fn to_matrix(&self) -> Result<Matrix> {
        let (left, right) = (self.0[0].to_matrix()?, self.0[1].to_matrix()?);
        let (rows, cols) = (self.rows(), self.cols());
        if let (Matrix::Dense(left), Matrix::Dense(right)) = (&left, &right) {
            let mut values = memory::zeros(rows.saturating_mul(cols))?;
            let mut entries = ArrayViewMut2::from_shape((rows, cols), &mut values)
                .expect("the buffer holds rows x cols numbers");
            ndarray::linalg::general_mat_mul(1.0, &left.view(), &right.view(), 0.0, &mut entries);
            check::finite_scalar("the largest entry of the product", vector::max_abs(&values))?;
            return Ok(Matrix::Dense(Dense::from_rows(rows, cols, values)?));
        }
        let entries = left.to_sparse()?.product(&right.to_sparse()?)?;
        check::finite_scalar(
            "the largest entry of the product",
            vector::max_abs(entries.values()),
        )?;
        Ok(Matrix::Sparse(entries))
    }

    fn parts(&self) -> &[Operator] {
        &self.0
    }
}
