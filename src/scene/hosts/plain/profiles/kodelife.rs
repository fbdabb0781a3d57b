//! The fragment shader of a KodeLife project, with the parameters that a new project has.

use super::any;
use crate::compiler::glsl::tokens::mentions;
use crate::compiler::shader::UniformSource;
use crate::render::Format;
use crate::scene::hosts::host::{Evidence, Host};
use crate::scene::hosts::plain::rules::{HostRules, PLAIN, VertexFallback};
use crate::scene::hosts::plain::scene;

pub const HOST: Host = Host {
    name: "kodelife",
    title: "KodeLife",
    recognises,
    open: |builder, file| scene::open(builder, file, &RULES),
    ..any::HOST
};

const RULES: HostRules = HostRules {
    declarations: include_str!("../../../../../shaders/hosts/kodelife.glsl"),
    vertex_fallback: VertexFallback::Host,
    uniform_source,
    feedback: Format::Rgba8,
    ..PLAIN
};

fn recognises(evidence: &Evidence<'_>) -> bool {
    let has_its_block = mentions(evidence.tokens, &["inData"]) && mentions(evidence.tokens, &["v_texcoord"]);
    any::has_uniform(evidence, &["resolution", "time"]) && (has_its_block || any::has_uniform(evidence, &["spectrum"]))
}

fn uniform_source(uniform: &str) -> Option<UniformSource> {
    match uniform {
        "mouse" => Some(UniformSource::LastPointerNormalized { initial: 0.0 }),
        "spectrum" => Some(UniformSource::Bands),
        _ => None,
    }
}
