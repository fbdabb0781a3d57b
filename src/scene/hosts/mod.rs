//! Opens a user's shader file, for whichever program it was written.
//!
//! [`open`] detects the host, and the host returns a shader with its pass descriptions. `annotated` is our own WGSL
//! format. For GLSL, `plain/profiles/kodelife.rs` is the smallest example, and `common` is what all hosts share.

mod annotated;
pub mod common;
mod credits;
mod host;
mod isf;
mod plain;
pub mod shadertoy;
mod transition;
mod unsupported;
mod veda;
mod vertex_shader;
mod vscode;

use std::path::{Path, PathBuf};

pub use annotated::open as open_annotated;
pub use host::Host;
pub use shadertoy::saving::{map_tabs, read_tab};
pub use vertex_shader::own_paths as own_vertex_paths;
pub use vscode::NO_FLIP;

use self::credits::ListedShader;
use self::host::Evidence;
use self::plain::profiles as with_main;
use crate::base::error::{Error, Result, unknown};
use crate::base::system::files::{self, MIB};
use crate::base::system::{panics, text_encoding};
use crate::compiler::glsl::tokens;
use crate::compiler::shader::{Credit, Language, MAX_SHADER_BYTES, ShaderFile, TextProvider};
use crate::compiler::text::json;
use crate::document::TextId;
use crate::scene::hosts::common::GlslBuilder;
use crate::scene::passes::ParsedScene;

/// A file with one of these extensions is assumed to be a shader.
pub const EXTENSIONS: [&str; 10] = ["wgsl", "glsl", "frag", "fs", "fsh", "fragment", "isf", "json", "shader", "toy"];
/// An account's export holds many shaders.
pub const MAX_JSON_BYTES: u64 = 64 * MIB;

/// The first host that recognises a GLSL file opens it.
pub const HOSTS: [Host; 18] = [
    veda::HOST,
    isf::HOST,
    transition::HOST,
    with_main::libretro::HOST,
    with_main::bonzomatic::HOST,
    with_main::kodelife::HOST,
    with_main::postprocessing::HOST,
    vscode::GHOSTTY,
    vscode::HOST,
    vscode::SHADERTOY,
    with_main::twigl::HOST,
    with_main::processing::HOST,
    with_main::three::HOST,
    with_main::glslviewer::HOST,
    with_main::opengl::HOST,
    with_main::p5::HOST,
    with_main::sandbox::HOST,
    with_main::any::HOST,
];

pub fn host_named(name: &str) -> Result<&'static Host, String> {
    let found = HOSTS.iter().find(|host| host.name.eq_ignore_ascii_case(name));
    found.ok_or_else(|| unknown("host", name, HOSTS.iter().map(|host| host.name)))
}

