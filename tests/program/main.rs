//! The built program, run as a user runs it. With no adapter, Xvfb or xdotool these tests fail.

#![allow(clippy::unwrap_used, reason = "a test's helpers may panic")]

mod animations;
mod authoring;
mod blank_frames;
mod command_line;
mod containers;
mod conversions;
mod exploring;
mod exports;
mod host_rules;
mod host_uniforms;
mod hosts;
mod keys_and_sound;
mod lessons;
mod loops;
mod model_files;
mod own_shaders;
mod pages;
mod publishing;
mod small_shaders;
mod sources;
mod support;
mod traced_shader;
mod tracing;
mod tracing_passes;
mod video;
#[cfg(target_os = "linux")]
mod window;
