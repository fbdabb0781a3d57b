//! Building a scene from GLSL. A dialect describes the passes and feeds what its host feeds.
//! The uniforms and constants that are left over become controls, and the samplers become inputs.

mod builder;
mod controls;
mod finish;
pub mod guesses;
pub mod media;
pub mod sites;
mod starting_values;
mod unfed;

pub use builder::{Content, GlslBuilder, buffer, identity, kind_of_sampler, picture, sampler_type};
pub use finish::finish;
