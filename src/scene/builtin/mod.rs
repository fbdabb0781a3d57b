//! The scripts of the built-in scenes.
//!
//! `catalogue` lists the scenes, and `blur` is the simplest script. The shaders are in `shaders/`.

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

pub use catalogue::{BUILT_IN, FILTERS, PassSource, built_in, scene_for};
pub use city::object_names;
