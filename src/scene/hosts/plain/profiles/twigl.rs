//! twigl.app, for shaders that fit in a post. Its shortest mode declares everything, `main` included.

use super::any;
use crate::compiler::glsl::tokens::{Token, declares, defines, mentions, uses_undeclared};
use crate::compiler::glsl::{FileId, Unit};
use crate::compiler::shader::{UniformSource, Wrap};
use crate::scene::hosts::common::GlslBuilder;
use crate::scene::hosts::host::{Evidence, Host};
use crate::scene::hosts::plain::rules::{HostRules, HostTexture, PLAIN};
use crate::scene::hosts::plain::scene;

pub const HOST: Host = Host {
    name: "twigl",
    title: "twigl",
    recognises,
    open: |builder, file| scene::open(builder, file, &RULES),
    ..any::HOST
};

const RULES: HostRules = HostRules {
    declarations: include_str!("../../../../../shaders/hosts/twigl.glsl"),
    prepare,
    uniform_source,
    texture: |sampler| ["b", "b0"].contains(&sampler).then_some(HostTexture::LastFrame(Wrap::Clamp)),
    ..PLAIN
};

fn recognises(evidence: &Evidence<'_>) -> bool {
    let own = evidence.tokens;
    if !defines(own, "void", "main") {
        let has_output = mentions(own, &["o", "o0", "gl_FragColor"]);
        return has_output && uses_undeclared(own, &["FC"]);
    }
    let has_short_size = own.windows(3).any(|words| words[0].is("uniform") && words[1].is("vec2") && words[2].is("r"));
    let declares_nothing = !mentions(own, &["uniform", "include"]);
    any::is_fragment_shader(evidence) && (has_short_size || (declares_nothing && uses_undeclared(own, &["r", "FC"])))
}

fn uniform_source(uniform: &str) -> Option<UniformSource> {
    match uniform {
        "r" => Some(UniformSource::PassSize),
        "m" => Some(UniformSource::LastPointerNormalized { initial: 0.0 }),
        "t" => Some(UniformSource::Time),
        "f" => Some(UniformSource::Step),
        "s" => Some(UniformSource::WeightedLevel),
        _ => None,
    }
}

/// The short names are also common for local variables, so each is declared only if it is needed.
fn prepare(builder: &mut GlslBuilder, unit: &mut Unit, file: FileId) {
    let code = builder.files.tokens(file);
    for sampler in ["b", "b0"] {
        let samples_it = |call: &[Token]| call[0].text.starts_with("tex") && call[1].is("(") && call[2].is(sampler);
        if code.windows(3).any(samples_it) {
            unit.host += &format!("uniform sampler2D {sampler};\n");
        }
    }
    if uses_undeclared(code, &["s"]) && !declares(code, &["float"], "s") {
        unit.host += "uniform float s; // The sound's loudness.\n";
    }
    if !mentions(code, &["gl_FragColor"]) && !declares_output(code) {
        unit.host += if mentions(code, &["o0"]) { "out vec4 o0;\nout vec4 o1;\n" } else { "out vec4 o;\n" };
    }
    if !defines(code, "void", "main") {
        unit.wrapper = ["void main() {".into(), "}".into()];
    }
}

fn declares_output(code: &[Token]) -> bool {
    code.windows(4).any(|words| words[0].is("out") && words[1].is("vec4") && words[3].is(";"))
}
