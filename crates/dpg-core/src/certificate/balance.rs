//! Units for the entries of x in which no column is negligible beside another.
//!
//! A norm over all of x sees only its large entries, and a norm over a gradient only the others.
//! Where the columns differ widely, tests and proofs therefore also measure wⱼxⱼ.

use crate::terms::Terms;
use dpg_linalg::{Matrix, Result, memory, vector};
use dpg_prox::Abilities;

/// Weights within this ratio of each other count as equal.
const LEAST_SPREAD: f64 = 100.0;
/// So many entries tell the size of a column.
const SAMPLE: f64 = 16.0;
const MOST_ROUNDS: usize = 12;

pub(super) struct Balance {
    /// The w. The least and the largest multiply to 1.
    pub weights: Vec<f64>,
    pub largest: f64,
    /// The norms of the rows of A·diag(w)⁻¹; 1 for a zero row.
    pub row_norms: Vec<f64>,
}

impl Balance {
    /// `None` if the user's units are balanced, or if the data do not show the columns.
    pub fn new(terms: &Terms, curvature: &[f64], linear: &[f64]) -> Result<Option<Self>> {
        let Some(a) = terms.a.operator().as_matrix().filter(|_| !terms.is_distributed()) else {
            return Ok(None);
        };
        let flattest = vector::largest([curvature], |[p]| p.recip()).recip();
        let mut weights = if !(terms.f_has(Abilities::STRONGLY_CONVEX) && flattest > 0.0) {
            column_sizes(a, curvature, linear)?
        } else if vector::max_abs(curvature) > LEAST_SPREAD.powi(2) * flattest {
            memory::collect(curvature.iter().map(|p| p.sqrt()))?
        } else {
            return Ok(None);
        };
        let most = vector::max_abs(&weights);
        let spread = most * vector::largest([&weights], |[w]| w.recip());
        if !(spread > LEAST_SPREAD && spread.is_finite()) {
            return Ok(None);
        }
        vector::scale(spread.sqrt() / most, &mut weights);
        let (inverse, mut row_norms) =
            (memory::collect(weights.iter().map(|w| w.powi(-2)))?, memory::zeros(a.rows())?);
        a.weighted_row_sums(|entry| entry * entry, &inverse, &mut row_norms);
        vector::map(&mut row_norms, [], |sum, []| if sum > 0.0 { sum.sqrt() } else { 1.0 });
        Ok(Some(Self { weights, largest: spread.sqrt(), row_norms }))
    }
}

/// The weights of a problem whose columns are too far apart for equilibration to bring together.
pub(crate) fn far_apart_columns(terms: &Terms) -> Result<Option<Vec<f64>>> {
    if terms.f_has(Abilities::STRONGLY_CONVEX) {
        return Ok(None);
    }
    let [mut curvature, mut linear] = memory::vectors(terms.n())?;
    terms.f.function().write_curvature(&mut curvature);
    terms.f.function().write_linear(&mut linear);
    let balance = Balance::new(terms, &curvature, &linear)?;
    Ok(balance.filter(|balance| balance.largest > 1e3).map(|balance| balance.weights))
}

/// The w of the least-squares fit log|Aᵢⱼ| ≈ log rᵢ + log wⱼ over the nonzeros, with q and the
/// root of the curvature as two more rows. Unlike a norm, it follows any change of units exactly.
fn column_sizes(a: &Matrix, curvature: &[f64], linear: &[f64]) -> Result<Vec<f64>> {
    let [mut logs, mut shifts, mut counts] = memory::vectors(a.cols())?;
    for _ in 0..MOST_ROUNDS {
        let mut fit = Fit { logs: &logs, shifts: &mut shifts, counts: &mut counts, sampled: 0 };
        fit.add_row(linear.iter().copied().enumerate());
        fit.add_row(curvature.iter().map(|p| p.sqrt()).enumerate());
        for i in 0..a.rows() {
            match a {
                _ if fit.sampled == a.cols() => break,
                Matrix::Dense(a) => fit.add_row(a.view().row(i).iter().copied().enumerate()),
                Matrix::Sparse(a) => fit.add_row(a.row_entries(i)),
            }
        }
        vector::map(&mut shifts, [&counts], |sum, [count]| sum / count.max(1.0));
        vector::axpy(1.0, &shifts, &mut logs);
        if vector::max_abs(&shifts) < 0.5 {
            break;
        }
        shifts.fill(0.0);
        counts.fill(0.0);
    }
    vector::map(&mut logs, [], |log, []| 2f64.powi(log.round() as i32));
    Ok(logs)
}

/// One round of the fit: for each column, the sum and the number of its residuals.
struct Fit<'a> {
    logs: &'a [f64],
    shifts: &'a mut [f64],
    counts: &'a mut [f64],
    /// The columns that have their sample.
    sampled: usize,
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
            self.counts[j] += 1.0;
            self.sampled += usize::from(self.counts[j] == SAMPLE);
        }
    }
}
