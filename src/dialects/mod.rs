//! The front ends. Each turns one kind of shader file into a shader and the recipes of its passes.

mod annotated;
mod glsl_builder;
mod guesses;
mod heading;
mod isf;
mod json;
mod media;
mod mesh_pass;
mod pasted;
mod plain;
mod recipe;
mod shadertoy;
mod toy_files;
mod transition;

use std::path::{Path, PathBuf};

pub use annotated::open as open_annotated;
pub use pasted::clean;
pub use recipe::Opened;

use self::glsl_builder::Draft;
use self::heading::Credits;
use crate::error::{Error, Result};
use crate::glsl::tokens::{self, Token};
use crate::shader::{Credit, MAX_SHADER_BYTES, ShaderFile, TextProvider};
use crate::system::files::{self, MIB};
use crate::system::panics;

/// A file with one of these is taken for a shader without a look inside.
pub const EXTENSIONS: [&str; 10] = ["wgsl", "glsl", "frag", "fs", "fsh", "fragment", "isf", "json", "shader", "toy"];
/// An account's export holds many shaders.
const MAX_JSON_BYTES: u64 = 64 * MIB;

struct Dialect {
    /// What a new file of it is named with.
    extension: &'static str,
    recognises: fn(&str, &[Token]) -> bool,
    /// Found without compiling.
    credits: fn(&str) -> Credits,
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
        credits: heading::credits,
        open: |draft| annotated::open(draft.file, draft.texts),
    },
    Dialect { extension: "fs", recognises: isf::recognises, credits: isf::credits, open: isf::open },
    Dialect {
        extension: "glsl",
        recognises: transition::recognises,
        credits: heading::credits,
        open: transition::open,
    },
    Dialect { extension: "glsl", recognises: toy_files::recognises, credits: heading::credits, open: toy_files::open },
    Dialect { extension: "frag", recognises: plain::recognises, credits: heading::credits, open: plain::open },
];

fn dialect_of(text: &str) -> Option<&'static Dialect> {
    let tokens = if json::is_json(text) { Vec::new() } else { tokens::read(text, 0) };
    DIALECTS.iter().find(|dialect| (dialect.recognises)(text, &tokens))
}

/// The extension that suits `text`, and its credit, if it is a whole shader in some dialect.
pub fn identify(text: &str) -> Option<(&'static str, Credit)> {
    dialect_of(text).map(|dialect| (dialect.extension, (dialect.credits)(text).pop().unwrap_or_default().1))
}

/// The whole shaders in a file: none in a vertex stage, or in functions for another to include.
/// Where there are several, each is `FILE#ID`.
pub fn shaders_in(path: &Path) -> Vec<(PathBuf, Credit)> {
    let credits =
        read(path, &TextProvider::default()).ok().and_then(|file| Some((dialect_of(&file.text)?.credits)(&file.text)));
    let named =
        |id: Option<String>| id.map_or(path.into(), |id| path.with_file_name(format!("{}#{id}", files::name(path))));
    credits.into_iter().flatten().map(|(id, credit)| (named(id), credit)).collect()
}

fn read(path: &Path, texts: &TextProvider) -> Result<ShaderFile> {
    texts.open_within(path, if files::extension(path) == "json" { MAX_JSON_BYTES } else { MAX_SHADER_BYTES })
}

/// `path` may end in `#ID`.
pub fn open(path: &Path, texts: &TextProvider) -> Result<Opened> {
    let (path, part) = files::split_part(path);
    let work = || {
        let file = read(&path, texts)?;
        // What nothing recognises is still compiled, for an error that says where it goes wrong.
        let open = match (dialect_of(&file.text), files::extension(&path).as_str()) {
            (Some(dialect), _) => dialect.open,
            (None, "wgsl") => return annotated::open(file, texts),
            (None, _) if json::is_json(&file.text) => shadertoy::open,
            (None, _) => plain::open,
        };
        open(Draft { file, part, texts })
    };
    panics::on_large_stack(work, |cause| Error::file(&path, format!("the compiler failed: {cause}")))
}
