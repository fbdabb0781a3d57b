//! Writing stills and motion, and the command that would.

pub mod command;
mod develop;
pub mod motion;
pub mod still;
