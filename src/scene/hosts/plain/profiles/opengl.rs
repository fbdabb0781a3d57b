//! A desktop OpenGL program's shaders, such as those of the LearnOpenGL tutorials.

use super::any;
use crate::compiler::glsl::tokens::{self, Token};
use crate::compiler::shader::UniformSource;
use crate::render::Blend;
use crate::scene::hosts::host::{Evidence, Host};
use crate::scene::hosts::plain::rules::{HostRules, PLAIN, StageTokens};
use crate::scene::hosts::plain::scene;
use crate::scene::passes::mesh_pass::MeshDefaults;

pub const HOST: Host = Host {
    name: "opengl",
    title: "Desktop OpenGL",
    recognises,
    open: |builder, file| scene::open(builder, file, &RULES),
    ..any::HOST
};

const RULES: HostRules = HostRules {
    declarations: "#undef GL_ES\n",
    // The tutorials light their meshes in world space.
    uniform_source: |uniform| (uniform == "normalMatrix").then(|| UniformSource::Script("mesh.world_normal".into())),
    default_mesh,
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
    any::is_fragment_shader(evidence) && tokens::lines(evidence.tokens).any(is_desktop_version)
}

/// The tutorials show physically based materials on spheres, and all else on cubes.
fn default_mesh(code: &StageTokens<'_>) -> MeshDefaults<'static> {
    let shape = if tokens::mentions(code.fragment, &["roughness"]) { "sphere" } else { "cube" };
    MeshDefaults { shape, blend: Blend::Opaque }
}
