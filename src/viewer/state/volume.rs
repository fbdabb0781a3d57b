//! The playback volume.

use crate::document::{Composition, SoundChoice};

pub struct Volume {
    /// The slider's position, from 0 to 1.
    pub level: f32,
    pub is_muted: bool,
}

impl Volume {
    /// The window starts muted, unless the user has chosen a sound file.
    pub fn at_start(composition: &Composition, persisted_level: Option<f32>) -> Self {
        let level = persisted_level.unwrap_or(1.0).clamp(0.0, 1.0);
        Self { level, is_muted: !matches!(composition.sound, SoundChoice::File(_)) }
    }

    /// The factor on the samples. Squaring makes the slider's steps sound even.
    pub fn gain(&self) -> f32 {
        if self.is_muted { 0.0 } else { self.level * self.level }
    }
}
