//! What each method needs of a problem, and the error when it is missing.

use crate::Method;
use crate::ranks::Axis::{Columns, Rows};
use crate::terms::Terms;
use dpg_linalg::{Result, fail};
use dpg_prox::{Abilities, Function};

/// Something that a problem lacks, as in "f (l1_norm) has no argmin".
#[derive(Clone, Copy)]
pub(super) struct Lack {
    subject: &'static str,
    name: Option<&'static str>,
    complaint: &'static str,
}

type Needs = std::result::Result<(), Lack>;

impl std::fmt::Display for Lack {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self.name {
            Some(name) => write!(out, "{} ({name}) {}", self.subject, self.complaint),
            None => write!(out, "{} {}", self.subject, self.complaint),
        }
    }
}

const ELSEWHERE: &str = "a function of another rank";

/// What the function lacks on this rank, or else what it lacks `everywhere`.
fn shared_out(
    subject: &'static str,
    own: &Function,
    everywhere: Abilities,
    abilities: Abilities,
) -> Needs {
    function(subject, own, abilities)?;
    complaint(abilities - everywhere)
        .map_or(Ok(()), |complaint| Err(Lack { subject: ELSEWHERE, name: None, complaint }))
}

fn function(subject: &'static str, function: &Function, abilities: Abilities) -> Needs {
    let lack = |complaint| Err(Lack { subject, name: Some(function.name()), complaint });
    complaint(abilities - function.abilities()).map_or(Ok(()), lack)
}

fn complaint(missing: Abilities) -> Option<&'static str> {
    const COMPLAINTS: &[(Abilities, &str)] = &[
        (Abilities::STRONGLY_CONVEX, "is not strongly convex"),
        (Abilities::ARGMIN, "has no argmin"),
        (Abilities::PROX, "has no prox"),
        (Abilities::GRADIENT, "has no gradient"),
        (Abilities::VALUE, "has no value"),
        (Abilities::PIECEWISE, "is not piecewise linear-quadratic"),
        (Abilities::CONIC, "is neither piecewise linear-quadratic nor made of cones"),
        (Abilities::QUADRATIC, "is not quadratic"),
        (Abilities::ENTRYWISE, "is not a sum over its entries"),
        (Abilities::SET, "is not a set"),
    ];
    let first = || COMPLAINTS.iter().find(|entry| missing.contains(entry.0));
    (!missing.is_empty()).then(|| first().map_or("lacks an ability", |entry| entry.1))
}

fn problem(holds: bool, complaint: &'static str) -> Needs {
    if holds { Ok(()) } else { Err(Lack { subject: "the problem", name: None, complaint }) }
}

