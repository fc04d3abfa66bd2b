//! Which methods `auto` tries, in which order and for how long. It reads only abilities and
//! structure, so the same problem always gets the same plan.

use super::conic_cost::{ConicCost, conic_cost};
use super::{fit_as_loss, kept_bounds, one_prox};
use crate::Method;
use crate::methods::interior_point::banded_dual;
use crate::methods::interior_point::{is_piecewise, narrow_width};
use crate::methods::newton::is_costly;
use crate::methods::{needs, working_set};
use crate::terms::Terms;
use dpg_linalg::{Banded, Matrix, Result};
use dpg_prox::Abilities;

/// Up to this many entries in A and P, held densely, the active-set method is quickest from cold.
const SMALL: usize = 1 << 15;
/// It also is up to so many variables under a dense A that is not very tall, for a diagonal P and
/// for any other. It then ends in about as many iterations as gradient steps take to get near.
const FEW_VARIABLES: [usize; 2] = [128, 200];
/// The patience of a method that is followed only by ones much like it.
const LONG: usize = 20_000;

/// The problem that a stage works on.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Form {
    Given,
    /// Bounds on x move from g into f; the method is then chosen for that problem.
    KeptBounds,
    /// The dual, as a banded QP in a box.
    BandedDual,
    /// Least squares moves from f into g and A, and that problem gets a plan of its own.
    FitAsLoss,
    /// A closed form.
    OneProx,
}

/// One method of a plan.
#[derive(Clone, Copy)]
pub(crate) struct Stage {
    pub method: Method,
    pub form: Form,
    /// About what the next stage costs, in iterations of this one.
    pub patience: usize,
}

/// At most this many stages.
pub(crate) const MOST_STAGES: usize = 12;

pub(crate) type Plan = [Option<Stage>; MOST_STAGES];

fn applies(method: Method, terms: &Terms) -> bool {
    needs::of(method, terms).is_ok()
}

/// The entries that one product with A and one `argmin` touch, as far as is known.
fn work(terms: &Terms) -> usize {
    terms.n() + terms.a.operator().entry_count().unwrap_or(0)
}

fn is_dense(terms: &Terms) -> bool {
    matches!(terms.a.operator().as_matrix(), Some(Matrix::Dense(_)))
}

/// The dual methods, the better one for this problem first. L-BFGS saves evaluations at the price
/// of a few dozen passes over z in each, and of the single pass over a dense A. That pays where
/// the multipliers are few, or `argmin` couples the entries of x.
///
/// An `argmin` that decomposes a matrix outweighs all those passes. A product with its derivative
/// costs a third as much, so Newton's method wins only while conjugate gradients are quick: with
/// about as many multipliers as the matrix has rows.
pub(crate) fn dual_methods(terms: &Terms) -> [Method; 2] {
    let (gradient, quasi_newton) = (Method::AcceleratedDualProximalGradient, Method::QuasiNewton);
    if terms.is_distributed() {
        // Every rank must choose alike, and an evaluation that is saved is an all-reduce saved.
        return [quasi_newton, gradient];
    }
    let spectral = terms.f_has(Abilities::ARGMIN_DERIVATIVE)
        && !terms.f_has(Abilities::QUADRATIC)
        && is_costly(terms.f.function());
    // With no values the search of L-BFGS is less sure.
    let costly = terms.f_has(Abilities::VALUE)
        && terms.g_has(Abilities::VALUE)
        && (!terms.f_has(Abilities::ENTRYWISE) || work(terms) >= 30 * terms.m());
    // No multiplier of a loss stays 0, so the single pass over a dense A saves less.
    let is_ridge_fit =
        terms.f_has(Abilities::ENTRYWISE) && terms.g_has(Abilities::ENTRYWISE | Abilities::FINITE);
    if spectral && terms.m() <= 2 * terms.n().isqrt() && applies(Method::NewtonCg, terms) {
        [Method::NewtonCg, quasi_newton]
    } else if (spectral || (costly && (!is_dense(terms) || is_ridge_fit)))
        && applies(quasi_newton, terms)
    {
        [quasi_newton, gradient]
    } else {
        [gradient, quasi_newton]
    }
}

fn has_few_entries(terms: &Terms) -> bool {
    work(terms) <= (Banded::MAX_WIDTH + 2) * terms.n() && !is_dense(terms)
}

/// Whether the sizes allow the dual Hessian to be a narrow band.
fn is_thin(terms: &Terms) -> bool {
    has_few_entries(terms) && terms.m() <= terms.n() && terms.f_has(Abilities::ENTRYWISE)
}

/// Whether it is one, as in smoothing a series. Such duals are badly conditioned, and factoring
/// one costs no more than a few gradient steps.
fn is_banded(terms: &Terms) -> Result<bool> {
    Ok(is_thin(terms) && has_narrow_band(terms)?)
}

