//! Small textures that are worked out afresh for each moment: the keys, and sound.

use glam::UVec2;

use super::sound::SoundTexture;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Live {
    /// Shadertoy has three rows, and VS Code's extension adds a fourth.
    Keys {
        rows: u32,
    },
    Sound(SoundTexture),
}

#[derive(Debug, PartialEq)]
pub struct LiveTexture {
    pub size: UVec2,
    /// The first row is the one that a shader finds at y = 0.
    pub texels: LiveTexels,
}

#[derive(Debug, PartialEq)]
pub enum LiveTexels {
    Red(Vec<u8>),
    Grey(Vec<u8>),
    RedFloats(Vec<f32>),
}

impl Live {
    pub const KEYS: Self = Self::Keys { rows: 3 };
    pub const SOUND: Self = Self::Sound(SoundTexture::Analyser);
}
