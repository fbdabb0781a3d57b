//! What the viewer knows, and the rules for changing it. Nothing here uses egui or the GPU, reads a file or compiles.

pub mod action;
pub mod browser;
pub mod comparison;
mod editing;
pub mod editor;
pub mod forms;
mod input_loads;
pub mod inside;
pub mod inspector;
pub mod keyboard;
pub mod launch;
mod looking;
pub mod notices;
mod opening;
pub mod playback;
mod pointer;
pub mod recorder;
mod root;
mod suspension;
pub mod tab;
#[cfg(test)]
mod tests;
mod undo;
pub mod volume;
pub mod workspace;
mod zoom;

pub use input_loads::InputFile;
pub use pointer::Pointer;
pub use root::State;
