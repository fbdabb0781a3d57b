//! A desktop OpenGL program's shaders, such as those of the LearnOpenGL tutorials.

use super::any;
use crate::dialects::host::{Evidence, Host};
use crate::dialects::plain::rules::{Code, PLAIN, Rules};
use crate::dialects::plain::scene;
use crate::glsl::tokens::{self, Token};
use crate::recipes::mesh_pass::Usual;
use crate::render::Blend;
use crate::shader::Feed;

pub const HOST: Host = Host {
    name: "opengl",
    title: "Desktop OpenGL",
    recognises,
    open: |builder, file| scene::open(builder, file, &RULES),
    ..any::HOST
};

const RULES: Rules = Rules {
    declarations: "#undef GL_ES\n",
    // The tutorials light their meshes in world space.
    feed: |uniform| (uniform == "normalMatrix").then(|| Feed::Script("mesh.world_normal".into())),
    usual_mesh,
    ..PLAIN
};

/// Every version but those of OpenGL ES is a desktop one.
fn recognises(evidence: &Evidence<'_>) -> bool {
    let is_desktop_version = |line: &[Token]| match line {
        [hash, word, number, rest @ ..] => {
            hash.is("#") && word.is("version") && !number.is("100") && !tokens::mentions(rest, &["es"])
        }
        _ => false,
    };
    any::is_fragment_shader(evidence) && tokens::lines(evidence.own).any(is_desktop_version)
}

/// The tutorials show physically based materials on spheres, and all else on cubes.
fn usual_mesh(code: &Code<'_>) -> Usual<'static> {
    let shape = if tokens::mentions(code.fragment, &["roughness"]) { "sphere" } else { "cube" };
    Usual { shape, blend: Blend::Opaque }
}
