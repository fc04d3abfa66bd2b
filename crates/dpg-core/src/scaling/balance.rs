//! Units for the entries of x in which no column is negligible beside another.
//!
//! A norm over all of x sees only its large entries, and a norm over a gradient only the others.
//! Where the columns differ widely, tests and proofs therefore also measure wⱼxⱼ.

use super::components::{self, with_row};
use crate::ranks::Axis::{Columns, Rows};
use crate::ranks::Ranks;
use crate::terms::Terms;
use dpg_linalg::{Dense, Matrix, Result, memory, vector};
use dpg_prox::Abilities;

/// Weights within this ratio of each other count as equal.
const LEAST_SPREAD: f64 = 100.0;
/// So many entries tell the size of a column.
const SAMPLE: f64 = 16.0;
const MOST_ROUNDS: usize = 12;
/// The binary orders by which entries may typically miss the fit.
const MOST_SCATTER: f64 = 24.0;
/// An operator that is no matrix is formed up to so many entries, or products if it hides them.
const MOST_FORMED: usize = 1 << 20;
const MOST_PRODUCTS: usize = 64;

pub(crate) struct Balance {
    /// The w. They lie between `largest` and its inverse.
    pub weights: Vec<f64>,
    pub largest: f64,
    /// The norms of the rows of A·diag(w)⁻¹; 1 for a zero row.
    pub row_norms: Vec<f64>,
    /// Whether the weights depend on the bounds in g.
    pub reads_bounds: bool,
    /// The entries of A, unless the curvature of f tells the weights.
    entries: Option<Matrix>,
    parents: Vec<usize>,
    image: Vec<f64>,
}

impl Balance {
    /// Room for [`Balance::fit`]; `None` if no update can make a balance necessary.
    pub fn new(terms: &mut Terms, curvature: &[f64]) -> Result<Option<Self>> {
        let spread = curvature_spread(terms, curvature)?;
        if spread.is_some_and(|spread| {
            terms.f_has(Abilities::CONIC)
                && !terms.matrices_change()
                && spread <= LEAST_SPREAD.powi(2)
        }) {
            return Ok(None);
        }
        let entries = if spread.is_some() { None } else { read_entries(terms)? };
        if spread.is_none() && terms.ranks.max_anywhere(entries.is_none().into())? > 0.0 {
            return Ok(None);
        }
        let (weights, row_norms) = (memory::zeros(terms.n())?, memory::zeros(terms.m())?);
        let (parents, image) = (memory::zeros(terms.n())?, memory::zeros(terms.m())?);
        Ok(Some(Self {
            weights,
            largest: 1.0,
            row_norms,
            reads_bounds: false,
            entries,
            parents,
            image,
        }))
    }

    pub fn reload(&mut self, terms: &Terms) {
        if let (Some(entries), Some(a)) = (&mut self.entries, terms.a.operator().as_matrix()) {
            *entries = a.clone();
        }
    }

    /// Fits the weights to the data. Returns false if the user's units are balanced as they are.
    pub fn fit(
        &mut self,
        terms: &mut Terms,
        (curvature, linear): (&[f64], &[f64]),
        [spare, counts]: [&mut [f64]; 2],
    ) -> Result<bool> {
        let Self { weights, largest, row_norms, reads_bounds, entries, parents, image } = self;
        match entries {
            Some(a) => {
                let room = [&mut *spare, counts, image, row_norms];
                write_column_sizes((a, &terms.ranks), [linear, curvature], weights, room)?;
            }
            None => vector::map(weights, [curvature], |_, [p]| p.sqrt()),
        }
        let extremes = vector::maxima([weights], |[w]| [w, w.recip()]);
        let [most, inverse_least] = terms.ranks.maxima(Columns, extremes)?;
        let spread = most * inverse_least;
        if !(spread > LEAST_SPREAD && spread.is_finite()) {
            return Ok(false);
        }
        *largest = spread.sqrt();
        vector::scale(*largest / most, weights);
        let room = (&mut parents[..], [&mut *spare, counts]);
        // No rank sees which columns the rows of the others join.
        *reads_bounds = entries.as_ref().filter(|_| !terms.is_distributed()).is_some_and(|a| {
            components::align((a, terms.g.function()), [linear, curvature], weights, room)
        });
        vector::map(spare, [weights], |_, [w]| w.powi(-2));
        match entries {
            Some(a) => a.weighted_row_sums(|entry| entry * entry, spare, row_norms),
            None => terms.a.row_squares_in(spare, row_norms, [counts, image])?,
        }
        terms.ranks.add(Columns, [row_norms])?;
        vector::map(row_norms, [], |sum, []| if sum > 0.0 { sum.sqrt() } else { 1.0 });
        Ok(true)
    }
}

/// The entries of A, if they are at hand or cheap to get.
fn read_entries(terms: &mut Terms) -> Result<Option<Matrix>> {
    let (n, m, a) = (terms.n(), terms.m(), terms.a.operator());
    match (a.as_matrix(), a.entry_count()) {
        (Some(matrix), _) => Ok(Some(matrix.clone())),
        (_, Some(count)) => (count <= MOST_FORMED).then(|| a.to_matrix()).transpose(),
        _ if n.min(m) <= MOST_PRODUCTS && n.saturating_mul(m) <= MOST_FORMED => {
            let (mut entries, mut spare) = (memory::zeros(n * m)?, memory::vectors(n.max(m))?);
            terms.a.read_entries(&mut entries, &mut spare)?;
            Ok(Some(Dense::from_rows(m, n, entries)?.into()))
        }
        _ => Ok(None),
    }
}