fn has_narrow_band(terms: &Terms) -> Result<bool> {
    Ok(narrow_width(&terms.a.operator().to_matrix()?.to_sparse()?).is_some())
}

/// Whether P couples neighbouring entries of x, and A nothing else. The Newton system is then a
/// narrow band, and all its solves cost what a few dozen dual steps with the factor of P do.
fn is_chain(terms: &Terms) -> Result<bool> {
    if terms.f_has(Abilities::ENTRYWISE) || !has_few_entries(terms) {
        return Ok(false);
    }
    let a = terms.a.operator().to_matrix()?.to_sparse()?;
    let rows = (0..a.rows()).map(|i| a.row(i).0);
    Ok(Banded::width_of_sum(&terms.f.function().hessian()?, rows).is_some())
}

/// About what Newton's method costs, in first-order steps: some thirty factorizations, and as many
/// evaluations as the least patience.
fn newton_cost(terms: &Terms) -> Result<usize> {
    let short = terms.n().min(terms.m());
    let decomposes = [&terms.f, &terms.g].iter().any(|term| is_costly(term.function()));
    let is_slim = terms.m() <= terms.n() && has_few_entries(terms);
    let factors = match terms.a.operator().entry_count() {
        _ if decomposes => 2000,
        None => short.min(2000),
        _ if is_dense(terms) => short,
        _ if is_slim && has_narrow_band(terms)? => 20,
        _ if is_slim && short <= 1 << 14 => short / 100,
        _ => (work(terms) / 100).min(short.saturating_pow(3) / work(terms).max(1)),
    };
    Ok(60 + factors)
}

/// Whether the problem fits a tall model, or one whose entries may rest, to more than a few data. With
/// as few entries as a band has, a factor of all is as cheap as a sweep.
fn suits_working_set(terms: &Terms) -> bool {
    working_set::size(terms).is_some_and(|(rows, entries)| {
        entries > (SMALL / 16).max(3 * terms.n().max(rows))
            && (terms.m() >= 2 * terms.n() || working_set::most_can_rest(terms))
    })
}

/// Whether f has a smooth `argmin` by entries, as an entropy does, but no modulus for dual steps.
/// Its prox is a root search, which costs many times that `argmin`.
fn is_strictly_convex(terms: &Terms) -> bool {
    terms.f_has(Abilities::ENTRYWISE | Abilities::ARGMIN | Abilities::ARGMIN_DERIVATIVE)
        && !terms.f_has(Abilities::STRONGLY_CONVEX)
}

/// The first stage of a small QP or of a closed form. Planning the others would be a good part of
/// its solve, and they are seldom reached.
pub(crate) fn opening(terms: &Terms) -> Option<Stage> {
    let (n, m) = (terms.n(), terms.m());
    let few = n <= FEW_VARIABLES[usize::from(!terms.f_has(Abilities::ENTRYWISE))];
    let small = (m + n).saturating_mul(n) <= SMALL || (few && m <= 16 * n && is_dense(terms));
    let stage = Stage { method: Method::ActiveSet, form: Form::Given, patience: usize::MAX };
    if small {
        return (terms.alternation.is_none() && applies(stage.method, terms)).then_some(stage);
    }
    one_prox::method(terms).map(|method| Stage { method, form: Form::OneProx, patience: 1 })
}

