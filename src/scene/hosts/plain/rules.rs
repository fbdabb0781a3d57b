//! What one host does differently from the others. A simple host is only these rules and a few lines of GLSL.

use crate::assets::model::SHAPES;
use crate::assets::sound::SoundTexture;
use crate::assets::{Encoding, Placeholder};
use crate::compiler::glsl::tokens::Token;
use crate::compiler::glsl::{FileId, Unit};
use crate::compiler::shader::{Filter, SamplerDesc, UniformSource, Wrap};
use crate::render::{Blend, Format, RowOrder};
use crate::scene::hosts::common::GlslBuilder;
use crate::scene::passes::mesh_pass::{MeshDefaults, MeshSource};

pub struct HostRules {
    /// The GLSL that the host puts before both stages.
    pub declarations: &'static str,
    pub vertex_fallback: VertexFallback,
    /// A hook for changes to the unit that the other rules cannot express.
    pub prepare: fn(&mut GlslBuilder, &mut Unit, FileId),
    /// Whether the file defines further passes by testing macros such as `BUFFER_0`.
    pub has_macro_passes: bool,

    /// The source that the host provides for a uniform, by name. Common names for time, size and mouse need no rule.
    pub uniform_source: fn(&str) -> Option<UniformSource>,
    /// Whether camera uniforms are provided even to a shader that draws no mesh.
    pub has_camera: bool,

    /// The texture that the host binds to a sampler, by name. Any other sampler becomes an input.
    pub texture: fn(&str) -> Option<HostTexture>,
    pub images: ImageConventions,
    /// The format of the final image, in a shader that reads its previous frame.
    pub feedback: Format,

    /// The mesh that a vertex shader receives.
    pub mesh_source: fn(&StageTokens<'_>) -> MeshSource,
    pub default_mesh: fn(&StageTokens<'_>) -> MeshDefaults<'static>,
}

/// Where a shader that reads varyings gets its vertex stage, if it has none of its own.
#[derive(Clone, Copy, PartialEq)]
pub enum VertexFallback {
    /// A file that the shaders of its folder share.
    Folder,
    /// The host's declarations.
    Host,
    FolderOrHost,
}

pub enum HostTexture {
    LastFrame(Wrap),
    /// The input of this name, which several samplers may read.
    Input(&'static str, Placeholder),
    /// The input of this name, decoded to linear colour whatever the host does with other images.
    LinearInput(&'static str, Placeholder),
    /// An input with the sampler's own name.
    NamedInput(Placeholder),
    Sound(SoundTexture),
}

/// How a host uploads and samples an image.
pub struct ImageConventions {
    pub encoding: Encoding,
    pub rows: RowOrder,
    pub sampling: SamplerDesc,
}

/// The code that a rule may examine, without its includes.
pub struct StageTokens<'a> {
    pub fragment: &'a [Token],
    pub vertex: &'a [Token],
    /// Whether the vertex stage reads a projection matrix, and the shader is not a filter.
    pub uses_projection: bool,
    pub draws_points: bool,
}

pub const PLAIN: HostRules = HostRules {
    declarations: "",
    vertex_fallback: VertexFallback::Folder,
    prepare: |_, _, _| {},
    has_macro_passes: false,
    uniform_source: |_| None,
    has_camera: false,
    texture: |_| None,
    images: ImageConventions {
        encoding: Encoding::Data,
        rows: RowOrder::BottomFirst,
        sampling: SamplerDesc { filter: Filter::Trilinear, wrap: Wrap::Repeat },
    },
    feedback: Format::Rgba32,
    mesh_source: |code| if code.uses_projection { MeshSource::ModelOrShape } else { MeshSource::Frame },
    default_mesh: |_| MeshDefaults { shape: SHAPES[0], blend: Blend::Opaque },
};
