//! Writing stills and motion, and the command that would.

pub mod command;
mod convert;
pub mod motion;
pub mod still;
