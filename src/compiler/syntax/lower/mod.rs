//! Rewrites that remove constructs which some target lacks. Each leaves alone the code that does not use its construct.

pub mod constants;
pub mod constructors;
pub mod globals;
pub mod godot;
pub mod hlsl;
pub mod initialization;
pub mod sequencing;
mod switches;
pub mod textures;
pub mod webgl;
