//! Compiling GLSL with WebGL 2's meaning. It knows no dialect: a [`Unit`] says what the host supplies.
//!
//! Text becomes `tokens`, which are preprocessed, split into `items`, repaired, and given a `stage`'s
//! entry point. glslang makes SPIR-V of them, which is repaired too, and which `link` hands to naga.

mod constants;
pub mod expression;
mod files;
mod glslang;
mod host_items;
mod items;
mod link;
pub mod literal;
mod macros;
mod preprocess;
mod repairs;
mod spirv;
mod stage;
pub mod tokens;
mod unit;
mod variants;
mod varyings;

pub use constants::Constant;
pub use files::{Comment, FileId, Files};
pub use glslang::{CHILD_JOB, serve};
pub use items::Variable;
pub use link::FRAGMENT;
pub use unit::{Survey, Unit};
pub use variants::{ConstantControl, TunableUnit, UniformControl, Variants};
