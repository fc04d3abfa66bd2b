//! Products with M = AHA', the Hessian of the smooth part of the dual.

use super::curvature::Response;
use crate::terms::Terms;
use dpg_linalg::{Result, Sparse, SparseBuilder, Tangent, memory, vector};

pub(super) struct DualHessian {
    /// The entries of x that A reads and its columns there, if they are few and H can use that.
    few: Option<(Vec<u32>, Sparse)>,
    atd: Vec<f64>,
    response: Vec<f64>,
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
        Ok(Self { few, atd, response })
    }

    /// out = Md.
    pub fn apply(
        &mut self,
        (terms, f): (&mut Terms, &mut Response),
        d: &[f64],
        out: &mut [f64],
    ) -> Result<()> {
        let Some((places, columns)) = &self.few else {
            terms.a.apply_adjoint(d, &mut self.atd)?;
            f.apply(&mut terms.f, Tangent::dense(&self.atd), &mut self.response)?;
            if !vector::is_finite(&self.response) {
                out.fill(f64::NAN);
                return Ok(());
            }
            return terms.a.apply(&self.response, out);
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
