//! The sound that a document's shaders analyse.

use std::path::PathBuf;

#[derive(Clone, Debug, Default, PartialEq)]
pub enum SoundChoice {
    /// The file that a shader names, or else the beat.
    #[default]
    Default,
    None,
    Beat,
    /// Only the user can choose the microphone. A stored file never turns it on.
    Microphone,
    File(PathBuf),
}

impl SoundChoice {
    /// The choice that `keyword` represents. Any other word is the name of a file.
    pub fn from_keyword(keyword: &str) -> Option<Self> {
        [Self::None, Self::Beat, Self::Microphone].into_iter().find(|choice| choice.keyword() == Some(keyword))
    }

    pub fn keyword(&self) -> Option<&'static str> {
        match self {
            Self::None => Some("none"),
            Self::Beat => Some("beat"),
            Self::Microphone => Some("microphone"),
            Self::Default | Self::File(_) => None,
        }
    }
}
