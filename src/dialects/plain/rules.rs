//! What one host does differently from the others. A small host is these rules and a few lines of GLSL.

use crate::assets::model::SHAPES;
use crate::assets::sound::SoundTexture;
use crate::assets::{Encoding, StandIn};
use crate::glsl::tokens::Token;
use crate::glsl::{FileId, Unit};
use crate::glsl_scene::GlslBuilder;
use crate::recipes::mesh_pass::{Surface, Usual};
use crate::render::{Blend, Format, Rows};
use crate::shader::{Feed, Filter, Sampling, Wrap};

pub struct Rules {
    /// The GLSL that the host puts before both stages.
    pub declarations: &'static str,
    /// The declarations have a vertex stage, which writes the varyings of a shader that has none of its own.
    pub has_vertex_stage: bool,
    /// Does to the unit of the file whatever the other rules cannot say.
    pub prepare: fn(&mut GlslBuilder, &mut Unit, FileId),
    /// The file makes further passes by testing macros such as `BUFFER_0`.
    pub has_macro_passes: bool,

    /// What the host feeds the uniform of a name. The usual names for time, size and mouse need no rule.
    pub feed: fn(&str) -> Option<Feed>,
    /// The camera is fed even to a shader that draws no mesh.
    pub has_camera: bool,

    /// What the host binds to the sampler of a name. Any other sampler is an input.
    pub texture: fn(&str) -> Option<Texture>,
    pub pictures: Pictures,
    /// The format of the picture, in a shader that reads its last frame.
    pub feedback: Format,

    /// What a vertex shader is given to place.
    pub surface: fn(&Code<'_>) -> Surface,
    pub usual_mesh: fn(&Code<'_>) -> Usual<'static>,
}

pub enum Texture {
    LastFrame,
    /// The input of this name, which several samplers may read.
    Input(&'static str, StandIn),
    /// An input of the sampler's own name.
    Own(StandIn),
    Sound(SoundTexture),
}

/// How a host uploads and samples a picture.
pub struct Pictures {
    pub encoding: Encoding,
    pub rows: Rows,
    pub sampling: Sampling,
}

/// What a rule may look at. Neither stage's tokens have those of its includes.
pub struct Code<'a> {
    pub fragment: &'a [Token],
    pub vertex: &'a [Token],
    /// The vertex stage reads a projection matrix, and the shader is no filter.
    pub projects: bool,
    pub draws_points: bool,
}

pub const PLAIN: Rules = Rules {
    declarations: "",
    has_vertex_stage: false,
    prepare: |_, _, _| {},
    has_macro_passes: false,
    feed: |_| None,
    has_camera: false,
    texture: |_| None,
    pictures: Pictures {
        encoding: Encoding::Data,
        rows: Rows::BottomFirst,
        sampling: Sampling { filter: Filter::Trilinear, wrap: Wrap::Repeat },
    },
    feedback: Format::Rgba32,
    surface: |code| if code.projects { Surface::ModelOrShape } else { Surface::Frame },
    usual_mesh: |_| Usual { shape: SHAPES[0], blend: Blend::Opaque },
};
