//! How loud the window plays.

use crate::document::{Look, SoundChoice};

pub struct Volume {
    /// The slider's place, from 0 to 1.
    pub level: f32,
    pub is_muted: bool,
}

impl Volume {
    /// Nothing makes a noise by itself: the window starts muted, unless the user has chosen a sound file.
    pub fn at_start(look: &Look, remembered_level: Option<f32>) -> Self {
        let level = remembered_level.unwrap_or(1.0).clamp(0.0, 1.0);
        Self { level, is_muted: !matches!(look.sound, SoundChoice::File(_)) }
    }

    /// The factor on the samples. The square makes the slider's steps sound alike.
    pub fn gain(&self) -> f32 {
        if self.is_muted { 0.0 } else { self.level * self.level }
    }
}
