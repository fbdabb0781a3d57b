//! A shader's passes and channels, and the edits of them, whichever notation they are written in.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::base::error::Error;
use crate::base::system::files;
use crate::compiler::shader::Wrap;
use crate::document::{TextId, TextPosition};
use crate::scene::hosts::shadertoy::pass_list;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Notation {
    Json,
    Directives,
    Annotated,
}

/// The texts of one user's shader, without the built-in files that it uses.
#[derive(Clone, Debug, PartialEq)]
pub struct ShaderTexts {
    pub notation: Notation,
    /// The scene's own file, or the pass list of Shadertoy's JSON.
    pub main: TextId,
    pub texts: Vec<(TextId, Arc<str>)>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct PassOutline {
    /// The name that the inspector and `--pass` use.
    pub name: String,
    pub title: String,
    pub text: TextId,
    /// The part of that text which belongs to the pass.
    pub span: Range<usize>,
    pub channels: Vec<Channel>,
    /// Whether a channel can read the pass. Shadertoy's Image and Sound tabs cannot be read.
    pub is_readable: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Channel {
    /// The name that the code reads it by.
    pub variable: String,
    pub source: ChannelSource,
    pub sampling: Sampling,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ChannelSource {
    None,
    Pass {
        name: String,
        is_previous: bool,
    },
    /// A file as the shader names it, or an absolute path that is to be named.
    File(String),
    /// One of `stock::ALL`, by its title. It is read back as a file.
    Stock(&'static str),
    Keyboard,
    Sound,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sampling {
    pub filter: ChannelFilter,
    pub wrap: Wrap,
    /// Whether an image is loaded with its bottom row first.
    pub is_flipped: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ChannelFilter {
    Nearest,
    Linear,
    Mipmap,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PartKind {
    Buffer,
    Cubemap,
    Common,
    Sound,
    Include,
}

/// Something that can be renamed or removed.
#[derive(Clone, Debug, PartialEq)]
pub enum Part {
    Text(TextId),
    /// One of the passes of a WGSL file, by its name.
    Pass(String),
}

#[derive(Clone, Debug, PartialEq)]
pub enum ShaderEdit {
    /// `beside` is the text that is being edited, which gets a new include.
    Add {
        kind: PartKind,
        beside: TextId,
    },
    Rename(Part, String),
    Remove(Part),
    SetChannel {
        pass: String,
        channel: Channel,
    },
}

/// The outcome of an edit.
#[derive(Debug, Default)]
pub struct Changes {
    pub texts: Vec<(TextId, String)>,
    /// A text that the others now name by another path, and that path. The caller writes the file.
    pub moved: Option<(TextId, PathBuf)>,
    /// Where the caret should go.
    pub reveal: Option<TextPosition>,
}

impl ShaderTexts {
    /// A text that the shader does not have is empty.
    pub fn text(&self, id: &TextId) -> &str {
        self.texts.iter().find(|(known, _)| known == id).map_or("", |(_, text)| text)
    }

    pub fn folder(&self) -> &Path {
        files::folder(&self.main.path)
    }

    pub(super) fn error(&self, cause: impl std::fmt::Display) -> Error {
        Error::file(&self.main.file(), cause)
    }

    pub(super) fn pass_named<'a>(&self, passes: &'a [PassOutline], name: &str) -> Result<&'a PassOutline, Error> {
        passes
            .iter()
            .find(|pass| pass.name == name)
            .ok_or_else(|| self.error(format!("it no longer has a pass {name}")))
    }
}

impl Changes {
    pub(super) fn of(id: &TextId, text: String) -> Self {
        Self { texts: vec![(id.clone(), text)], ..Self::default() }
    }

    pub(super) fn revealing(self, text: TextId, offset: usize) -> Self {
        Self { reveal: Some(TextPosition { text, offset }), ..self }
    }
}

impl Channel {
    pub(super) fn empty(variable: String, notation: Notation) -> Self {
        Self { variable, source: ChannelSource::None, sampling: Sampling::default_for(&ChannelSource::None, notation) }
    }
}

impl Sampling {
    /// As on Shadertoy, an image tiles and has mip levels. It is upright in the language's own coordinates.
    pub fn default_for(source: &ChannelSource, notation: Notation) -> Self {
        let is_flipped = notation != Notation::Annotated;
        match source {
            ChannelSource::File(name) if name.ends_with(".glsl") => Self::default_for(&ChannelSource::None, notation),
            ChannelSource::File(_) | ChannelSource::Stock(_) => {
                Self { filter: ChannelFilter::Mipmap, wrap: Wrap::Repeat, is_flipped }
            }
            _ => Self { filter: ChannelFilter::Linear, wrap: Wrap::Clamp, is_flipped },
        }
    }

    /// The word that Shadertoy's JSON and our annotations have for the wrap mode.
    pub(super) fn wrap_name(self) -> &'static str {
        match self.wrap {
            Wrap::Repeat => "repeat",
            Wrap::Mirror => "mirror",
            Wrap::Clamp | Wrap::FromMaterial => "clamp",
        }
    }

    pub(super) fn wrap_named(name: &str) -> Option<Wrap> {
        let modes = [("clamp", Wrap::Clamp), ("repeat", Wrap::Repeat), ("mirror", Wrap::Mirror)];
        modes.into_iter().find(|(known, _)| name.eq_ignore_ascii_case(known)).map(|(_, wrap)| wrap)
    }
}

impl ChannelFilter {
    pub fn name(self) -> &'static str {
        match self {
            Self::Nearest => "nearest",
            Self::Linear => "linear",
            Self::Mipmap => "mipmap",
        }
    }

    /// This also reads OpenGL's names, such as `LinearMipMapLinear`.
    pub(super) fn named(name: &str) -> Self {
        let name = name.to_lowercase();
        [Self::Mipmap, Self::Nearest].into_iter().find(|filter| name.contains(filter.name())).unwrap_or(Self::Linear)
    }
}

impl PartKind {
    /// The word for it in Shadertoy's JSON, and in the name of a new file.
    pub fn name(self) -> &'static str {
        match self {
            Self::Buffer => "buffer",
            Self::Cubemap => "cubemap",
            Self::Common => "common",
            Self::Sound => "sound",
            Self::Include => "include",
        }
    }

    /// The GLSL of a new part. That of Common and of an include is only a comment, which suits WGSL too.
    pub(super) fn template(self) -> &'static str {
        match self {
            Self::Include => include_str!("../../../shaders/starters/parts/include.glsl"),
            _ => pass_list::template(self.name()),
        }
    }
}
