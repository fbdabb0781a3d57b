//! Processing's `PShader`. Its images have their top row first, and their coordinates start at the top left.

use glam::Mat4;
use glam::camera::rh::proj::opengl;

use super::any;
use crate::base::error::Result;
use crate::compiler::glsl::tokens::{Token, declares, mentions};
use crate::compiler::glsl::{FileId, Unit};
use crate::compiler::shader::{Filter, SamplerDesc, UniformSource, Wrap};
use crate::render::{Format, RowOrder};
use crate::scene::hosts::common::GlslBuilder;
use crate::scene::hosts::host::{Evidence, Host};
use crate::scene::hosts::plain::rules::{HostRules, HostTexture, ImageConventions, PLAIN, VertexFallback};
use crate::scene::hosts::plain::scene;
use crate::scene::passes::ParsedScene;
use crate::scene::passes::mesh_pass::MeshSource;

pub const HOST: Host =
    Host { name: "processing", title: "Processing", extension: "glsl", recognises, open, ..any::HOST };

const RULES: HostRules = HostRules {
    declarations: include_str!("../../../../../shaders/hosts/processing.glsl"),
    vertex_fallback: VertexFallback::FolderOrHost,
    prepare,
    uniform_source,
    texture: |sampler| (sampler == "ppixels").then_some(HostTexture::LastFrame(Wrap::Clamp)),
    images: ImageConventions {
        rows: RowOrder::TopFirst,
        sampling: SamplerDesc { filter: Filter::Trilinear, wrap: Wrap::Clamp },
        ..PLAIN.images
    },
    feedback: Format::Rgba8,
    mesh_source: |code| if code.uses_projection { MeshSource::ModelOrShape } else { MeshSource::UnitSquare },
    ..PLAIN
};

/// A filter that finds its texel from `gl_FragCoord` reads the framebuffer, which has its bottom row first.
const FRAMEBUFFER_RULES: HostRules =
    HostRules { images: ImageConventions { rows: RowOrder::BottomFirst, ..RULES.images }, ..RULES };

fn open(builder: GlslBuilder, file: FileId) -> Result<ParsedScene> {
    // Many shaders declare the varying and never read it.
    let reads_varying = builder.files.tokens(file).iter().filter(|token| token.is("vertTexCoord")).count() > 1;
    let reads_position = mentions(builder.files.tokens(file), &["gl_FragCoord"]);
    scene::open(builder, file, if reads_position && !reads_varying { &FRAMEBUFFER_RULES } else { &RULES })
}

fn recognises(evidence: &Evidence<'_>) -> bool {
    let is_type_macro = |token: &Token| token.text.starts_with("PROCESSING_") && token.text.ends_with("_SHADER");
    let has_its_varying = evidence.tokens.windows(2).any(|pair| pair[0].is("vec4") && pair[1].is("vertTexCoord"));
    let is_lit = mentions(evidence.tokens, &["vertColor"]) && declares(evidence.vertex, &["uniform"], "transform");
    let has_sign = evidence.tokens.iter().any(is_type_macro) || has_its_varying || is_lit;
    any::is_fragment_shader(evidence) && (has_sign || any::has_uniform(evidence, &["ppixels"]))
}

fn uniform_source(uniform: &str) -> Option<UniformSource> {
    match uniform {
        "texMatrix" => Some(UniformSource::Constant(Mat4::IDENTITY.to_cols_array().into())),
        // Only one light has a position and a direction that can be guessed.
        "lightCount" => Some(UniformSource::Constant(vec![1.0])),
        _ => None,
    }
}

fn prepare(builder: &mut GlslBuilder, unit: &mut Unit, file: FileId) {
    let image = if declares(builder.files.tokens(file), &["uniform"], "texMap") { "texMap" } else { "texture" };
    unit.uniform_sources.insert("texOffset".into(), UniformSource::TexelSize(image.into()));

    // A vertex shader that reads no normal is taken for that of an image, which is drawn over the whole frame.
    let is_flat = unit.vertex.file().is_some_and(|vertex| !mentions(builder.files.tokens(vertex), &["normal"]));
    let transform = if is_flat {
        UniformSource::Constant(opengl::orthographic(0.0, 1.0, 1.0, 0.0, -1.0, 1.0).to_cols_array().into())
    } else {
        UniformSource::Script("mesh.model_view_projection".into())
    };
    unit.set_uniform_sources([("transform", transform.clone()), ("transformMatrix", transform)]);
}
