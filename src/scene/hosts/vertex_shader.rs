//! Finding the vertex shader that belongs to a fragment shader.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::unsupported;
use crate::base::error::{Error, Result};
use crate::base::system::files;
use crate::compiler::glsl::tokens::{self, Token, mentions};
use crate::compiler::glsl::{FileId, VertexCode, is_texture_coordinate};
use crate::compiler::shader::TextProvider;
use crate::document::NO_VERTEX_SHADER;
use crate::scene::hosts::common::GlslBuilder;

const EXTENSIONS: [&str; 3] = ["vert", "vs", "vsh"];
/// Substrings of a fragment shader's name, each with its replacement in the vertex shader's name.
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
const MAX_LISTED: usize = 200;

/// The paths that a fragment shader's own vertex shader may have.
pub fn own_paths(fragment: &Path) -> Vec<PathBuf> {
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

/// The tokens of a fragment shader's vertex shader, without recording that file as part of the scene.
pub fn peek(fragment: &Path, code: &[Token], texts: &TextProvider) -> Vec<Token> {
    let own = || own_paths(fragment).into_iter().find(|path| texts.exists(path));
    let path = match &texts.vertex {
        Some(name) => chosen_path(fragment, name).unwrap_or_default(),
        None => own().or_else(|| shared_path(fragment, code, texts)),
    };
    let text = path.and_then(|path| texts.peek(&path));
    tokens::tokenize(&text.unwrap_or_default(), 0)
}

/// The path that the user's choice `name` refers to. Returns `None` if the user chose no vertex shader.
fn chosen_path(fragment: &Path, name: &str) -> Result<Option<PathBuf>> {
    (name != NO_VERTEX_SHADER).then(|| files::resolve_reference(files::folder(fragment), name)).transpose()
}

fn open_file(builder: &mut GlslBuilder, path: &Path) -> Result<VertexCode> {
    let file = builder.files.open(path)?;
    if let Some(cause) = unsupported::of_vertex_shader(builder.files.tokens(file)) {
        return Err(Error::file(path, cause));
    }
    builder.vertex_shaders.used = Some(files::name(path));
    Ok(VertexCode::File(file))
}

/// Opens the vertex shader that the user chose, or else the one that is named like the fragment shader.
pub fn open_own(builder: &mut GlslBuilder, fragment: FileId) -> Result<VertexCode> {
    let beside = builder.files.texts.files_beside(builder.files.path(fragment));
    let available = beside.iter().filter(|path| is_named_as_vertex_shader(path)).take(MAX_LISTED);
    builder.vertex_shaders.available = available.map(|path| files::name(path)).collect();

    if let Some(name) = &builder.files.texts.vertex {
        let chosen = chosen_path(builder.files.path(fragment), name)?;
        return chosen.map_or(Ok(VertexCode::None), |path| open_file(builder, &path));
    }
    for path in own_paths(builder.files.path(fragment)) {
        if builder.files.texts.exists(&path) {
            return open_file(builder, &path);
        }
        builder.files.texts.watch_missing(&path);
    }
    Ok(VertexCode::None)
}

/// Opens the vertex shader that a fragment shader shares with others, if there is one.
pub fn open_shared(builder: &mut GlslBuilder, fragment: FileId) -> Result<VertexCode> {
    let files = &builder.files;
    let shared = shared_path(files.path(fragment), files.tokens(fragment), &files.texts);
    let Some(path) = shared.filter(|_| files.texts.vertex.is_none()) else { return Ok(VertexCode::None) };
    let name = files::name(&path);
    builder.notice(format!(
        "no vertex shader is named like this one, so {name} is used; --vertex chooses another, or none"
    ));
    open_file(builder, &path)
}

/// The only vertex shader in the folder that writes all the varyings of `code`. If several do, those that have their
/// own fragment shader are excluded.
fn shared_path(fragment: &Path, code: &[Token], texts: &TextProvider) -> Option<PathBuf> {
    let varyings = varyings_of(code);
    if varyings.is_empty() {
        return None;
    }
    // A shader that reads only a texture coordinate is better shown on the whole frame than on an unrelated mesh.
    let wants_frame = varyings.iter().all(|name| is_texture_coordinate(name));
    let is_compatible = |path: &PathBuf| {
        let text = texts.peek(path).unwrap_or_default();
        let tokens = tokens::tokenize(&text, 0);
        let projects = tokens.iter().any(|token| token.is("mat4") || token.text.to_lowercase().contains("projection"));
        let has_all = varyings.iter().all(|name| mentions(&tokens, &[name]));
        has_all && mentions(&tokens, &["gl_Position"]) && !(wants_frame && projects)
    };

    let beside = texts.files_beside(fragment);
    let by_extension = beside.iter().filter(|path| is_named_as_vertex_shader(path));
    let mut candidates: Vec<PathBuf> =
        by_extension.take(MAX_CANDIDATES).filter(|path| is_compatible(path)).cloned().collect();
    if candidates.len() > 1 {
        let others = beside.iter().filter(|path| !is_named_as_vertex_shader(path));
        let taken: HashSet<PathBuf> = others.flat_map(|other| own_paths(other)).collect();
        candidates.retain(|path| !taken.contains(path));
    }
    candidates.pop().filter(|_| candidates.is_empty())
}

/// The names that a fragment shader declares as `varying` or `in`, outside all brackets.
fn varyings_of(mut code: &[Token]) -> Vec<&str> {
    let mut names = Vec::new();
    while let [first, rest @ ..] = code {
        if first.is_any(&["varying", "in"]) {
            let declaration = &rest[..tokens::length_until(rest, &[";"])];
            let last_words = tokens::split_commas(declaration).into_iter().filter_map(<[Token]>::last);
            names.extend(last_words.filter(|word| word.is_name()).map(|name| name.text.as_str()));
        }
        code = &code[tokens::bracket_length(code)..];
    }
    names
}

fn is_named_as_vertex_shader(path: &Path) -> bool {
    let extension = files::extension(path);
    EXTENSIONS.contains(&extension.as_str())
        || (extension == "glsl" && files::name(path).to_lowercase().contains("vert"))
}
