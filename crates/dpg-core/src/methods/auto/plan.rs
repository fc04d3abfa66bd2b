//! Which methods `auto` tries, in which order and for how long. It starts with the cheapest
//! candidate, and moves on once that has cost what the next one would.

use super::candidates::{self, Candidate, Pace, applies, dual_methods};
use super::costs::{is_dense, product};
use super::merely_convex::for_merely_convex;
use super::one_prox;
use crate::Method;
use crate::terms::Terms;
use dpg_linalg::{Matrix, Result};
use dpg_prox::Abilities;

/// Up to this many entries in A and P, held densely, the active-set method is quickest from cold.
const SMALL: usize = 1 << 15;
/// It also is up to so many variables under a dense A that is not very tall, for a diagonal P and
/// for any other. It then ends in about as many iterations as gradient steps take to get near.
const FEW_VARIABLES: [usize; 2] = [128, 200];
/// The patience of a method that is followed only by ones much like it.
pub(super) const LONG: usize = 20_000;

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
    /// The reverse.
    LossAsFit,
    /// The outer loop around fused sweeps.
    Fused,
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
    /// That of a whole solve, if it was counted.
    pub cost: Option<f64>,
    pub reason: &'static str,
}

/// At most this many stages.
pub(crate) const MOST_STAGES: usize = 14;

pub(crate) type Plan = [Option<Stage>; MOST_STAGES];

impl Stage {
    fn new(method: Method, patience: usize, reason: &'static str) -> Self {
        Self { method, form: Form::Given, patience, cost: None, reason }
    }
}

impl std::fmt::Display for Stage {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let form = match self.form {
            Form::KeptBounds => " with the bounds of x in f",
            Form::BandedDual => " on the dual",
            Form::FitAsLoss | Form::LossAsFit => " with f and g swapped",
            _ => "",
        };
        write!(out, "{}{form}, since {}", self.method.name(), self.reason)?;
        self.cost
            .filter(|&cost| cost > 0.0)
            .map_or(Ok(()), |cost| write!(out, " (about {cost:.0e} operations)"))
    }
}

/// The first stage of a small QP or of a closed form. Planning the others would be a good part of
/// its solve, and they are seldom reached.
pub(crate) fn opening(terms: &Terms) -> Option<Stage> {
    let (n, m) = (terms.n(), terms.m());
    let few = n <= FEW_VARIABLES[usize::from(!terms.f_has(Abilities::ENTRYWISE))];
    let small = (m + n).saturating_mul(n) <= SMALL || (few && m <= 16 * n && is_dense(terms));
    if small && terms.alternation.is_none() && applies(Method::ActiveSet, terms) {
        return Some(Stage::new(Method::ActiveSet, usize::MAX, "the QP is small"));
    }
    let stage = |method| Stage::new(method, 1, "the answer is one prox");
    // The prox of a sparse fit takes a factor, which may be far larger than the fit.
    let fit = terms.f.function().facets().least_squares.map(|fit| fit.design().0);
    let is_dear = matches!(fit, Some(Matrix::Sparse(c)) if c.rows().min(c.cols()) > 64);
    one_prox::method(terms).filter(|_| !is_dear).map(|method| Stage {
        form: Form::OneProx,
        cost: Some(product(terms) as f64),
        ..stage(method)
    })
}

#[inline(never)]
pub(crate) fn plan(terms: &Terms) -> Result<Plan> {
    let mut plan: Plan = [None; MOST_STAGES];
    let mut add = |new: Stage| {
        // A stage that was cut short may come again with more patience.
        let is_as_good = |old: &Stage| {
            (old.method, old.form) == (new.method, new.form) && old.patience >= new.patience
        };
        if applies(new.method, terms) && !plan.iter().flatten().any(is_as_good) {
            plan.iter_mut()
                .find(|slot| slot.is_none())
                .into_iter()
                .for_each(|slot| *slot = Some(new));
        }
    };
    if terms.alternation.is_some() && !terms.is_distributed() {
        let alternating = Method::AcceleratedAlternatingMinimization;
        for (method, patience) in
            [(alternating, 200), (Method::QuasiNewton, LONG / 4), (alternating, usize::MAX)]
        {
            add(Stage::new(method, patience, "the problem has a joint step"));
        }
    }
    let opening = opening(terms).inspect(|stage| add(*stage));

    let (mut offers, mut count) = ([None::<Candidate>; MOST_STAGES], 0);
    candidates::visit(terms, &mut |candidate| {
        // After an exact method has failed, a gamble is no better.
        let is_superseded = opening.is_some_and(|stage| stage.patience == usize::MAX)
            && candidate.pace != Pace::Exact;
        if !is_superseded || candidate.method == Method::Newton {
            let place = offers[..count]
                .partition_point(|other| other.is_some_and(|other| other.cost <= candidate.cost));
            offers[place..=count].rotate_right(1);
            (offers[place], count) = (Some(candidate), count + 1);
        }
    })?;
    for (k, &Candidate { method, form, cost, pace, reason }) in offers.iter().flatten().enumerate()
    {
        let patience = match pace {
            Pace::Gamble(step) => {
                offers[k + 1].map_or(LONG, |next| (next.cost / step).max(50.0) as usize)
            }
            Pace::Few(iterations) => iterations,
            Pace::Exact => usize::MAX,
        };
        add(Stage { method, form, patience, cost: Some(cost), reason });
    }

    for &method in dual_methods(terms).iter().chain(for_merely_convex(terms)) {
        add(Stage::new(method, LONG, "it also applies"));
    }
    if plan[0].is_none() {
        let method = Method::ALL[1..].iter().copied().find(|&method| applies(method, terms));
        plan[0] = method.map(|method| Stage::new(method, usize::MAX, "little else applies"));
    }
    Ok(plan)
}
