//! What an editor does with a shader's text, in both languages. Nothing here draws, compiles or reads a file.

pub mod brackets;
mod buffer;
pub mod commands;
pub mod completion;
pub mod lexer;
pub mod motion;
pub mod numbers;
pub mod search;
pub mod symbols;
#[cfg(test)]
mod tests;
pub mod versions;
pub mod wrap;

pub use buffer::{Buffer, Selection, Step};
