//! The front ends. Each turns one kind of shader file into a shader and the recipes of its passes.

mod annotated;
mod credits;
mod isf;
mod plain;
mod shadertoy;
mod transition;
mod vscode;

use std::path::{Path, PathBuf};

pub use annotated::open as open_annotated;

use self::credits::Listed;
use crate::error::{Error, Result};
use crate::glsl::tokens::{self, Token};
use crate::glsl_scene::Draft;
use crate::recipes::Opened;
use crate::shader::{Credit, MAX_SHADER_BYTES, ShaderFile, TextProvider};
use crate::system::files::{self, MIB};
use crate::system::panics;
use crate::text::json;

/// A file with one of these is taken for a shader without a look inside.
pub const EXTENSIONS: [&str; 10] = ["wgsl", "glsl", "frag", "fs", "fsh", "fragment", "isf", "json", "shader", "toy"];
/// An account's export holds many shaders.
const MAX_JSON_BYTES: u64 = 64 * MIB;

struct Dialect {
    /// The extension that pasted text in this dialect is saved with.
    extension: &'static str,
    recognises: fn(&str, &[Token]) -> bool,
    credits: fn(&str) -> Vec<Listed>,
    open: fn(Draft<'_>) -> Result<Opened>,
}

/// The first that recognises a text opens it.
const DIALECTS: [Dialect; 6] = [
    Dialect {
        extension: "json",
        recognises: shadertoy::recognises,
        credits: shadertoy::credits,
        open: shadertoy::open,
    },
    Dialect {
        extension: "wgsl",
        recognises: annotated::recognises,
        credits: credits::from_heading,
        open: |draft| annotated::open(draft.file, draft.texts),
    },
    Dialect { extension: "fs", recognises: isf::recognises, credits: isf::credits, open: isf::open },
    Dialect {
        extension: "glsl",
        recognises: transition::recognises,
        credits: credits::from_heading,
        open: transition::open,
    },
    Dialect { extension: "glsl", recognises: vscode::recognises, credits: credits::from_heading, open: vscode::open },
    Dialect { extension: "frag", recognises: plain::recognises, credits: credits::from_heading, open: plain::open },
];

fn dialect_of(text: &str) -> Option<&'static Dialect> {
    let tokens = if json::is_json(text) { Vec::new() } else { tokens::read(text, 0) };
    DIALECTS.iter().find(|dialect| (dialect.recognises)(text, &tokens))
}

pub struct Identified {
    pub extension: &'static str,
    pub credit: Credit,
}

/// Returns `None` unless `text` is a whole shader in some dialect.
pub fn identify(text: &str) -> Option<Identified> {
    let dialect = dialect_of(text)?;
    let listed = (dialect.credits)(text).pop().unwrap_or_default();
    Some(Identified { extension: dialect.extension, credit: listed.credit })
}

pub struct FoundShader {
    /// In a file with several shaders, this is `FILE#ID`.
    pub path: PathBuf,
    pub credit: Credit,
}

/// The whole shaders in a file. A vertex shader has none, and nor has a file of functions for others to include.
pub fn shaders_in(path: &Path) -> Vec<FoundShader> {
    let Ok(file) = read(path, &TextProvider::default()) else { return Vec::new() };
    let Some(dialect) = dialect_of(&file.text) else { return Vec::new() };

    let mut found = Vec::new();
    for Listed { id, credit } in (dialect.credits)(&file.text) {
        let path = match id {
            Some(id) => path.with_file_name(format!("{}#{id}", files::name(path))),
            None => path.to_owned(),
        };
        found.push(FoundShader { path, credit });
    }
    found
}

fn read(path: &Path, texts: &TextProvider) -> Result<ShaderFile> {
    let limit = if files::extension(path) == "json" { MAX_JSON_BYTES } else { MAX_SHADER_BYTES };
    texts.open_within(path, limit)
}

/// `path` may end in `#ID`.
pub fn open(path: &Path, texts: &TextProvider) -> Result<Opened> {
    let (path, part) = files::split_part(path);
    let work = || {
        let file = read(&path, texts)?;
        // What nothing recognises is still compiled, for an error that says where it goes wrong.
        let open = match dialect_of(&file.text) {
            Some(dialect) => dialect.open,
            None if files::extension(&path) == "wgsl" => return annotated::open(file, texts),
            None if json::is_json(&file.text) => shadertoy::open,
            None => plain::open,
        };
        open(Draft { file, part, texts })
    };
    panics::on_large_stack(work, |cause| Error::file(&path, format!("the compiler failed: {cause}")))
}
