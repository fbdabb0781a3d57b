//! Shows a fatal error in a dialog, for a user who started the program with a double click.

use std::io::IsTerminal;

pub fn show_if_unseen(message: &str) {
    if !std::io::stderr().is_terminal() && !is_stderr_visible() {
        rfd::MessageDialog::new()
            .set_level(rfd::MessageLevel::Error)
            .set_title("shaderscope")
            .set_description(message)
            .show();
    }
}

#[cfg(windows)]
fn is_stderr_visible() -> bool {
    !std::os::windows::io::AsRawHandle::as_raw_handle(&std::io::stderr()).is_null()
}

/// A desktop sends standard error to a log. A shell sets `TERM`, and another program gives a pipe.
#[cfg(not(windows))]
fn is_stderr_visible() -> bool {
    use std::os::unix::fs::FileTypeExt;
    std::env::var_os("TERM").is_some()
        || std::fs::metadata("/dev/stderr").is_ok_and(|stream| stream.file_type().is_fifo())
}
