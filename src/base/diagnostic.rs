//! Errors and warnings about a shader, as data. The editor, the terminal and `check --json` all show these.

use std::fmt::{self, Display, Formatter};
use std::ops::Range;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Diagnostic {
    pub severity: Severity,
    pub location: Option<Location>,
    pub message: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    Error,
    Warning,
}

/// A range of text in a source file.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Location {
    /// The path ends in `#ID` where the file holds several shaders.
    pub path: PathBuf,
    /// The tab of a Shadertoy file that the range is in.
    pub tab: Option<String>,
    /// The end is the position after the last character.
    pub range: Range<Position>,
}

/// Both numbers count from 1, and a column counts characters.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

impl Diagnostic {
    pub fn error(message: impl Into<String>) -> Self {
        Self { severity: Severity::Error, location: None, message: message.into() }
    }

    pub fn warning(message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, location: None, message: message.into() }
    }
}

impl Position {
    /// The position of a byte offset in `text`.
    pub fn of(text: &str, offset: usize) -> Self {
        let before = &text[..text.floor_char_boundary(offset)];
        let line = 1 + before.matches('\n').count();
        let column = 1 + before.chars().rev().take_while(|&character| character != '\n').count();
        Self { line, column }
    }
}

impl Location {
    /// The path of the real file, without a shader's `#ID`.
    pub fn file(&self) -> String {
        let path = self.path.display().to_string();
        let has_id = self.path.extension().is_some_and(|extension| extension.to_string_lossy().contains('#'));
        match path.rsplit_once('#') {
            Some((file, _)) if has_id && self.tab.is_some() => file.into(),
            _ => path,
        }
    }
}

impl Display for Diagnostic {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        if let Some(location) = &self.location {
            write!(out, "{}", location.file())?;
            if let Some(tab) = &location.tab {
                write!(out, " [{tab}]")?;
            }
            let Position { line, column } = location.range.start;
            write!(out, ":{line}:{column}: ")?;
        }
        write!(out, "{}", self.message)
    }
}
