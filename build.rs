//! Rebuilds when an embedded file changes, which `include_dir!` cannot tell Cargo itself.

fn main() {
    println!("cargo::rerun-if-changed=shaders");
    println!("cargo::rerun-if-changed=assets");
}
