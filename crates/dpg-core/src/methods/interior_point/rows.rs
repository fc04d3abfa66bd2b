//! The matrix B of the canonical problem.

use dpg_linalg::{Banded, Matrix, Result, Sparse, memory, vector};

/// B: first the general rows G, then the rows with one entry, which is scaled to 1.
pub(super) struct Rows {
    pub general: Matrix,
    pub transposed: Matrix,
    /// The column of each row with one entry.
    pub singles: Vec<u32>,
    /// G by diagonals, if it has few: products are then contiguous loops.
    diagonals: Option<Vec<Diagonal>>,
}

/// Entry k is G[first_row + k, first_column + k].
struct Diagonal {
    first_row: usize,
    first_column: usize,
    values: Vec<f64>,
}

fn diagonals_of(g: &Sparse) -> Result<Option<Vec<Diagonal>>> {
    let (mut lowest, mut highest) = (isize::MAX, isize::MIN);
    for i in 0..g.rows() {
        if let (Some(&first), Some(&last)) = (g.row(i).0.first(), g.row(i).0.last()) {
            (lowest, highest) =
                (lowest.min(first as isize - i as isize), highest.max(last as isize - i as isize));
        }
    }
    if lowest > highest || highest - lowest > Banded::MAX_WIDTH as isize {
        return Ok(None);
    }
    let mut diagonals = Vec::new();
    for offset in lowest..=highest {
        let (first_row, first_column) = ((-offset).max(0) as usize, offset.max(0) as usize);
        let values = memory::zeros((g.rows() - first_row).min(g.cols() - first_column))?;
        diagonals.push(Diagonal { first_row, first_column, values });
    }
    for i in 0..g.rows() {
        for (j, value) in g.row_entries(i) {
            diagonals[(j as isize - i as isize - lowest) as usize].values[i.min(j)] = value;
        }
    }
    Ok(Some(diagonals))
}

impl Rows {
    pub fn new(general: Matrix, singles: Vec<u32>) -> Result<Self> {
        let diagonals = if let Matrix::Sparse(g) = &general { diagonals_of(g)? } else { None };
        Ok(Self { transposed: general.transposed()?, general, singles, diagonals })
    }

    pub fn count(&self) -> usize {
        self.general.rows() + self.singles.len()
    }

    /// out = Gx, or G'x if `adjoint`.
    pub fn apply_general(&self, adjoint: bool, x: &[f64], out: &mut [f64]) {
        let Some(diagonals) = &self.diagonals else {
            return if adjoint { &self.transposed } else { &self.general }.apply(x, out);
        };
        out.fill(0.0);
        for Diagonal { first_row, first_column, values } in diagonals {
            let (&to, &from) =
                if adjoint { (first_column, first_row) } else { (first_row, first_column) };
            let (out, x) = (&mut out[to..][..values.len()], &x[from..][..values.len()]);
            vector::map(out, [values, x], |sum, [entry, x]| sum + entry * x);
        }
    }

    pub fn apply(&self, x: &[f64], out: &mut [f64]) {
        let (general, singles) = out.split_at_mut(self.general.rows());
        self.apply_general(false, x, general);
        singles.iter_mut().zip(&self.singles).for_each(|(out, &j)| *out = x[j as usize]);
    }

    pub fn apply_adjoint(&self, z: &[f64], out: &mut [f64]) {
        let (general, singles) = z.split_at(self.general.rows());
        self.apply_general(true, general, out);
        singles.iter().zip(&self.singles).for_each(|(z, &j)| out[j as usize] += z);
    }
}
