//! Draws a target with a visualization, into a rectangle of the window or into an image of its own.

use std::collections::HashMap;

use bytemuck::{Pod, Zeroable};
use glam::{UVec2, Vec2};

use super::Visualization;
use crate::base::error::Result;
use crate::render::targets::TargetDesc;
use crate::render::{
    Format, FullFramePipeline, Gpu, PlotDesc, Readback, RowOrder, StorageOptions, Target, begin_cleared, full_frame,
    texture_2d_binding,
};

const SOURCE: &str = concat!(
    include_str!("../../../shaders/engine/blit.wgsl"),
    include_str!("../../../shaders/engine/plot.wgsl"),
    include_str!("../../../shaders/lib/color.wgsl")
);
/// No screen shows this many targets at once.
const MAX_QUADS: u64 = 256;
/// Every adapter accepts uniform offsets that are multiples of this.
const QUAD_STRIDE: u64 = 256;

const ALL_CHANNELS: u32 = 4;

#[derive(Clone, Copy)]
pub enum BlitStyle<'a> {
    Image,
    Inspect(Visualization),
    Thumbnail(Visualization),
    /// The difference from another target, multiplied by a gain.
    Difference(&'a Target, f32),
}

/// The shader's `Blit` struct.
#[repr(C)]
#[derive(Clone, Copy, PartialEq, Pod, Zeroable)]
struct BlitUniform {
    corner: [f32; 2],
    size: [f32; 2],
    range: [f32; 2],
    mode: u32,
    channel: u32,
    channel_count: u32,
    window_encodes: u32,
    is_upside_down: u32,
    holds_bits: u32,
    plot: PlotUniform,
}

/// The shader's `Plot` struct.
#[repr(C)]
#[derive(Clone, Copy, Default, PartialEq, Pod, Zeroable)]
struct PlotUniform {
    center: [f32; 2],
    extent: f32,
    grid_step: f32,
    argument_width: u32,
    result_width: u32,
    marks_steep: u32,
    padding: u32,
}

impl PlotUniform {
    fn of(PlotDesc { plot, argument_width, result_width }: PlotDesc) -> Self {
        Self {
            center: plot.center,
            extent: plot.extent,
            grid_step: plot.grid_step(),
            argument_width: argument_width as u32,
            result_width: result_width as u32,
            marks_steep: plot.marks_steep.into(),
            padding: 0,
        }
    }
}

/// Everything that determines how a target is drawn, apart from its contents.
#[derive(PartialEq)]
pub struct BlitDesc {
    entry: &'static str,
    uniform: BlitUniform,
    views: [wgpu::TextureView; 2],
}

pub struct Blitter {
    gpu: Gpu,
    format: wgpu::TextureFormat,
    module: wgpu::ShaderModule,
    pipelines: HashMap<&'static str, FullFramePipeline>,
    sampler: wgpu::Sampler,
    /// Placeholders for the bindings that a draw does not use.
    dummy_float_view: wgpu::TextureView,
    dummy_uint_view: wgpu::TextureView,
    uniforms: wgpu::Buffer,
    quads_drawn: u64,
}

/// One prepared draw, for any render pass with the blitter's format.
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

impl Blitter {
    pub fn new(gpu: &Gpu, format: wgpu::TextureFormat) -> Self {
        let linear = wgpu::FilterMode::Linear;
        let one_texel = |format| {
            Target::new(
                gpu,
                "unused",
                TargetDesc { size: UVec2::ONE, format, samples: 1, storage: StorageOptions::default() },
            )
            .view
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
            dummy_float_view: one_texel(Format::Rgba8),
            dummy_uint_view: one_texel(Format::RBits),
            uniforms: gpu.buffer("blit uniforms", MAX_QUADS * QUAD_STRIDE, wgpu::BufferUsages::UNIFORM),
            quads_drawn: 0,
        }
    }

