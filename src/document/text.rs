//! Identifiers for a shader's texts and for positions in them, and the numbers that the user is dragging.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::base::system::files;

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
pub struct TextPosition {
    pub text: TextId,
    /// A byte offset from the start of the text.
    pub offset: usize,
}

/// A line of a text. The first line has the number 1.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct TextLine {
    pub text: TextId,
    pub number: usize,
}

/// Numbers that are being dragged. They are read from a uniform, so the text need not be recompiled for each value.
#[derive(Clone, Debug, PartialEq)]
pub struct Drag {
    /// The text as it was when the drag began, and as it is compiled.
    pub original_text: Arc<str>,
    pub tab: Option<String>,
    /// One number, or the three of a colour, in the order in which they are written.
    pub numbers: Vec<DraggedNumber>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct DraggedNumber {
    pub span: Range<usize>,
    pub value: f32,
    /// The current value as a literal, for contexts that need a constant expression.
    pub literal: String,
}

impl TextId {
    pub fn new(path: &Path, tab: Option<String>) -> Self {
        Self { path: if path.is_absolute() { files::normalized(path) } else { path.to_owned() }, tab }
    }

    /// The shortest name that [`Self::matches`] accepts.
    pub fn short_name(&self) -> String {
        if self.tab.is_some() { self.cli_name() } else { self.name() }
    }

    /// The file that holds the text.
    pub fn file(&self) -> PathBuf {
        files::split_shader_id(&self.path).0
    }

    pub fn name(&self) -> String {
        self.tab.clone().unwrap_or_else(|| files::name(&self.path))
    }

    /// The text's name on the command line: a path, or a tab such as `buffer_a`.
    pub fn cli_name(&self) -> String {
        self.tab.as_deref().map_or_else(|| self.path.display().to_string(), tab_cli_name)
    }

    /// Whether `name` is this text's tab, or the end of its path.
    pub fn matches(&self, name: &str) -> bool {
        match &self.tab {
            Some(tab) => tab_cli_name(tab) == tab_cli_name(name),
            None => self.path.ends_with(name) || self.path == files::normalized(&files::absolute(Path::new(name))),
        }
    }
}

impl std::fmt::Display for TextLine {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{}:{}", self.text.name(), self.number)
    }
}

fn tab_cli_name(tab: &str) -> String {
    tab.to_lowercase().replace(' ', "_")
}
