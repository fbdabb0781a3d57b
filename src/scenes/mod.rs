//! The built-in scenes' scripts, and loading any scene.

mod bloom;
mod blur;
mod catalogue;
mod city;
mod cube_layouts;
mod dye_sources;
mod fluid;
mod foam;
mod fog;
mod glow;
mod lava;
mod loading;

pub use catalogue::{BUILT_IN, FILTERS, built_in, scene_for};
pub use city::object_names;
pub use loading::{load, load_with};
