//! Writing stills and motion, and the command that would.

pub mod command;
mod convert;
mod inside;
pub mod motion;
pub mod shader_copy;
pub mod sound;
pub mod still;
