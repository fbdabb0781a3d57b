//! The `#iChannel` lines: `#iChannel0 "file://wood.png"`, and settings such as `#iChannel0::WrapMode "Clamp"`.

use std::path::Path;

use crate::assets::{self, AssetKind};
use crate::dialects::shadertoy::host::channel_name;
use crate::error::Result;
use crate::glsl::FileId;
use crate::glsl::tokens::{self, Token};
use crate::glsl_scene::{GlslBuilder, media};
use crate::shader::{Fault, Filter, Sampling, Wrap};
use crate::system::files;

const CHANNEL_COUNT: usize = 10;
const SOUND_EXTENSIONS: [&str; 5] = ["mp3", "ogg", "wav", "flac", "m4a"];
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
    Picture(String),
    Sound,
}

/// The lines about one channel, without their `#`. A later line overrules an earlier one.
struct Lines(Vec<Vec<Token>>);

impl Lines {
    fn source(&self) -> Option<&Token> {
        self.0.iter().filter_map(|line| line.get(1)).rfind(|second| !second.is(":"))
    }

    /// The value of a setting, in lower case. It is empty if no line sets it.
    fn setting(&self, name: &str) -> String {
        for line in self.0.iter().rev() {
            if let [_channel, _colon, _second_colon, setting, value, ..] = line.as_slice()
                && setting.is(name)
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

fn read(builder: &mut GlslBuilder, file: FileId, variable: &str) -> Result<Channel> {
    let own_lines = builder.files.directives(file).filter(|line| line[0].is(variable));
    let lines = Lines(own_lines.map(<[Token]>::to_vec).collect());
    let target = match lines.source() {
        Some(source) => target(builder, file, source)?,
        None => Target::Unsaid,
    };

    let is_cube = match target {
        Target::Shader(_) => false,
        _ if lines.setting("Type") == "cubemap" => true,
        Target::Unsaid => is_read_along_rays(builder.files.tokens(file), variable),
        Target::Picture(_) | Target::Sound => false,
    };
    let kind = if is_cube { AssetKind::Cubemap } else { media::PICTURE };
    Ok(Channel { target, kind, sampling: lines.sampling() })
}

fn target(builder: &mut GlslBuilder, file: FileId, source: &Token) -> Result<Target> {
    let name = source.unquoted();
    if matches!(name, "self" | "file://self") {
        return Ok(Target::Shader(file));
    }
    if SOUND_EXTENSIONS.contains(&files::extension(Path::new(name)).as_str()) {
        return Ok(Target::Sound);
    }
    if name.starts_with("http") || assets::has_known_extension(Path::new(name)) {
        return Ok(Target::Picture(name.into()));
    }

    let folder = files::folder(builder.files.path(file));
    match media::find(name, folder, &builder.files.texts) {
        Some(path) => Ok(Target::Shader(builder.files.open(&path)?)),
        None => Err(builder.error(Fault { offset: source.offset, cause: format!("`{name}` was not found") })),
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
