//! The TOML format that presets, PNG settings and the persisted state share (docs/formats.md).
//!
//! `read` turns a [`SettingsFile`] into a document, and `write` turns a document into a table.

mod fields;
mod read;
mod write;

use std::io::BufReader;
use std::path::{Path, PathBuf};

use glam::UVec2;
use toml::{Table, Value};

use super::{PathSearch, SceneId};
use crate::base::error::{Error, InFile, Result};
use crate::base::system::files::{self, MIB};

pub const FORMAT_VERSION: i64 = 4;
/// The keyword of the PNG text chunk that holds a document.
pub const PNG_KEYWORD: &str = "shaderscope";
pub const MAX_STORED_BYTES: u64 = 32 * MIB;
/// A scene's name is a path if it contains one of these, since no built-in scene's name does.
const PATH_CHARACTERS: [char; 3] = ['.', '/', '\\'];

/// The keys, in a simulation's history, of settings that are not parameters. No parameter's name starts with a colon.
const AMOUNT: &str = ":amount";
const ENABLED: &str = ":enabled";
const CAMERA: &str = ":camera";
/// The prefix of the key for a slider's animation.
const ANIMATION_OF: &str = ":animate ";

/// A settings file, parsed as TOML.
#[derive(Clone, Debug)]
pub struct SettingsFile {
    /// The file that it came from. Messages name that file, and relative paths start beside it.
    pub path: PathBuf,
    pub table: Table,
    pub search: PathSearch,
}

impl SettingsFile {
    pub fn open(path: &Path, search: PathSearch) -> Result<Self> {
        Self::parse(&files::read_text(path, MAX_STORED_BYTES)?, path, search)
    }

    /// The settings in a PNG that shaderscope saved. Returns `None` for any other file.
    pub fn in_png(path: &Path, search: PathSearch) -> Result<Option<Self>> {
        let mut decoder = png::Decoder::new(BufReader::new(files::open(path, u64::MAX)?));
        decoder.set_ignore_iccp_chunk(true);
        let Ok(reader) = decoder.read_info() else { return Ok(None) };
        let Some(chunk) = reader.info().utf8_text.iter().find(|chunk| chunk.keyword == PNG_KEYWORD) else {
            return Ok(None);
        };

        let mut chunk = chunk.clone();
        if let Err(cause) = chunk.decompress_text_with_limit(MAX_STORED_BYTES as usize) {
            return Err(Error::file(path, format!("its settings are damaged: {cause}")));
        }
        Self::parse(&chunk.get_text().in_file(path)?, path, search).map(Some)
    }

    pub fn parse(text: &str, path: &Path, search: PathSearch) -> Result<Self> {
        let table = parse_table(text, path)?;
        match table.get("format") {
            None | Some(Value::Integer(1..=FORMAT_VERSION)) => Ok(Self { path: path.to_owned(), table, search }),
            Some(Value::Integer(newer @ 1..)) => {
                let cause = format!(
                    "format {newer} is newer than this shaderscope reads ({FORMAT_VERSION}); update shaderscope to open it"
                );
                Err(Error::file(path, cause))
            }
            Some(other) => Err(Error::file(path, format!("`format = {other}` is not a version number"))),
        }
    }

    /// Whether a later release wrote the file at `path`, which must then be left as it is.
    pub fn is_from_newer_release(path: &Path) -> bool {
        let Ok(text) = files::read_text(path, MAX_STORED_BYTES) else { return false };
        parse_table(&text, path).is_ok_and(|table| version(&table) > FORMAT_VERSION)
    }

    /// Whether these are the settings of a saved image, which has a size, rather than a preset.
    pub fn is_image(&self) -> bool {
        self.table.contains_key("size")
    }

    pub fn scene(&self) -> Result<SceneId> {
        match self.table.get("scene").and_then(Value::as_str) {
            Some(name) if name.contains(PATH_CHARACTERS) => Ok(SceneId::File(self.search.file(name, &self.path))),
            Some(name) => Ok(SceneId::BuiltIn(name.to_owned())),
            None => Err(Error::file(&self.path, "names no scene; add a line such as scene = \"lava\"")),
        }
    }

    pub fn size(&self, key: &str) -> Option<UVec2> {
        fields::size(self.table.get(key)?).ok()
    }

    /// The list of paths under `key`.
    pub fn paths(&self, key: &str) -> Vec<PathBuf> {
        self.list(key).iter().filter_map(Value::as_str).map(PathBuf::from).collect()
    }

    /// The list of tables under `key`. Each is in this file's format, unless it names its own.
    pub fn tables(&self, key: &str) -> Vec<Self> {
        let mut all = Vec::new();
        for table in self.list(key).iter().filter_map(Value::as_table) {
            let mut table = table.clone();
            table.entry("format").or_insert(version(&self.table).into());
            all.push(Self { path: self.path.clone(), table, search: self.search.clone() });
        }
        all
    }

    fn list(&self, key: &str) -> &[Value] {
        self.table.get(key).and_then(Value::as_array).map_or(&[], Vec::as_slice)
    }
}

/// A file that names no format is of format 1.
fn version(table: &Table) -> i64 {
    table.get("format").and_then(Value::as_integer).unwrap_or(1)
}

fn parse_table(text: &str, path: &Path) -> Result<Table> {
    text.parse().map_err(|error: toml::de::Error| {
        let offset = error.span().map_or(0, |span| span.start);
        let line = 1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count();
        Error::Line { path: path.to_owned(), line, cause: error.message().to_owned() }
    })
}
