//! Textures whose texels change with time. Each has one place on the GPU, which is written again and again.

use std::collections::HashMap;
use std::sync::{Arc, Weak};
use std::time::Duration;

use half::f16;
use wgpu::TextureFormat;

use super::mips::{MipChain, MipMaker};
use super::{Gpu, Rows, texels};
use crate::assets::Picture;
use crate::assets::live::{Live, LiveTexels, LiveTexture};
use crate::assets::video::{Playhead, Video};
use crate::error::Result;
use crate::system::progress::Progress;

#[derive(Default)]
pub struct MovingTextures {
    /// How long to wait for a frame of video. Without a limit, no frame is ever dropped.
    pub patience: Option<Duration>,
    pub progress: Progress,
    /// Some video has shown another frame than the one that was due.
    pub has_been_late: bool,
    live: HashMap<(Live, glam::UVec2), Slot<LiveTexture>>,
    /// The key is the video's address.
    videos: HashMap<usize, Playing>,
}

struct Slot<T> {
    texture: wgpu::Texture,
    view: wgpu::TextureView,
    holds: Option<Arc<T>>,
}

struct Playing {
    /// This also keeps the video's address from being used again.
    video: Weak<Video>,
    playhead: Playhead,
    slots: HashMap<Rows, VideoSlot>,
}

struct VideoSlot {
    slot: Slot<Picture>,
    mips: MipChain,
    are_mips_filled: bool,
}

impl<T> Slot<T> {
    fn new(texture: wgpu::Texture) -> Self {
        Self { view: texture.create_view(&Default::default()), texture, holds: None }
    }

    /// Says whether the texture has to be written, in order to hold `contents`.
    fn take(&mut self, contents: &Arc<T>) -> bool {
        let before = self.holds.replace(contents.clone());
        before.is_none_or(|before| !Arc::ptr_eq(&before, contents))
    }
}

impl MovingTextures {
    /// Stops the videos that are gone. Says whether there were any.
    pub fn sweep(&mut self) -> bool {
        self.videos.extract_if(|_, playing| playing.video.strong_count() == 0).count() > 0
    }

    pub fn live(&mut self, gpu: &Gpu, kind: Live, contents: &Arc<LiveTexture>) -> wgpu::TextureView {
        let (format, bytes) = match &contents.texels {
            LiveTexels::Red(levels) => (TextureFormat::R8Unorm, levels.clone()),
            LiveTexels::Grey(levels) => {
                (TextureFormat::Rgba8Unorm, levels.iter().flat_map(|&level| [level, level, level, 255]).collect())
            }
            LiveTexels::RedFloats(floats) if gpu.filters_float32() => {
                (TextureFormat::R32Float, bytemuck::cast_slice(floats).to_vec())
            }
            LiveTexels::RedFloats(floats) => {
                (TextureFormat::R16Float, floats.iter().flat_map(|&float| f16::from_f32(float).to_le_bytes()).collect())
            }
        };
        let size = wgpu::Extent3d { width: contents.size.x, height: contents.size.y, depth_or_array_layers: 1 };
        let slot = self.live.entry((kind, contents.size)).or_insert_with(|| {
            Slot::new(gpu.texture(&wgpu::TextureDescriptor {
                label: Some("keys or sound"),
                size,
                mip_level_count: 1,
                sample_count: 1,
                dimension: wgpu::TextureDimension::D2,
                format,
                usage: wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST,
                view_formats: &[],
            }))
        });
        if slot.take(contents) {
            let bytes_per_row = Some(bytes.len() as u32 / size.height);
            let layout = wgpu::TexelCopyBufferLayout { bytes_per_row, ..Default::default() };
            gpu.queue.write_texture(slot.texture.as_image_copy(), &bytes, layout, size);
        }
        slot.view.clone()
    }

    /// The video's frame `index`. Its mip levels are filled only for a reader that `needs_mips`.
    pub fn video(
        &mut self,
        gpu: &Gpu,
        mips: &mut MipMaker,
        video: &Arc<Video>,
        index: usize,
        rows: Rows,
        needs_mips: bool,
    ) -> Result<wgpu::TextureView> {
        gpu.check_size(video.size)?;
        let start = || Playing { video: Arc::downgrade(video), playhead: Playhead::default(), slots: HashMap::new() };
        let playing = self.videos.entry(Arc::as_ptr(video).addr()).or_insert_with(start);
        let shown = playing.playhead.frame(video, index, self.patience, &self.progress)?;
        self.has_been_late |= shown.is_late;

        let place = playing.slots.entry(rows).or_insert_with(|| {
            let texture = texels::flat_texture_for(gpu, &shown.picture);
            VideoSlot { mips: mips.chain(gpu, &texture), slot: Slot::new(texture), are_mips_filled: false }
        });
        if place.slot.take(&shown.picture) {
            texels::write_rows(gpu, &place.slot.texture, &shown.picture, rows);
            place.are_mips_filled = false;
        }
        if needs_mips && !place.are_mips_filled {
            let mut commands = gpu.encoder("mip levels");
            place.mips.fill(&mut commands);
            gpu.submit(commands);
            place.are_mips_filled = true;
        }
        Ok(place.slot.view.clone())
    }
}
