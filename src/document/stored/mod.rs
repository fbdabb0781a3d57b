//! The one TOML format of presets, settings in PNGs and remembered state (docs/formats.md).

mod read;
mod write;

use std::path::{Path, PathBuf};

use toml::{Table, Value};

use super::{SceneId, references};
use crate::error::{Error, Result};
use crate::system::files::{self, MIB};

pub const FORMAT_VERSION: i64 = 2;
/// No built-in scene has one of these in its name.
const PATH_MARKS: [char; 3] = ['.', '/', '\\'];
/// Of the iTXt chunk that holds a document.
pub const PNG_KEYWORD: &str = "shaderscope";
pub const MAX_STORED_BYTES: u64 = 32 * MIB;

/// A parsed document that has not yet met its scene's parameters.
#[derive(Clone, Debug)]
pub struct Stored {
    /// The file it came from: messages name it and its references start there.
    pub path: PathBuf,
    pub table: Table,
    /// It is from the user's own config folder.
    pub is_own: bool,
    /// More folders to look in for a file that is not where its name says.
    pub familiar: Vec<PathBuf>,
}

impl Stored {
    pub fn open(path: &Path) -> Result<Self> {
        Self::parse(&files::read_text(path, MAX_STORED_BYTES)?, path)
    }

    pub fn open_own(path: &Path) -> Result<Self> {
        Ok(Self { is_own: true, ..Self::open(path)? })
    }

    pub fn parse(text: &str, path: &Path) -> Result<Self> {
        let stored = Self::parse_any_version(text, path)?;
        match stored.table.get("format") {
            _ if stored.is_newer() => Err(Error::file(
                path,
                format!(
                    "format {} is newer than this shaderscope reads ({FORMAT_VERSION}); update shaderscope to open it",
                    stored.table["format"]
                ),
            )),
            None | Some(Value::Integer(1..)) => Ok(stored),
            Some(other) => Err(Error::file(path, format!("`format = {other}` is not a version number"))),
        }
    }

    /// Whether a later release wrote the file at `path`, which must then be left as it is.
    pub fn is_from_newer_release(path: &Path) -> bool {
        let text = files::read_text(path, MAX_STORED_BYTES);
        text.and_then(|text| Self::parse_any_version(&text, path)).is_ok_and(|stored| stored.is_newer())
    }

    pub fn scene(&self) -> Result<SceneId> {
        match self.table.get("scene").and_then(Value::as_str) {
            Some(name) if name.contains(PATH_MARKS) => Ok(SceneId::File(self.file_named(name))),
            Some(name) => Ok(SceneId::BuiltIn(name.to_owned())),
            None => Err(Error::file(&self.path, "names no scene; add a line such as scene = \"lava\"")),
        }
    }

    fn file_named(&self, name: &str) -> PathBuf {
        references::resolve(name, &self.path, self.is_own, &self.familiar)
    }

    fn version(&self) -> i64 {
        self.table.get("format").and_then(Value::as_integer).unwrap_or(1)
    }

    fn is_newer(&self) -> bool {
        self.version() > FORMAT_VERSION
    }

    fn parse_any_version(text: &str, path: &Path) -> Result<Self> {
        let table = text.parse().map_err(|error: toml::de::Error| {
            let offset = error.span().map_or(0, |span| span.start);
            let line = 1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count();
            Error::Line { path: path.to_owned(), line, cause: error.message().to_owned() }
        })?;
        Ok(Self { path: path.to_owned(), table, is_own: false, familiar: Vec::new() })
    }
}