fn detect_host(evidence: &Evidence<'_>) -> Option<&'static Host> {
    HOSTS.iter().find(|host| (host.recognises)(evidence))
}

/// The shaders in a text, and the extension that suits it.
struct TextContents {
    extension: &'static str,
    shaders: Vec<ListedShader>,
}

fn contents_of(text: &str) -> Option<TextContents> {
    if json::is_json(text) {
        return shadertoy::recognises(text)
            .then(|| TextContents { extension: "json", shaders: shadertoy::credits(text) });
    }
    let tokens = tokens::tokenize(text, 0);
    if annotated::recognises(&tokens) {
        return Some(TextContents { extension: "wgsl", shaders: credits::from_heading(text) });
    }
    let host = detect_host(&Evidence { text, tokens: &tokens, ..Evidence::default() })?;
    Some(TextContents { extension: host.extension, shaders: (host.credits)(text) })
}

pub struct IdentifiedShader {
    pub extension: &'static str,
    pub credit: Credit,
}

/// Returns `None` unless `text` is a complete shader for some host.
pub fn identify(text: &str) -> Option<IdentifiedShader> {
    let mut contents = contents_of(text)?;
    let listed = contents.shaders.pop().unwrap_or_default();
    Some(IdentifiedShader { extension: contents.extension, credit: listed.credit })
}

/// The language of a shader, or of a file of functions for one.
pub fn language_of(path: &Path, text: &str) -> Language {
    let is_wgsl = files::extension(path) == "wgsl" || annotated::recognises(&tokens::tokenize(text, 0));
    if is_wgsl { Language::Wgsl } else { Language::Glsl }
}

/// Whether a file has the extension of a shader, either one that we run or one that we reject.
pub fn has_shader_extension(path: &Path) -> bool {
    EXTENSIONS.contains(&files::extension(path).as_str()) || unsupported::by_name(path).is_some()
}

pub struct FoundShader {
    /// In a file with several shaders, this is `FILE#ID`.
    pub path: PathBuf,
    pub credit: Credit,
    /// The other files that it runs as passes.
    pub pass_files: Vec<PathBuf>,
}

/// The complete shaders in a file. A vertex shader has none, and nor has a file of functions for others to include.
pub fn shaders_in(path: &Path) -> Vec<FoundShader> {
    let Ok(file) = read(path, &TextProvider::default()) else { return Vec::new() };
    let Some(contents) = contents_of(&file.text) else { return Vec::new() };

    let names = vscode::pass_file_names(&file.text).into_iter().chain(veda::pass_file_names(&file.text));
    let pass_files: Vec<PathBuf> = names.map(|name| files::canonical(&files::folder(path).join(name))).collect();

    let mut found = Vec::new();
    for ListedShader { id, credit } in contents.shaders {
        let path = match id {
            Some(id) => path.with_file_name(format!("{}#{id}", files::name(path))),
            None => path.to_owned(),
        };
        found.push(FoundShader { path, credit, pass_files: pass_files.clone() });
    }
    found
}

fn read(path: &Path, texts: &TextProvider) -> Result<ShaderFile> {
    let limit = if files::extension(path) == "json" { MAX_JSON_BYTES } else { MAX_SHADER_BYTES };
    texts.open_within(path, limit)
}

/// `path` may end in `#ID`.
pub fn open(path: &Path, texts: &TextProvider) -> Result<ParsedScene> {
    let (path, part) = files::split_shader_id(path);
    let work = || open_file(&path, part.as_deref(), texts);
    panics::on_large_stack(work, |cause| Error::file(&path, format!("the compiler failed: {cause}")))
}

fn open_file(path: &Path, part: Option<&str>, texts: &TextProvider) -> Result<ParsedScene> {
    let named_host = texts.host.as_deref().map(host_named).transpose().map_err(|cause| Error::file(path, cause))?;
    let file = read(path, texts).map_err(|error| match unsupported::by_name(path) {
        Some(cause) if path.is_file() => Error::file(path, cause),
        _ => error,
    })?;
    let has_one_host = |what: &str| Error::file(path, format!("{what}, so no other host can be named for it"));

    if json::is_json(&file.text) {
        if named_host.is_some_and(|host| host.name != vscode::SHADERTOY.name) {
            return Err(has_one_host("this is Shadertoy's JSON"));
        }
        let mut opened = shadertoy::open(file, part, texts)?;
        opened.shader.host = Some(vscode::SHADERTOY.name);
        return Ok(opened);
    }

    let tokens = tokens::tokenize(&file.text, 0);
    let has_host = named_host.is_some()
        || detect_host(&Evidence { text: &file.text, tokens: &tokens, ..Evidence::default() }).is_some();
    let is_wgsl = annotated::recognises(&tokens);
    let rejection = unsupported::by_content(&file.text, &tokens, has_host || is_wgsl);
    if let Some(cause) = rejection.or(unsupported::by_name(path).filter(|_| !has_host && !is_wgsl)) {
        return Err(Error::file(path, cause));
    }
    match named_host {
        Some(_) if is_wgsl => Err(has_one_host("this is WGSL")),
        None if is_wgsl || (!has_host && files::extension(path) == "wgsl") => annotated::open(file, texts),
        _ => open_glsl(file, named_host, texts),
    }
}

fn open_glsl(file: ShaderFile, named_host: Option<&'static Host>, texts: &TextProvider) -> Result<ParsedScene> {
    let mut builder = GlslBuilder::new(texts);
    let main = builder.files.add(file);

    let files = &builder.files;
    let vertex = vertex_shader::peek(files.path(main), files.tokens(main), texts);
    let mut included = Vec::new();
    for &file in &files.with_includes(main)[1..] {
        included.extend_from_slice(files.tokens(file));
    }
    let evidence =
        Evidence { text: files.text(main), tokens: files.tokens(main), included: &included, vertex: &vertex };
    // A file that no host recognises is still compiled, to get an error with a location.
    let host = named_host.or_else(|| detect_host(&evidence)).unwrap_or(&with_main::any::HOST);

    let mut opened = (host.open)(builder, main)?;
    opened.shader.host = Some(host.name);
    Ok(opened)
}

/// The text of a whole file, with `new` instead of the text `id`. Its line endings and its other tabs are preserved.
pub fn with_text(whole: &str, id: &TextId, new: &str) -> Result<String, String> {
    match id.tab {
        Some(_) => shadertoy::saving::with_tab(whole, id, new),
        None => Ok(text_encoding::with_line_ends_of(whole, new)),
    }
}
