//! Slow work and system calls, off the window's thread.
//!
//! Start with `tasks`, which runs work on a thread and then applies its result to the state on the window's thread.
//! Each other file is one service built on that, or on a thread of its own.

pub mod authoring;
pub mod capture;
pub mod compiler;
pub mod dialogs;
pub mod external_editor;
pub mod flying;
pub mod inputs;
pub mod opening;
pub mod passes;
pub mod presets;
pub mod recovery;
pub mod save_as;
pub mod saving;
pub mod scanner;
pub mod sound;
pub mod state_file;
pub mod symbols;
pub mod tasks;
pub mod thumbnail_cache;
pub mod thumbnails;
pub mod watcher;
