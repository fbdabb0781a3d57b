//! The hosts whose shaders have a `main`. Each says how it is recognised, what it declares and what it feeds.

pub mod any;
pub mod bonzomatic;
pub mod glslviewer;
pub mod kodelife;
pub mod libretro;
pub mod opengl;
pub mod p5;
pub mod postprocessing;
pub mod sandbox;
pub mod three;
pub mod twigl;
