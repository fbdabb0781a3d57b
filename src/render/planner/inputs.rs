//! Resolves a shader's inputs for the current frame: images, video, the keyboard and sound.

use std::sync::Arc;

use glam::UVec2;

use super::Planner;
use crate::assets::live::Live;
use crate::assets::live_texture::{LiveTexels, LiveTexture};
use crate::assets::sound::Sound;
use crate::assets::video::Video;
use crate::assets::{Asset, AssetKind, Encoding, Placeholder, embedded};
use crate::base::error::Result;
use crate::compiler::shader::{Fallback, Input};
use crate::document::KeyState;
use crate::render::plan::TextureSource;
use crate::render::{ByAddress, RowOrder, TextureRef};

const KEY_COUNT: usize = 256;

impl Planner<'_> {
    /// The texture that an input reads: the layers below, or else an image.
    pub fn input(&mut self, name: &str, rows: RowOrder) -> Result<TextureRef> {
        let input = self.shader().input(name).map_err(|_| self.missing_item_error("input", name))?;
        match self.below_for(name) {
            Some(below) => self.read_below(below, input, rows),
            None => self.input_image(input, rows),
        }
    }

    /// The user's image for an input, or else the shader's own, or else one transparent texel.
    fn input_image(&mut self, input: &Input, rows: RowOrder) -> Result<TextureRef> {
        let own = if let Some(Fallback::Own(own)) = &input.fallback { Some(own) } else { None };
        let image = match (self.asset(&input.name).or(own), &input.fallback, input.kind) {
            (Some(Asset::Image(image)), ..) => image.clone(),
            (Some(Asset::Video { video, still }), ..) => {
                self.plan.info.has_video = true;
                match still {
                    Some(still) if self.frame_state.composition.is_still => still.clone(),
                    _ => return Ok(self.frame_of(video, rows)),
                }
            }
            (_, Some(Fallback::Embedded(name)), AssetKind::Image(encoding)) => embedded::image(name, encoding)?,
            (_, Some(Fallback::Placeholder(placeholder)), AssetKind::Image(Encoding::Linear)) => {
                placeholder.linear_image()?
            }
            (_, Some(Fallback::Placeholder(placeholder)), _) => placeholder.image()?,
            _ => Placeholder::Clear.image()?,
        };
        Ok(TextureRef::of_image(image, rows))
    }

    fn frame_of(&self, video: &Arc<Video>, rows: RowOrder) -> TextureRef {
        let mut index = 0;
        if !self.frame_state.composition.is_still {
            self.has_read_time.set(true);
            index = video.timing.index_at(self.frame_state.time);
        }
        TextureRef { source: TextureSource::Video(ByAddress(video.clone()), index, rows), size: video.size }
    }

    pub fn live(&mut self, kind: Live) -> Result<TextureRef> {
        let texture = match kind {
            Live::Keys { rows } => {
                self.has_read_time.set(true);
                self.plan.info.reads_keys = true;
                keyboard_texture(&self.frame_state.keys, rows)
            }
            Live::Sound(layout) => self.sound().texture(layout, self.sound_time())?,
        };
        Ok(TextureRef { size: texture.size, source: TextureSource::Live(kind, Arc::new(texture)) })
    }

    pub(super) fn sound_time(&self) -> f64 {
        self.frame_state.time + self.job.sound_start()
    }

    /// Calling this marks the scene as one that reads sound.
    pub(super) fn sound(&self) -> &Arc<Sound> {
        let sound = self.job.sound();
        self.has_read_sound.set(true);
        if !sound.is_silence() {
            self.has_read_time.set(true);
        }
        sound
    }
}

fn keyboard_texture(keys: &KeyState, rows: u32) -> LiveTexture {
    let mut bytes = vec![0; KEY_COUNT * rows as usize];
    for (row, keys) in bytes.chunks_mut(KEY_COUNT).zip([&keys.held, &keys.pressed, &keys.toggled, &keys.released]) {
        for key in keys {
            row[usize::from(key.0)] = u8::MAX;
        }
    }
    LiveTexture { size: UVec2::new(KEY_COUNT as u32, rows), texels: LiveTexels::Red(bytes) }
}
