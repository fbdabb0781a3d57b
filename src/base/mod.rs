//! Small modules that everything else builds on. They know nothing of documents, shaders or the GPU.
//!
//! `error` and `diagnostic` are how failures are reported, `params` has the kinds and values of parameters, and
//! `system` wraps the operating system. Each can be read by itself.

pub mod diagnostic;
pub mod error;
pub mod math;
pub mod params;
pub mod system;
