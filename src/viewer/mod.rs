//! The window. `app` holds what the viewer knows, `panels` draw it, and only `window` knows winit.

mod app;
mod capture;
mod comparison;
mod files_dialog;
mod inspector;
mod look;
mod notices;
mod painter;
mod panels;
mod playback;
mod remembered;
mod screen;
mod shortcuts;
mod stage;
mod surface;
mod tab;
mod tasks;
#[cfg(test)]
mod tests;
mod thumbnails;
mod undo;
mod watcher;
mod window;
mod workspace;

pub use app::Launch;
pub use remembered::Remembered;
pub use window::run;
pub use workspace::scene_for;
