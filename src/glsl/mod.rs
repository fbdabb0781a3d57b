//! Compiling GLSL with WebGL 2's meaning. It knows no dialect: a [`Unit`] says what the host supplies.
//!
//! Text becomes `tokens`, which are preprocessed, split into `items`, repaired, and given a `stage`'s
//! entry point. glslang makes SPIR-V of them, which is repaired too, and which `link` hands to naga.

mod blame;
mod blocks;
mod compilation;
mod constants;
pub mod expression;
mod files;
mod folding;
mod glslang;
mod host_items;
mod items;
mod link;
pub mod literal;
mod macros;
mod marking;
mod preprocess;
mod repairs;
mod samplers;
mod spirv;
mod stage;
mod substitutes;
mod survey;
pub mod tokens;
mod uniforms;
mod unit;
mod variants;
mod varyings;

pub use constants::Constant;
pub use files::{Comment, FileId, Files};
pub use glslang::{CHILD_JOB, serve};
pub use link::FRAGMENT;
pub use marking::Marker;
pub use substitutes::{Substitute, is_texture_coordinate};
pub use survey::Survey;
pub use uniforms::{Initial, MAX_PARTS, Uniform};
pub use unit::{Unit, VertexCode};
pub use variants::{ConstantControl, TunableUnit, UniformControl, Variants};
