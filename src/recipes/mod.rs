//! The passes of a shader file, as data, and the scripts that add such passes to a frame's plan.

pub mod mesh_pass;
mod recipe;
mod scripts;
mod size;

pub use recipe::{Opened, Read, Recipe, Size};
pub use scripts::Scripts;
