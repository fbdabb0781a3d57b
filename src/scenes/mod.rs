//! The built-in scenes' scripts, and loading any scene.

mod bloom;
mod blur;
mod catalogue;
mod city;
mod fluid;
mod foam;
mod fog;
mod glow;
mod lava;
mod loading;

pub use catalogue::{BUILT_IN, FILTERS, built_in};
pub use city::object_names;
pub use loading::{load, load_with};
