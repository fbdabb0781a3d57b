//! p5.js. Its rectangle runs from 0 to 1, and its images have their top row first.

use super::any;
use crate::compiler::glsl::tokens::{Token, mentions};
use crate::compiler::shader::{Filter, SamplerDesc, Wrap};
use crate::render::RowOrder;
use crate::scene::hosts::host::{Evidence, Host};
use crate::scene::hosts::plain::rules::{HostRules, ImageConventions, PLAIN, VertexFallback};
use crate::scene::hosts::plain::scene;
use crate::scene::passes::mesh_pass::MeshSource;

pub const HOST: Host = Host {
    name: "p5",
    title: "p5.js",
    recognises,
    open: |builder, file| scene::open(builder, file, &RULES),
    ..any::HOST
};

const RULES: HostRules = HostRules {
    declarations: include_str!("../../../../../shaders/hosts/p5.glsl"),
    vertex_fallback: VertexFallback::FolderOrHost,
    images: ImageConventions {
        rows: RowOrder::TopFirst,
        sampling: SamplerDesc { filter: Filter::ImageWithoutMips, wrap: Wrap::Clamp },
        ..PLAIN.images
    },
    mesh_source: |code| if code.uses_projection { MeshSource::ModelOrShape } else { MeshSource::UnitSquare },
    ..PLAIN
};

/// WebGL tutorials have an `aPosition` too, but theirs runs from -1 and so is never doubled.
fn recognises(evidence: &Evidence<'_>) -> bool {
    let is_two = |token: &Token| token.text.parse() == Ok(2.0);
    let doubles =
        |pair: &[Token]| (pair[0].is_any(&["*", "*="]) && is_two(&pair[1])) || (is_two(&pair[0]) && pair[1].is("*"));
    let vertex = evidence.vertex;
    let has_p5_vertex_transform = mentions(vertex, &["uModelViewMatrix"]) || vertex.windows(2).any(doubles);
    let is_filter =
        any::has_uniform(evidence, &["tex0"]) && mentions(evidence.tokens, &["vTexCoord"]) && vertex.is_empty();
    is_filter || (any::is_fragment_shader(evidence) && mentions(vertex, &["aPosition"]) && has_p5_vertex_transform)
}
