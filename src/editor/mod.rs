//! Text editing for shaders in both languages. Nothing here draws, compiles or reads a file.
//!
//! Start with `buffer`, which holds a text and its undo history. `commands` and `motion` are what keys do, and the
//! other files analyse the text.

pub mod brackets;
mod buffer;
pub mod commands;
pub mod completion;
pub mod lexer;
pub mod line_map;
pub mod motion;
pub mod numbers;
pub mod search;
pub mod symbols;
#[cfg(test)]
mod tests;
pub mod wrap;

pub use buffer::{Buffer, Selection, UndoGrouping};
