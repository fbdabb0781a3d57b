//! Putting marks into a program's tokens (see `shader::marks`). `statements` and `stops` serve WGSL too.

mod stage;
mod statements;
mod stops;

pub(super) use stage::{mark_stage, naming, rename_like_temporaries};
pub use statements::Marker;
pub use stops::Stop;
