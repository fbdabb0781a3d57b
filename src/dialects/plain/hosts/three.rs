//! three.js's `ShaderMaterial`, and the CustomShaderMaterial library that extends its built-in materials.

use super::any;
use crate::dialects::host::{Evidence, Host};
use crate::dialects::plain::rules::{Code, PLAIN, Rules};
use crate::dialects::plain::samplers::FILTERED;
use crate::dialects::plain::scene;
use crate::glsl::tokens::{self, Token, mentions, takes_for_granted};
use crate::glsl::{FileId, Unit};
use crate::glsl_scene::GlslBuilder;
use crate::recipes::mesh_pass::Usual;
use crate::render::Blend;

const CUSTOM_MATERIAL: &str = include_str!("../../../../shaders/hosts/three_custom_material.glsl");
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

const RULES: Rules = Rules {
    declarations: include_str!("../../../../shaders/hosts/three.glsl"),
    prepare,
    has_camera: true,
    usual_mesh,
    ..PLAIN
};

fn recognises(evidence: &Evidence<'_>) -> bool {
    let Evidence { own, vertex, included, .. } = *evidence;
    // `<common>` and its like are three.js's own files. One that was found is the author's.
    let names_chunk = |code: &[Token]| code.windows(2).any(|pair| pair[0].is("include") && pair[1].is("<"));
    let has_chunk = names_chunk(own) && (included.is_empty() || mentions(own, &["colorspace_fragment", "common"]));
    let is_declared_in_vertex = |name: &&str| tokens::declares(vertex, &["attribute", "in"], name);
    let mut vertex_names = VERTEX_NAMES.iter().filter(|name| !is_declared_in_vertex(name));
    let relies_on_it =
        vertex_names.any(|name| takes_for_granted(vertex, &[name])) || takes_for_granted(own, &SHARED_NAMES);
    let has_its_names = mentions(own, &[FILTERED, "vUv"]) || is_custom_material(own) || is_custom_material(vertex);
    let is_raw_material = ["position", "projectionMatrix"].iter().all(|name| mentions(vertex, &[name]));
    any::is_fragment_shader(evidence)
        && (has_chunk || relies_on_it || is_raw_material || (has_its_names && !is_for_viewer(own)))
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
            "CustomShaderMaterial's base material and lights are set in JavaScript, so a plain light stands in".into(),
        );
    }
}

/// The geometry and the blending are set in JavaScript. The code shows what it was most likely written for.
fn usual_mesh(code: &Code<'_>) -> Usual<'static> {
    let reads_normal = takes_for_granted(code.vertex, &["normal"]);
    let reads_uv = takes_for_granted(code.vertex, &["uv"]);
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
    } else if works_out_alpha(code.fragment) {
        Blend::Normal
    } else {
        Blend::Opaque
    };
    Usual { shape, blend }
}

/// Whether the last `gl_FragColor = vec4(…, alpha)` has an alpha that is not simply a number.
fn works_out_alpha(code: &[Token]) -> bool {
    let is_assignment = |words: &[Token]| words[0].is("gl_FragColor") && words[1].is("=") && words[2].is("vec4");
    let Some(start) = code.windows(4).rposition(is_assignment) else { return false };
    let inside = &code[start + 4..];
    let arguments = tokens::split_commas(&inside[..tokens::length_until(inside, &[])]);
    matches!(arguments.as_slice(), [_, .., alpha] if alpha.iter().any(Token::is_name))
}
