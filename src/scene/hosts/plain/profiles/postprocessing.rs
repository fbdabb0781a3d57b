//! An effect for the `postprocessing` library, which three.js and React Three Fiber projects use.

use super::any;
use crate::assets::Placeholder;
use crate::compiler::glsl::tokens::{self, Token, defines, mentions};
use crate::compiler::glsl::{FileId, Unit};
use crate::compiler::shader::{Filter, Notice, SamplerDesc, UniformSource, Wrap};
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
    texture,
    images: ImageConventions { sampling: SamplerDesc { filter: Filter::Linear, wrap: Wrap::Clamp }, ..PLAIN.images },
    ..PLAIN
};

/// Its `mainImage` takes an input colour before the UV, where Shadertoy's takes only the output and the coordinate.
fn recognises(&Evidence { tokens: own, .. }: &Evidence<'_>) -> bool {
    match parameters_of(own, "mainImage") {
        Some(parameters) => parameters.len() >= 3 && is_input_color(parameters[0]),
        None => defines(own, "void", "mainUv") && !defines(own, "void", "main"),
    }
}

fn is_input_color(parameter: &[Token]) -> bool {
    mentions(parameter, &["vec4"]) && !mentions(parameter, &["out", "inout"])
}

/// The parameters of the function `name`, if the code defines it.
fn parameters_of<'a>(code: &'a [Token], name: &str) -> Option<Vec<&'a [Token]>> {
    let head = code.windows(3).position(|words| words[0].is("void") && words[1].is(name) && words[2].is("("))?;
    let list = &code[head + 3..];
    Some(tokens::split_commas(&list[..tokens::length_until(list, &[])]))
}

fn texture(sampler: &str) -> Option<HostTexture> {
    match sampler {
        "inputBuffer" => Some(HostTexture::LinearInput("image", Placeholder::Sample)),
        "depthBuffer" => Some(HostTexture::NamedInput(Placeholder::Clouds)),
        _ => None,
    }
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
    let fragment = builder.files.tokens(file);
    let vertex = unit.vertex.file().map_or(&[][..], |vertex| builder.files.tokens(vertex));
    let takes_depth = parameters_of(fragment, "mainImage").is_some_and(|parameters| parameters.len() > 3);
    let support_takes_uv =
        parameters_of(vertex, "mainSupport").is_some_and(|parameters| mentions(parameters[0], &["vec2"]));
    let flags = [
        ("HAS_mainUv", defines(fragment, "void", "mainUv")),
        ("HAS_mainImage", defines(fragment, "void", "mainImage")),
        ("TAKES_DEPTH", takes_depth),
        ("SUPPORT_TAKES_UV", support_takes_uv),
    ];
    for (flag, _) in flags.into_iter().filter(|(_, is_set)| *is_set) {
        unit.host.insert_str(0, &format!("#define {flag}_shaderscope\n"));
    }
    if takes_depth || mentions(fragment, &["readDepth", "depthBuffer"]) {
        builder
            .add_notice(Notice::missing_input("depthBuffer", "there is no 3D scene, so clouds are used as its depth"));
    }
}
