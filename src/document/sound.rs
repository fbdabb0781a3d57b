//! What a document's shaders hear.

use std::path::PathBuf;

#[derive(Clone, Debug, Default, PartialEq)]
pub enum SoundChoice {
    /// The file that a shader names, or else the beat.
    #[default]
    Usual,
    None,
    Beat,
    /// Only the user can choose this. It is never taken from a file.
    Microphone,
    File(PathBuf),
}

impl SoundChoice {
    /// The choice that `word` stands for. Any other word is the name of a file.
    pub fn named(word: &str) -> Option<Self> {
        [Self::None, Self::Beat, Self::Microphone].into_iter().find(|choice| choice.word() == Some(word))
    }

    pub fn word(&self) -> Option<&'static str> {
        match self {
            Self::None => Some("none"),
            Self::Beat => Some("beat"),
            Self::Microphone => Some("microphone"),
            Self::Usual | Self::File(_) => None,
        }
    }
}