/// The first thing that `method` needs and the problem lacks.
pub(super) fn of(method: Method, terms: &Terms) -> Needs {
    let f = |abilities| shared_out("f", terms.f.function(), terms.abilities(Columns), abilities);
    let g = |abilities| shared_out("g", terms.g.function(), terms.abilities(Rows), abilities);
    let two_terms = || problem(terms.smooth.is_none(), "has a third, smooth term");
    let entries = || {
        problem(
            terms.a.operator().entry_count().is_some(),
            "has an A that does not give its entries",
        )
    };
    let dual = Abilities::STRONGLY_CONVEX | Abilities::ARGMIN;
    if let Some(census) = terms.whole.census {
        problem(method.can_be_distributed(), "is distributed over ranks")?;
        two_terms()?;
        match method {
            Method::QuasiNewton => {
                let values = problem(terms.has_values(), "has a function with no value");
                return of(Method::DualProximalGradient, terms).and(values);
            }
            Method::Admm => {
                let identities =
                    problem(terms.whole.identities > 0, "has a block of A other than the identity");
                return identities.and(of(Method::ChambollePock, terms));
            }
            Method::Newton | Method::NewtonCg => {
                problem(!census.is_costly, "has a function that decomposes a matrix")?
            }
            _ => (),
        }
    }
    let identity = || problem(terms.a_is_identity(), "has an A other than the identity");
    let no_rows = || problem(terms.m() == 0, "has a term g(Ax)");
    let both_proxes = || f(Abilities::PROX).and(g(Abilities::PROX));
    let prox_or_gradient = || f(Abilities::GRADIENT).or(f(Abilities::PROX));
    let contractive = Abilities::STRONGLY_CONVEX | Abilities::GRADIENT;
    match method {
        Method::Auto => Ok(()),
        Method::DualProximalGradient | Method::AcceleratedDualProximalGradient => {
            two_terms().and(f(dual)).and(g(Abilities::PROX))
        }
        Method::AlternatingMinimization | Method::AcceleratedAlternatingMinimization => {
            match &terms.alternation {
                Some(alternation) => function("f1", &alternation.f1, dual),
                None => problem(false, "has no joint step"),
            }
        }
        Method::ActiveSet => two_terms()
            .and(f(dual | Abilities::QUADRATIC))
            .and(g(Abilities::SET | Abilities::PIECEWISE))
            .and(entries()),
        Method::InteriorPoint => two_terms()
            .and(f(Abilities::CONIC | Abilities::VALUE))
            .and(g(Abilities::CONIC | Abilities::VALUE))
            .and(entries()),
        Method::QuasiNewton => {
            let on_the_whole = of(Method::DualProximalGradient, terms);
            of(Method::AlternatingMinimization, terms).or(on_the_whole)
        }
        Method::DualSubgradient => two_terms().and(f(Abilities::ARGMIN)).and(g(Abilities::PROX)),
        Method::Admm if terms.halves.is_some() => {
            let halves = terms.halves.as_deref().into_iter().flatten().zip(["f", "g"]);
            halves.filter(|(half, _)| half.step.is_none()).try_for_each(|(half, subject)| {
                function(subject, &half.f, Abilities::GRADIENT).or(function(
                    subject,
                    &half.f,
                    Abilities::PROX,
                ))
            })
        }
        Method::Multipliers | Method::Admm => prox_or_gradient().and(g(Abilities::PROX)),
        Method::ChambollePock | Method::ProximalOuterLoop => two_terms().and(both_proxes()),
        Method::ProximalGradient | Method::AcceleratedProximalGradient => {
            let smooth_f = identity().and(f(Abilities::GRADIENT)).and(g(Abilities::PROX));
            g(Abilities::GRADIENT).and(prox_or_gradient()).or(smooth_f)
        }
        Method::ProximalPoint => two_terms().and(no_rows()).and(f(Abilities::PROX)),
        Method::Cayley => of(Method::ProximalPoint, terms).and(f(contractive)),
        Method::DouglasRachford => two_terms().and(both_proxes()).and(identity().or(entries())),
        Method::PeacemanRachford => {
            two_terms().and(both_proxes()).and(identity()).and(g(contractive).or(f(contractive)))
        }
        Method::DavisYin => both_proxes().and(identity()),
        Method::WorkingSet => two_terms().and(problem(
            super::working_set::size(terms).is_some(),
            "is no smooth loss by rows of a matrix plus a piecewise term by entries",
        )),
        Method::Newton | Method::NewtonCg => {
            // The `argmin` of a set jumps from corner to corner.
            let argmin = f(Abilities::ARGMIN)
                .and(problem(!terms.f_has(Abilities::SET), "has a set as f, with no prox"));
            two_terms().and(f(Abilities::PROX).or(argmin)).and(g(Abilities::PROX))
        }
    }
}

/// Refuses a method that does not apply, and names those that do.
pub(super) fn require(method: Method, terms: &Terms) -> Result<()> {
    let applicable =
        || Method::ALL.iter().filter(|&&other| other != Method::Auto && of(other, terms).is_ok());
    if method == Method::Auto && applicable().next().is_none() {
        let nearest = if terms.alternation.is_some() && !terms.is_distributed() {
            Method::AlternatingMinimization
        } else {
            Method::DualProximalGradient
        };
        return require(nearest, terms);
    }
    let Err(lack) = of(method, terms) else { return Ok(()) };
    if lack.subject == ELSEWHERE {
        // That rank is about to fail, with an error that names the function.
        terms.ranks.max_anywhere(0.0)?;
    }
    let others = applicable().map(|other| other.name()).collect::<Vec<_>>().join(", ");
    let others = if others.is_empty() { "none" } else { &others };
    fail!(
        Unsupported,
        "the method {} does not apply: {lack}; methods that apply: {others}",
        method.name()
    )
}
