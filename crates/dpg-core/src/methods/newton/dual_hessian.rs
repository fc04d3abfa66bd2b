//! Products with M = AHA', the Hessian of the smooth part of the dual.

use super::curvature::Response;
use crate::ranks::Axis::{Columns, Rows};
use crate::terms::Terms;
use dpg_linalg::{Matrix, Result, Sparse, SparseBuilder, Tangent, blas, memory};

pub(super) struct DualHessian {
    /// The entries of x that A reads and its columns there, if they are few and H can use that.
    few: Option<(Vec<u32>, Sparse)>,
    formed: Option<Formed>,
    atd: Vec<f64>,
    response: Vec<f64>,
}

/// M itself, where H is diagonal and A has few rows and short columns, as marginals do. It is
/// formed once the products at a point have cost what that does.
struct Formed {
    columns: Sparse,
    values: Vec<f64>,
    products: usize,
}

impl Formed {
    /// Forming M may take so many times the operations of a product, and holding it the entries of A.
    const PRODUCTS: usize = 3;

    fn new(terms: &Terms, f: &Response) -> Result<Option<Self>> {
        let (m, is_diagonal) = (terms.m(), !f.is_opaque && f.groups().members().is_empty());
        let Some(Matrix::Sparse(a)) = terms.a.operator().as_matrix() else { return Ok(None) };
        let most = Self::PRODUCTS * a.entry_count();
        if !is_diagonal
            || terms.is_distributed()
            || m == 0
            || m.saturating_mul(m) > most
            || a.entry_count() > Self::PRODUCTS * terms.n()
        {
            return Ok(None);
        }
        let columns = a.transposed()?;
        let pairs: usize = (0..columns.rows()).map(|j| columns.row(j).0.len().pow(2)).sum();
        let values = (pairs <= most).then(|| memory::zeros(m * m)).transpose()?;
        Ok(values.map(|values| Self { columns, values, products: 0 }))
    }

    /// Writes out = Md and returns true, unless it is too early for that.
    fn apply(&mut self, f: &Response, d: &[f64], out: &mut [f64]) -> bool {
        let m = d.len();
        self.products += usize::from(f.jacobian.is_complete);
        if self.products == Self::PRODUCTS {
            self.values.fill(0.0);
            for (j, (h, shift)) in f.jacobian.diagonal.iter().zip(&f.shift).enumerate() {
                for (k, (i, a)) in self.columns.row_entries(j).enumerate() {
                    for (l, other) in self.columns.row_entries(j).skip(k) {
                        self.values[i * m + l] += a * (h + shift) * other;
                    }
                }
            }
        }
        if self.products >= Self::PRODUCTS {
            blas::symv_upper(&self.values, d, out);
        }
        self.products >= Self::PRODUCTS
    }
}

impl DualHessian {
    pub fn new(terms: &Terms, f: &Response) -> Result<Self> {
        let (a, n) = (terms.a.operator(), terms.n());
        let few = if f.takes_sparse_tangents() && a.entry_count().is_some_and(|count| count <= n) {
            Some(without_empty_columns(&a.to_matrix()?.to_sparse()?)?)
        } else {
            None
        };
        let [atd, response] = memory::vectors(few.as_ref().map_or(n, |few| few.0.len()))?;
        Ok(Self { few, formed: Formed::new(terms, f)?, atd, response })
    }

    /// Told when H has changed.
    pub fn forget(&mut self) {
        self.formed.iter_mut().for_each(|formed| formed.products = 0);
    }

    /// out = Md.
    pub fn apply(
        &mut self,
        (terms, f): (&mut Terms, &mut Response),
        d: &[f64],
        out: &mut [f64],
    ) -> Result<()> {
        if self.formed.as_mut().is_some_and(|formed| formed.apply(f, d, out)) {
            return Ok(());
        }
        let Some((places, columns)) = &self.few else {
            terms.apply_if_finite(Rows, d, &mut self.atd)?;
            f.apply(&mut terms.f, Tangent::dense(&self.atd), &mut self.response)?;
            return terms.apply_if_finite(Columns, &self.response, out);
        };
        columns.apply_adjoint(d, &mut self.atd);
        f.apply(&mut terms.f, Tangent::new(places, &self.atd), &mut self.response)?;
        columns.apply(&self.response, out);
        Ok(())
    }
}

fn without_empty_columns(a: &Sparse) -> Result<(Vec<u32>, Sparse)> {
    let mut places = memory::reserved(a.entry_count())?;
    (0..a.rows()).for_each(|i| places.extend_from_slice(a.row(i).0));
    places.sort_unstable();
    places.dedup();
    let mut columns = SparseBuilder::new(a.rows(), places.len(), a.entry_count())?;
    for i in 0..a.rows() {
        for (j, value) in a.row_entries(i) {
            columns.push(places.partition_point(|&place| (place as usize) < j), value);
        }
        columns.end_row();
    }
    Ok((places, columns.finish()))
}
