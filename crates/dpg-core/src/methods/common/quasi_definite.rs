//! The LDL' factor of the sparse quasi-definite matrix [P, B'; B, −D]. P and B are read where they
//! lie, and scaled on their way into it.

use dpg_linalg::{Pivots, Result, Sparse, SparseLdl, SparsePattern, Symmetric};

/// The columns and the values of a row.
pub(crate) type Row<'a> = (&'a [u32], &'a [f64]);

pub(crate) struct Saddle {
    pub ldl: SparseLdl,
    /// P, unless it is diagonal, and its order.
    p: Option<Sparse>,
    n: usize,
}

/// The rows of P left of its diagonal.
fn lower_rows(p: &Option<Sparse>, n: usize) -> impl Iterator<Item = Row<'_>> + Clone {
    (0..n).map(move |j| p.as_ref().map_or((&[][..], &[][..]), |p| p.lower_row(j)))
}

impl Saddle {
    pub fn new<'a>(p: &Symmetric, b: impl Iterator<Item = Row<'a>> + Clone) -> Result<Self> {
        let (n, p) = (p.order(), (!p.is_diagonal()).then(|| p.to_sparse()).transpose()?);
        let pattern =
            SparsePattern::new(lower_rows(&p, n).map(|row| row.0).chain(b.map(|row| row.0)))?;
        Ok(Self { ldl: SparseLdl::new(pattern)?, p, n })
    }

    /// Takes a P of the same pattern. Returns false for a dense one, whose zeros may have moved.
    pub fn reload(&mut self, p: &Symmetric) -> bool {
        if let Symmetric::Sparse(p) = p {
            self.p = Some(p.clone());
        }
        !matches!(p, Symmetric::Dense(_))
    }

    /// Factors the matrix with this `diagonal`, and with entry (i, j) beside it multiplied by
    /// `scale(i)`·`scale(j)`. The bounds are those of [`Pivots`]. Returns false on breakdown.
    pub fn factor<'a>(
        &'a mut self,
        b: impl Iterator<Item = Row<'a>>,
        scale: impl Fn(usize) -> f64 + Copy,
        diagonal: impl Fn(usize) -> f64,
        [least, replacement]: [f64; 2],
    ) -> bool {
        let entries = lower_rows(&self.p, self.n).chain(b).enumerate().flat_map(|(i, row)| {
            let factor = scale(i);
            row.0.iter().zip(row.1).map(move |(&j, value)| factor * value * scale(j as usize))
        });
        self.ldl.factor(entries, diagonal, Pivots { positive: self.n, least, replacement })
    }
}
