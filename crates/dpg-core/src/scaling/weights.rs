//! Weights that level the rows and columns of A, so that rescaling a row changes no step.

use super::equalize_groups;
use crate::Settings;
use crate::ranks::Axis::Rows;
use crate::terms::Terms;
use dpg_linalg::{Result, memory, vector};
use dpg_prox::Evaluator;

/// A factorization can afford to hold equations this much harder than other rows.
const EQUATION_WEIGHT: f64 = 1e3;

/// The norms ‖x‖² = Σ Cⱼxⱼ² and ‖y‖² = Σ Wᵢyᵢ². Each is constant on a group of f or g.
pub(crate) struct Weights {
    /// W.
    pub rows: Vec<f64>,
    /// C.
    pub columns: Vec<f64>,
}

impl Weights {
    pub fn unit(terms: &Terms) -> Result<Self> {
        Ok(Self { rows: memory::filled(terms.m(), 1.0)?, columns: memory::filled(terms.n(), 1.0)? })
    }

    /// Weights that give A unit rows and then unit columns, if the settings allow scaling.
    pub fn new(terms: &Terms, settings: &Settings) -> Result<Self> {
        if !settings.is_scaled() {
            return Self::unit(terms);
        }
        let mut rows = memory::collect(terms.row_norms.iter().map(|norm| norm * norm))?;
        equalize_groups(terms.g.function(), &mut rows);
        vector::map(&mut rows, [], |square, []| square.recip());
        Ok(Self { columns: column_squares(terms, &rows)?, rows })
    }

    /// Raises the weights of the rows that g pins to one value.
    pub fn stress_equations(&mut self, terms: &mut Terms) -> Result<()> {
        let mut spare = memory::vectors(terms.m())?;
        let widths = domain_widths(&mut terms.g, &mut spare)?;
        equalize_groups(terms.g.function(), widths);
        vector::map(&mut self.rows, [widths], |weight, [width]| {
            if width == 0.0 { EQUATION_WEIGHT * weight } else { weight }
        });
        Ok(())
    }
}

/// The diagonal of A'·diag(rows)·A, made positive and constant on the groups of f.
pub(crate) fn column_squares(terms: &Terms, rows: &[f64]) -> Result<Vec<f64>> {
    let mut squares = memory::zeros(terms.n())?;
    let mut adjoint = dpg_operator::transpose(terms.a.operator())?.applicator(&terms.threads)?;
    adjoint.row_squares(rows, &mut squares)?;
    terms.ranks.add(Rows, [&mut squares])?;
    equalize_groups(terms.f.function(), &mut squares);
    fill_gaps(&mut squares);
    Ok(squares)
}

/// Replaces zeros by the largest entry, or by 1 if all are zero.
pub(crate) fn fill_gaps(entries: &mut [f64]) {
    let largest = Some(vector::max_abs(entries)).filter(|most| most.is_normal()).unwrap_or(1.0);
    vector::map(entries, [], |entry, []| if entry.is_normal() { entry } else { largest });
}

/// How far apart two opposite, distant points are after projection on the domain.
pub(crate) fn domain_widths<'a>(
    function: &mut Evaluator,
    [far, low, widths]: &'a mut [Vec<f64>; 3],
) -> Result<&'a mut [f64]> {
    for (sign, out) in [(-1.0, &mut *low), (1.0, &mut *widths)] {
        far.fill(sign * 1e30);
        function.project_on_domain(far, out)?;
    }
    vector::map(widths, [low], |high, [low]| (high - low).abs());
    Ok(widths)
}

/// Σ weightᵢ(aᵢ − bᵢ)².
pub(crate) fn squared_distance(a: &[f64], b: &[f64], weights: &[f64]) -> f64 {
    vector::sum([a, b, weights], |[a, b, weight]| weight * (a - b) * (a - b))
}

/// stepsᵢ = 1/(t·weightᵢ).
pub(crate) fn write_steps(t: f64, weights: &[f64], steps: &mut [f64]) {
    vector::map(steps, [weights], |_, [weight]| (t * weight).recip());
}
