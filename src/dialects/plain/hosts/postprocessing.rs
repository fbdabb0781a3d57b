//! An effect for the `postprocessing` library, which three.js and React Three Fiber projects use.

use super::any;
use crate::assets::StandIn;
use crate::dialects::host::{Evidence, Host};
use crate::dialects::plain::rules::{PLAIN, Pictures, Rules, Texture};
use crate::dialects::plain::scene;
use crate::glsl::tokens::{self, Token, defines};
use crate::glsl::{FileId, Unit};
use crate::glsl_scene::GlslBuilder;
use crate::shader::{Feed, Filter, Sampling, Wrap};

pub const HOST: Host = Host {
    name: "postprocessing",
    title: "three.js postprocessing",
    recognises,
    open: |builder, file| scene::open(builder, file, &RULES),
    ..any::HOST
};

const RULES: Rules = Rules {
    declarations: include_str!("../../../../shaders/hosts/postprocessing.glsl"),
    prepare,
    feed,
    texture: |sampler| (sampler == "inputBuffer").then_some(Texture::Input("image", StandIn::Sample)),
    pictures: Pictures { sampling: Sampling { filter: Filter::Linear, wrap: Wrap::Clamp }, ..PLAIN.pictures },
    ..PLAIN
};

/// Its `mainImage` takes a colour before the place, where Shadertoy's takes only the place and the output.
fn recognises(&Evidence { own, .. }: &Evidence<'_>) -> bool {
    let is_head = |words: &[Token]| words[0].is("void") && words[1].is("mainImage") && words[2].is("(");
    let Some(head) = own.windows(3).position(is_head) else {
        return defines(own, "void", "mainUv") && !defines(own, "void", "main");
    };
    let parameters = &own[head + 3..];
    let parameters = &parameters[..tokens::length_until(parameters, &[])];
    tokens::split_commas(parameters).len() == 3 && parameters.first().is_some_and(|first| first.is("const"))
}

fn feed(uniform: &str) -> Option<Feed> {
    match uniform {
        "resolution" => Some(Feed::PassSize),
        "texelSize" => Some(Feed::PixelSize),
        "aspect" => Some(Feed::Aspect),
        "time" => Some(Feed::Time),
        _ => None,
    }
}

fn prepare(builder: &mut GlslBuilder, unit: &mut Unit, file: FileId) {
    for function in ["mainUv", "mainImage"] {
        if defines(builder.files.tokens(file), "void", function) {
            unit.host.insert_str(0, &format!("#define HAS_{function}_shaderscope\n"));
        }
    }
}
