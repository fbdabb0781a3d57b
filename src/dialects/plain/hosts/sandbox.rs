//! GLSL Sandbox, and the hosts that use its names: `time`, `mouse`, `resolution` and `backbuffer`.

use super::any;
use crate::dialects::host::{Evidence, Host};
use crate::dialects::plain::rules::{PLAIN, Rules};
use crate::dialects::plain::scene;
use crate::glsl::tokens::mentions;
use crate::shader::Feed;

pub const HOST: Host = Host {
    name: "sandbox",
    title: "GLSL Sandbox",
    recognises,
    open: |builder, file| scene::open(builder, file, &RULES),
    ..any::HOST
};

const RULES: Rules = Rules {
    declarations: include_str!("../../../../shaders/hosts/sandbox.glsl"),
    has_vertex_stage: true,
    feed,
    ..PLAIN
};

fn recognises(evidence: &Evidence<'_>) -> bool {
    let has_its_names =
        any::has_uniform(evidence, &["mouse", "surfaceSize"]) || mentions(evidence.own, &["surfacePosition"]);
    has_its_names && any::is_fragment_shader(evidence) && !divides_mouse(evidence)
}

/// A shader that divides the mouse by the resolution expects it in pixels.
fn divides_mouse(evidence: &Evidence<'_>) -> bool {
    evidence.own.windows(5).any(|code| {
        let after = if code[1].is(".") { &code[3..] } else { &code[1..] };
        code[0].is("mouse") && after[0].is("/") && after[1].is("resolution")
    })
}

fn feed(uniform: &str) -> Option<Feed> {
    match uniform {
        "mouse" => Some(Feed::LastPointerShare { at_first: 0.5 }),
        "surfaceSize" => Some(Feed::SizeInHeights),
        _ => None,
    }
}
