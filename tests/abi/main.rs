//! The C interface as a client sees it. After a deliberate change, run `scripts/update-abi`.

mod coverage;
mod header;
mod snapshots;

use std::path::{Path, PathBuf};

/// A path under the root of the repository.
fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}
