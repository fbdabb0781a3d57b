//! The GLSL front end, with the semantics of WebGL 2. It knows no host: a [`Unit`] says what the host supplies.
//!
//! The text is split into `tokens`, preprocessed, parsed into `items`, patched by `repairs`, and wrapped in a `stage`'s
//! entry point. `glslang` compiles that to SPIR-V, `spirv` rewrites what naga cannot read, and `link` passes it to
//! naga. Start reading at `compilation`.

mod bisect;
mod blocks;
mod compilation;
mod constants;
mod expansion;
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
pub mod mistakes;
pub mod portable;
mod preprocess;
mod reflection;
mod repairs;
mod samplers;
mod spirv;
mod stage;
mod substitutes;
pub mod tokens;
mod uniforms;
mod unit;
mod usage;
mod variants;
mod varyings;

pub use constants::Constant;
pub use expansion::expand_macros;
pub use files::{Comment, FileId, SourceFiles};
pub use glslang::{CHILD_JOB, serve};
pub use link::FRAGMENT;
pub use marking::{Capture, MarkerInserter, capture, insert_ray};
pub use preprocess::is_host_directive;
pub use reflection::Reflection;
pub use repairs::{SUFFIX, demangle};
pub use substitutes::{Substitute, is_texture_coordinate};
pub use uniforms::{Initializer, MAX_PARTS, Uniform};
pub use unit::{Unit, VertexCode};
pub use usage::Usage;
pub use variants::{ConstantControl, TunableUnit, UniformControl, Variants, changed_literal};
