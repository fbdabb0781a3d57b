//! Readers of the text that comes with a shader: its opening comment, JSON, and what a web page adds to it.

pub mod heading;
pub mod json;
pub mod pasted;
