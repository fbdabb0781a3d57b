//! Inserts trace markers into a program's tokens (see `shader::markers`).
//!
//! `statements` walks the code and `probe_points` picks where a probe goes. WGSL uses both too. `stage` has what only
//! GLSL needs.

mod probe_points;
mod ray;
mod stage;
mod statements;
mod subexpression;

pub use probe_points::ProbePoint;
pub use ray::insert_ray;
pub(super) use stage::{Marking, mark_stage, rename_clashes_with_temporaries, variable_origin};
pub use statements::MarkerInserter;
pub use subexpression::{Capture, capture};
