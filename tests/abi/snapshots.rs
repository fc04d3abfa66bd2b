//! What a compiled client depends on. A release may only add to these snapshots.

use crate::header::{HEADER, declarations, functions, last_word};
use insta::assert_snapshot;
use std::fmt::Write;
use std::path::Path;
use std::process::Command;

fn sorted_lines(lines: impl IntoIterator<Item = String>) -> String {
    let mut lines: Vec<_> = lines.into_iter().collect();
    lines.sort();
    lines.join("\n")
}

#[test]
fn header() {
    let without_enums = declarations().into_iter().filter(|text| !text.starts_with("enum"));
    assert_snapshot!(sorted_lines(without_enums));
}

/// The test `exported_symbols` of ctest holds the shared library to this list.
#[test]
fn symbols() {
    assert_snapshot!(sorted_lines(functions().into_iter().map(|(name, _)| name)));
}

#[test]
fn enum_values() {
    let values = HEADER.lines().map(str::trim).filter(|line| line.starts_with("DPG_"));
    assert_snapshot!(sorted_lines(values.map(|line| line.trim_end_matches(',').to_owned())));
}

/// The offsets and sizes that the C compiler gives.
#[test]
#[cfg(target_pointer_width = "64")]
fn struct_layouts() {
    let mut program = format!("{}#include <stdio.h>\nint main(void) {{\n", *HEADER);
    for declaration in declarations() {
        let Some(rest) = declaration.strip_prefix("typedef struct ") else { continue };
        let Some((name, body)) = rest.split_once(" { ") else { continue };
        writeln!(program, r#"printf("{name}: %zu bytes\n", sizeof({name}));"#).unwrap();
        for field in body.split("; ").filter(|field| !field.starts_with('}')) {
            let field = last_word(field.split(')').next().unwrap());
            let values = format!("offsetof({name}, {field}), sizeof((({name} *)0)->{field})");
            writeln!(program, r#"printf("  {field} at %zu, %zu bytes\n", {values});"#).unwrap();
        }
    }
    let executable = Path::new(env!("CARGO_TARGET_TMPDIR")).join("struct_layouts");
    let source = executable.with_extension("c");
    std::fs::write(&source, program + "}\n").unwrap();
    let mut compiler = Command::new("cc");
    compiler.args(["-std=c99", "-pedantic-errors", "-o"]).args([&executable, &source]);
    assert!(compiler.status().unwrap().success());
    assert_snapshot!(String::from_utf8(Command::new(executable).output().unwrap().stdout).unwrap());
}
