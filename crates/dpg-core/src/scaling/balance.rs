//! Units for the entries of x in which no column is negligible beside another.
//!
//! A norm over all of x sees only its large entries, and a norm over a gradient only the others.
//! Where the columns differ widely, tests and proofs therefore also measure wⱼxⱼ.

use super::components;
use crate::ranks::Axis::Columns;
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
        let entries =
            if spread.is_some() || terms.is_distributed() { None } else { read_entries(terms)? };
        if spread.is_none() && entries.is_none() {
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
            Some(a) => write_column_sizes(a, (curvature, linear), weights, [spare, counts]),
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
        *reads_bounds = entries.as_ref().is_some_and(|a| {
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
    a: &Matrix,
    (curvature, linear): (&[f64], &[f64]),
    logs: &mut [f64],
    [shifts, counts]: [&mut [f64]; 2],
) {
    logs.fill(0.0);
    let mut scatter = 0.0;
    for _ in 0..MOST_ROUNDS {
        shifts.fill(0.0);
        counts.fill(0.0);
        let mut fit = Fit { logs, shifts, counts, sampled: 0, squares: 0.0 };
        fit.add_row(linear.iter().copied().enumerate());
        fit.add_row(curvature.iter().map(|p| p.sqrt()).enumerate());
        // Every so many rows come first, so that a sample is from all over the matrix.
        let stride = (a.rows() / SAMPLE as usize).max(1);
        for i in (0..stride).flat_map(|first| (first..a.rows()).step_by(stride)) {
            match a {
                _ if fit.sampled == a.cols() => break,
                Matrix::Dense(a) => fit.add_row(a.view().row(i).iter().copied().enumerate()),
                Matrix::Sparse(a) => fit.add_row(a.row_entries(i)),
            }
        }
        scatter = (fit.squares / vector::sum([counts], |[count]| count).max(1.0)).sqrt();
        vector::map(shifts, [counts], |sum, [count]| sum / count.max(1.0));
        vector::axpy(1.0, shifts, logs);
        if vector::max_abs(shifts) < 0.5 {
            break;
        }
    }
    // Entries that fade across the matrix, as in a kernel, fit no units at all.
    let is_explained = f64::from(scatter <= MOST_SCATTER);
    vector::map(logs, [], |log, []| 2f64.powi((is_explained * log).round() as i32));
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

impl Fit<'_> {
    fn add_row(&mut self, row: impl Iterator<Item = (usize, f64)> + Clone) {
        let exponent = |entry: f64| (entry.abs().to_bits() >> 52) as f64;
        let residuals = row
            .filter(|entry| entry.1 != 0.0)
            .map(|(j, entry)| (j, exponent(entry) - self.logs[j]));
        let (count, sum) =
            residuals.clone().fold((0.0, 0.0), |(k, sum), (_, r)| (k + 1.0, sum + r));
        // A lone entry says nothing about its column.
        for (j, residual) in residuals.filter(|_| count > 1.0) {
            self.shifts[j] += residual - sum / count;
            self.squares += (residual - sum / count).powi(2);
            self.counts[j] += 1.0;
            self.sampled += usize::from(self.counts[j] == SAMPLE);
        }
    }
}
