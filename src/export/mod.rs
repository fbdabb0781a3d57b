//! Writes a document to files: stills, animations, sound, and copies of its shader.
//!
//! Start with `still`. `motion` streams frames to the animated formats, `command` writes the equivalent command line,
//! `convert` writes code for other engines, and `dry_run` tries shaders in a child process.

pub mod blank_frame;
pub mod command;
pub mod convert;
pub mod dry_run;
pub mod motion;
mod pixel_conversion;
pub mod shader_copy;
pub mod sound;
pub mod still;
mod trace_view;