/// The largest curvature over the least, if f is strongly convex and states some in every entry.
fn curvature_spread(terms: &Terms, curvature: &[f64]) -> Result<Option<f64>> {
    let extremes = vector::maxima([curvature], |[p]| [p, p.recip()]);
    let [most, inverse_least] = terms.ranks.maxima(Columns, extremes)?;
    Ok((terms.f_has(Abilities::STRONGLY_CONVEX) && inverse_least.is_finite())
        .then_some(most * inverse_least))
}

/// The weights of a problem whose columns are too far apart for equilibration to bring together.
pub(crate) fn far_apart_columns(terms: &mut Terms) -> Result<Option<Vec<f64>>> {
    if terms.f_has(Abilities::STRONGLY_CONVEX) {
        return Ok(None);
    }
    let [mut curvature, mut linear, mut spare, mut counts] = memory::vectors(terms.n())?;
    terms.f.function().write_curvature(&mut curvature);
    terms.f.function().write_linear(&mut linear);
    let Some(mut balance) = Balance::new(terms, &curvature)? else { return Ok(None) };
    let uneven = balance.fit(terms, (&curvature, &linear), [&mut spare, &mut counts])?;
    Ok((uneven && balance.largest > 1e3).then_some(balance.weights))
}

/// The w of the least-squares fit log|Aᵢⱼ| ≈ log rᵢ + log wⱼ over the nonzeros, with q and the
/// root of the curvature as two more rows. Unlike a norm, it follows any change of units exactly.
fn write_column_sizes(
    (a, ranks): (&Matrix, &Ranks),
    [linear, curvature]: [&[f64]; 2],
    logs: &mut [f64],
    [shifts, counts, row_sums, row_counts]: [&mut [f64]; 4],
) -> Result<()> {
    logs.fill(0.0);
    let mut scatter = 0.0;
    for _ in 0..MOST_ROUNDS {
        shifts.fill(0.0);
        counts.fill(0.0);
        let mut fit = Fit { logs, shifts, counts, sampled: 0, squares: 0.0 };
        for (row, root) in [(linear, (|q| q) as fn(f64) -> f64), (curvature, f64::sqrt)] {
            let row = row.iter().copied().map(root).enumerate();
            fit.add_row(row.clone(), Some(ranks.sums(Columns, fit.total(row))?));
        }
        if ranks.split(Columns) {
            for i in 0..a.rows() {
                [row_sums[i], row_counts[i]] = with_row(a, i, |row| fit.total(row));
            }
            ranks.add(Columns, [row_sums, row_counts])?;
        }
        // Every so many rows come first, so that a sample is from all over the matrix.
        let stride = (a.rows() / SAMPLE as usize).max(1);
        for i in (0..stride).flat_map(|first| (first..a.rows()).step_by(stride)) {
            let total = ranks.split(Columns).then(|| [row_sums[i], row_counts[i]]);
            match a {
                _ if fit.sampled == a.cols() => break,
                Matrix::Dense(a) => fit.add_row(a.view().row(i).iter().copied().enumerate(), total),
                Matrix::Sparse(a) => fit.add_row(a.row_entries(i), total),
            }
        }
        let mut squares = [fit.squares];
        ranks.add(Rows, [shifts, counts, &mut squares])?;
        let [squares, count] =
            ranks.sums(Columns, [squares[0], vector::sum([counts], |[count]| count)])?;
        scatter = (squares / count.max(1.0)).sqrt();
        vector::map(shifts, [counts], |sum, [count]| sum / count.max(1.0));
        vector::axpy(1.0, shifts, logs);
        if ranks.max(Columns, vector::max_abs(shifts))? < 0.5 {
            break;
        }
    }
    // Entries that fade across the matrix, as in a kernel, fit no units at all.
    let is_explained = f64::from(scatter <= MOST_SCATTER);
    vector::map(logs, [], |log, []| 2f64.powi((is_explained * log).round() as i32));
    Ok(())
}

/// One round of the fit: for each column, the sum and the number of its residuals.
struct Fit<'a> {
    logs: &'a [f64],
    shifts: &'a mut [f64],
    counts: &'a mut [f64],
    /// The columns that have their sample.
    sampled: usize,
    /// The sum of the squared residuals.
    squares: f64,
}

/// The residual of each nonzero of a row.
fn residuals(
    logs: &[f64],
    row: impl Iterator<Item = (usize, f64)>,
) -> impl Iterator<Item = (usize, f64)> {
    let exponent = |entry: f64| (entry.abs().to_bits() >> 52) as f64;
    row.filter(|entry| entry.1 != 0.0).map(move |(j, entry)| (j, exponent(entry) - logs[j]))
}

impl Fit<'_> {
    /// The sum and the number of a row's residuals.
    fn total(&self, row: impl Iterator<Item = (usize, f64)>) -> [f64; 2] {
        residuals(self.logs, row).fold([0.0; 2], |[sum, k], (_, r)| [sum + r, k + 1.0])
    }

    /// `total` is that of the whole row, if this rank has only a part.
    fn add_row(
        &mut self,
        row: impl Iterator<Item = (usize, f64)> + Clone,
        total: Option<[f64; 2]>,
    ) {
        let [sum, count] = total.unwrap_or_else(|| self.total(row.clone()));
        // A lone entry says nothing about its column.
        for (j, residual) in residuals(self.logs, row).filter(|_| count > 1.0) {
            self.shifts[j] += residual - sum / count;
            self.squares += (residual - sum / count).powi(2);
            self.counts[j] += 1.0;
            self.sampled += usize::from(self.counts[j] == SAMPLE);
        }
    }
}
