//! Rebuilds when an embedded file changes, which `include_dir!` cannot tell Cargo itself, and gives Windows its icon.

use std::path::Path;
use std::{env, fs, io};

const ICON: &str = "assets/textures/icon.png";

fn main() {
    println!("cargo::rerun-if-changed=shaders");
    println!("cargo::rerun-if-changed=assets");
    if env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "windows")
        && let Err(cause) = embed_icon()
    {
        println!("cargo::warning=the program will have no icon: {cause}");
    }
}

/// An icon file may hold a PNG as it is, after a header with one entry.
fn embed_icon() -> io::Result<()> {
    let png = fs::read(ICON)?;
    let path = Path::new(&env::var_os("OUT_DIR").unwrap_or_default()).join("icon.ico");
    // Bytes 19 and 23 of a PNG are the lowest of its width and its height.
    let header = [0, 0, 1, 0, 1, 0, png[19], png[23], 0, 0, 1, 0, 32, 0];
    let length = png.len() as u32;
    let offset = header.len() as u32 + 8;
    fs::write(&path, [&header[..], &length.to_le_bytes(), &offset.to_le_bytes(), &png].concat())?;
    winresource::WindowsResource::new().set_icon(&path.to_string_lossy()).compile()
}
