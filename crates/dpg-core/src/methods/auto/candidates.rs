//! The statements and the methods that could solve a problem, each with its counted cost. They
//! depend only on abilities and structure, so the same problem always gets the same ones.

use super::conic_cost::{ConicCost, conic_cost};
use super::costs::{Costs, is_dense, product};
use super::merely_convex::for_merely_convex;
use super::plan::Form;
use super::{fit_as_loss, kept_bounds, loss_as_fit};
use crate::Method;
use crate::methods::dual::fused;
use crate::methods::interior_point::{banded_dual, is_piecewise};
use crate::methods::{needs, working_set};
use crate::terms::Terms;
use crate::terms::is_costly;
use dpg_linalg::Result;
use dpg_prox::Abilities;

/// The first-order steps that an easy problem takes, and what each costs beside its products.
const EASY_STEPS: f64 = 20.0;
const OVERHEAD: f64 = 8192.0;
/// The iterations of the interior point, and the products in each.
const PATH: [f64; 2] = [25.0, 4.0];
/// The same for Newton's method. Between pieces it takes three times as many.
const NEWTON: [f64; 2] = [30.0, 2.0];

#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub method: Method,
    pub form: Form,
    /// A whole solve that goes well, with its set-up.
    pub cost: f64,
    pub pace: Pace,
    pub reason: &'static str,
}

/// How long a candidate is kept.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Pace {
    /// Until its steps, of this cost each, have cost what the next candidate would.
    Gamble(f64),
    /// For about so many iterations.
    Few(usize),
    /// Until it ends by itself.
    Exact,
}

pub(super) fn applies(method: Method, terms: &Terms) -> bool {
    needs::of(method, terms).is_ok()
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
        && (!terms.f_has(Abilities::ENTRYWISE) || product(terms) >= 30 * terms.m());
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

/// Offers each candidate. Of those that cost the same, the better one comes first.
pub(super) fn visit(terms: &Terms, visit: &mut dyn FnMut(Candidate)) -> Result<()> {
    let mut offer = |method, form, cost, pace, reason| {
        if applies(method, terms) {
            visit(Candidate { method, form, cost, pace, reason });
        }
    };
    if let Some(census) = terms.whole.census {
        super::over_ranks::visit(terms, census, &mut offer);
        return Ok(());
    }
    let general_rows = kept_bounds::general_row_count(terms).filter(|_| !terms.matrices_change());
    let costs = Costs::new(terms, general_rows.unwrap_or(terms.m()))?;
    other_statements(terms, &costs, &mut offer)?;
    let conic = conic_cost(terms);
    first_order(terms, &costs, (&conic, general_rows.is_some()), &mut offer);
    second_order(terms, &costs, &conic, &mut offer);
    Ok(())
}

pub(super) type Offer<'a> = dyn FnMut(Method, Form, f64, Pace, &'static str) + 'a;

/// Whether f is a quadratic with a small factor, beside a prox of x that no working set can take.
fn has_cheap_fit(terms: &Terms) -> bool {
    let fit = terms.f.function().facets().least_squares;
    let short = fit.map_or(terms.n(), |fit| fit.design().0.rows().min(terms.n()));
    terms.f_has(Abilities::QUADRATIC)
        && !terms.f_has(Abilities::ENTRYWISE)
        && terms.a.operator().is_identity()
        && loss_as_fit::suits_splitting(terms.g.function(), short)
        && terms.is_plain()
}

