//! The window. State flows down this list, and actions flow up it.

// The winit loop, which alone knows winit.
mod canvas;
mod input_queue;
mod painter;
mod surface;
mod window;

// Orders a frame and applies actions. Nothing below names it.
mod app;
mod appearance;

// egui: each panel takes the few things that it shows, and emits actions.
mod panels;
mod theme;

// The GPU; slow work and the system; and what the viewer knows, with no egui and no GPU.
mod preview;
mod services;
mod state;

#[cfg(test)]
mod tests;

pub use services::recovery::RecoveryFolder;
pub use state::launch::{Launch, Remembered};
pub use window::run;
