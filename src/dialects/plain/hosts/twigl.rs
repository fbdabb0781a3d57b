//! twigl.app, for shaders that fit in a post. Its shortest mode declares everything, `main` included.

use super::any;
use crate::dialects::host::{Evidence, Host};
use crate::dialects::plain::rules::{PLAIN, Rules, Texture};
use crate::dialects::plain::scene;
use crate::glsl::tokens::{Token, declares, defines, mentions, takes_for_granted};
use crate::glsl::{FileId, Unit};
use crate::glsl_scene::GlslBuilder;
use crate::shader::Feed;

pub const HOST: Host = Host {
    name: "twigl",
    title: "twigl",
    recognises,
    open: |builder, file| scene::open(builder, file, &RULES),
    ..any::HOST
};

const RULES: Rules = Rules {
    declarations: include_str!("../../../../shaders/hosts/twigl.glsl"),
    prepare,
    feed,
    texture: |sampler| ["b", "b0"].contains(&sampler).then_some(Texture::LastFrame),
    ..PLAIN
};

fn recognises(evidence: &Evidence<'_>) -> bool {
    let own = evidence.own;
    if !defines(own, "void", "main") {
        let has_output = mentions(own, &["o", "o0", "gl_FragColor"]);
        return has_output && takes_for_granted(own, &["FC"]);
    }
    let has_short_size = own.windows(3).any(|words| words[0].is("uniform") && words[1].is("vec2") && words[2].is("r"));
    let declares_nothing = !mentions(own, &["uniform", "include"]);
    any::is_fragment_shader(evidence) && (has_short_size || (declares_nothing && takes_for_granted(own, &["r", "FC"])))
}

fn feed(uniform: &str) -> Option<Feed> {
    match uniform {
        "r" => Some(Feed::PassSize),
        "m" => Some(Feed::LastPointerShare { at_first: 0.0 }),
        "t" => Some(Feed::Time),
        "f" => Some(Feed::Step),
        "s" => Some(Feed::WeightedLevel),
        _ => None,
    }
}

/// The shorter names are also the commonest for local variables, so each is declared only if it is needed.
fn prepare(builder: &mut GlslBuilder, unit: &mut Unit, file: FileId) {
    let code = builder.files.tokens(file);
    for sampler in ["b", "b0"] {
        let samples_it = |call: &[Token]| call[0].text.starts_with("tex") && call[1].is("(") && call[2].is(sampler);
        if code.windows(3).any(samples_it) {
            unit.host += &format!("uniform sampler2D {sampler};\n");
        }
    }
    if takes_for_granted(code, &["s"]) && !declares(code, &["float"], "s") {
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
