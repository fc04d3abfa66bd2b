//! The nearest correlation matrix.

mod unit_diagonal;
mod units;

use crate::Options;
use crate::options::MISSING;
use dpg_core::{Problem, Term};
use dpg_linalg::{
    Dense, Matrix, Order, Result, SparseBuilder, Symmetric, Triangle, check, fail, memory,
};
use dpg_prox::{Function, functions, rules, sets};
use std::borrow::Cow;
use unit_diagonal::ExactDiagonal;
use units::Units;

/// A matrix, and the weights of its entries.
type Weighted<'a> = (Cow<'a, [f64]>, Option<Vec<f64>>);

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
    nearest_correlation_with(n, matrix, constraints, &Options::default())
}

/// [`nearest_correlation`] with these options. The cost is ½Σᵢⱼ wᵢwⱼHᵢⱼ(Cᵢⱼ − Gᵢⱼ)² for the
/// correlations C of x and G of `matrix`.
///
/// - `variable_weights`: w, each above 0.
/// - `entry_weights`: a symmetric H ≥ 0. With it or with missing entries, A is the identity and g
///   takes no update.
/// - `missing`: 1 for each entry that is unknown. One whose mirror image is known takes that value.
///   With `nan_is_missing`, NaN says so too.
/// - `covariance`: 1 if `matrix` and x are covariances. x keeps the variances, and the constraints
///   are on the correlations.
pub fn nearest_correlation_with(
    n: usize,
    matrix: &[f64],
    constraints: &CorrelationConstraints,
    options: &Options,
) -> Result<Problem> {
    let entries = check::product("the number of entries", &[n, n])?;
    check::length("matrix", matrix.len(), entries)?;
    options.allow(&[&["variable_weights", "entry_weights", "covariance"], MISSING])?;
    let (mut matrix, weights) = known_entries(n, matrix, constraints, options)?;
    require_symmetric("matrix", &matrix, n)?;
    constraints.validate(entries)?;
    let units = read_units(n, &matrix, if weights.is_some() { Term::G } else { Term::F }, options)?;
    let is_scaled = units.variances.is_some() || options.get("variable_weights").is_some();
    if units.variances.is_some() {
        for (k, entry) in matrix.to_mut().iter_mut().enumerate() {
            *entry /= units.deviations[k / n] * units.deviations[k % n];
        }
    }
    let (roots, floor) = (&units.roots, constraints.eigenvalue_floor);
    let mut center = Cow::Borrowed(&*matrix);
    if is_scaled {
        center = memory::collect(
            matrix.iter().enumerate().map(|(k, entry)| entry * (roots[k / n] * roots[k % n])),
        )?
        .into();
    }
    let cone = cone(roots, floor)?;
    let problem = match &weights {
        None => {
            let (rows, g) = bounds_as_rows(roots, &matrix, constraints)?;
            Problem::new(rules::add_quadratic(cone, &center, 1.0)?, g, rows)?
        }
        Some(weights) => {
            let [lo, hi] = bounds_of_entries(roots, &matrix, constraints)?;
            let g = functions::weighted_distance(&center, weights, Some([&lo, &hi]))?;
            Problem::new(cone, g, dpg_operator::identity(entries)?)?
        }
    };
    let problem = problem.with_restoration(ExactDiagonal {
        roots: memory::copy(roots)?,
        floor,
        is_whole: weights.is_some(),
    });
    Ok(if is_scaled || weights.is_some() { problem.with_model(units) } else { problem })
}

/// The matrix with no gaps, and the weights of its entries if they differ.
fn known_entries<'a>(
    n: usize,
    matrix: &'a [f64],
    constraints: &CorrelationConstraints,
    options: &Options,
) -> Result<Weighted<'a>> {
    let mut weights = options.get("entry_weights").map(memory::copy).transpose()?;
    if let Some(weights) = &weights {
        check::length("entry_weights", weights.len(), n * n)?;
        check::nonnegative("entry_weights", weights)?;
        require_symmetric("entry_weights", weights, n)?;
    }
    let may_miss = MISSING.iter().any(|name| options.get(name).is_some());
    let Some(missing) = may_miss.then(|| options.missing("matrix", matrix)).transpose()?.flatten()
    else {
        return Ok((matrix.into(), weights));
    };
    let mut filled = memory::copy(matrix)?;
    for (i, j) in (0..n * n).filter(|&k| missing[k]).map(|k| (k / n, k % n)) {
        if !missing[j * n + i] {
            filled[i * n + j] = matrix[j * n + i];
        } else if i == j && options.switch("covariance")? {
            fail!(InvalidArgument, "matrix[{i}, {i}] is missing; expected a variance");
        } else if i == j {
            filled[i * n + j] = 1.0;
        } else if constraints.fixed.get(i * n + j) == Some(&true) {
            fail!(InvalidArgument, "the fixed matrix[{i}, {j}] is missing; expected a value");
        } else {
            let weights = match &mut weights {
                Some(weights) => weights,
                none => none.insert(memory::filled(n * n, 1.0)?),
            };
            (filled[i * n + j], weights[i * n + j]) = (0.0, 0.0);
        }
    }
    Ok((filled.into(), weights))
}

