//! The nearest correlation matrix.

use dpg_core::{Problem, Restoration};
use dpg_linalg::{
    Dense, Matrix, Order, Result, SparseBuilder, Symmetric, Triangle, check, fail, memory, vector,
};
use dpg_prox::{rules, sets};

/// What the nearest correlation matrix must satisfy besides. The default is nothing.
///
/// Arrays of n² values go row after row. Their diagonal is not used, and what they say of entry
/// (i, j) also holds for (j, i).
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct CorrelationConstraints<'a> {
    /// The entries that keep their given value: no flags, or n².
    pub fixed: &'a [bool],
    /// Lower bounds: no values, one for all entries, or n². They may be −∞.
    pub off_diagonal_min: &'a [f64],
    /// Upper bounds: no values, one for all entries, or n². They may be +∞.
    pub off_diagonal_max: &'a [f64],
    /// The least eigenvalue, from 0 to 1.
    pub eigenvalue_floor: f64,
}

/// Minimizes ½‖X − matrix‖² over the positive semidefinite X of order `n` with a unit diagonal.
/// `matrix` is symmetric. It and x hold all n² entries, and the distance is √(2·objective).
///
/// The rows of A are the n diagonal entries, and then the constrained entries below the diagonal,
/// row after row. f accepts `Update::Center`, and g accepts `Update::Bounds`.
pub fn nearest_correlation(
    n: usize,
    matrix: &[f64],
    constraints: &CorrelationConstraints,
) -> Result<Problem> {
    let entries = check::product("the number of entries", &[n, n])?;
    check::length("matrix", matrix.len(), entries)?;
    if !is_finite_and_symmetric(matrix, n) {
        // This names the culprit, or forgives rounding. The cone ignores what is left of it.
        let dense = Dense::copy_of(n, n, matrix, Order::RowMajor, n)?;
        Symmetric::new("matrix", &Matrix::Dense(dense), Triangle::Full)?;
    }
    constraints.validate(entries)?;

    let mut count = n;
    constraints.for_each_entry(n, matrix, |_, _| count += 1)?;
    let mut rows = SparseBuilder::new(count, entries, 2 * count - n)?;
    let (mut lo, mut hi) = (memory::reserved(count)?, memory::reserved(count)?);
    for i in 0..n {
        rows.push(i * n + i, 1.0);
        rows.end_row();
    }
    lo.resize(n, 1.0);
    hi.resize(n, 1.0);
    // The mean of the two mirrored entries, unlike one of them, has the norm that scaling expects.
    constraints.for_each_entry(n, matrix, |(i, j), (least, most)| {
        rows.push(j * n + i, 0.5);
        rows.push(i * n + j, 0.5);
        rows.end_row();
        lo.push(least);
        hi.push(most);
    })?;

    // The unit diagonal implies this trace. It costs the projection nothing, and spares the dual
    // the search for a common shift of the eigenvalues.
    let cone = sets::spectraplex(n, constraints.eigenvalue_floor, n as f64)?;
    let f = rules::add_quadratic(cone, matrix, 1.0)?;
    let problem = Problem::new(f, sets::box_set(&lo, &hi)?, dpg_operator::sparse(rows.finish())?)?;
    Ok(problem.with_restoration(UnitDiagonal { n, floor: constraints.eigenvalue_floor }))
}

/// X ← floor·I + D(X − floor·I)D, with the diagonal D that gives X ones on its own.
struct UnitDiagonal {
    n: usize,
    floor: f64,
}

impl Restoration for UnitDiagonal {
    /// New bounds may have asked for another diagonal.
    fn is_due(&self, x: &[f64], y: &[f64], tol: f64) -> bool {
        let is_near = |i: usize| (x[i * self.n + i] - 1.0).abs() <= 2.01 * tol + 1e-12;
        (0..self.n).all(|i| y[i] == 1.0 && is_near(i))
    }

