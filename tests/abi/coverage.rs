//! Every public constructor of the Rust crates is reachable from C.

use crate::header::HEADER;
use crate::in_repository;
use std::fs;
use std::path::Path;

/// The path by which dpg-ffi calls a module's constructors, and the file that exports them.
const MODULES: [(&str, &str); 5] = [
    ("functions", "dpg-prox/src/functions/mod.rs"),
    ("sets", "dpg-prox/src/sets/mod.rs"),
    ("rules", "dpg-prox/src/rules/mod.rs"),
    ("operators", "dpg-operator/src/lib.rs"),
    ("models", "dpg-models/src/lib.rs"),
];

/// The first only chooses between `dense` and `sparse`. The second is hidden, for the models.
const RUST_ONLY: [&str; 3] =
    ["operators::matrix", "functions::group_l2_norm_of_checked", "functions::weighted_distance"];

fn all_text(path: &Path) -> String {
    match fs::read_dir(path) {
        Ok(entries) => entries.map(|entry| all_text(&entry.unwrap().path())).collect(),
        Err(_) => fs::read_to_string(path).unwrap(),
    }
}

/// The functions in the `pub use` lines of a module.
fn exported_functions(module: &str) -> impl Iterator<Item = &str> {
    let lists = module.split("\npub use ").skip(1).map(|rest| rest.split(';').next().unwrap());
    let names = lists.flat_map(|list| list.rsplit("::").next().unwrap().split(['{', ',', '}']));
    names.map(str::trim).filter(|name| name.starts_with(char::is_lowercase))
}

/// What follows `marker` in each of its lines of a file, up to the end of the name.
fn names_after(marker: &str, file: &str) -> Vec<String> {
    let text = all_text(&in_repository("crates/dpg-core/src").join(file));
    let shown =
        text.lines().zip(text.lines().skip(1)).filter(|pair| !pair.0.contains("doc(hidden)"));
    let rests = shown.filter_map(|(_, line)| line.strip_prefix(marker));
    rests.map(|rest| rest.split(['(', ':', '<']).next().unwrap().to_owned()).collect()
}

#[test]
fn every_form_of_problem_and_every_setting_has_a_c_counterpart() {
    let problems = names_after("    pub fn ", "problem.rs");
    let mut settings = names_after("    pub ", "settings.rs");
    settings.retain(|name| !name.contains(' '));
    for (prefix, names) in [("dpg_problem_", problems), ("dpg_settings_set_", settings)] {
        assert!(!names.is_empty(), "nothing was found for {prefix}");
        for name in names {
            assert!(HEADER.contains(&format!(" {prefix}{name}(")), "C lacks {prefix}{name}");
        }
    }
}

#[test]
fn every_constructor_has_a_c_counterpart() {
    let ffi = all_text(&in_repository("crates/dpg-ffi/src"));
    let mut paths = Vec::new();
    for (module, file) in MODULES {
        let text = all_text(&in_repository("crates").join(file));
        paths.extend(exported_functions(&text).map(|name| format!("{module}::{name}")));
    }
    assert!(paths.contains(&"sets::box_set".to_owned()), "the exports were not understood");
    let is_called =
        |path: &str| ["(", "_with("].iter().any(|end| ffi.contains(&format!("{path}{end}")));
    paths.retain(|path| !RUST_ONLY.contains(&&**path) && !is_called(path));
    assert!(paths.is_empty(), "crates/dpg-ffi exposes none of {paths:?}");
}
