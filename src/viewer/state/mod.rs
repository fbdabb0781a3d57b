//! The viewer's state, and the rules for changing it. Nothing here uses egui or the GPU, reads a file or compiles.
//!
//! Start with [`State`] in `root`. It holds a `workspace` of open scenes, each in a `tab`, and `action` lists what can
//! be asked of it.

pub mod action;
pub mod browser;
mod clock;
pub mod comparison;
mod editing;
pub mod editor;
pub mod flight;
pub mod forms;
pub mod inspector;
pub mod keyboard;
pub mod launch;
mod lesson;
pub mod notices;
mod opening;
pub mod playback;
pub mod recovery;
pub mod revision;
mod root;
mod suspension;
pub mod tab;
#[cfg(test)]
mod tests;
pub mod trace;
mod tracing;
mod unsaved;
pub mod volume;
pub mod workspace;
mod zoom;

pub use root::State;
