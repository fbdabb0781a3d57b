//! Writing stills and motion, and the command that would.

pub mod command;
pub mod motion;
pub mod still;
