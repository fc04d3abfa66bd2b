//! Generates `dpg.h`, and splits it into declarations.

use crate::in_repository;
use std::sync::LazyLock;

/// The header as the sources give it now.
pub static HEADER: LazyLock<String> = LazyLock::new(generate);

fn generate() -> String {
    let config = cbindgen::Config::from_file(in_repository("crates/dpg-ffi/cbindgen.toml"));
    let builder = cbindgen::Builder::new().with_config(config.unwrap());
    let bindings = builder.with_src(in_repository("crates/dpg-ffi/src/lib.rs")).generate();
    let mut text = Vec::new();
    bindings.unwrap().write(&mut text);
    with_fixed_size_enums(&String::from_utf8(text).unwrap())
}

/// The size of a C enum depends on compiler options, and C++ forbids unknown values in one. So
/// each becomes an `int32_t` with named values.
fn with_fixed_size_enums(header: &str) -> String {
    let (mut in_enum, mut outdent) = (false, "");
    let lines = header.lines().map(|line| {
        if let Some(name) = line.strip_prefix("typedef enum ") {
            in_enum = true;
            format!("typedef int32_t {};\nenum {{\n", name.trim_end_matches(" {"))
        } else if in_enum && line.starts_with('}') {
            in_enum = false;
            "};\n".into()
        } else if line.starts_with("//") || line.starts_with("typedef struct") {
            format!("{line}\n")
        } else {
            // Arguments are aligned after the return type, which loses its tag.
            if !line.starts_with(' ') {
                outdent = if line.starts_with("enum ") { "     " } else { "" };
            }
            let line = line.strip_prefix(outdent).unwrap_or(line);
            format!("{}\n", line.replace("enum dpg_", "dpg_").replace("struct dpg_", "dpg_"))
        }
    });
    lines.collect()
}

/// Each declaration on one line, without comments.
pub fn declarations() -> Vec<String> {
    let is_code = |line: &&str| !["//", "#", "extern", "}  //"].iter().any(|s| line.starts_with(s));
    let lines = HEADER.lines().map(str::trim).filter(is_code).filter(|line| !line.is_empty());
    let (mut all, mut current) = (Vec::new(), Vec::new());
    for line in lines {
        current.push(line);
        let text = current.join(" ");
        if line.ends_with(';') && text.matches('{').count() == text.matches('}').count() {
            all.push(text);
            current.clear();
        }
    }
    all
}

/// The identifier that `text` ends with.
pub fn last_word(text: &str) -> &str {
    text.rsplit([' ', '*']).next().unwrap()
}

/// The name and the parameters of each exported function.
pub fn functions() -> Vec<(String, Vec<String>)> {
    let is_function = |text: &&String| !text.starts_with("typedef") && !text.starts_with("enum");
    let split = |text: &String| {
        let (head, parameters) = text.trim_end_matches(");").split_once('(').unwrap();
        (last_word(head).to_owned(), parameters.split(", ").map(str::to_owned).collect())
    };
    declarations().iter().filter(is_function).map(split).collect()
}

#[test]
fn the_committed_header_is_current() {
    let path = in_repository("include/dpg.h");
    if std::env::var_os("DPG_UPDATE_HEADER").is_some() {
        std::fs::write(&path, &*HEADER).unwrap();
    }
    let committed = std::fs::read_to_string(path).unwrap();
    assert!(committed == *HEADER, "include/dpg.h is stale: run scripts/update-abi");
}

#[test]
fn the_header_is_ascii_and_documents_every_function() {
    assert_eq!(HEADER.lines().find(|line| !line.is_ascii()), None);
    let lines: Vec<_> = HEADER.lines().collect();
    for pair in lines.windows(2) {
        let starts_function = pair[1].starts_with(char::is_alphabetic) && pair[1].contains('(');
        assert!(!starts_function || pair[0].starts_with("//"), "no comment on {}", pair[1]);
    }
}

/// Bindings are generated on the strength of these rules.
#[test]
fn every_signature_follows_the_rules() {
    for (name, parameters) in functions() {
        assert!(name.starts_with("dpg_"), "{name} lacks the prefix");
        for (k, parameter) in parameters.iter().enumerate() {
            let (word, next) = (last_word(parameter), parameters.get(k + 1));
            let is_array = ["const double *", "const size_t *", "const int", "const uint"]
                .iter()
                .any(|kind| parameter.starts_with(kind) && parameter.contains('*'))
                || parameter.contains("*const *");
            if is_array && !name.starts_with("dpg_operator_dense") {
                assert_eq!(next, Some(&format!("size_t {word}_len")), "after {word} in {name}");
            }
            if parameter.contains("**") {
                assert!(word == "out" && next.is_none(), "{name} must end with its new handle");
            }
        }
    }
}
