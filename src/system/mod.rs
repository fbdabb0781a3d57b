//! What the program asks of the operating system: files, child processes, threads and sound devices.

pub mod allocator;
pub mod atomic;
pub mod audio;
pub mod child_process;
pub mod ffmpeg;
pub mod files;
pub mod panics;
pub mod priority;
pub mod progress;
pub mod spawned;
pub mod text_form;
