//! Textures whose contents change with time. Each is allocated once, and rewritten for each frame.

use std::collections::HashMap;
use std::sync::{Arc, Weak};
use std::time::Duration;

use half::f16;
use wgpu::TextureFormat;

use super::mips::{MipChain, MipGenerator};
use super::{Gpu, RowOrder, texture_upload};
use crate::assets::Image;
use crate::assets::live::Live;
use crate::assets::live_texture::{LiveTexels, LiveTexture};
use crate::assets::video::{Playhead, Video};
use crate::base::error::Result;
use crate::base::system::progress::Progress;

#[derive(Default)]
pub struct DynamicTextures {
    /// How long to wait for a video frame. Without a timeout, no frame is ever dropped.
    pub timeout: Option<Duration>,
    pub progress: Progress,
    /// Whether any video has shown an earlier frame than the one that was due.
    pub has_late_frame: bool,
    live: HashMap<(Live, glam::UVec2), TextureSlot<LiveTexture>>,
    /// The key is the video's address.
    videos: HashMap<usize, PlayingVideo>,
}

struct TextureSlot<T> {
    texture: wgpu::Texture,
    view: wgpu::TextureView,
    contents: Option<Arc<T>>,
}

struct PlayingVideo {
    /// The weak reference also keeps the video's address from being reused.
    video: Weak<Video>,
    playhead: Playhead,
    slots: HashMap<RowOrder, VideoSlot>,
}

struct VideoSlot {
    slot: TextureSlot<Image>,
    mips: MipChain,
    are_mips_filled: bool,
}

impl<T> TextureSlot<T> {
    fn new(texture: wgpu::Texture) -> Self {
        Self { view: texture.create_view(&Default::default()), texture, contents: None }
    }

    /// Records that the texture is to hold `contents`, and returns whether it has to be rewritten.
    fn replace_contents(&mut self, contents: &Arc<T>) -> bool {
        let before = self.contents.replace(contents.clone());
        before.is_none_or(|before| !Arc::ptr_eq(&before, contents))
    }
}

impl DynamicTextures {
    /// Stops the videos that have been dropped, and returns whether there were any.
    pub fn evict_unused(&mut self) -> bool {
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
            TextureSlot::new(gpu.texture(&wgpu::TextureDescriptor {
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
        if slot.replace_contents(contents) {
            let bytes_per_row = Some(bytes.len() as u32 / size.height);
            let layout = wgpu::TexelCopyBufferLayout { bytes_per_row, ..Default::default() };
            gpu.queue.write_texture(slot.texture.as_image_copy(), &bytes, layout, size);
        }
        slot.view.clone()
    }

    /// The video's frame at `index`. Its mip levels are generated only if `needs_mips` is set.
    pub fn video(
        &mut self,
        gpu: &Gpu,
        mips: &mut MipGenerator,
        video: &Arc<Video>,
        index: usize,
        rows: RowOrder,
        needs_mips: bool,
    ) -> Result<wgpu::TextureView> {
        gpu.check_size(video.size)?;
        let start =
            || PlayingVideo { video: Arc::downgrade(video), playhead: Playhead::default(), slots: HashMap::new() };
        let playing = self.videos.entry(Arc::as_ptr(video).addr()).or_insert_with(start);
        let frame = playing.playhead.frame(video, index, self.timeout, &self.progress)?;
        self.has_late_frame |= frame.is_late;

        let upload = playing.slots.entry(rows).or_insert_with(|| {
            let texture = texture_upload::texture_2d_for(gpu, &frame.image);
            VideoSlot { mips: mips.chain(gpu, &texture), slot: TextureSlot::new(texture), are_mips_filled: false }
        });
        if upload.slot.replace_contents(&frame.image) {
            texture_upload::write_rows(gpu, &upload.slot.texture, &frame.image, rows);
            upload.are_mips_filled = false;
        }
        if needs_mips && !upload.are_mips_filled {
            let mut commands = gpu.encoder("mip levels");
            upload.mips.fill(&mut commands);
            gpu.submit(commands);
            upload.are_mips_filled = true;
        }
        Ok(upload.slot.view.clone())
    }
}
