//! Inserts trace markers into a program's tokens (see `shader::markers`).
//!
//! `statements` walks the code and `probe_points` picks where a probe goes. WGSL uses both too. `stage` has what only
//! GLSL needs.

mod probe_points;
mod stage;
mod statements;

pub use probe_points::ProbePoint;
pub(super) use stage::{mark_stage, rename_clashes_with_temporaries, variable_origin};
pub use statements::MarkerInserter;
