//! A shader that shows no sign of its host, such as a tutorial's.

use crate::dialects::credits;
use crate::dialects::host::{Evidence, Host};
use crate::dialects::plain::rules::PLAIN;
use crate::dialects::plain::scene;
use crate::glsl::tokens::{Token, declares, defines, mentions, takes_for_granted};

/// Only a shader for some other stage has one of these.
const NOT_FRAGMENT_NAMES: [&str; 8] = [
    "gl_Position",
    "isf_vertShaderInit",
    "vv_vertShaderInit",
    "csm_Position",
    "gl_GlobalInvocationID",
    "local_size_x",
    "EmitVertex",
    "gl_TessLevelOuter",
];

pub const HOST: Host = Host {
    name: "plain",
    title: "Plain GLSL",
    extension: "frag",
    recognises: is_fragment_shader,
    credits: credits::from_heading,
    open: |builder, file| scene::open(builder, file, &PLAIN),
};

pub fn is_fragment_shader(evidence: &Evidence<'_>) -> bool {
    defines(evidence.own, "void", "main") && !mentions(evidence.own, &NOT_FRAGMENT_NAMES)
}

/// Whether this is a fragment shader with a uniform of one of these names.
pub fn has_uniform(evidence: &Evidence<'_>, names: &[&str]) -> bool {
    is_fragment_shader(evidence) && names.iter().any(|name| declares(evidence.own, &["uniform"], name))
}

/// Whether a Shadertoy shader with a `main` was also given the uniforms of some other host.
pub fn declares_own_host(tokens: &[Token]) -> bool {
    let has_sandbox_names =
        declares(tokens, &["uniform"], "resolution") && !takes_for_granted(tokens, &["iResolution", "iTime"]);
    mentions(tokens, &["u_resolution", "u_time"]) || has_sandbox_names
}
