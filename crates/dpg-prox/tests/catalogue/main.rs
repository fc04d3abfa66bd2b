//! One seeded property suite over the whole catalogue. A new function is one [`table::Row`] in the
//! `rows()` of its module; `ROW=name` in the environment runs only the rows that contain `name`.

mod allocations;
mod callbacks;
mod function_cases;
mod functions;
mod inheritance;
mod rules;
mod sets;
mod spectral;
mod suite;
mod table;

#[test]
fn functions_have_their_properties() {
    suite::run(functions::rows());
}

#[test]
fn sets_have_their_properties() {
    suite::run(sets::rows());
}

#[test]
fn rules_have_their_properties() {
    suite::run(rules::rows());
}

#[test]
fn spectral_functions_have_their_properties() {
    suite::run(spectral::rows());
}
