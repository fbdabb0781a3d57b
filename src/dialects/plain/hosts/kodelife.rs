//! The fragment shader of a KodeLife project, with the parameters that a new project has.

use super::any;
use crate::dialects::host::{Evidence, Host};
use crate::dialects::plain::rules::{PLAIN, Rules};
use crate::dialects::plain::scene;
use crate::glsl::tokens::mentions;
use crate::render::Format;
use crate::shader::Feed;

pub const HOST: Host = Host {
    name: "kodelife",
    title: "KodeLife",
    recognises,
    open: |builder, file| scene::open(builder, file, &RULES),
    ..any::HOST
};

const RULES: Rules = Rules {
    declarations: include_str!("../../../../shaders/hosts/kodelife.glsl"),
    has_vertex_stage: true,
    feed,
    feedback: Format::Rgba8,
    ..PLAIN
};

fn recognises(evidence: &Evidence<'_>) -> bool {
    let has_its_block = mentions(evidence.own, &["inData"]) && mentions(evidence.own, &["v_texcoord"]);
    any::has_uniform(evidence, &["resolution", "time"]) && (has_its_block || any::has_uniform(evidence, &["spectrum"]))
}

fn feed(uniform: &str) -> Option<Feed> {
    match uniform {
        "mouse" => Some(Feed::LastPointerShare { at_first: 0.0 }),
        "spectrum" => Some(Feed::Bands),
        _ => None,
    }
}
