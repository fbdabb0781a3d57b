//! A document with its shaders compiled and its files loaded.
//!
//! Start with [`LoadedDocument`]. `open` creates one from a name or a file, `compiling` keeps it up to date, and
//! `presets` saves and applies presets.

mod animating;
mod compiling;
mod document;
pub mod flying;
mod inputs;
mod lesson;
pub mod open;
pub mod presets;
mod snapshot;

pub use compiling::{CompileAttempt, CompileOutput, CompileRequest};
pub use document::LoadedDocument;
pub use inputs::missing_input;
