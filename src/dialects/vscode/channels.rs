//! The `#iChannel` lines: `#iChannel0 "file://wood.png"`, and settings such as `#iChannel0::WrapMode "Clamp"`.

use std::path::Path;

use crate::assets::{self, AssetKind};
use crate::dialects::shadertoy::site::channel_name;
use crate::error::Result;
use crate::glsl::tokens::{self, Token};
use crate::glsl::{FileId, VertexCode};
use crate::glsl_scene::{GlslBuilder, media};
use crate::shader::{Fault, Filter, Sampling, Wrap};
use crate::system::files;

const CHANNEL_COUNT: usize = 10;
const MAKERS_OF_RAYS: [&str; 3] = ["reflect", "refract", "vec3"];

pub struct Channel {
    pub target: Target,
    pub kind: AssetKind,
    pub sampling: Sampling,
}

#[derive(PartialEq)]
pub enum Target {
    /// The file does not say. It came from the site, where channels are chosen with the mouse.
    Unsaid,
    Shader(FileId),
    /// `offset` is where the picture is named.
    Picture {
        name: String,
        offset: usize,
    },
    Sound {
        name: String,
        offset: usize,
    },
}

/// The lines about one channel, without their `#`. A later line overrules an earlier one.
struct Lines(Vec<Vec<Token>>);

impl Lines {
    /// The directive of the line that says what the channel reads.
    fn source(&self) -> Option<&Token> {
        let line = self.0.iter().rfind(|line| line.get(1).is_some_and(|second| !second.is(":")))?;
        line.first()
    }

    /// The value of a setting, in lower case. It is empty if no line sets it.
    fn setting(&self, name: &str) -> String {
        for line in self.0.iter().rev() {
            if let [_channel, _colon, _second_colon, setting, value @ ..] = line.as_slice()
                && setting.is(name)
                && let Some(value) = value.iter().find(|token| !token.is("'"))
            {
                return value.unquoted().to_lowercase();
            }
        }
        String::new()
    }

    fn sampling(&self) -> Sampling {
        let shrinking = self.setting("MinFilter");
        let enlarging = self.setting("MagFilter");
        // The site gives a picture mip levels unless told otherwise.
        let is_as_on_site = self.source().is_none() && shrinking.is_empty() && enlarging.is_empty();
        let filter = if is_as_on_site || shrinking.contains("mipmap") {
            Filter::Trilinear
        } else if shrinking == "nearest" || enlarging == "nearest" {
            Filter::Nearest
        } else {
            Filter::Linear
        };
        let wrap = match self.setting("WrapMode").as_str() {
            "clamp" => Wrap::Clamp,
            "mirror" => Wrap::Mirror,
            _ => Wrap::Repeat,
        };
        Sampling { filter, wrap }
    }
}

pub fn read_all(builder: &mut GlslBuilder, file: FileId) -> Result<Vec<Channel>> {
    (0..CHANNEL_COUNT).map(|number| read(builder, file, &channel_name(number))).collect()
}

/// The lines of a file and its includes that have this directive, without their `#`.
pub fn lines_of(builder: &GlslBuilder, file: FileId, directive: &str) -> Vec<Vec<Token>> {
    let mut lines = Vec::new();
    // A file's own lines come last, and so overrule those that it includes.
    for file in builder.files.with_includes(file).into_iter().rev() {
        lines.extend(builder.files.directives(file).filter(|line| line[0].is(directive)).map(<[Token]>::to_vec));
    }
    lines
}

/// The vertex shader that `#iVertex` names.
pub fn vertex_shader(builder: &mut GlslBuilder, file: FileId) -> Result<VertexCode> {
    let Some(line) = lines_of(builder, file, "iVertex").pop() else { return Ok(VertexCode::None) };
    let name = builder.files.argument_after(&line[0]).to_owned();
    if name == "default" {
        return Ok(VertexCode::None);
    }
    open_named(builder, &name, &line[0]).map(VertexCode::File)
}

fn read(builder: &mut GlslBuilder, file: FileId, variable: &str) -> Result<Channel> {
    let lines = Lines(lines_of(builder, file, variable));
    let target = match lines.source() {
        Some(source) => target(builder, file, source)?,
        None => Target::Unsaid,
    };

    let is_cube = match target {
        Target::Shader(_) => false,
        _ if lines.setting("Type") == "cubemap" => true,
        Target::Unsaid => is_read_along_rays(builder.files.tokens(file), variable),
        Target::Picture { .. } | Target::Sound { .. } => false,
    };
    let kind = if is_cube { media::CUBEMAP } else { media::PICTURE };
    Ok(Channel { target, kind, sampling: lines.sampling() })
}

fn target(builder: &mut GlslBuilder, file: FileId, directive: &Token) -> Result<Target> {
    let address = builder.files.argument_after(directive).to_owned();
    // The last two are from the extension's first versions.
    let name =
        ["file://", "buf://", "tex://"].iter().find_map(|scheme| address.strip_prefix(scheme)).unwrap_or(&address);
    if name == "self" {
        return Ok(Target::Shader(file));
    }

    let path = Path::new(media::without_query(name));
    if assets::is_sound(path) {
        return Ok(Target::Sound { name: name.into(), offset: directive.offset });
    }
    let is_address = name.starts_with("http") || name.starts_with("data:");
    if is_address || assets::has_known_extension(path) || files::extension(path) == "dds" {
        return Ok(Target::Picture { name: name.into(), offset: directive.offset });
    }
    open_named(builder, name, directive).map(Target::Shader)
}

/// Opens the shader that a directive names, which is looked for beside the directive's own file.
fn open_named(builder: &mut GlslBuilder, name: &str, directive: &Token) -> Result<FileId> {
    let folders = builder.folders_at(directive.offset);
    match folders.iter().find_map(|folder| media::find(name, folder, &builder.files.texts)) {
        Some(path) => builder.files.open(&path),
        None => Err(builder.error(Fault::at(directive.offset, format!("`{name}` was not found")))),
    }
}

/// Code copied from the site does not say that a channel was a cubemap, but it samples that channel with a `vec3`.
fn is_read_along_rays(tokens: &[Token], variable: &str) -> bool {
    let is_read = |call: &[Token]| call[0].is_any(&["texture", "textureLod", "textureCube"]) && call[2].is(variable);
    let Some(first_read) = tokens.windows(4).position(is_read) else { return false };
    let after_channel = &tokens[first_read + 4..];
    let coordinate = &after_channel[..tokens::length_until(after_channel, &[","])];

    let is_declared =
        |ty: &str, name: &Token| tokens.windows(2).any(|pair| pair[0].is(ty) && pair[1].text == name.text);
    match coordinate {
        [] => false,
        [name] => is_declared("vec3", name) && !is_declared("vec2", name),
        [function, call @ ..] => function.is_any(&MAKERS_OF_RAYS) && tokens::bracket_length(call) == call.len(),
    }
}
