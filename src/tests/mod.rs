//! Tests that run the real shaders and loaders inside this process. With no adapter they fail.
//! The viewer's are in `viewer/tests`, and those of the whole program in `tests/program`.

mod classic;
mod default_images;
mod devices;
pub mod documents;
mod engine;
mod formulas;
mod glsl;
mod hosts;
mod image_formats;
mod images;
mod meshes;
mod model_formats;
mod models;
mod released_formats;
mod shaders;
mod simulations;
mod stacks;
pub mod support;
mod sweep;
mod transparency;
mod tuned;
