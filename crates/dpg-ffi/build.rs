//! Gives the shared library its versioned name, which Cargo does not do by itself.

use std::env::var;

fn main() {
    let major = env!("CARGO_PKG_VERSION_MAJOR");
    if var("CARGO_CFG_TARGET_VENDOR").is_ok_and(|vendor| vendor == "apple") {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-install_name,@rpath/libdpg.{major}.dylib");
    } else if var("CARGO_CFG_UNIX").is_ok() {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-soname,libdpg.so.{major}");
    }
    println!("cargo::rerun-if-changed=build.rs");
}