    /// Describes a draw of the whole of `target` into the pixel rectangle with this corner and size.
    pub fn describe(&self, target: &Target, corner: Vec2, size: Vec2, style: BlitStyle<'_>) -> BlitDesc {
        let (entry, visualization, other) = match style {
            BlitStyle::Image if target.desc.format == Format::Rgba8 => ("image", Visualization::PLAIN, target),
            BlitStyle::Image => ("inspect", Visualization::PLAIN, target),
            BlitStyle::Inspect(visualization) => ("inspect", visualization, target),
            BlitStyle::Thumbnail(visualization) => ("thumbnail", visualization, target),
            BlitStyle::Difference(other, gain) => {
                ("difference", Visualization { range: [0.0, 1.0 / gain], ..Visualization::PLAIN }, other)
            }
        };

        let [low, high] = visualization.range;
        // The shader divides by the width of the range.
        let high = high.max(low + low.abs() * 1e-6 + 1e-20);
        let uniform = BlitUniform {
            corner: corner.into(),
            size: size.into(),
            range: [low, high],
            mode: visualization.mode as u32,
            channel: visualization.channel.map_or(ALL_CHANNELS, |channel| channel as u32),
            channel_count: target.desc.format.channels() as u32,
            window_encodes: self.format.is_srgb().into(),
            is_upside_down: (target.desc.storage.rows == RowOrder::BottomFirst).into(),
            holds_bits: target.desc.format.holds_bits().into(),
            plot: visualization.plot.map(PlotUniform::of).unwrap_or_default(),
        };
        BlitDesc { entry, uniform, views: [target.view.clone(), other.view.clone()] }
    }

    pub fn quad(&mut self, BlitDesc { entry, uniform, views }: &BlitDesc) -> Quad {
        // Slots are used in a ring, so none is overwritten within a frame.
        let offset = self.quads_drawn % MAX_QUADS * QUAD_STRIDE;
        self.quads_drawn += 1;
        self.gpu.queue.write_buffer(&self.uniforms, offset, bytemuck::bytes_of(uniform));

        let pipeline =
            self.pipelines.entry(entry).or_insert_with(|| build(&self.gpu, &self.module, self.format, entry));
        let size = wgpu::BufferSize::new(size_of::<BlitUniform>() as u64);
        let [shown, other, bits] = if uniform.holds_bits == 1 {
            [&self.dummy_float_view, &self.dummy_float_view, &views[0]]
        } else {
            [&views[0], &views[1], &self.dummy_uint_view]
        };
        let resources = [
            wgpu::BindingResource::Buffer(wgpu::BufferBinding { buffer: &self.uniforms, offset, size }),
            wgpu::BindingResource::TextureView(shown),
            wgpu::BindingResource::TextureView(other),
            wgpu::BindingResource::Sampler(&self.sampler),
            wgpu::BindingResource::TextureView(bits),
        ];
        let group = pipeline.bind_group(&self.gpu, entry, &resources);
        Quad { pipeline: pipeline.pipeline.clone(), group }
    }

    /// Starts a readback of `target` at this size, as the window shows it with `visualization`.
    pub fn image(gpu: &Gpu, target: &Target, visualization: Visualization, size: UVec2) -> Result<Readback> {
        let shape = TargetDesc { size, format: Format::Rgba8, storage: StorageOptions::default(), ..target.desc };
        gpu.checked(|| {
            let image = Target::new(gpu, "visualized pass", shape);
            let mut blitter = Self::new(gpu, shape.format.texture_format());
            let quad = blitter.quad(&blitter.describe(
                target,
                Vec2::ZERO,
                shape.size.as_vec2(),
                BlitStyle::Inspect(visualization),
            ));
            let mut commands = gpu.encoder("blit");
            quad.draw(&mut begin_cleared(&mut commands, "blit", &image.view));
            gpu.submit(commands);
            Readback::whole(gpu, &image)
        })
    }
}

fn build(gpu: &Gpu, module: &wgpu::ShaderModule, format: wgpu::TextureFormat, entry: &str) -> FullFramePipeline {
    let texture = texture_2d_binding(entry == "image");
    let bits = wgpu::BindingType::Texture {
        sample_type: wgpu::TextureSampleType::Uint,
        view_dimension: wgpu::TextureViewDimension::D2,
        multisampled: false,
    };
    let types =
        [full_frame::UNIFORM, texture, texture, wgpu::BindingType::Sampler(wgpu::SamplerBindingType::Filtering), bits];
    FullFramePipeline::full_frame(gpu, module, entry, format, &types)
}
