//! The pass inspector's panels.

pub mod details;
mod highlight;
pub mod markers;
mod plots;
pub mod source;
pub mod strip;
