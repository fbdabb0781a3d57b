//! Naming a shader's texts, and the numbers in one of them that the user is dragging.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::system::files;

/// A file, or one tab of a file that holds several.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct TextId {
    /// The path ends in `#ID` where the file holds several shaders. That of a built-in file is only a label.
    pub path: PathBuf,
    pub tab: Option<String>,
}

/// The editor's texts that differ from their files.
pub type UnsavedTexts = Arc<BTreeMap<TextId, Arc<str>>>;

#[derive(Clone, Debug, PartialEq)]
pub struct Place {
    pub text: TextId,
    /// In bytes from the start of that text.
    pub offset: usize,
}

/// A line of a text. The first line has the number 1.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Line {
    pub text: TextId,
    pub number: usize,
}

/// While numbers are dragged, their text is not compiled again. A uniform stands in for them.
#[derive(Clone, Debug, PartialEq)]
pub struct Drag {
    /// The text as it was when the drag began, and as it is compiled.
    pub of_text: Arc<str>,
    pub tab: Option<String>,
    /// One number, or the three of a colour, in the order in which they are written.
    pub numbers: Vec<DraggedNumber>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct DraggedNumber {
    pub place: Range<usize>,
    pub value: f32,
    /// The value as it is written now, for a place where the language needs a constant.
    pub spelling: String,
}

impl TextId {
    pub fn new(path: &Path, tab: Option<String>) -> Self {
        Self { path: if path.is_absolute() { files::normalised(path) } else { path.to_owned() }, tab }
    }

    /// The file that holds the text.
    pub fn file(&self) -> PathBuf {
        files::split_part(&self.path).0
    }

    pub fn name(&self) -> String {
        self.tab.clone().unwrap_or_else(|| files::name(&self.path))
    }

    /// How the command line spells the text: as a path, or as a tab such as `buffer_a`.
    pub fn spelled(&self) -> String {
        self.tab.as_deref().map_or_else(|| self.path.display().to_string(), tab_as_word)
    }

    /// Whether `name` is this text's tab, or the end of its path.
    pub fn is_called(&self, name: &str) -> bool {
        match &self.tab {
            Some(tab) => tab_as_word(tab) == tab_as_word(name),
            None => self.path.ends_with(name) || self.path == files::normalised(&files::absolute(Path::new(name))),
        }
    }
}

impl std::fmt::Display for Line {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{}:{}", self.text.name(), self.number)
    }
}

fn tab_as_word(tab: &str) -> String {
    tab.to_lowercase().replace(' ', "_")
}
