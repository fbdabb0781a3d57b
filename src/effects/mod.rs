//! What scenes share. An effect adds passes to a plan: a function from handles to a handle.

pub mod aura;
pub mod camera;
pub mod gaussian;
pub mod halo;
pub mod nine_taps;