/// The methods that see more in the problem than f, g and A.
fn other_statements(terms: &Terms, costs: &Costs, offer: &mut Offer) -> Result<()> {
    let (n, m) = (terms.n(), terms.m());
    if terms.f.function().facets().plant.is_some() {
        offer(
            Method::Newton,
            Form::Given,
            10.0 * costs.product,
            Pace::Few(super::plan::LONG),
            "a step is one Riccati recursion",
        );
    }
    if has_cheap_fit(terms) {
        let reason = "the prox of the squares is one small factor";
        offer(Method::Admm, Form::Given, 0.0, Pace::Few(1000), reason);
    } else if fit_as_loss::applies(terms) {
        let reason = "least squares as a loss of Cx needs no C'C";
        offer(Method::Auto, Form::FitAsLoss, 0.0, Pace::Exact, reason);
        return Ok(());
    }
    // With as few entries as a band has, a factor of all is as cheap as a sweep.
    let is_large = |&(rows, entries): &(usize, usize)| entries > 2048.max(3 * n.max(rows));
    if working_set::size(terms).filter(is_large).is_some()
        && (m >= 2 * n || working_set::most_can_rest(terms))
    {
        // A wide fit within bounds may be exact, and then has no sparse solution to find.
        let may_be_exact = terms.f_has(Abilities::SET)
            && terms.g_has(Abilities::PIECEWISE)
            && n > m
            && !costs.is_dense;
        let (pace, reason) = (
            Pace::Few(if may_be_exact { 2 } else { 25 }),
            "only the entries of x that move are worked on",
        );
        offer(Method::WorkingSet, Form::Given, 10.0 * costs.product, pace, reason);
    } else if let Some(cost) = loss_as_fit::cost(terms) {
        offer(
            Method::Auto,
            Form::LossAsFit,
            cost,
            Pace::Exact,
            "the squares have a small Gram matrix",
        );
    }
    if costs.is_banded
        && is_piecewise(terms)
        && terms.f_has(Abilities::ENTRYWISE)
        && !terms.matrices_change()
        && banded_dual::applies(terms)?
    {
        offer(
            Method::InteriorPoint,
            Form::BandedDual,
            15.0 * costs.product,
            Pace::Exact,
            "the dual is a banded QP in a box",
        );
    }
    Ok(())
}

/// The best of the methods whose steps need no factorization, or only one.
fn first_order(
    terms: &Terms,
    costs: &Costs,
    (conic, has_bounds): (&ConicCost, bool),
    offer: &mut Offer,
) {
    let (dual, has_path) = (dual_methods(terms)[0], applies(Method::InteriorPoint, terms));
    let is_piecewise_path = has_path && is_piecewise(terms);
    let overhead = if is_piecewise_path { OVERHEAD } else { 0.0 };
    let easy = EASY_STEPS * (costs.step + overhead);
    let smooth_argmin = Abilities::ENTRYWISE | Abilities::ARGMIN | Abilities::ARGMIN_DERIVATIVE;
    let sweep = |offer: &mut Offer, step| {
        offer(
            Method::ProximalOuterLoop,
            Form::Fused,
            easy,
            Pace::Gamble(step),
            "its steps are fused sweeps",
        );
    };
    if is_piecewise_path {
        // These cannot take new values of a matrix without a set-up.
        if !terms.matrices_change() && !costs.is_banded {
            let form = if has_bounds && !costs.is_dense { Form::KeptBounds } else { Form::Given };
            offer(dual, form, easy, Pace::Gamble(costs.step), "its steps need no factorization");
        }
        if !applies(dual, terms) && fused::applies_with_gaps(terms) {
            sweep(offer, costs.step);
        }
    } else if fused::applies_with_gaps(terms) {
        sweep(offer, 0.1 * costs.step);
    } else if dual == Method::NewtonCg && applies(dual, terms) {
        offer(
            dual,
            Form::Given,
            easy,
            Pace::Few(super::plan::LONG),
            "few multipliers stand beside a costly argmin",
        );
    } else if applies(dual, terms) || !terms.f_has(smooth_argmin) {
        let mut methods = std::iter::once(&dual).chain(for_merely_convex(terms)).copied();
        let Some(method) = methods.find(|&method| applies(method, terms)) else { return };
        // Splitting seldom ends a cone program in fewer steps than this.
        let is_cone_program = has_path && conic.has_constraints && method != dual;
        let cost = if is_cone_program { 500.0 * costs.step } else { easy };
        // L-BFGS gains speed as it goes, sweeps are fused, and a step on x saves the prox of a smooth loss.
        let worth = match method {
            Method::QuasiNewton => 4.0,
            _ if fused::is_grid_denoising(terms) => 10.0,
            Method::AcceleratedProximalGradient if !is_cone_program => 10.0,
            _ => 1.0,
        };
        offer(
            method,
            Form::Given,
            cost,
            Pace::Gamble(costs.step / worth),
            "its steps are the cheapest",
        );
    }
}

