//! Passes that several scenes share. An effect is a function that adds passes to a plan, and returns a handle to the
//! result.
//!
//! `gaussian` is the one to read first, since `halo` and `aura` are built on it.

pub mod aura;
pub mod camera;
pub mod gaussian;
pub mod halo;
pub mod nine_taps;
