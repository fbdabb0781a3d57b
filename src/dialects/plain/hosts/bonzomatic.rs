//! Bonzomatic, the demoscene's tool for live coding.

use super::any;
use crate::assets::sound::SoundTexture;
use crate::assets::{Encoding, StandIn};
use crate::dialects::host::Host;
use crate::dialects::plain::rules::{PLAIN, Pictures, Rules, Texture};
use crate::dialects::plain::scene;
use crate::render::{Format, Rows};
use crate::shader::Feed;

pub const HOST: Host = Host {
    name: "bonzomatic",
    title: "Bonzomatic",
    extension: "glsl",
    recognises: |evidence| any::has_uniform(evidence, &["fGlobalTime", "v2Resolution"]),
    open: |builder, file| scene::open(builder, file, &RULES),
    ..any::HOST
};

const RULES: Rules = Rules {
    declarations: include_str!("../../../../shaders/hosts/bonzomatic.glsl"),
    has_vertex_stage: true,
    feed,
    texture,
    // Its textures are in an sRGB format, which the GPU decodes.
    pictures: Pictures { encoding: Encoding::Linear, rows: Rows::TopFirst, ..PLAIN.pictures },
    feedback: Format::Rgba8,
    ..PLAIN
};

fn feed(uniform: &str) -> Option<Feed> {
    match uniform {
        "fGlobalTime" => Some(Feed::Time),
        "fFrameTime" => Some(Feed::StepLength),
        "v2Resolution" => Some(Feed::PassSize),
        _ => None,
    }
}

fn texture(sampler: &str) -> Option<Texture> {
    match sampler {
        "texFFT" => Some(Texture::Sound(SoundTexture::Fft)),
        "texFFTSmoothed" => Some(Texture::Sound(SoundTexture::FftSmoothed)),
        "texFFTIntegrated" => Some(Texture::Sound(SoundTexture::FftIntegrated)),
        "texPreviousFrame" => Some(Texture::LastFrame),
        "texNoise" => Some(Texture::Own(StandIn::Clouds)),
        "texTex1" | "texTex2" | "texTex3" | "texTex4" => Some(Texture::Own(StandIn::Surface)),
        _ => None,
    }
}
