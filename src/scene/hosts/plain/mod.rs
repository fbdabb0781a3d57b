//! Fragment shaders that have their own `main`.
//!
//! Each of the `profiles` is a set of `rules`, and `scene` builds a scene from a file and those rules. Start with
//! `rules`.

mod common_names;
mod geometry;
mod passes;
pub mod profiles;
mod rules;
mod samplers;
mod scene;
mod stages;

pub use common_names::{bind_common_names, reads_previous_frame};
pub use scene::HELPERS;
