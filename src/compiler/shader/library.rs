//! The shader files that are built into the program, and the folder that may override them.

use std::path::{Path, PathBuf};

use include_dir::{Dir, include_dir};

use crate::base::error::{Error, Result};
use crate::base::system::files::{self, MIB};
use crate::document::UnsavedTexts;

pub const MAX_SHADER_BYTES: u64 = MIB;

/// Messages name a built-in file as if it were in this folder.
const EMBEDDED_LABEL: &str = "shaders";

static EMBEDDED: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/shaders");

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Language {
    Wgsl,
    Glsl,
}

impl Language {
    pub fn name(self) -> &'static str {
        match self {
            Self::Wgsl => "WGSL",
            Self::Glsl => "GLSL",
        }
    }

    pub fn extension(self) -> &'static str {
        match self {
            Self::Wgsl => "wgsl",
            Self::Glsl => "glsl",
        }
    }

    /// A prototype and a comment for each built-in function.
    pub fn built_in_declarations(self) -> &'static str {
        match self {
            Self::Wgsl => include_str!("built_ins.wgsl.txt"),
            Self::Glsl => include_str!("built_ins.glsl.txt"),
        }
    }
}

#[derive(Clone, Debug)]
pub struct ShaderFile {
    /// The path of a built-in file is only a label for messages.
    pub path: PathBuf,
    /// The part of the file that this is, where one file holds several shaders.
    pub tab: Option<String>,
    pub text: String,
}

#[derive(Clone, Debug, Default)]
pub struct Library {
    /// The folder of `--shaders DIR`. A file that it lacks is taken from the program.
    pub folder: Option<PathBuf>,
    /// The editor's unsaved texts, which are read instead of their files.
    pub unsaved: UnsavedTexts,
}

impl Library {
    /// The program's own copy of a file, by its path under `shaders/`.
    pub fn embedded(name: &str) -> Result<ShaderFile> {
        let Some(text) = EMBEDDED.get_file(name).and_then(|file| file.contents_utf8()) else {
            return Err(Error::file(Path::new(name), "no such built-in shader"));
        };
        Ok(ShaderFile { path: Path::new(EMBEDDED_LABEL).join(name), tab: None, text: files::with_unix_line_ends(text) })
    }

    /// Whether an error is in one of the embedded files.
    pub fn is_embedded_file_of(error: &Error) -> bool {
        let Some(location) = error.location() else { return false };
        location.path.strip_prefix(EMBEDDED_LABEL).is_ok_and(|name| EMBEDDED.contains(name))
    }

    /// Every file that a folder can override, with its path under `shaders/`.
    pub fn embedded_files() -> impl Iterator<Item = (&'static Path, &'static [u8])> {
        EMBEDDED.files().chain(shared_files()).map(|file| (file.path(), file.contents()))
    }

    /// The names that `@use` takes.
    pub fn shared_names() -> impl Iterator<Item = &'static str> {
        shared_files().filter_map(|file| file.path().file_stem()?.to_str())
    }
}

fn shared_files() -> impl Iterator<Item = &'static include_dir::File<'static>> {
    EMBEDDED.get_dir("lib").into_iter().flat_map(Dir::files)
}
