//! Every rule over every function of the catalogue: it keeps all that its formula allows.

use crate::table::Draw;
use crate::{functions, sets, spectral};
use dpg_linalg::{Result, Threads};
use dpg_prox::{Abilities, Function, rules};

type Rule = fn(Function, &[f64]) -> Result<Function>;

/// Each rule with the abilities that its result need not have.
const RULES: [(&str, Rule, Abilities); 6] = [
    ("scale", |f, _| rules::scale(f, 3.0), Abilities::empty()),
    ("translate", rules::translate, Abilities::CONE),
    ("add_linear", rules::add_linear, Abilities::SET.union(Abilities::CONE)),
    ("separable_sum", |f, _| rules::separable_sum(&[f.clone(), f]), Abilities::empty()),
    (
        "compose_diagonal",
        |f, v| rules::compose_diagonal(f, &vec![-2.0; v.len()]),
        Abilities::empty(),
    ),
    (
        "add_quadratic",
        |f, v| rules::add_quadratic(f, v, 1.0),
        Abilities::SET.union(Abilities::CONE),
    ),
];

/// Which of the optional facts the function states.
fn facts(f: &Function) -> Result<[(&'static str, bool); 4]> {
    let (facets, direction) = (f.facets(), vec![0.0; f.dimension()]);
    let support = f.evaluator(&Threads::default())?.bounded_support(&direction)?;
    Ok([
        ("a formula for its support", support.is_some()),
        ("its pieces", facets.piecewise.is_some() && f.has(Abilities::PIECEWISE)),
        ("its cones", facets.conic.is_some() && f.has(Abilities::CONIC)),
        ("its derivatives", facets.derivatives.is_some()),
    ])
}

#[test]
fn no_rule_drops_an_ability() -> Result<()> {
    let mut drops = Vec::new();
    for row in [functions::rows(), sets::rows(), spectral::rows()].into_iter().flatten() {
        let mut draw = Draw::new(row.sizes[row.sizes.len() / 2], 1, None);
        let f = (row.build)(&mut draw)?;
        for (name, rule, lost) in RULES {
            let ruled = rule(f.clone(), &draw.normals(f.dimension()))?;
            // One step for each entry serves only the closed form of a plain function.
            let missing = f.abilities() - lost - ruled.abilities() - Abilities::WEIGHTED_PROX;
            if !missing.is_empty() {
                drops.push(format!("{name} of {}: {missing:?}", row.name));
            }
            let pairs = facts(&f)?.into_iter().zip(facts(&ruled)?);
            let gone = pairs.filter(|(before, after)| before.1 && !after.1);
            drops.extend(gone.map(|(fact, _)| format!("{name} of {}: {}", row.name, fact.0)));
        }
    }
    assert!(drops.is_empty(), "{drops:#?}");
    Ok(())
}

#[test]
fn affine_rules_keep_a_factor_a_design_and_an_argmin_by_entries() -> Result<()> {
    let mut draw = Draw::new(4, 1, None);
    let fit = dpg_prox::functions::least_squares(draw.matrix(9, 4)?, &draw.normals(9))?;
    let parabola = dpg_prox::functions::squared_distance(&draw.normals(4), 2.0)?;
    for (name, rule, _) in &RULES[..3] {
        let [fit, parabola] = [&fit, &parabola].map(|f| rule(f.clone(), &[1.0; 4]).unwrap());
        assert!(fit.hessian_factor().is_some(), "{name} drops the factor");
        // The targets of a translated fit would take a product with C, and so a buffer.
        assert_eq!(fit.facets().least_squares.is_some(), *name != "translate", "{name}");
        assert!(parabola.separable_argmin().is_some(), "{name} drops the argmin by entries");
    }
    Ok(())
}

/// A rule that makes another kind of function: what it needs, and what it passes on.
type Transform = (&'static str, fn(Function) -> Result<Function>, Abilities, Abilities);

#[test]
fn rules_that_change_the_kind_of_function_keep_what_their_formula_allows() -> Result<()> {
    use Abilities as A;
    fn turn(f: &Function) -> Result<dpg_operator::Operator> {
        dpg_operator::diagonal(&vec![-2.0; f.dimension()])
    }
    let proximal = A::PROX | A::PROX_DERIVATIVE | A::THREAD_SAFE | A::BUILT_IN;
    let by_entries = A::ENTRYWISE | A::PIECEWISE | A::CONIC | A::WEIGHTED_PROX;
    let transforms: [Transform; 6] = [
        ("conjugate", rules::conjugate, A::PROX, proximal | A::ENTRYWISE | A::CONE),
        (
            "moreau_envelope",
            |f| rules::moreau_envelope(f, 0.5),
            A::PROX,
            (A::all() - by_entries - A::SET - A::CONE - A::QUADRATIC) | A::ENTRYWISE,
        ),
        (
            "squared_distance_to_set",
            |f| rules::squared_distance_to_set(f, 2.0),
            A::SET,
            proximal | A::VALUE | A::CONJUGATE_VALUE | A::ENTRYWISE,
        ),
        (
            "distance_to_set",
            |f| rules::distance_to_set(f, 2.0),
            A::SET,
            proximal | A::VALUE | A::CONJUGATE_VALUE,
        ),
        (
            "compose_orthogonal",
            |f| rules::compose_orthogonal(f.clone(), turn(&f)?),
            A::PROX,
            A::all() - by_entries - A::QUADRATIC,
        ),
        (
            "compose_smooth",
            |f| rules::compose_smooth(f.clone(), turn(&f)?),
            A::GRADIENT,
            A::VALUE | A::GRADIENT | A::FINITE | A::THREAD_SAFE,
        ),
    ];
    let mut drops = Vec::new();
    for row in [functions::rows(), sets::rows(), spectral::rows()].into_iter().flatten() {
        let f = (row.build)(&mut Draw::new(row.sizes[row.sizes.len() / 2], 1, None))?;
        for (name, rule, _, kept) in transforms.iter().filter(|rule| f.has(rule.2)) {
            let missing = (f.abilities() & *kept) - rule(f.clone())?.abilities();
            if !missing.is_empty() {
                drops.push(format!("{name} of {}: {missing:?}", row.name));
            }
        }
    }
    assert!(drops.is_empty(), "{drops:#?}");
    Ok(())
}
