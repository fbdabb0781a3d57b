//! What a shader's inputs hold at the planner's moment: pictures, video, the keys and sound.

use std::sync::Arc;

use glam::UVec2;

use super::Planner;
use crate::assets::live::{Live, LiveTexels, LiveTexture};
use crate::assets::sound::Sound;
use crate::assets::video::Video;
use crate::assets::{Asset, AssetKind, StandIn, embedded};
use crate::document::KeyState;
use crate::error::Result;
use crate::render::plan::Origin;
use crate::render::{Identity, Image, Rows};
use crate::shader::{Fallback, Input};

const KEY_COUNT: usize = 256;

impl Planner<'_> {
    /// What an input reads: the layers below, or else a picture.
    pub fn input(&mut self, name: &str, rows: Rows) -> Result<Image> {
        let input = self.shader().input(name).map_err(|_| self.lacks("input", name))?;
        match self.below_for(name) {
            Some(below) => self.read_below(below, input, rows),
            None => self.input_picture(input, rows),
        }
    }

    /// The user's picture for an input, or else the shader's own, or else one clear texel.
    fn input_picture(&mut self, input: &Input, rows: Rows) -> Result<Image> {
        let own = if let Some(Fallback::Own(own)) = &input.fallback { Some(own) } else { None };
        let picture = match (self.asset(&input.name).or(own), &input.fallback, input.kind) {
            (Some(Asset::Picture(picture)), ..) => picture.clone(),
            (Some(Asset::Video { video, still }), ..) => {
                self.plan.traits.has_video = true;
                match still {
                    Some(still) if self.moment.look.is_still => still.clone(),
                    _ => return Ok(self.frame_of(video, rows)),
                }
            }
            (_, Some(Fallback::Embedded(name)), AssetKind::Picture(encoding)) => embedded::picture(name, encoding)?,
            (_, Some(Fallback::StandIn(stand_in)), _) => stand_in.picture()?,
            _ => StandIn::Clear.picture()?,
        };
        Ok(Image::of_picture(picture, rows))
    }

    fn frame_of(&self, video: &Arc<Video>, rows: Rows) -> Image {
        let mut index = 0;
        if !self.moment.look.is_still {
            self.has_asked_time.set(true);
            index = video.timing.index_at(self.moment.time);
        }
        Image { origin: Origin::Video(Identity(video.clone()), index, rows), size: video.size }
    }

    pub fn live(&mut self, kind: Live) -> Result<Image> {
        let texture = match kind {
            Live::Keys { rows } => {
                self.has_asked_time.set(true);
                self.plan.traits.reads_keys = true;
                keyboard_texture(&self.moment.keys, rows)
            }
            Live::Sound(layout) => self.sound().texture(layout, self.moment.time)?,
        };
        Ok(Image { size: texture.size, origin: Origin::Live(kind, Arc::new(texture)) })
    }

    /// Asking marks the scene as one that hears sound.
    pub(super) fn sound(&self) -> &Arc<Sound> {
        let sound = self.job.sound();
        self.has_asked_sound.set(true);
        if !sound.is_silence() {
            self.has_asked_time.set(true);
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
