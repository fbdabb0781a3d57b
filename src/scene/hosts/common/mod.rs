//! Builds a scene from GLSL, for any host.
//!
//! A host describes the passes and the uniforms that it provides to a [`GlslBuilder`]. [`finish`] then turns the
//! remaining uniforms and constants into controls and the samplers into inputs, and compiles.

mod builder;
mod controls;
pub mod default_sites;
mod finish;
pub mod guesses;
pub mod media;
mod starting_values;
mod unbound;

pub use builder::{DefaultContent, GlslBuilder, buffer, identity, image, kind_of_sampler, sampler_type};
pub use finish::finish;
