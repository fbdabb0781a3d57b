//! Chooses the sound that a document's shaders analyse, and the sound that is played.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{ByAddress, RenderJob, Scene, SceneLayer};
use crate::assets::Asset;
use crate::assets::sound::Sound;
use crate::assets::video::Video;
use crate::compiler::shader::Fallback;
use crate::document::{InputId, Layer, SoundChoice};

/// What the window plays, and what an exported video carries.
#[derive(Clone, PartialEq)]
pub enum Soundtrack {
    /// A file, and the time in it that is scene time 0.
    File(ByAddress<Sound>, f64),
    Video(ByAddress<Video>),
    Shader(Box<SoundShader>),
}

/// A layer that has a `mainSound`, with the settings that affect its output.
#[derive(Clone, PartialEq)]
pub struct SoundShader {
    pub layer: Layer,
    pub scene: Scene,
    pub assets: Vec<(String, Asset)>,
}

impl<'a> RenderJob<'a> {
    /// The sound that every sound input analyses. A file that has not loaded is silent.
    pub fn sound(&self) -> &'a Arc<Sound> {
        match &self.document.composition.sound {
            SoundChoice::Default => {
                let named = self.layers().into_iter().find_map(|layer| layer.scene.shader.sound.as_ref());
                named.unwrap_or(Sound::beat())
            }
            SoundChoice::None => Sound::silence(),
            SoundChoice::Beat => Sound::beat(),
            SoundChoice::Microphone => Sound::microphone(),
            SoundChoice::File(_) => match self.assets.get(&InputId::Sound) {
                Some(Asset::Sound(sound)) => sound,
                _ => Sound::silence(),
            },
        }
    }

    /// The time in the sound that is scene time 0. Only a file has a start to choose.
    pub fn sound_start(&self) -> f64 {
        if self.sound().path().is_some() { self.document.composition.sound_start } else { 0.0 }
    }

    /// The sound file, or else the first video's sound, or else the first `mainSound`.
    pub fn soundtrack(&self) -> Option<Soundtrack> {
        let sound = self.sound();
        if sound.path().is_some() {
            return Some(Soundtrack::File(ByAddress(sound.clone()), self.sound_start()));
        }
        match self.videos().into_iter().find(|video| video.file_with_sound().is_some()) {
            Some(video) => Some(Soundtrack::Video(ByAddress(video.clone()))),
            None => self.sound_shader().map(|shader| Soundtrack::Shader(Box::new(shader))),
        }
    }

    /// Whether there is a soundtrack, which this finds without copying it.
    pub fn has_soundtrack(&self) -> bool {
        self.sound().path().is_some()
            || self.videos().iter().any(|video| video.file_with_sound().is_some())
            || self.layer_with_main_sound().is_some()
    }

    pub fn layer_with_main_sound(&self) -> Option<SceneLayer<'a>> {
        self.layers().into_iter().find(|layer| layer.scene.synthesise.is_some())
    }

    pub fn sound_shader(&self) -> Option<SoundShader> {
        let SceneLayer { index, id, scene } = self.layer_with_main_sound()?;
        let mut assets = Vec::new();
        for (input_id, asset) in self.assets {
            if let InputId::Layer(address) = input_id
                && address.layer == id
            {
                assets.push((address.name.clone(), asset.clone()));
            }
        }
        // A block of audio is rendered in one draw, so no slider can be animated within it.
        let layer = Layer { animations: BTreeMap::new(), ..self.document.composition.layers[index].clone() };
        Some(SoundShader { layer, scene: scene.clone(), assets })
    }

    /// The videos that play: first those that the user gave, and then those that the shaders name.
    pub fn videos(&self) -> Vec<&'a Arc<Video>> {
        let mut playing = self.all_videos();
        playing.retain(|video| !self.document.composition.is_still && !video.is_placeholder());
        playing
    }

    /// Like `videos`, but includes placeholders and paused videos.
    pub fn all_videos(&self) -> Vec<&'a Arc<Video>> {
        let mut given = Vec::new();
        let mut named = Vec::new();
        for layer in self.layers() {
            for input in &layer.scene.shader.inputs {
                match (self.assets.get(&InputId::of_layer(layer.id, &input.name)), &input.fallback) {
                    (Some(Asset::Video { video, .. }), _) => given.push(video),
                    (None, Some(Fallback::Own(Asset::Video { video, .. }))) => named.push(video),
                    _ => {}
                }
            }
        }
        given.append(&mut named);
        given
    }
}
