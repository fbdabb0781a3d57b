//! The `#iChannel` lines: `#iChannel0 "file://wood.png"`, and settings such as `#iChannel0::WrapMode "Clamp"`.

use std::path::Path;

use crate::assets::{self, AssetKind};
use crate::base::error::Result;
use crate::base::system::files;
use crate::compiler::glsl::tokens::{self, Token};
use crate::compiler::glsl::{FileId, VertexCode};
use crate::compiler::shader::{Filter, SamplerDesc, SourceError, Wrap};
use crate::render::RowOrder;
use crate::scene::hosts::common::{GlslBuilder, media};
use crate::scene::hosts::shadertoy::site::channel_name;

/// In a comment on a channel's line, this loads its image with the top row first. The extension has no such setting.
pub const NO_FLIP: &str = "@no_flip";
const CHANNEL_COUNT: usize = 10;
const DIRECTION_FUNCTIONS: [&str; 3] = ["reflect", "refract", "vec3"];

pub struct ChannelDesc {
    pub source: ChannelSource,
    pub kind: AssetKind,
    pub sampling: SamplerDesc,
    pub rows: RowOrder,
}

#[derive(PartialEq)]
pub enum ChannelSource {
    /// The file has no directive for the channel. It was copied from the site, where channels are set in the UI.
    Unspecified,
    Shader(FileId),
    /// `offset` is where the image is named.
    Image {
        name: String,
        offset: usize,
    },
    Sound {
        name: String,
        offset: usize,
    },
}

/// The directives for one channel, without their `#`. A later one overrides an earlier one.
struct ChannelDirectives(Vec<Vec<Token>>);

impl ChannelDirectives {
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

    fn sampling(&self) -> SamplerDesc {
        let min_filter = self.setting("MinFilter");
        let mag_filter = self.setting("MagFilter");
        // The site gives an image mip levels unless told otherwise.
        let is_as_on_site = self.source().is_none() && min_filter.is_empty() && mag_filter.is_empty();
        let filter = if is_as_on_site || min_filter.contains("mipmap") {
            Filter::Trilinear
        } else if min_filter == "nearest" || mag_filter == "nearest" {
            Filter::Nearest
        } else {
            Filter::Linear
        };
        let wrap = match self.setting("WrapMode").as_str() {
            "clamp" => Wrap::Clamp,
            "mirror" => Wrap::Mirror,
            _ => Wrap::Repeat,
        };
        SamplerDesc { filter, wrap }
    }
}

pub fn read_all(builder: &mut GlslBuilder, file: FileId) -> Result<Vec<ChannelDesc>> {
    (0..CHANNEL_COUNT).map(|number| read(builder, file, &channel_name(number))).collect()
}

/// The lines of a file and its includes that have this directive, without their `#`.
pub fn lines_of(builder: &GlslBuilder, file: FileId, directive: &str) -> Vec<Vec<Token>> {
    let mut lines = Vec::new();
    // A file's own lines come last, and so override those that it includes.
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

fn read(builder: &mut GlslBuilder, file: FileId, variable: &str) -> Result<ChannelDesc> {
    let lines = ChannelDirectives(lines_of(builder, file, variable));
    let source = match lines.source() {
        Some(directive) => source(builder, file, directive)?,
        None => ChannelSource::Unspecified,
    };

    let is_cube = match source {
        ChannelSource::Shader(_) => false,
        _ if lines.setting("Type") == "cubemap" => true,
        ChannelSource::Unspecified => is_sampled_with_direction(builder.files.tokens(file), variable),
        ChannelSource::Image { .. } | ChannelSource::Sound { .. } => false,
    };
    let kind = if is_cube { media::CUBEMAP } else { media::IMAGE };
    let line = lines.source().and_then(|directive| builder.files.source.text[directive.offset..].lines().next());
    let is_top_first = is_cube || line.is_some_and(|line| line.contains(NO_FLIP));
    let rows = if is_top_first { RowOrder::TopFirst } else { RowOrder::BottomFirst };
    Ok(ChannelDesc { source, kind, sampling: lines.sampling(), rows })
}

fn source(builder: &mut GlslBuilder, file: FileId, directive: &Token) -> Result<ChannelSource> {
    let url = builder.files.argument_after(directive).to_owned();
    let name = without_scheme(&url);
    if name == "self" {
        return Ok(ChannelSource::Shader(file));
    }

    let path = Path::new(media::without_query(name));
    if assets::is_sound(path) {
        return Ok(ChannelSource::Sound { name: name.into(), offset: directive.offset });
    }
    let is_url = name.starts_with("http") || name.starts_with("data:");
    if is_url || assets::has_known_extension(path) || files::extension(path) == "dds" {
        return Ok(ChannelSource::Image { name: name.into(), offset: directive.offset });
    }
    open_named(builder, name, directive).map(ChannelSource::Shader)
}

/// The last two schemes are from the extension's first versions.
fn without_scheme(url: &str) -> &str {
    ["file://", "buf://", "tex://"].iter().find_map(|scheme| url.strip_prefix(scheme)).unwrap_or(url)
}

/// The files that a text's channels name, found without compiling it. Some of them may be images.
pub fn pass_file_names(text: &str) -> Vec<String> {
    let directives = text.lines().filter(|line| line.trim_start().starts_with("#iChannel"));
    directives.filter_map(|line| Some(without_scheme(line.split(['"', '\'']).nth(1)?).into())).collect()
}

/// Opens the shader that a directive names, which is looked for beside the directive's own file.
fn open_named(builder: &mut GlslBuilder, name: &str, directive: &Token) -> Result<FileId> {
    let folders = builder.folders_at(directive.offset);
    match folders.iter().find_map(|folder| media::find(name, folder, &builder.files.texts)) {
        Some(path) => builder.files.open(&path),
        None => Err(builder.error(SourceError::at(directive.offset, format!("`{name}` was not found")))),
    }
}

/// Code copied from the site does not say that a channel was a cubemap, but it samples that channel with a `vec3`.
fn is_sampled_with_direction(tokens: &[Token], variable: &str) -> bool {
    let is_read = |call: &[Token]| call[0].is_any(&["texture", "textureLod", "textureCube"]) && call[2].is(variable);
    let Some(first_read) = tokens.windows(4).position(is_read) else { return false };
    let after_channel = &tokens[first_read + 4..];
    let coordinate = &after_channel[..tokens::length_until(after_channel, &[","])];

    let is_declared =
        |ty: &str, name: &Token| tokens.windows(2).any(|pair| pair[0].is(ty) && pair[1].text == name.text);
    match coordinate {
        [] => false,
        [name] => is_declared("vec3", name) && !is_declared("vec2", name),
        [function, call @ ..] => function.is_any(&DIRECTION_FUNCTIONS) && tokens::bracket_length(call) == call.len(),
    }
}
