//! The fallback for a shader with no sign of its host, such as a tutorial's.

use crate::compiler::glsl::tokens::{Token, declares, defines, mentions, uses_undeclared};
use crate::scene::hosts::credits;
use crate::scene::hosts::host::{Evidence, Host};
use crate::scene::hosts::plain::rules::PLAIN;
use crate::scene::hosts::plain::{scene, stages};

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
    let code = evidence.tokens;
    defines(code, "void", "main") && (!mentions(code, &NOT_FRAGMENT_NAMES) || stages::definitions(code).is_some())
}

/// Whether this is a fragment shader with a uniform of one of these names.
pub fn has_uniform(evidence: &Evidence<'_>, names: &[&str]) -> bool {
    is_fragment_shader(evidence) && names.iter().any(|name| declares(evidence.tokens, &["uniform"], name))
}

/// Whether a Shadertoy shader with a `main` was also given the uniforms of some other host.
pub fn declares_own_host(tokens: &[Token]) -> bool {
    let has_sandbox_names =
        declares(tokens, &["uniform"], "resolution") && !uses_undeclared(tokens, &["iResolution", "iTime"]);
    mentions(tokens, &["u_resolution", "u_time"]) || has_sandbox_names
}
