//! A dense factor on the side that all ranks hold.

use super::{DIAGONAL_SHARES, Gram, Root, Side, System};
use crate::terms::Terms;
use dpg_linalg::{Cholesky, Result, memory, vector};

pub struct SharedSystem {
    side: Side,
    gram: Gram,
    cholesky: Cholesky,
    shared: [Vec<f64>; 2],
}

/// The root of the shared `side`, and the other.
fn by_side(side: Side, [l, r]: [&Root; 2]) -> [&Root; 2] {
    if side == Side::Columns { [l, r] } else { [r, l] }
}

impl SharedSystem {
    pub fn new(terms: &Terms, roots: [&Root; 2]) -> Result<Self> {
        let side = terms.ranks.shared();
        let (gram, order) = (Gram::new(terms, by_side(side, roots)[1])?, terms.length(side));
        Ok(Self { side, gram, cholesky: Cholesky::new(order)?, shared: memory::vectors(order)? })
    }
}

impl System for SharedSystem {
    fn factor(&mut self, terms: &mut Terms, roots: [&Root; 2], _: Side) -> Result<bool> {
        let ([own, other], order) = (by_side(self.side, roots), self.shared[0].len());
        if order == 0 {
            return Ok(false);
        }
        self.gram.form(terms, other)?;
        let (square, [column, turned]) = (&mut self.gram.square, &mut self.shared);
        // The shared root multiplies from one side here, and from the other below.
        for row in square.chunks_exact_mut(order) {
            own.apply_transpose(row, turned);
            row.copy_from_slice(turned);
        }
        for share in DIAGONAL_SHARES {
            self.cholesky.fill(order, |i, out| {
                column.iter_mut().enumerate().for_each(|(j, entry)| *entry = square[j * order + i]);
                own.apply_transpose(column, turned);
                out.copy_from_slice(&turned[..=i]);
                out[i] += 1.0 + share * out[i];
            });
            if self.cholesky.factor() {
                break;
            }
        }
        Ok(true)
    }

    fn solve(
        &mut self,
        terms: &mut Terms,
        roots: [&Root; 2],
        b: &mut [f64],
        side: Side,
    ) -> Result<()> {
        let solve_shared = |terms: &Terms, b: &mut [f64]| {
            self.cholesky.solve(b);
            terms.ranks.follow_first(&mut [b])
        };
        if side == self.side {
            return solve_shared(terms, b);
        }
        // Woodbury's identity: (I + CC')⁻¹ = I − C(I + C'C)⁻¹C'.
        let ([own, other], [pull, turned], [image, scaled]) =
            (by_side(self.side, roots), &mut self.shared, &mut self.gram.split);
        other.apply(b, scaled);
        terms.apply_if_finite(side, scaled, pull)?;
        own.apply_transpose(pull, turned);
        solve_shared(terms, turned)?;
        own.apply(turned, pull);
        terms.apply_if_finite(self.side, pull, image)?;
        other.apply_transpose(image, scaled);
        vector::axpy(-1.0, scaled, b);
        Ok(())
    }
}
