//! What the program asks of the operating system: files, child processes and threads.

pub mod atomic;
pub mod child_process;
pub mod files;
pub mod panics;
pub mod progress;
pub mod text_form;
