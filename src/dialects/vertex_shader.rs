//! Finding the vertex shader that belongs to a fragment shader.

use std::path::{Path, PathBuf};

use crate::error::Result;
use crate::glsl::tokens::{self, Token, mentions};
use crate::glsl::{FileId, Substitute, VertexCode};
use crate::glsl_scene::GlslBuilder;
use crate::shader::TextProvider;
use crate::system::files;

const EXTENSIONS: [&str; 3] = ["vert", "vs", "vsh"];
/// What a part of a fragment shader's name becomes in its vertex shader's.
const RENAMINGS: [(&str, &str); 7] = [
    ("fragment", "vertex"),
    ("Fragment", "Vertex"),
    ("frag", "vert"),
    ("Frag", "Vert"),
    (".fs.", ".vs."),
    ("_fs.", "_vs."),
    ("-fs.", "-vs."),
];
/// No more files than this are read in search of a shared vertex shader.
const MAX_CANDIDATES: usize = 32;

/// The paths that a fragment shader's own vertex shader may have.
fn own_paths(fragment: &Path) -> Vec<PathBuf> {
    let mut paths = Vec::from(EXTENSIONS.map(|extension| fragment.with_extension(extension)));
    let name = files::name(fragment);
    for (old, new) in RENAMINGS {
        let renamed = fragment.with_file_name(name.replace(old, new));
        if name.contains(old) {
            paths.push(renamed.clone());
            paths.extend(EXTENSIONS.map(|extension| renamed.with_extension(extension)));
        }
    }
    paths.retain(|path| path != fragment);
    paths
}

/// The tokens of a fragment shader's own vertex shader, without making that file a part of the scene.
pub fn peek(fragment: &Path, texts: &TextProvider) -> Vec<Token> {
    let text = own_paths(fragment).iter().find_map(|path| texts.peek(path));
    tokens::read(&text.unwrap_or_default(), 0)
}

/// Opens the vertex shader that is named like the fragment shader, if there is one.
pub fn open_own(builder: &mut GlslBuilder, fragment: FileId) -> Result<VertexCode> {
    for path in own_paths(builder.files.path(fragment)) {
        if builder.files.texts.exists(&path) {
            return builder.files.open(&path).map(VertexCode::File);
        }
        builder.files.texts.await_file(&path);
    }
    Ok(VertexCode::None)
}

/// Several fragment shaders may share one vertex shader. This opens the only one in the folder that has all `varyings`.
pub fn open_shared(builder: &mut GlslBuilder, fragment: FileId, varyings: &[Substitute]) -> Result<VertexCode> {
    let texts = &builder.files.texts;
    let mut candidates = texts.files_beside(builder.files.path(fragment));
    candidates.retain(|path| is_named_as_vertex_shader(path));
    candidates.truncate(MAX_CANDIDATES);
    candidates.retain(|path| {
        let tokens = tokens::read(&texts.peek(path).unwrap_or_default(), 0);
        mentions(&tokens, &["gl_Position"]) && varyings.iter().all(|varying| mentions(&tokens, &[&varying.name]))
    });

    let [only] = candidates.as_slice() else { return Ok(VertexCode::None) };
    builder.notice(format!("no vertex shader is named like this one, so {} is used", files::name(only)));
    builder.files.open(only).map(VertexCode::File)
}

fn is_named_as_vertex_shader(path: &Path) -> bool {
    let extension = files::extension(path);
    EXTENSIONS.contains(&extension.as_str()) || (extension == "glsl" && files::name(path).to_lowercase().contains("vert"))
}
