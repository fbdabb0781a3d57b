//! The kinds of texture that are generated for each frame: the keyboard state and the sound.

use super::sound::SoundTexture;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Live {
    /// Shadertoy has three rows, and VS Code's extension adds a fourth.
    Keys {
        rows: u32,
    },
    Sound(SoundTexture),
}

impl Live {
    pub const KEYS: Self = Self::Keys { rows: 3 };
    pub const SOUND: Self = Self::Sound(SoundTexture::Analyser);
}
