//! GLSL as a typed syntax tree, for converting it to other languages.
//!
//! `parser` reads a preprocessed stage into the `tree`, with its comments. Each pass in `lower` removes one construct
//! that some target lacks, `names` resolves clashes, and `printer` writes GLSL, Godot's language or HLSL. The tree holds
//! macros in expanded form, and the printer folds them back wherever the lowered code still allows it.

pub mod effects;
pub mod lower;
pub mod names;
pub mod parser;
pub mod printer;
#[cfg(test)]
mod tests;
pub mod tree;
pub mod types;
mod typing;
