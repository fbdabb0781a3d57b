//! A document with its shaders compiled and its files loaded, and where one comes from: a name, a file or a preset.

mod animating;
mod compiling;
mod document;
mod inputs;
pub mod open;
mod picture;
pub mod presets;

pub use compiling::{Attempt, CompileOrder, Compiled};
pub use document::LoadedDocument;
pub use inputs::missing_input;
