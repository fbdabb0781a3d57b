//! The hosts whose shaders have a `main`. Each file says how its host is detected, and what that host declares and
//! provides. `kodelife` is the smallest.

pub mod any;
pub mod bonzomatic;
pub mod glslviewer;
pub mod kodelife;
pub mod libretro;
pub mod opengl;
pub mod p5;
pub mod postprocessing;
pub mod processing;
pub mod sandbox;
pub mod three;
pub mod twigl;
