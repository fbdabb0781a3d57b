//! Mipmap generation, and copying a strip of six faces into a cubemap.

use std::collections::HashMap;

use super::{FullFramePipeline, Gpu, begin_cleared, full_frame, texture_2d_binding};

const SOURCE: &str = include_str!("../../shaders/engine/mips.wgsl");
pub const CUBE_FACES: u32 = 6;

/// The views and bind groups for generating one texture's mip levels. They are created once and reused.
#[derive(Clone, Debug)]
pub struct MipChain {
    pipeline: wgpu::RenderPipeline,
    levels: Vec<Level>,
}

#[derive(Clone, Debug)]
struct Level {
    view: wgpu::TextureView,
    /// The bind group that reads the previous, larger level.
    source_group: wgpu::BindGroup,
}

/// Keeps a pipeline for each format.
#[derive(Default)]
pub struct MipGenerator(HashMap<wgpu::TextureFormat, FullFramePipeline>);

#[derive(Clone, Debug)]
pub struct Cube {
    pub texture: wgpu::Texture,
    pub view: wgpu::TextureView,
}

pub fn level_view(texture: &wgpu::Texture, base_mip_level: u32) -> wgpu::TextureView {
    texture.create_view(&wgpu::TextureViewDescriptor { base_mip_level, mip_level_count: Some(1), ..Default::default() })
}

/// Draws a level from the one before it.
pub fn pipeline(gpu: &Gpu, format: wgpu::TextureFormat) -> FullFramePipeline {
    let module = full_frame::module(gpu, "mips", SOURCE);
    FullFramePipeline::full_frame(gpu, &module, "halve", format, &[texture_2d_binding(false)])
}

impl MipGenerator {
    pub fn chain(&mut self, gpu: &Gpu, texture: &wgpu::Texture) -> MipChain {
        let pipeline = self.0.entry(texture.format()).or_insert_with(|| pipeline(gpu, texture.format()));

        let mut levels = Vec::new();
        for level in 1..texture.mip_level_count() {
            let source_view = level_view(texture, level - 1);
            let source_group = pipeline.bind_group(gpu, "mips", &[wgpu::BindingResource::TextureView(&source_view)]);
            levels.push(Level { view: level_view(texture, level), source_group });
        }
        MipChain { pipeline: pipeline.pipeline.clone(), levels }
    }
}

impl MipChain {
    pub fn fill(&self, commands: &mut wgpu::CommandEncoder) {
        for level in &self.levels {
            let mut pass = begin_cleared(commands, "mips", &level.view);
            pass.set_pipeline(&self.pipeline);
            pass.set_bind_group(0, &level.source_group, &[]);
            pass.draw(0..3, 0..1);
        }
    }
}

impl Cube {
    /// An empty cubemap for a vertical strip of square faces whose side is a power of two.
    pub fn for_strip(gpu: &Gpu, strip: &wgpu::Texture) -> Self {
        let size = wgpu::Extent3d { width: strip.width(), height: strip.width(), depth_or_array_layers: CUBE_FACES };
        let texture = gpu.texture(&wgpu::TextureDescriptor {
            label: Some("cube"),
            size,
            mip_level_count: strip.mip_level_count().min(size.max_mips(wgpu::TextureDimension::D2)),
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format: strip.format(),
            usage: wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST,
            view_formats: &[],
        });
        let dimension = Some(wgpu::TextureViewDimension::Cube);
        let view = texture.create_view(&wgpu::TextureViewDescriptor { dimension, ..Default::default() });
        Self { texture, view }
    }

    pub fn copy_from_strip(&self, commands: &mut wgpu::CommandEncoder, strip: &wgpu::Texture) {
        for mip_level in 0..self.texture.mip_level_count() {
            let side = self.texture.width() >> mip_level;
            let extent = wgpu::Extent3d { width: side, height: side, depth_or_array_layers: 1 };
            for face in 0..CUBE_FACES {
                let in_strip = wgpu::Origin3d { x: 0, y: face * side, z: 0 };
                let in_cube = wgpu::Origin3d { x: 0, y: 0, z: face };
                commands.copy_texture_to_texture(
                    wgpu::TexelCopyTextureInfo { mip_level, origin: in_strip, ..strip.as_image_copy() },
                    wgpu::TexelCopyTextureInfo { mip_level, origin: in_cube, ..self.texture.as_image_copy() },
                    extent,
                );
            }
        }
    }
}