fn read_units(n: usize, matrix: &[f64], distance: Term, options: &Options) -> Result<Units> {
    let roots_of = |name, values: Option<&[f64]>| {
        let Some(values) = values else { return memory::filled(n, 1.0) };
        check::length(name, values.len(), n)?;
        check::each(
            name,
            values,
            |value| (1e-100..=1e100).contains(&value),
            "a number from 1e-100 to 1e100",
        )?;
        memory::collect(values.iter().map(|value| value.sqrt()))
    };
    let diagonal = || memory::collect(matrix.iter().step_by(n + 1).copied());
    let variances = options.switch("covariance")?.then(diagonal).transpose()?;
    let (roots, deviations) = (
        roots_of("variable_weights", options.get("variable_weights"))?,
        roots_of("the variances", variances.as_deref())?,
    );
    Ok(Units { roots, variances, deviations, distance, spare: Vec::new() })
}

/// X ⪰ floor·W, where W has the squares of `roots` on its diagonal.
///
/// The diagonal of X implies its trace. That costs the projection nothing, and spares the dual the
/// search for a common shift of the eigenvalues.
fn cone(roots: &[f64], floor: f64) -> Result<Function> {
    let (n, trace) = (roots.len(), roots.iter().map(|root| root * root).sum());
    if floor == 0.0 || roots.iter().all(|&root| root == 1.0) {
        return sets::spectraplex(n, floor, trace);
    }
    let mut apex = memory::zeros(n * n)?;
    apex.iter_mut().step_by(n + 1).zip(roots).for_each(|(apex, root)| *apex = floor * root * root);
    rules::translate(sets::spectraplex(n, 0.0, (1.0 - floor) * trace)?, &apex)
}

/// The diagonal and the constrained entries as rows that give correlations, and their box.
fn bounds_as_rows(
    roots: &[f64],
    matrix: &[f64],
    constraints: &CorrelationConstraints,
) -> Result<(dpg_operator::Operator, Function)> {
    let (n, mut count) = (roots.len(), roots.len());
    constraints.for_each_entry(n, matrix, |_, _| count += 1)?;
    let mut rows = SparseBuilder::new(count, n * n, 2 * count - n)?;
    let (mut lo, mut hi) = (memory::reserved(count)?, memory::reserved(count)?);
    for (i, root) in roots.iter().enumerate() {
        rows.push(i * n + i, (root * root).recip());
        rows.end_row();
    }
    lo.resize(n, 1.0);
    hi.resize(n, 1.0);
    // The mean of the two mirrored entries, unlike one of them, has the norm that scaling expects.
    constraints.for_each_entry(n, matrix, |(i, j), (least, most)| {
        rows.push(j * n + i, 0.5 / (roots[i] * roots[j]));
        rows.push(i * n + j, 0.5 / (roots[i] * roots[j]));
        rows.end_row();
        lo.push(least);
        hi.push(most);
    })?;
    Ok((dpg_operator::sparse(rows.finish())?, sets::box_set(&lo, &hi)?))
}

fn bounds_of_entries(
    roots: &[f64],
    matrix: &[f64],
    constraints: &CorrelationConstraints,
) -> Result<[Vec<f64>; 2]> {
    let n = roots.len();
    let [mut lo, mut hi] =
        [memory::filled(n * n, f64::NEG_INFINITY)?, memory::filled(n * n, f64::INFINITY)?];
    let mut hold = |(i, j): (usize, usize), (least, most): (f64, f64)| {
        for place in [i * n + j, j * n + i] {
            (lo[place], hi[place]) = (least * (roots[i] * roots[j]), most * (roots[i] * roots[j]));
        }
    };
    (0..n).for_each(|i| hold((i, i), (1.0, 1.0)));
    constraints.for_each_entry(n, matrix, hold)?;
    Ok([lo, hi])
}

/// Names the culprit, or forgives rounding. The cone ignores what is left of it.
fn require_symmetric(name: &str, matrix: &[f64], n: usize) -> Result<()> {
    if !is_finite_and_symmetric(matrix, n) {
        let dense = Dense::copy_of(n, n, matrix, Order::RowMajor, n)?;
        Symmetric::new(name, &Matrix::Dense(dense), Triangle::Full)?;
    }
    Ok(())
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
