//! three.js's `ShaderMaterial`, and the CustomShaderMaterial library that extends its built-in materials.

use super::any;
use crate::compiler::glsl::tokens::{self, Token, mentions, uses_undeclared};
use crate::compiler::glsl::{FileId, Unit};
use crate::render::Blend;
use crate::scene::hosts::common::GlslBuilder;
use crate::scene::hosts::host::{Evidence, Host};
use crate::scene::hosts::plain::rules::{HostRules, PLAIN, StageTokens};
use crate::scene::hosts::plain::samplers::FILTERED;
use crate::scene::hosts::plain::scene;
use crate::scene::passes::mesh_pass::MeshDefaults;

const CUSTOM_MATERIAL: &str = include_str!("../../../../../shaders/hosts/three_custom_material.glsl");
/// What three.js declares in a vertex shader, and what it declares in a fragment shader too.
const VERTEX_NAMES: [&str; 7] =
    ["position", "normal", "uv", "modelMatrix", "modelViewMatrix", "projectionMatrix", "normalMatrix"];
const SHARED_NAMES: [&str; 3] = ["viewMatrix", "cameraPosition", "isOrthographic"];

pub const HOST: Host = Host {
    name: "three",
    title: "three.js",
    recognises,
    open: |builder, file| scene::open(builder, file, &RULES),
    ..any::HOST
};

const RULES: HostRules = HostRules {
    declarations: include_str!("../../../../../shaders/hosts/three.glsl"),
    prepare,
    has_camera: true,
    default_mesh,
    ..PLAIN
};

fn recognises(evidence: &Evidence<'_>) -> bool {
    let Evidence { tokens: own, vertex, included, .. } = *evidence;
    // `<common>` and similar chunks are three.js's own. An include that exists on disk is the author's.
    let names_chunk = |code: &[Token]| code.windows(2).any(|pair| pair[0].is("include") && pair[1].is("<"));
    let has_chunk = names_chunk(own) && (included.is_empty() || mentions(own, &["colorspace_fragment", "common"]));
    let is_declared_in_vertex = |name: &&str| tokens::declares(vertex, &["attribute", "in"], name);
    let mut vertex_names = VERTEX_NAMES.iter().filter(|name| !is_declared_in_vertex(name));
    let uses_host_names =
        vertex_names.any(|name| uses_undeclared(vertex, &[name])) || uses_undeclared(own, &SHARED_NAMES);
    let has_its_names = mentions(own, &[FILTERED, "vUv"]) || is_custom_material(own) || is_custom_material(vertex);
    let is_raw_material = ["position", "projectionMatrix"].iter().all(|name| mentions(vertex, &[name]));
    any::is_fragment_shader(evidence)
        && (has_chunk || uses_host_names || is_raw_material || (has_its_names && !is_for_viewer(own)))
}

fn is_for_viewer(code: &[Token]) -> bool {
    mentions(code, &["BUFFER_0", "DOUBLE_BUFFER_0"])
}

fn is_custom_material(code: &[Token]) -> bool {
    code.iter().any(|token| token.text.starts_with("csm_"))
}

fn prepare(builder: &mut GlslBuilder, unit: &mut Unit, file: FileId) {
    let mut stages = [Some(file), unit.vertex.file()].into_iter().flatten();
    if stages.any(|stage| is_custom_material(builder.files.tokens(stage))) {
        unit.host += CUSTOM_MATERIAL;
        unit.wrapper[0] = "#define main custom_main_shaderscope".into();
        builder.notice(
            "CustomShaderMaterial's base material and lights are set in JavaScript, so a plain light is used instead"
                .into(),
        );
    }
}

/// The geometry and the blending are set in JavaScript, so they are guessed from the code.
fn default_mesh(code: &StageTokens<'_>) -> MeshDefaults<'static> {
    let reads_normal = uses_undeclared(code.vertex, &["normal"]);
    let reads_uv = uses_undeclared(code.vertex, &["uv"]);
    let is_terrain = mentions(code.vertex, &["xz"]) && !reads_uv && !reads_normal;
    let shape = if is_terrain {
        "ground"
    } else if code.draws_points || reads_normal {
        "sphere"
    } else if reads_uv {
        "plane"
    } else {
        "torus"
    };

    let blend = if code.draws_points {
        Blend::Additive
    } else if computes_alpha(code.fragment) {
        Blend::Normal
    } else {
        Blend::Opaque
    };
    MeshDefaults { shape, blend }
}

/// Whether the last `gl_FragColor = vec4(…, alpha)` has an alpha that is not simply a number.
fn computes_alpha(code: &[Token]) -> bool {
    let is_assignment = |words: &[Token]| words[0].is("gl_FragColor") && words[1].is("=") && words[2].is("vec4");
    let Some(start) = code.windows(4).rposition(is_assignment) else { return false };
    let inside = &code[start + 4..];
    let arguments = tokens::split_commas(&inside[..tokens::length_until(inside, &[])]);
    matches!(arguments.as_slice(), [_, .., alpha] if alpha.iter().any(Token::is_name))
}
