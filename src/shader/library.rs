//! Where shader files come from: the copies in the binary, or a folder that overrides them.

use std::path::{Path, PathBuf};

use include_dir::{Dir, include_dir};

use crate::error::{Error, Result};
use crate::system::files::{self, MIB, Stamp};

pub const MAX_SHADER_BYTES: u64 = MIB;

static EMBEDDED: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/shaders");

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Language {
    Wgsl,
    Glsl,
}

impl Language {
    pub fn name(self) -> &'static str {
        ["WGSL", "GLSL"][self as usize]
    }
}

#[derive(Clone, Debug)]
pub struct ShaderFile {
    pub path: PathBuf,
    /// The part of the file that this is, where one file holds several shaders.
    pub tab: Option<String>,
    pub text: String,
    /// Taken before it was read. `None` for an embedded file, whose path is only a label.
    pub stamp: Option<Stamp>,
}

impl ShaderFile {
    pub fn open(path: &Path) -> Result<Self> {
        Self::open_within(path, MAX_SHADER_BYTES)
    }

    pub fn open_within(path: &Path, limit: u64) -> Result<Self> {
        Ok(Self { path: path.to_owned(), tab: None, stamp: Stamp::of(path), text: files::read_text(path, limit)? })
    }
}

#[derive(Clone, Debug, Default)]
pub struct Library {
    /// `--shaders DIR`. A file that it lacks is taken from the binary.
    pub folder: Option<PathBuf>,
}

impl Library {
    pub fn read(&self, name: &str) -> Result<ShaderFile> {
        if let Some(path) = self.folder.as_ref().map(|folder| folder.join(name)).filter(|path| path.exists()) {
            return ShaderFile::open(&path);
        }
        let text = EMBEDDED.get_file(name).and_then(|file| file.contents_utf8());
        let text = text.ok_or_else(|| Error::file(Path::new(name), "no such built-in shader"))?;
        Ok(ShaderFile {
            path: Path::new("shaders").join(name),
            tab: None,
            text: text.replace("\r\n", "\n"),
            stamp: None,
        })
    }

    /// The commented template of a new shader.
    pub fn starter(&self, language: Language) -> Result<ShaderFile> {
        self.read(&format!("starter.{}", language.name().to_lowercase()))
    }

    /// Every file that a folder can override, with its path under `shaders/`.
    pub fn embedded_files() -> impl Iterator<Item = (&'static Path, &'static [u8])> {
        EMBEDDED
            .files()
            .chain(EMBEDDED.get_dir("lib").into_iter().flat_map(Dir::files))
            .map(|file| (file.path(), file.contents()))
    }

    /// The names that `@use` takes.
    pub fn shared_names() -> impl Iterator<Item = &'static str> {
        let shared = Self::embedded_files().filter(|(path, _)| path.starts_with("lib"));
        shared.filter_map(|(path, _)| path.file_stem()?.to_str())
    }
}
