//! The front ends. Each turns one kind of shader file into a shader and the recipes of its passes.

mod annotated;
mod credits;
mod host;
mod isf;
mod plain;
mod refusals;
mod shadertoy;
mod transition;
mod vertex_shader;
mod vscode;

use std::path::{Path, PathBuf};

pub use annotated::open as open_annotated;
pub use host::Host;
pub use shadertoy::saving::read_tab;
pub use vertex_shader::own_paths as own_vertex_paths;

use self::credits::Listed;
use self::host::Evidence;
use self::plain::hosts as with_main;
use crate::document::TextId;
use crate::error::{Error, Result, unknown};
use crate::glsl::tokens;
use crate::glsl_scene::GlslBuilder;
use crate::recipes::Opened;
use crate::shader::{Credit, MAX_SHADER_BYTES, ShaderFile, TextProvider};
use crate::system::files::{self, MIB};
use crate::system::{panics, text_form};
use crate::text::json;

/// A file with one of these is taken for a shader without a look inside.
pub const EXTENSIONS: [&str; 10] = ["wgsl", "glsl", "frag", "fs", "fsh", "fragment", "isf", "json", "shader", "toy"];
/// An account's export holds many shaders.
const MAX_JSON_BYTES: u64 = 64 * MIB;

/// The first that recognises a GLSL file opens it.
pub const HOSTS: [Host; 16] = [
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

fn host_of(evidence: &Evidence<'_>) -> Option<&'static Host> {
    HOSTS.iter().find(|host| (host.recognises)(evidence))
}

/// The shaders in a text, and the extension that suits it.
struct Contents {
    extension: &'static str,
    shaders: Vec<Listed>,
}

fn contents_of(text: &str) -> Option<Contents> {
    if json::is_json(text) {
        return shadertoy::recognises(text).then(|| Contents { extension: "json", shaders: shadertoy::credits(text) });
    }
    let own = tokens::read(text, 0);
    if annotated::recognises(&own) {
        return Some(Contents { extension: "wgsl", shaders: credits::from_heading(text) });
    }
    let host = host_of(&Evidence { text, own: &own, ..Evidence::default() })?;
    Some(Contents { extension: host.extension, shaders: (host.credits)(text) })
}

pub struct Identified {
    pub extension: &'static str,
    pub credit: Credit,
}

/// Returns `None` unless `text` is a whole shader in some dialect.
pub fn identify(text: &str) -> Option<Identified> {
    let mut contents = contents_of(text)?;
    let listed = contents.shaders.pop().unwrap_or_default();
    Some(Identified { extension: contents.extension, credit: listed.credit })
}

/// Whether a file's name says that it is a shader, be it one that we run or one that we refuse.
pub fn is_named_as_shader(path: &Path) -> bool {
    EXTENSIONS.contains(&files::extension(path).as_str()) || refusals::by_name(path).is_some()
}

pub struct FoundShader {
    /// In a file with several shaders, this is `FILE#ID`.
    pub path: PathBuf,
    pub credit: Credit,
}

/// The whole shaders in a file. A vertex shader has none, and nor has a file of functions for others to include.
pub fn shaders_in(path: &Path) -> Vec<FoundShader> {
    let Ok(file) = read(path, &TextProvider::default()) else { return Vec::new() };
    let Some(contents) = contents_of(&file.text) else { return Vec::new() };

    let mut found = Vec::new();
    for Listed { id, credit } in contents.shaders {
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
    let work = || open_file(&path, part.as_deref(), texts);
    panics::on_large_stack(work, |cause| Error::file(&path, format!("the compiler failed: {cause}")))
}

fn open_file(path: &Path, part: Option<&str>, texts: &TextProvider) -> Result<Opened> {
    let named_host = texts.host.as_deref().map(host_named).transpose().map_err(|cause| Error::file(path, cause))?;
    let file = read(path, texts).map_err(|error| match refusals::by_name(path) {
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

    let own = tokens::read(&file.text, 0);
    let has_host =
        named_host.is_some() || host_of(&Evidence { text: &file.text, own: &own, ..Evidence::default() }).is_some();
    let is_wgsl = annotated::recognises(&own);
    let refusal = refusals::by_content(&file.text, &own, has_host || is_wgsl);
    if let Some(cause) = refusal.or(refusals::by_name(path).filter(|_| !has_host && !is_wgsl)) {
        return Err(Error::file(path, cause));
    }
    match named_host {
        Some(_) if is_wgsl => Err(has_one_host("this is WGSL")),
        None if is_wgsl || (!has_host && files::extension(path) == "wgsl") => annotated::open(file, texts),
        _ => open_glsl(file, named_host, texts),
    }
}

fn open_glsl(file: ShaderFile, named_host: Option<&'static Host>, texts: &TextProvider) -> Result<Opened> {
    let mut builder = GlslBuilder::new(texts);
    let main = builder.files.add(file);

    let files = &builder.files;
    let vertex = vertex_shader::peek(files.path(main), files.tokens(main), texts);
    let mut included = Vec::new();
    for &file in &files.with_includes(main)[1..] {
        included.extend_from_slice(files.tokens(file));
    }
    let evidence = Evidence { text: files.text(main), own: files.tokens(main), included: &included, vertex: &vertex };
    // What nothing recognises is still compiled, for an error that says where it goes wrong.
    let host = named_host.or_else(|| host_of(&evidence)).unwrap_or(&with_main::any::HOST);

    let mut opened = (host.open)(builder, main)?;
    opened.shader.host = Some(host.name);
    Ok(opened)
}

/// The text of a whole file, with `new` in place of the text `id`. Its line endings and its other tabs stay.
pub fn with_text(whole: &str, id: &TextId, new: &str) -> Result<String, String> {
    match id.tab {
        Some(_) => shadertoy::saving::with_tab(whole, id, new),
        None => Ok(text_form::with_line_ends_of(whole, new)),
    }
}
