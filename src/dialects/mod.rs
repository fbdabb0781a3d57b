//! The front ends. Each turns one kind of shader file into a shader and the recipes of its passes.

mod annotated;
mod guesses;
mod isf;
mod json;
mod media;
mod plain;
mod recipe;
mod shadertoy;
mod sketch;
mod toy_files;
mod transition;

use std::path::Path;

pub use annotated::open as open_annotated;
pub use recipe::Opened;
pub use shadertoy::parts;

use self::sketch::Draft;
use crate::error::{Error, Result};
use crate::files::{self, MIB};
use crate::glsl::tokens::{self, Token};
use crate::shader::{Library, MAX_SHADER_BYTES, ShaderFile};
use crate::stack;

/// A file with one of these is taken for a shader without a look inside.
pub const EXTENSIONS: [&str; 10] = ["wgsl", "glsl", "frag", "fs", "fsh", "fragment", "isf", "json", "shader", "toy"];
/// An account's export holds many shaders.
const MAX_JSON_BYTES: u64 = 64 * MIB;

struct Dialect {
    /// What a new file of it is named with.
    extension: &'static str,
    recognises: fn(&str, &[Token]) -> bool,
    open: fn(Draft<'_>) -> Result<Opened>,
}

/// The first that recognises a text opens it.
const DIALECTS: [Dialect; 6] = [
    Dialect { extension: "json", recognises: shadertoy::recognises, open: shadertoy::open },
    Dialect {
        extension: "wgsl",
        recognises: annotated::recognises,
        open: |draft| annotated::open(draft.file, draft.library),
    },
    Dialect { extension: "fs", recognises: isf::recognises, open: isf::open },
    Dialect { extension: "glsl", recognises: transition::recognises, open: transition::open },
    Dialect { extension: "glsl", recognises: toy_files::recognises, open: toy_files::open },
    Dialect { extension: "frag", recognises: plain::recognises, open: plain::open },
];

fn dialect_of(text: &str) -> Option<&'static Dialect> {
    let tokens = if json::is_json(text) { Vec::new() } else { tokens::read(text, 0) };
    DIALECTS.iter().find(|dialect| (dialect.recognises)(text, &tokens))
}

/// The extension that suits `text`, if it is a whole shader in some dialect.
pub fn extension_for(text: &str) -> Option<&'static str> {
    dialect_of(text).map(|dialect| dialect.extension)
}

/// Whether the file holds a whole shader: not a vertex stage, nor functions for another to include.
pub fn holds_shader(path: &Path) -> bool {
    read(path).is_ok_and(|file| dialect_of(&file.text).is_some())
}

fn read(path: &Path) -> Result<ShaderFile> {
    ShaderFile::open_within(path, if files::extension(path) == "json" { MAX_JSON_BYTES } else { MAX_SHADER_BYTES })
}

/// `path` may end in `#ID`.
pub fn open(path: &Path, library: &Library) -> Result<Opened> {
    let (path, part) = files::split_part(path);
    let work = || {
        let file = read(&path)?;
        // What nothing recognises is still compiled, for an error that says where it goes wrong.
        let open = match (dialect_of(&file.text), files::extension(&path).as_str()) {
            (Some(dialect), _) => dialect.open,
            (None, "wgsl") => return annotated::open(file, library),
            (None, _) if json::is_json(&file.text) => shadertoy::open,
            (None, _) => plain::open,
        };
        open(Draft { file, part, library })
    };
    stack::deep(work, |cause| Error::file(&path, format!("the compiler failed: {cause}")))
}
