//! Bonzomatic, the demoscene's tool for live coding.

use super::any;
use crate::assets::sound::SoundTexture;
use crate::assets::{Encoding, Placeholder};
use crate::compiler::glsl::{FileId, Unit};
use crate::compiler::shader::{UniformSource, Wrap};
use crate::render::{Format, RowOrder};
use crate::scene::hosts::common::GlslBuilder;
use crate::scene::hosts::host::Host;
use crate::scene::hosts::plain::rules::{HostRules, HostTexture, ImageConventions, PLAIN, VertexFallback};
use crate::scene::hosts::plain::scene;

pub const HOST: Host = Host {
    name: "bonzomatic",
    title: "Bonzomatic",
    extension: "glsl",
    recognises: |evidence| any::has_uniform(evidence, &["fGlobalTime", "v2Resolution"]),
    open: |builder, file| scene::open(builder, file, &RULES),
    ..any::HOST
};

const RULES: HostRules = HostRules {
    declarations: include_str!("../../../../../shaders/hosts/bonzomatic.glsl"),
    vertex_fallback: VertexFallback::Host,
    prepare,
    uniform_source,
    texture,
    // Its textures are in an sRGB format, which the GPU decodes.
    images: ImageConventions { encoding: Encoding::Linear, rows: RowOrder::TopFirst, ..PLAIN.images },
    feedback: Format::Rgba8,
    ..PLAIN
};

/// Bonzomatic copies the previous frame without its alpha.
fn prepare(builder: &mut GlslBuilder, unit: &mut Unit, file: FileId) {
    let uses = builder.files.tokens(file).iter().filter(|token| token.is("texPreviousFrame")).count();
    // The template declares it for every shader.
    if uses > 1 {
        unit.host.insert_str(0, "#define OPAQUE_OUTPUT_shaderscope\n");
    }
}

fn uniform_source(uniform: &str) -> Option<UniformSource> {
    match uniform {
        "fGlobalTime" => Some(UniformSource::Time),
        "fFrameTime" => Some(UniformSource::StepLength),
        "v2Resolution" => Some(UniformSource::PassSize),
        _ => None,
    }
}

fn texture(sampler: &str) -> Option<HostTexture> {
    match sampler {
        "texFFT" => Some(HostTexture::Sound(SoundTexture::Fft)),
        "texFFTSmoothed" => Some(HostTexture::Sound(SoundTexture::FftSmoothed)),
        "texFFTIntegrated" => Some(HostTexture::Sound(SoundTexture::FftIntegrated)),
        "texPreviousFrame" => Some(HostTexture::LastFrame(Wrap::Repeat)),
        "texNoise" => Some(HostTexture::NamedInput(Placeholder::Clouds)),
        "texTex1" | "texTex2" | "texTex3" | "texTex4" => Some(HostTexture::NamedInput(Placeholder::Surface)),
        _ => None,
    }
}
