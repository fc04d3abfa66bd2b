//! The data of the dual QP, read from f, g and A.

use crate::methods::interior_point::tiles::{Profile, TILE, tiles};
use crate::terms::Terms;
use dpg_linalg::{Banded, Result, Sparse, Symmetric, memory, vector};
use dpg_prox::{Abilities, Penalty};
use std::ops::Range;

/// The conjugate of row i is `corner`·z + `inverse_curvature`·z²/2 for z in [`lower`, `upper`].
pub(super) struct BoxQp {
    pub lower: Profile,
    pub upper: Profile,
    pub corner: Profile,
    pub inverse_curvature: Profile,
    /// The diagonal of P⁻¹.
    pub compliance: Profile,
    /// The rows of AP⁻¹A', each up to its diagonal.
    pub band: Profile,
    factor: Banded,
    /// Whether the factor comes from the columns of A, and not from the band.
    pub is_precise: bool,
    /// A', and each column's first row with its index, in that order.
    columns: Option<(Sparse, Vec<[u32; 2]>)>,
}

/// The one corner of a penalty that has a bounded range of slopes, with room inside it.
#[inline(always)]
fn only_corner(penalty: &Penalty) -> Option<f64> {
    let (below, above) = penalty.slopes();
    let corner = if below == 0.0 { penalty.hi } else { penalty.lo };
    let single = below == 0.0 || above == 0.0 || penalty.lo == penalty.hi;
    (single && (above - below).is_normal()).then_some(corner)
}

fn width_of(a: &Sparse) -> Option<usize> {
    Banded::width_of_product((0..a.rows()).map(|i| a.row(i).0))
}

/// Whether the dual of a piecewise linear-quadratic problem has this form.
pub(crate) fn applies(terms: &Terms) -> Result<bool> {
    let (g, a) = (terms.g.function(), terms.a.operator());
    let diagonal = Abilities::QUADRATIC | Abilities::ENTRYWISE | Abilities::STRONGLY_CONVEX;
    let mut fits = terms.f_has(diagonal | Abilities::ARGMIN | Abilities::GRADIENT)
        && terms.g_has(Abilities::FINITE)
        && terms.m() > 0
        && matches!(g.hessian()?, Symmetric::Scalar(_, 0.0));
    if fits {
        g.each_penalty_run(|_, penalties| {
            fits &= penalties.iter().all(|penalty| only_corner(penalty).is_some())
        });
    }
    Ok(fits
        && match a.stencil() {
            Some(taps) => taps.len() <= Banded::MAX_WIDTH + 1,
            None => width_of(&a.to_matrix()?.to_sparse()?).is_some(),
        })
}

/// P⁻¹, AP⁻¹A' and room for its factor.
fn hessian(terms: &Terms) -> Result<(Profile, Profile, Banded)> {
    let (p, a, n, m) = (terms.f.function().hessian()?, terms.a.operator(), terms.n(), terms.m());
    if let (Symmetric::Scalar(_, p), Some(taps)) = (&p, a.stencil()) {
        let overlap = |shift: usize| taps.iter().zip(&taps[shift..]).map(|(a, b)| a * b / p).sum();
        let row = memory::collect((0..taps.len()).rev().map(overlap))?;
        let factor = Banded::new(m, taps.len() - 1)?;
        return Ok((Profile::uniform(n, &[p.recip()])?, Profile::uniform(m, &row)?, factor));
    }
    let a = a.to_matrix()?.to_sparse()?;
    let factor = Banded::new(m, width_of(&a).expect("the band is narrow"))?;
    let compliance = |j| p.diagonal_entry(j).recip();
    let (mut band, rows) = (Profile::new(m, factor.width() + 1)?, (0..m).map(|i| (a.row(i), 1.0)));
    band.set_product(&factor, rows, compliance, &mut memory::zeros(n)?);
    Ok((Profile::of(n, compliance)?, band, factor))
}

impl BoxQp {
    pub fn new(terms: &Terms) -> Result<Self> {
        let (m, (compliance, band, factor)) = (terms.m(), hessian(terms)?);
        Ok(Self {
            lower: Profile::new(m, 1)?,
            upper: Profile::new(m, 1)?,
            corner: Profile::new(m, 1)?,
            inverse_curvature: Profile::new(m, 1)?,
            compliance,
            band,
            factor,
            is_precise: false,
            columns: None,
        })
    }

    /// The condition of the band is the square of A's: 1e21 for fourth differences of 1000 samples.
    pub fn become_precise(&mut self, terms: &Terms) -> Result<()> {
        if self.columns.is_none() {
            let columns = terms.a.operator().to_matrix()?.to_sparse()?.transposed()?;
            let start = |j: usize| Some([*columns.row(j).0.first()?, j as u32]);
            let mut starts = memory::collect((0..columns.rows()).filter_map(start))?;
            starts.sort_unstable();
            self.columns = Some((columns, starts));
        }
        self.is_precise = true;
        Ok(())
    }

    /// Reads g, and returns whether updates have left it in this form. `spare` is as long as z.
    pub fn refresh(&mut self, terms: &Terms, spare: &mut [f64]) -> bool {
        terms.g.function().write_linear(spare);
        let mut fits = vector::max_abs(spare) == 0.0;
        let mut buffer = [Penalty::FREE; TILE];
        for rows in tiles(terms.m()) {
            let penalties = &mut buffer[..rows.len()];
            terms.g.function().write_penalties(rows.start, penalties);
            fits &= penalties.iter().all(|penalty| only_corner(penalty).is_some());
            self.lower.set(&rows, penalties.iter().map(|penalty| penalty.slopes().0));
            self.upper.set(&rows, penalties.iter().map(|penalty| penalty.slopes().1));
            self.corner
                .set(&rows, penalties.iter().map(|penalty| only_corner(penalty).unwrap_or(0.0)));
            self.inverse_curvature
                .set(&rows, penalties.iter().map(|penalty| penalty.inverse_curvature));
        }
        fits
    }

    /// Factors AP⁻¹A' + diag(`shifts`) in a tile, after the tiles above it.
    pub fn factor(&mut self, rows: &Range<usize>, shifts: &[f64; TILE]) {
        let Some((columns, starts)) = self.columns.as_ref().filter(|_| self.is_precise) else {
            let terms = [self.band.tile(rows), &shifts[..rows.len()]];
            return self.factor.factor(rows.start, terms, 4.0 * f64::EPSILON);
        };
        if rows.start == 0 {
            self.factor.clear();
        }
        let done = starts.partition_point(|start| (start[0] as usize) < rows.start);
        let mut starts = starts[done..].iter().peekable();
        for (i, &shift) in rows.clone().zip(shifts) {
            while let Some(&[_, j]) = starts.next_if(|start| start[0] as usize == i) {
                let mut column = [0.0; Banded::MAX_WIDTH + 1];
                columns.row_entries(j as usize).for_each(|(row, value)| column[row - i] = value);
                self.factor.add_square(i, self.compliance.at(j as usize), column);
            }
            self.factor.add_square(i, shift, std::array::from_fn(|k| f64::from(k == 0)));
            self.factor.close_row(i);
        }
    }

    pub fn factored(&self) -> &Banded {
        &self.factor
    }
}
