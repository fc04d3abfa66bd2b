//! Sparse LDL' with a fill-reducing order, through `faer`.

use crate::{Error, Result, memory};
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::ldlt::factor::LdltRegularization;
use faer::sparse::linalg::cholesky::{self, LdltRef, SymbolicCholesky, SymmetricOrdering};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Conj, MatMut, Par, Side};
use std::sync::Arc;

/// The lower triangle of a symmetric pattern by rows, with its elimination order.
pub struct SparsePattern {
    starts: Vec<usize>,
    columns: Vec<usize>,
    symbolic: SymbolicCholesky<usize>,
}

/// To `faer`, which stores by columns, the lower triangle by rows is the upper one.
fn upper<'a>(starts: &'a [usize], columns: &'a [usize]) -> SymbolicSparseColMatRef<'a, usize> {
    let n = starts.len() - 1;
    SymbolicSparseColMatRef::new_checked(n, n, starts, None, columns)
}

fn out_of_memory(cause: impl std::fmt::Debug) -> Error {
    Error::OutOfMemory(format!("the sparse factorization does not fit ({cause:?})"))
}

impl SparsePattern {
    /// Analyses a pattern. Each row lists its columns in ascending order and ends on the diagonal.
    pub fn new(starts: Vec<usize>, columns: Vec<usize>) -> Result<Arc<Self>> {
        let (pattern, order) = (upper(&starts, &columns), SymmetricOrdering::Amd);
        let symbolic =
            cholesky::factorize_symbolic_cholesky(pattern, Side::Upper, order, Default::default())
                .map_err(out_of_memory)?;
        Ok(Arc::new(Self { starts, columns, symbolic }))
    }

    /// The number of rows.
    pub fn order(&self) -> usize {
        self.starts.len() - 1
    }

    /// Where the diagonal entry of row `i` lies among the values.
    #[inline]
    pub fn diagonal_position(&self, i: usize) -> usize {
        self.starts[i + 1] - 1
    }

    /// The number of entries in the pattern.
    pub fn entry_count(&self) -> usize {
        self.columns.len()
    }

    /// The number of entries in the factor.
    pub(crate) fn factor_entries(&self) -> usize {
        self.symbolic.len_val()
    }
}

/// The factor of a definite or quasi-definite matrix on a [`SparsePattern`].
pub struct SparseLdl {
    pattern: Arc<SparsePattern>,
    factor: Vec<f64>,
    scratch: MemBuffer,
}

impl SparseLdl {
    /// Room for a factor on this pattern.
    pub fn new(pattern: Arc<SparsePattern>) -> Result<Self> {
        let symbolic = &pattern.symbolic;
        if matches!(symbolic.raw(), cholesky::SymbolicCholeskyRaw::Supernodal(_)) {
            crate::buffers::claim_for_faer()?;
        }
        let request = symbolic
            .factorize_numeric_ldlt_scratch::<f64>(Par::Seq, Default::default())
            .or(symbolic.solve_in_place_scratch::<f64>(1, Par::Seq));
        let scratch = MemBuffer::try_new(request).map_err(out_of_memory)?;
        Ok(Self { factor: memory::zeros(symbolic.len_val())?, scratch, pattern })
    }

    /// The pattern.
    pub fn pattern(&self) -> &Arc<SparsePattern> {
        &self.pattern
    }

    /// Factors the matrix with these `values`. A pivot that is not at least `least` in the
    /// direction of its entry of `signs` is replaced by ±`replacement`. Returns false on breakdown.
    pub fn factor_quasi_definite(
        &mut self,
        values: &[f64],
        signs: &[i8],
        least: f64,
        replacement: f64,
    ) -> bool {
        let SparsePattern { starts, columns, symbolic } = &*self.pattern;
        let regularization = LdltRegularization {
            dynamic_regularization_signs: Some(signs),
            dynamic_regularization_delta: replacement,
            dynamic_regularization_epsilon: least,
        };
        let matrix = SparseColMatRef::new(upper(starts, columns), values);
        let (factor, stack) = (&mut self.factor, MemStack::new(&mut self.scratch));
        symbolic
            .factorize_numeric_ldlt(
                factor,
                matrix,
                Side::Upper,
                regularization,
                Par::Seq,
                stack,
                Default::default(),
            )
            .is_ok()
    }

    /// Factors the matrix with these `values`. Returns whether every pivot is above `least` > 0;
    /// `ones` holds a 1 for each row.
    pub(crate) fn factor_definite(&mut self, values: &[f64], ones: &[i8], least: f64) -> bool {
        // An infinite pivot is a breakdown, so the first small one ends the factorization.
        self.factor_quasi_definite(values, ones, least, f64::INFINITY)
    }

    /// b = M⁻¹b.
    pub fn solve(&mut self, b: &mut [f64]) {
        let Self { pattern, factor, scratch } = self;
        solve(&pattern.symbolic, factor, b, scratch);
    }

    /// Room for [`Self::solve_shared`].
    pub(crate) fn solve_scratch(&self) -> Result<MemBuffer> {
        MemBuffer::try_new(self.pattern.symbolic.solve_in_place_scratch::<f64>(1, Par::Seq))
            .map_err(out_of_memory)
    }

    /// b = M⁻¹b, for a factor that several solvers share.
    pub(crate) fn solve_shared(&self, b: &mut [f64], scratch: &mut MemBuffer) {
        solve(&self.pattern.symbolic, &self.factor, b, scratch);
    }
}

fn solve(
    symbolic: &SymbolicCholesky<usize>,
    factor: &[f64],
    b: &mut [f64],
    scratch: &mut MemBuffer,
) {
    let n = b.len();
    let b = MatMut::from_column_major_slice_mut(b, n, 1);
    LdltRef::new(symbolic, factor).solve_in_place_with_conj(
        Conj::No,
        b,
        Par::Seq,
        MemStack::new(scratch),
    );
}
