//! Links OpenBLAS, which supplies the symbols of `cblas-sys` and `lapack-sys`: the file that
//! `DPG_OPENBLAS_LIBRARY` names, or else the one that pkg-config finds.

use std::env;
use std::path::Path;

/// Homebrew keeps OpenBLAS out of every search path.
const HOMEBREW: [&str; 2] = ["/opt/homebrew/opt/openblas/lib", "/usr/local/opt/openblas/lib"];

fn main() {
    println!("cargo::rerun-if-env-changed=DPG_OPENBLAS_LIBRARY");
    if let Ok(file) = env::var("DPG_OPENBLAS_LIBRARY") {
        let file = Path::new(&file);
        let (Some(folder), Some(name)) = (file.parent(), file.file_name()) else {
            panic!("DPG_OPENBLAS_LIBRARY is {file:?}; expected the path of a library");
        };
        println!("cargo::rustc-link-search=native={}", folder.display());
        println!("cargo::rustc-link-lib=dylib:+verbatim={}", name.display());
    } else if pkg_config::probe_library("openblas").is_err() {
        if env::var("CARGO_CFG_TARGET_VENDOR").is_ok_and(|vendor| vendor == "apple") {
            HOMEBREW.iter().for_each(|folder| println!("cargo::rustc-link-search=native={folder}"));
        }
        println!("cargo::rustc-link-lib=openblas");
    }
}
