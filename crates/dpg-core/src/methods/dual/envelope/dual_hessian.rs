//! Products with the generalized Hessian of the dual, H = −A·(derivative of argmin)·A'.

use crate::terms::Terms;
use dpg_linalg::{Result, Sparse, SparseBuilder, Tangent, memory, vector};

pub(crate) struct DualHessian {
    /// The entries of x that A reads.
    places: Vec<u32>,
    /// The columns of A at `places`, if they are not all.
    columns: Option<Sparse>,
    atd: Vec<f64>,
    response: Vec<f64>,
}

impl DualHessian {
    pub fn new(terms: &Terms) -> Result<Self> {
        let (a, n) = (terms.a.operator(), terms.n());
        let (places, columns) = if a.entry_count().is_some_and(|count| count <= n) {
            let (places, columns) = without_empty_columns(&a.to_matrix()?.to_sparse()?)?;
            (places, Some(columns))
        } else {
            (memory::collect(0..n as u32)?, None)
        };
        let [atd, response] = memory::vectors(places.len())?;
        Ok(Self { places, columns, atd, response })
    }

    /// out = Hd, at the `c` of the latest `argmin` of f.
    pub fn apply(
        &mut self,
        terms: &mut Terms,
        c: &[f64],
        d: &[f64],
        out: &mut [f64],
    ) -> Result<()> {
        match &self.columns {
            Some(columns) => columns.apply_adjoint(d, &mut self.atd),
            None => terms.a.apply_adjoint(d, &mut self.atd)?,
        }
        let tangent = Tangent::new(&self.places, &self.atd);
        terms.f.argmin_derivative(
            c,
            dpg_prox::facets::JacobianProduct { tangent, out: &mut self.response },
        )?;
        match &self.columns {
            Some(columns) => columns.apply(&self.response, out),
            None => terms.a.apply(&self.response, out)?,
        }
        vector::scale(-1.0, out);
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
