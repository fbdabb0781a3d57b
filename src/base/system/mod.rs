//! Wrappers around the operating system: files, child processes, threads and audio devices.
//!
//! Each file stands by itself. The most used are `files` for reading, `atomic` for writing, and `progress` for
//! cancellation.

pub mod allocator;
pub mod atomic;
pub mod audio;
pub mod child_process;
pub mod ffmpeg;
pub mod files;
pub mod interrupt;
pub mod panics;
pub mod priority;
pub mod progress;
pub mod spawned;
pub mod text_encoding;
