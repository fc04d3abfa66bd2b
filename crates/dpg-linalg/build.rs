//! Links OpenBLAS, which supplies the symbols of `cblas-sys` and `lapack-sys`.

use std::env;
use std::path::Path;

/// Homebrew keeps OpenBLAS out of every search path.
const HOMEBREW: [&str; 2] = ["/opt/homebrew/opt/openblas/lib", "/usr/local/opt/openblas/lib"];

fn main() {
    println!("cargo::rerun-if-env-changed=DPG_OPENBLAS_DIR");
    let is_apple = env::var("CARGO_CFG_TARGET_VENDOR").is_ok_and(|vendor| vendor == "apple");
    let folder = match env::var("DPG_OPENBLAS_DIR") {
        Ok(folder) => Some(folder),
        Err(_) if pkg_config::probe_library("openblas").is_ok() => return,
        Err(_) => {
            HOMEBREW.into_iter().find(|path| is_apple && Path::new(path).is_dir()).map(Into::into)
        }
    };
    folder.inspect(|folder| println!("cargo::rustc-link-search=native={folder}"));
    println!("cargo::rustc-link-lib=openblas");
}
