//! The debug views that can be drawn instead of a pass.

use std::num::NonZeroU32;
use std::path::Path;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::base::system::files;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "view", rename_all = "lowercase")]
pub enum TraceView {
    /// The value of an expression on a line. `visit` selects one execution of the line, and defaults to the last.
    Value { at: TracePoint, expression: String, visit: Option<NonZeroU32> },
    /// How often each pixel runs a line.
    Visits { at: TracePoint },
    /// How many operations each pixel takes.
    Cost,
}

/// A line of a shader, as a user names it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct TracePoint {
    /// The end of a file's path, or a Shadertoy tab. Without one, the line is in the pass's own file.
    pub file: Option<String>,
    /// The first line is 1.
    pub line: usize,
    /// A byte offset in the line, from 0, which selects one of several statements.
    pub column: Option<usize>,
}

impl TraceView {
    /// Removes the folders from the path, so that a PNG does not reveal the user's home folder.
    pub fn without_folders(mut self) -> Self {
        if let Self::Value { at, .. } | Self::Visits { at } = &mut self
            && let Some(file) = at.file.as_mut().filter(|file| Path::new(file).is_absolute())
        {
            *file = files::name(Path::new(file));
        }
        self
    }
}

impl FromStr for TracePoint {
    type Err = String;

    /// Reads `[FILE:]LINE`.
    fn from_str(text: &str) -> Result<Self, String> {
        let (file, line) = match text.rsplit_once(':') {
            Some((file, line)) => (Some(file.to_owned()), line),
            None => (None, text),
        };
        match line.trim().parse() {
            Ok(line @ 1..) => Ok(Self { file, line, column: None }),
            _ => Err("expected LINE or FILE:LINE, with the first line as 1".into()),
        }
    }
}
