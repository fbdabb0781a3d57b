//! The pass inspector's panels.

pub mod details;
pub mod markers;
mod plots;
pub mod strip;
