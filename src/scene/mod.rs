//! Turns shader files into scenes that the renderer can draw.
//!
//! Start with `loaded`, which pairs a document with its compiled scenes. A scene is either one of the `builtin` ones,
//! whose scripts use the shared `effects`, or a user's file, which one of the `hosts` describes as `passes`.
//! `authoring` goes the other way, and edits a file's passes and channels.

pub mod authoring;
pub mod builtin;
pub mod effects;
pub mod hosts;
pub mod loaded;
mod loading;
pub mod passes;

pub use loading::load;
