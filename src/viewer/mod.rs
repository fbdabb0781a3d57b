//! The window.
//!
//! Start with `app/frame.rs`, which runs one tick. State flows down the list of modules below, and actions flow up it.

// These modules run the event loop, and are the only ones that use winit.
mod canvas;
mod input_queue;
mod open_window;
mod painter;
mod surface;
mod window;

// This runs each tick and dispatches actions. Nothing below imports it.
mod app;
mod appearance;

// Each egui panel takes the few things that it shows, and emits actions.
mod panels;
mod theme;

// `preview` uses the GPU, `services` does slow work and system calls, and `state` has no egui and no GPU.
mod preview;
mod services;
mod state;

#[cfg(test)]
mod tests;

pub use services::recovery::RecoveryFolder;
pub use state::launch::{Launch, PersistedState};
pub use window::run;
