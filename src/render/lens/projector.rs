//! Drawing a target through a lens, into a part of a window or into a picture of its own.

use std::collections::HashMap;

use bytemuck::{Pod, Zeroable};
use glam::{UVec2, Vec2};

use super::Lens;
use crate::error::Result;
use crate::render::targets::Shape;
use crate::render::{Format, Gpu, Pipeline, Readback, Rows, Storage, Target, begin_cleared, flat_texture, full_frame};

const SOURCE: &str =
    concat!(include_str!("../../../shaders/engine/lens.wgsl"), include_str!("../../../shaders/lib/color.wgsl"));
/// No screen shows this many targets at once.
const MAX_QUADS: u64 = 256;
/// Every adapter accepts uniform offsets that are multiples of this.
const QUAD_STRIDE: u64 = 256;

const ALL_CHANNELS: u32 = 4;

#[derive(Clone, Copy)]
pub enum Style<'a> {
    Picture,
    Inspect(Lens),
    Miniature(Lens),
    /// The difference from another target, multiplied by a gain.
    Difference(&'a Target, f32),
}

/// The shader's `Placement`.
#[repr(C)]
#[derive(Clone, Copy, PartialEq, Pod, Zeroable)]
struct Placement {
    corner: [f32; 2],
    size: [f32; 2],
    range: [f32; 2],
    display: u32,
    channel: u32,
    channel_count: u32,
    window_encodes: u32,
    is_upside_down: u32,
    holds_bits: u32,
}

/// All that decides how one target is drawn, but for what that target holds.
#[derive(PartialEq)]
pub struct Projection {
    entry: &'static str,
    placement: Placement,
    views: [wgpu::TextureView; 2],
}

pub struct Projector {
    gpu: Gpu,
    format: wgpu::TextureFormat,
    module: wgpu::ShaderModule,
    pipelines: HashMap<&'static str, Pipeline>,
    sampler: wgpu::Sampler,
    /// These fill the bindings that a draw has no use for.
    no_floats: wgpu::TextureView,
    no_bits: wgpu::TextureView,
    placements: wgpu::Buffer,
    quads_drawn: u64,
}

/// One draw, which is ready to go into any render pass of the projector's format.
pub struct Quad {
    pipeline: wgpu::RenderPipeline,
    group: wgpu::BindGroup,
}

impl Quad {
    pub fn draw(&self, pass: &mut wgpu::RenderPass<'_>) {
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &self.group, &[]);
        pass.draw(0..3, 0..1);
    }
}

impl Projector {
    pub fn new(gpu: &Gpu, format: wgpu::TextureFormat) -> Self {
        let linear = wgpu::FilterMode::Linear;
        let one_texel = |format| {
            Target::new(gpu, "unused", Shape { size: UVec2::ONE, format, samples: 1, storage: Storage::default() }).view
        };
        Self {
            gpu: gpu.clone(),
            format,
            module: full_frame::module(gpu, "screen", SOURCE),
            pipelines: HashMap::new(),
            sampler: gpu.device.create_sampler(&wgpu::SamplerDescriptor {
                mag_filter: linear,
                min_filter: linear,
                ..Default::default()
            }),
            no_floats: one_texel(Format::Rgba8),
            no_bits: one_texel(Format::RBits),
            placements: gpu.buffer("placements", MAX_QUADS * QUAD_STRIDE, wgpu::BufferUsages::UNIFORM),
            quads_drawn: 0,
        }
    }

    /// Lays the whole of `target` over the rectangle of pixels that has this corner and size.
    pub fn projection(&self, target: &Target, corner: Vec2, size: Vec2, style: Style<'_>) -> Projection {
        let (entry, lens, other) = match style {
            Style::Picture if target.shape.format == Format::Rgba8 => ("picture", Lens::PLAIN, target),
            Style::Picture => ("inspect", Lens::PLAIN, target),
            Style::Inspect(lens) => ("inspect", lens, target),
            Style::Miniature(lens) => ("miniature", lens, target),
            Style::Difference(other, gain) => ("difference", Lens { range: [0.0, 1.0 / gain], ..Lens::PLAIN }, other),
        };

        let [low, high] = lens.range;
        // The shader divides by the width of the range.
        let high = high.max(low + low.abs() * 1e-6 + 1e-20);
        let placement = Placement {
            corner: corner.into(),
            size: size.into(),
            range: [low, high],
            display: lens.display as u32,
            channel: lens.channel.map_or(ALL_CHANNELS, |channel| channel as u32),
            channel_count: target.shape.format.channels() as u32,
            window_encodes: self.format.is_srgb().into(),
            is_upside_down: (target.shape.storage.rows == Rows::BottomFirst).into(),
            holds_bits: target.shape.format.holds_bits().into(),
        };
        Projection { entry, placement, views: [target.view.clone(), other.view.clone()] }
    }

    pub fn quad(&mut self, Projection { entry, placement, views }: &Projection) -> Quad {
        // Slots are used in a ring, so none is overwritten within a frame.
        let offset = self.quads_drawn % MAX_QUADS * QUAD_STRIDE;
        self.quads_drawn += 1;
        self.gpu.queue.write_buffer(&self.placements, offset, bytemuck::bytes_of(placement));

        let pipeline =
            self.pipelines.entry(entry).or_insert_with(|| build(&self.gpu, &self.module, self.format, entry));
        let size = wgpu::BufferSize::new(size_of::<Placement>() as u64);
        let [shown, other, bits] = if placement.holds_bits == 1 {
            [&self.no_floats, &self.no_floats, &views[0]]
        } else {
            [&views[0], &views[1], &self.no_bits]
        };
        let resources = [
            wgpu::BindingResource::Buffer(wgpu::BufferBinding { buffer: &self.placements, offset, size }),
            wgpu::BindingResource::TextureView(shown),
            wgpu::BindingResource::TextureView(other),
            wgpu::BindingResource::Sampler(&self.sampler),
            wgpu::BindingResource::TextureView(bits),
        ];
        let group = pipeline.bind_group(&self.gpu, entry, &resources);
        Quad { pipeline: pipeline.pipeline.clone(), group }
    }

    /// Starts reading `target` as the window shows it through `lens`, at its own size.
    pub fn picture(gpu: &Gpu, target: &Target, lens: Lens) -> Result<Readback> {
        let shape = Shape { format: Format::Rgba8, storage: Storage::default(), ..target.shape };
        gpu.checked(|| {
            let picture = Target::new(gpu, "through a lens", shape);
            let mut projector = Self::new(gpu, shape.format.texture_format());
            let quad =
                projector.quad(&projector.projection(target, Vec2::ZERO, shape.size.as_vec2(), Style::Inspect(lens)));
            let mut commands = gpu.encoder("lens");
            quad.draw(&mut begin_cleared(&mut commands, "lens", &picture.view));
            gpu.submit(commands);
            Readback::whole(gpu, &picture)
        })
    }
}

fn build(gpu: &Gpu, module: &wgpu::ShaderModule, format: wgpu::TextureFormat, entry: &str) -> Pipeline {
    let texture = flat_texture(entry == "picture");
    let bits = wgpu::BindingType::Texture {
        sample_type: wgpu::TextureSampleType::Uint,
        view_dimension: wgpu::TextureViewDimension::D2,
        multisampled: false,
    };
    let types =
        [full_frame::UNIFORM, texture, texture, wgpu::BindingType::Sampler(wgpu::SamplerBindingType::Filtering), bits];
    Pipeline::full_frame(gpu, module, entry, format, &types)
}