    fn restore(&self, x: &mut [f64]) {
        const BAND: usize = 1024;
        let Self { n, floor } = *self;
        let factor =
            |entry: f64| if entry > floor { ((1.0 - floor) / (entry - floor)).sqrt() } else { 0.0 };
        (0..n).for_each(|i| x[i * n + i] = factor(x[i * n + i]));
        let mut factors = [0.0; BAND];
        for left in (0..n).step_by(BAND) {
            let factors = &mut factors[..BAND.min(n - left)];
            factors.iter_mut().zip(left..).for_each(|(factor, j)| *factor = x[j * n + j]);
            for (i, row) in x.chunks_exact_mut(n).enumerate() {
                let own = row[i];
                for (entry, other) in row[left..].iter_mut().zip(&*factors) {
                    *entry = vector::clamp(own * other * *entry, -1.0, 1.0);
                }
                row[i] = own;
            }
        }
        (0..n).for_each(|i| x[i * n + i] = 1.0);
    }
}

fn is_finite_and_symmetric(matrix: &[f64], n: usize) -> bool {
    // Bands of rows keep the mirrored columns in cache.
    const BAND: usize = 16;
    (0..n).step_by(BAND).all(|top| {
        let end = n.min(top + BAND);
        (0..end).all(|j| {
            let mirrored = matrix[j * n + top..j * n + end].iter().zip(top..);
            mirrored.fold(true, |same, (entry, i)| same & (entry - matrix[i * n + j] == 0.0))
        })
    })
}

impl CorrelationConstraints<'_> {
    fn validate(&self, entries: usize) -> Result<()> {
        let floor = self.eigenvalue_floor;
        check::scalar("eigenvalue_floor", floor, (0.0..=1.0).contains(&floor), "0 to 1")?;
        if !self.fixed.is_empty() {
            check::length("fixed", self.fixed.len(), entries)?;
        }
        let (lo, hi) = (self.off_diagonal_min, self.off_diagonal_max);
        for (name, length) in [("off_diagonal_min", lo.len()), ("off_diagonal_max", hi.len())] {
            if length > 1 && length != entries {
                fail!(SizeMismatch, "{name} has length {length}; expected 0, 1 or {entries}");
            }
        }
        check::each("off_diagonal_min", lo, |v| v < f64::INFINITY, "a finite number or -infinity")?;
        check::each("off_diagonal_max", hi, |v| v > -f64::INFINITY, "a finite number or +infinity")
    }

    /// Visits each constrained entry below the diagonal with its interval.
    fn for_each_entry(
        &self,
        n: usize,
        matrix: &[f64],
        mut visit: impl FnMut((usize, usize), (f64, f64)),
    ) -> Result<()> {
        let (lows, highs) = (self.off_diagonal_min, self.off_diagonal_max);
        if self.fixed.is_empty() && lows.is_empty() && highs.is_empty() {
            return Ok(());
        }
        let bound = |bounds: &[f64], place: usize, absent: f64| {
            bounds.get(place).or(bounds.first()).copied().unwrap_or(absent)
        };
        for (i, j) in (0..n).flat_map(|i| (0..i).map(move |j| (i, j))) {
            let places = [i * n + j, j * n + i];
            let [lo, mirrored_lo] = places.map(|place| bound(lows, place, -f64::INFINITY));
            let [hi, mirrored_hi] = places.map(|place| bound(highs, place, f64::INFINITY));
            let (mut lo, mut hi, given) =
                (lo.max(mirrored_lo), hi.min(mirrored_hi), matrix[places[0]]);
            if lo > hi {
                fail!(
                    InvalidArgument,
                    "at [{i}, {j}] off_diagonal_min is {lo:?} and off_diagonal_max is {hi:?}; expected min <= max"
                );
            }
            if places.iter().any(|&place| self.fixed.get(place) == Some(&true)) {
                if !(lo..=hi).contains(&given) {
                    fail!(
                        InvalidArgument,
                        "the fixed matrix[{i}, {j}] is {given:?}; expected it within its bounds {lo:?} and {hi:?}"
                    );
                }
                (lo, hi) = (given, given);
            }
            if lo > 1.0 || hi < -1.0 {
                fail!(
                    InvalidArgument,
                    "entry [{i}, {j}] is held between {lo:?} and {hi:?}; expected a correlation, from -1 to 1"
                );
            }
            // Every correlation lies in [−1, 1] by itself.
            if lo > -1.0 || hi < 1.0 {
                visit((i, j), (lo, hi));
            }
        }
        Ok(())
    }
}
