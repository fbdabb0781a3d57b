//! The passes of a user's shader file, as data.
//!
//! A host turns a file into a list of [`PassDesc`] (`pass_desc`), and `scripts` adds those to each frame's plan.

pub mod mesh_pass;
mod pass_desc;
mod scripts;
mod size;

pub use pass_desc::{ParsedScene, PassDesc, TextureInput};
pub use scripts::Scripts;
