//! Compiles shader text to naga modules, and rewrites those modules for tracing. Nothing here uses the GPU.
//!
//! Start with `shader`, which defines what the two front ends produce. `wgsl` is the smaller front end, and `glsl` is
//! the other. `trace` instruments the output of either. `text` reads the comments and JSON around the code, and
//! `syntax` rewrites GLSL as a tree, for the converter. `lesson` reads the steps that explain a shader.

pub mod glsl;
pub mod lesson;
pub mod shader;
pub mod syntax;
pub mod text;
pub mod trace;
pub mod wgsl;
