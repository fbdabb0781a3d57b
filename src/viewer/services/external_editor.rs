//! Opening a file in the user's own text editor.

use std::path::Path;
use std::process::{Command, Stdio};

use crate::base::error::{Error, Result};
use crate::base::system::files;

/// These need a terminal, which the window cannot give them.
const TERMINAL_EDITORS: [&str; 12] =
    ["vi", "vim", "nvim", "nano", "pico", "ed", "micro", "hx", "helix", "kak", "joe", "editor"];
/// With one of these options, Emacs and its client stay in the terminal.
const EMACS_TERMINAL_OPTIONS: [&str; 5] = ["-nw", "--no-window-system", "--no-windows", "-t", "--tty"];

/// A program and its arguments.
#[derive(Debug, PartialEq)]
struct EditorCommand {
    program: String,
    arguments: Vec<String>,
}

/// Runs the editor until it ends. It is `VISUAL` or `EDITOR`, or else what the system opens text with.
pub fn run(path: &Path) -> Result<()> {
    let settings = ["VISUAL", "EDITOR"].into_iter().filter_map(|name| std::env::var(name).ok());
    let editor = first_graphical(settings).unwrap_or_else(EditorCommand::system_default);
    let failure = |cause: String| {
        Error::file(path, format!("the editor `{}` failed: {cause}; set VISUAL to yours", editor.program))
    };

    // On Windows `code` is the script `code.cmd`, which `Command` would not find by itself.
    let program = which::which(&editor.program).map_err(|cause| failure(cause.to_string()))?;
    let status = Command::new(program).args(&editor.arguments).arg(path).stdin(Stdio::null()).status();
    match status {
        Ok(status) if status.success() => Ok(()),
        // If `xdg-open` has no editor, it starts and then exits with an error.
        Ok(status) => Err(failure(status.to_string())),
        Err(cause) => Err(failure(cause.to_string())),
    }
}

fn first_graphical(settings: impl Iterator<Item = String>) -> Option<EditorCommand> {
    settings.filter_map(|line| EditorCommand::parse(&line, cfg!(windows))).find(EditorCommand::is_graphical)
}

impl EditorCommand {
    fn system_default() -> Self {
        let (program, arguments) = match std::env::consts::OS {
            "windows" => ("notepad", vec![]),
            "macos" => ("open", vec!["-t".to_owned()]),
            _ => ("xdg-open", vec![]),
        };
        Self { program: program.into(), arguments }
    }

    /// Splits a line into words as a shell does. A line that is a program's whole path is not split.
    fn parse(line: &str, is_windows: bool) -> Option<Self> {
        if Path::new(line).is_file() {
            return Some(Self { program: line.into(), arguments: Vec::new() });
        }
        // On Windows a backslash is a path separator, and not an escape.
        let line = if is_windows { line.replace('\\', r"\\") } else { line.to_owned() };
        let mut words = shlex::split(&line)?.into_iter();
        Some(Self { program: words.next()?, arguments: words.collect() })
    }

    fn is_graphical(&self) -> bool {
        let name = files::stem(Path::new(files::last_component(&self.program))).to_lowercase();
        let has_option = |options: &[&str]| self.arguments.iter().any(|argument| options.contains(&argument.as_str()));
        if name.starts_with("emacs") {
            return !has_option(&EMACS_TERMINAL_OPTIONS);
        }
        let is_graphical_vim = name == "vim" && has_option(&["-g"]);
        is_graphical_vim || !TERMINAL_EDITORS.contains(&name.as_str())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quoted_path_stays_one_word() {
        let cases = [
            ("'/opt/My Editor/edit' --wait", false, "/opt/My Editor/edit"),
            (r"/opt/My\ Editor/edit --wait", false, "/opt/My Editor/edit"),
            (r#""C:\Program Files\Code\code.cmd" --wait"#, true, r"C:\Program Files\Code\code.cmd"),
            (r"C:\tools\edit.exe --wait", true, r"C:\tools\edit.exe"),
        ];
        for (line, is_windows, program) in cases {
            let expected = EditorCommand { program: program.into(), arguments: vec!["--wait".into()] };
            assert_eq!(EditorCommand::parse(line, is_windows), Some(expected));
        }
    }

    #[test]
    fn terminal_editors_are_skipped() {
        let chosen =
            |visual: &str| first_graphical([visual.to_owned(), "gedit".to_owned()].into_iter()).unwrap().program;
        for in_terminal in ["emacs -nw", "emacsclient -t", "/usr/bin/vim", "nvim.exe", "", "'unclosed"] {
            assert_eq!(chosen(in_terminal), "gedit", "{in_terminal}");
        }
        for windowed in ["emacs", "code --wait", "vim -g"] {
            assert!(windowed.starts_with(&chosen(windowed)), "{windowed}");
        }
    }
}
