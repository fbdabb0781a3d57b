//! Text editing for shaders in both languages. Nothing here draws, compiles or reads a file.
//!
//! Start with `buffer`, which holds a text and its undo history. `commands` and `motion` are what keys do, and the
//! other files analyse the text.

mod auto_close;
pub mod brackets;
mod buffer;
pub mod colors;
pub mod commands;
pub mod completion;
pub mod cursors;
pub mod format;
pub mod lexer;
pub mod line_map;
pub mod motion;
pub mod numbers;
pub mod references;
pub mod search;
pub mod sliders;
pub mod symbols;
#[cfg(test)]
mod tests;
pub mod wrap;

pub use buffer::{Buffer, Selection, UndoGrouping, UndoStepId};
