//! Slow work and the system. A service changes the state only on the window's thread, when its work is done.

pub mod authoring;
pub mod capture;
pub mod compiler;
pub mod dialogs;
pub mod external_editor;
pub mod inputs;
pub mod names;
pub mod opening;
pub mod presets;
pub mod recovery;
pub mod remembered;
pub mod save_as;
pub mod saving;
pub mod scanner;
pub mod sound;
pub mod tasks;
pub mod thumbnail_cache;
pub mod thumbnails;
pub mod watcher;
