//! A fragment shader with its own `main`. Each of the `hosts` has `rules`, by which `scene` opens it.

mod geometry;
pub mod hosts;
mod passes;
mod rules;
mod samplers;
mod scene;
mod usual;

pub use usual::{feed_usual_names, is_fed_back};