fn second_order(terms: &Terms, costs: &Costs, conic: &ConicCost, offer: &mut Offer) {
    let (n, m) = (terms.n() as f64, terms.m() as f64);
    let whole = |[iterations, products]: [f64; 2], factor: f64| {
        iterations * (factor + products * costs.step)
    };
    let (mut newton, long) = (whole(NEWTON, costs.factor), Pace::Few(super::plan::LONG));
    if is_piecewise(terms) && applies(Method::InteriorPoint, terms) {
        if costs.is_dense {
            let cost = costs.product * (50.0 + n.min(m) / 8.0);
            offer(Method::ActiveSet, Form::Given, cost, Pace::Exact, "it updates one dense factor");
        }
        let path = whole(PATH, costs.factor);
        let is_fit = terms.f_has(Abilities::ENTRYWISE) && terms.g_has(Abilities::FINITE);
        if is_fit
            && costs.product > OVERHEAD
            && (costs.is_dense || terms.f_has(Abilities::SET))
            && !terms.matrices_change()
        {
            // At most m entries of x move, and the others are left out. Under a ridge, so are the
            // rows that are at no corner.
            let method = if costs.is_dense { Method::Newton } else { Method::NewtonCg };
            let is_ridge = costs.is_dense && terms.f_has(Abilities::STRONGLY_CONVEX);
            let cost = 3.9 * path * if is_ridge { (m / n).min(n / m) } else { m / n };
            if cost < path {
                offer(
                    method,
                    Form::Given,
                    cost.max(EASY_STEPS * (costs.step + OVERHEAD)),
                    Pace::Few(60),
                    "most of the long side is left out of its systems",
                );
            }
        }
        offer(
            Method::InteriorPoint,
            Form::Given,
            path,
            Pace::Exact,
            "it takes few factorizations, whatever the conditioning",
        );
        newton = 3.0 * newton.max(path);
    } else if let Some(steps) = conic.steps {
        let (dual, path) = (applies(dual_methods(terms)[0], terms), steps as f64 * costs.step);
        // The path takes a third of Newton's steps, but no shortcut by the rows that are inactive.
        let is_cheap = dual
            && steps <= 500
            && (n.min(m) <= 500.0 || (m <= n && costs.factor <= 6.0 * costs.step));
        let cost = match conic.has_constraints && !dual {
            true => path,
            false if is_cheap => newton,
            false => path.max(3.0 * newton),
        };
        newton = if conic.has_constraints && !dual { newton.max(3.0 * path) } else { newton };
        offer(
            Method::InteriorPoint,
            Form::Given,
            cost,
            Pace::Exact,
            "it takes few factorizations, whatever the conditioning",
        );
    }
    let is_smooth =
        terms.f_has(Abilities::ARGMIN_DERIVATIVE) && !terms.f_has(Abilities::STRONGLY_CONVEX);
    if is_smooth && !costs.is_dense && n >= 20.0 * m && costs.product > OVERHEAD {
        offer(
            Method::NewtonCg,
            Form::Given,
            whole(NEWTON, 0.0),
            Pace::Few(30),
            "few rows need no factor of all the columns",
        );
    }
    offer(
        Method::Newton,
        Form::Given,
        newton,
        long,
        "it needs only the operations of f and g, whatever the conditioning",
    );
}
