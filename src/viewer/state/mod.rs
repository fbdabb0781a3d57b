//! What the viewer knows, and the rules for changing it. Nothing here uses egui or the GPU, reads a file or compiles.

pub mod action;
pub mod browser;
mod clock;
pub mod comparison;
mod editing;
pub mod editor;
pub mod forms;
pub mod inside;
pub mod inspector;
pub mod keyboard;
pub mod launch;
mod looking;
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
mod unsaved;
pub mod volume;
pub mod workspace;
mod zoom;

pub use root::State;
