//! A desktop viewer for multi-pass shader effects.
//!
//! The product is the `shaderscope` program: its command line, file formats and shader annotations
//! are what stay stable. `docs/architecture.md` is the guide to the modules, whose imports point
//! one way, from `cli` down to `base`.

mod assets;
mod base;
mod cli;
mod compiler;
mod document;
mod editor;
mod export;
mod render;
mod scene;
#[cfg(test)]
mod tests;
mod viewer;

/// Runs the program on this process's arguments, and returns its exit status.
pub fn run() -> std::process::ExitCode {
    cli::run()
}

/// Loads an OBJ file and counts its triangles. For `benches/obj_load.rs`; not a stable interface.
#[doc(hidden)]
pub fn benchmark_model_loader(path: &std::path::Path) -> Result<usize, String> {
    let model = assets::Model::open(path, None, document::MAX_SIDE, &mut Vec::new());
    model.map(|model| model.triangle_count()).map_err(|error| error.to_string())
}
