//! An effect for the `postprocessing` library, which three.js and React Three Fiber projects use.

use super::any;
use crate::assets::Placeholder;
use crate::compiler::glsl::tokens::{self, Token, defines};
use crate::compiler::glsl::{FileId, Unit};
use crate::compiler::shader::{Filter, SamplerDesc, UniformSource, Wrap};
use crate::scene::hosts::common::GlslBuilder;
use crate::scene::hosts::host::{Evidence, Host};
use crate::scene::hosts::plain::rules::{HostRules, HostTexture, ImageConventions, PLAIN};
use crate::scene::hosts::plain::scene;

pub const HOST: Host = Host {
    name: "postprocessing",
    title: "three.js postprocessing",
    recognises,
    open: |builder, file| scene::open(builder, file, &RULES),
    ..any::HOST
};

const RULES: HostRules = HostRules {
    declarations: include_str!("../../../../../shaders/hosts/postprocessing.glsl"),
    prepare,
    uniform_source,
    texture: |sampler| (sampler == "inputBuffer").then_some(HostTexture::Input("image", Placeholder::Sample)),
    images: ImageConventions { sampling: SamplerDesc { filter: Filter::Linear, wrap: Wrap::Clamp }, ..PLAIN.images },
    ..PLAIN
};

/// Its `mainImage` takes an input colour before the UV, where Shadertoy's takes only the output and the coordinate.
fn recognises(&Evidence { tokens: own, .. }: &Evidence<'_>) -> bool {
    let is_head = |words: &[Token]| words[0].is("void") && words[1].is("mainImage") && words[2].is("(");
    let Some(head) = own.windows(3).position(is_head) else {
        return defines(own, "void", "mainUv") && !defines(own, "void", "main");
    };
    let parameters = &own[head + 3..];
    let parameters = &parameters[..tokens::length_until(parameters, &[])];
    tokens::split_commas(parameters).len() == 3 && parameters.first().is_some_and(|first| first.is("const"))
}

fn uniform_source(uniform: &str) -> Option<UniformSource> {
    match uniform {
        "resolution" => Some(UniformSource::PassSize),
        "texelSize" => Some(UniformSource::PixelSize),
        "aspect" => Some(UniformSource::Aspect),
        "time" => Some(UniformSource::Time),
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
