//! Filling a texture's mip levels, and folding a strip of six faces into a cube.

use std::collections::HashMap;

use super::Gpu;

const SOURCE: &str = include_str!("../../shaders/engine/mips.wgsl");
pub const CUBE_FACES: u32 = 6;

/// Each level's view to draw into, with the level before it bound. Made once for a texture.
#[derive(Clone, Debug)]
pub struct MipChain {
    pipeline: wgpu::RenderPipeline,
    steps: Vec<(wgpu::BindGroup, wgpu::TextureView)>,
}

#[derive(Default)]
pub struct MipMaker(HashMap<(wgpu::TextureFormat, bool), (wgpu::RenderPipeline, wgpu::BindGroupLayout)>);

pub fn level_view(texture: &wgpu::Texture, base_mip_level: u32) -> wgpu::TextureView {
    texture.create_view(&wgpu::TextureViewDescriptor { base_mip_level, mip_level_count: Some(1), ..Default::default() })
}

impl MipMaker {
    /// `is_straight` says that its alpha is cover, and its colour not multiplied by that.
    pub fn chain(&mut self, gpu: &Gpu, texture: &wgpu::Texture, is_straight: bool) -> MipChain {
        let (pipeline, layout) = self.0.entry((texture.format(), is_straight)).or_insert_with_key(|(format, _)| {
            let source = wgpu::ShaderSource::Wgsl(SOURCE.into());
            let module = gpu.device.create_shader_module(wgpu::ShaderModuleDescriptor { label: Some("mips"), source });
            gpu.full_frame_pipeline(
                &module,
                if is_straight { "halve_straight" } else { "halve" },
                *format,
                &[super::gpu::flat_texture(false)],
            )
        });
        let step = |level: u32| {
            let finer = level_view(texture, level - 1);
            (gpu.bind_group("mips", layout, [wgpu::BindingResource::TextureView(&finer)]), level_view(texture, level))
        };
        MipChain { pipeline: pipeline.clone(), steps: (1..texture.mip_level_count()).map(step).collect() }
    }
}

impl MipChain {
    pub fn fill(&self, encoder: &mut wgpu::CommandEncoder) {
        for (finer, level) in &self.steps {
            let mut pass = super::gpu::begin_cleared(encoder, "mips", level);
            pass.set_pipeline(&self.pipeline);
            pass.set_bind_group(0, finer, &[]);
            pass.draw(0..3, 0..1);
        }
    }
}

/// A cube for a strip of square faces, one under the other, whose side is a power of two.
pub fn cube_for(gpu: &Gpu, strip: &wgpu::Texture) -> (wgpu::Texture, wgpu::TextureView) {
    let size = wgpu::Extent3d { width: strip.width(), height: strip.width(), depth_or_array_layers: CUBE_FACES };
    let cube = gpu.texture(&wgpu::TextureDescriptor {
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
    let view = cube.create_view(&wgpu::TextureViewDescriptor { dimension, ..Default::default() });
    (cube, view)
}

pub fn fold_into_cube(encoder: &mut wgpu::CommandEncoder, strip: &wgpu::Texture, cube: &wgpu::Texture) {
    for (mip_level, face) in
        (0..cube.mip_level_count()).flat_map(|level| (0..CUBE_FACES).map(move |face| (level, face)))
    {
        let side = cube.width() >> mip_level;
        let at = |texture, y, z| wgpu::TexelCopyTextureInfo {
            texture,
            mip_level,
            origin: wgpu::Origin3d { x: 0, y, z },
            aspect: wgpu::TextureAspect::All,
        };
        let extent = wgpu::Extent3d { width: side, height: side, depth_or_array_layers: 1 };
        encoder.copy_texture_to_texture(at(strip, face * side, 0), at(cube, 0, face), extent);
    }
}
