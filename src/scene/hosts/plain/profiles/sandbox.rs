//! GLSL Sandbox, and the hosts that use its names: `time`, `mouse`, `resolution` and `backbuffer`.

use super::any;
use crate::compiler::glsl::tokens::mentions;
use crate::compiler::shader::UniformSource;
use crate::scene::hosts::host::{Evidence, Host};
use crate::scene::hosts::plain::rules::{HostRules, PLAIN, VertexFallback};
use crate::scene::hosts::plain::scene;

pub const HOST: Host = Host {
    name: "sandbox",
    title: "GLSL Sandbox",
    recognises,
    open: |builder, file| scene::open(builder, file, &RULES),
    ..any::HOST
};

const RULES: HostRules = HostRules {
    declarations: include_str!("../../../../../shaders/hosts/sandbox.glsl"),
    vertex_fallback: VertexFallback::Host,
    uniform_source,
    ..PLAIN
};

fn recognises(evidence: &Evidence<'_>) -> bool {
    let has_its_names =
        any::has_uniform(evidence, &["mouse", "surfaceSize"]) || mentions(evidence.tokens, &["surfacePosition"]);
    has_its_names && any::is_fragment_shader(evidence) && !divides_mouse(evidence)
}

/// A shader that divides the mouse by the resolution expects it in pixels.
fn divides_mouse(evidence: &Evidence<'_>) -> bool {
    evidence.tokens.windows(5).any(|code| {
        let after = if code[1].is(".") { &code[3..] } else { &code[1..] };
        code[0].is("mouse") && after[0].is("/") && after[1].is("resolution")
    })
}

fn uniform_source(uniform: &str) -> Option<UniformSource> {
    match uniform {
        "mouse" => Some(UniformSource::LastPointerNormalized { initial: 0.5 }),
        "surfaceSize" => Some(UniformSource::AspectVector),
        _ => None,
    }
}
