//! Tests that run the real shaders and loaders inside this process. With no adapter they fail.
//! The viewer's are in `viewer/tests`, and those of the whole program in `tests/program`.

mod classic;
mod default_looks;
mod devices;
mod dialects;
pub mod documents;
mod engine;
mod formulas;
mod glsl;
mod meshes;
mod model_formats;
mod models;
mod picture_formats;
mod pictures;
mod shaders;
mod simulations;
mod stacks;
pub mod support;
mod sweep;
mod transparency;
mod tuned;
