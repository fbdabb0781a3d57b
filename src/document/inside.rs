//! What can be drawn in place of a pass, to see inside it.

use std::num::NonZeroU32;
use std::path::Path;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::system::files;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "view", rename_all = "lowercase")]
pub enum Inside {
    /// What an expression comes to on a line. Without a visit's number, the last visit counts.
    Value { at: Spot, expression: String, visit: Option<NonZeroU32> },
    /// How often each pixel runs a line.
    Visits { at: Spot },
    /// How many operations each pixel takes.
    Cost,
}

/// A line of a shader, as a user names it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Spot {
    /// The end of a file's path, or a Shadertoy tab. Without one, the line is in the pass's own file.
    pub file: Option<String>,
    /// The first line is 1.
    pub line: usize,
    /// A byte of the line, from 0, which picks one of several statements.
    pub column: Option<usize>,
}

impl Inside {
    /// A whole path may spell out a home folder, so a PNG gets only the file's name.
    pub fn without_folders(mut self) -> Self {
        if let Self::Value { at, .. } | Self::Visits { at } = &mut self
            && let Some(file) = at.file.as_mut().filter(|file| Path::new(file).is_absolute())
        {
            *file = files::name(Path::new(file));
        }
        self
    }
}

impl FromStr for Spot {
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