#[inline(never)]
pub(crate) fn plan(terms: &Terms) -> Result<Plan> {
    let mut plan: Plan = [None; MOST_STAGES];
    let mut add = |method, form, patience| {
        // A stage that was cut short may come again with more patience.
        let repeated = plan.iter().flatten().any(|stage: &Stage| {
            (stage.method, stage.form) == (method, form) && stage.patience >= patience
        });
        if let Some(slot) = plan
            .iter_mut()
            .find(|slot| slot.is_none())
            .filter(|_| !repeated && applies(method, terms))
        {
            *slot = Some(Stage { method, form, patience });
        }
    };
    let (n, m) = (terms.n(), terms.m());
    if terms.alternation.is_some() && !terms.is_distributed() {
        add(Method::AcceleratedAlternatingMinimization, Form::Given, 200);
        add(Method::QuasiNewton, Form::Given, LONG / 4);
        add(Method::AcceleratedAlternatingMinimization, Form::Given, usize::MAX);
    }
    let opening = opening(terms).inspect(|stage| add(stage.method, stage.form, stage.patience));
    if terms.f.function().facets().plant.is_some() {
        add(Method::Newton, Form::Given, LONG);
    } else if terms.matrices_change() && is_piecewise(terms) {
        // These take new values with no set-up.
        if is_dense(terms) {
            add(Method::ActiveSet, Form::Given, usize::MAX);
        }
        add(Method::InteriorPoint, Form::Given, usize::MAX);
    }
    let opening = opening.filter(|stage| stage.form != Form::OneProx);
    if opening.is_none() && fit_as_loss::applies(terms) {
        add(Method::Auto, Form::FitAsLoss, usize::MAX);
    } else if opening.is_none() && suits_working_set(terms) {
        // A wide fit within bounds may be exact, and then has no sparse solution to find.
        let may_be_exact = terms.f_has(Abilities::SET) && n > m && !is_dense(terms);
        add(Method::WorkingSet, Form::Given, if may_be_exact { 2 } else { 25 });
    }
    let [dual, other_dual] = dual_methods(terms);
    let is_conic = applies(Method::InteriorPoint, terms);
    let is_piecewise = is_conic && is_piecewise(terms);
    if opening.is_none() && is_piecewise {
        if applies(Method::ActiveSet, terms) && is_dense(terms) {
            // Gradient steps find most of the active rows for less than it costs to add them.
            add(dual, Form::Given, 50 + n.min(m) / 8);
            add(Method::ActiveSet, Form::Given, usize::MAX);
        } else if is_thin(terms) && banded_dual::applies(terms)? {
            add(Method::InteriorPoint, Form::BandedDual, usize::MAX);
        } else if work(terms) > SMALL / 16
            && applies(dual, terms)
            && !(is_banded(terms)? || is_chain(terms)?)
        {
            // Fill-in grows faster than the data, unless there are few rows to couple.
            let general = kept_bounds::general_row_count(terms);
            let few_rows = general.unwrap_or(m).saturating_pow(2) <= work(terms);
            add(
                dual,
                if general.is_some() { Form::KeptBounds } else { Form::Given },
                if few_rows || is_dense(terms) { 100 } else { 100 + work(terms) / 100 },
            );
        }
    }
    let splitting = super::merely_convex::for_merely_convex(terms);
    let cheap =
        std::iter::once(&dual).chain(splitting).copied().find(|&method| applies(method, terms));
    let ConicCost { has_constraints, steps } = conic_cost(terms);
    let steps = steps.filter(|_| is_conic);
    if is_piecewise {
        // Newton's method leaves out the entries of x that rest, and a wide fit has many.
        let is_fit = terms.f_has(Abilities::ENTRYWISE) && terms.g_has(Abilities::FINITE);
        if is_fit
            && n >= 4 * m
            && work(terms) > SMALL / 4
            && (is_dense(terms) || terms.f_has(Abilities::SET))
        {
            add(if is_dense(terms) { Method::Newton } else { Method::NewtonCg }, Form::Given, 60);
        }
        add(Method::InteriorPoint, Form::Given, usize::MAX);
    } else if let Some(steps) = steps.filter(|_| has_constraints && cheap != Some(dual)) {
        // Splitting seldom ends a cone program in fewer steps than this.
        cheap
            .into_iter()
            .filter(|_| steps > 500)
            .for_each(|method| add(method, Form::Given, steps));
        add(Method::InteriorPoint, Form::Given, usize::MAX);
    } else if is_strictly_convex(terms) && applies(Method::Newton, terms) {
        // With few rows, conjugate gradients end before a factor of all n columns is ordered.
        if !is_dense(terms) && n >= 20 * m && work(terms) > SMALL / 4 {
            add(Method::NewtonCg, Form::Given, 30);
        }
    } else if applies(Method::Newton, terms) && dual != Method::NewtonCg {
        // Cheap steps solve easy problems before Newton's method would be set up.
        // L-BFGS gains speed as it goes, and a step on x saves the prox of a smooth loss.
        let patience = newton_cost(terms)?
            * match cheap {
                Some(Method::QuasiNewton) => 4,
                Some(Method::AcceleratedProximalGradient) => 10,
                _ => 1,
            };
        cheap.into_iter().for_each(|method| add(method, Form::Given, patience));
        // The path takes a third of Newton's steps, but no shortcut by the rows that are inactive.
        if cheap == Some(dual)
            && steps.is_some_and(|steps| steps <= 500)
            && (n.min(m) <= 500 || is_thin(terms))
        {
            add(Method::InteriorPoint, Form::Given, usize::MAX);
        }
    }
    add(if dual == Method::NewtonCg { dual } else { Method::Newton }, Form::Given, LONG);
    if steps.is_some() {
        add(Method::InteriorPoint, Form::Given, usize::MAX);
    }
    for &method in [dual, other_dual].iter().chain(splitting) {
        add(method, Form::Given, LONG);
    }
    if plan[0].is_none() {
        let method = Method::ALL[1..].iter().copied().find(|&method| applies(method, terms));
        plan[0] = method.map(|method| Stage { method, form: Form::Given, patience: usize::MAX });
    }
    Ok(plan)
}
