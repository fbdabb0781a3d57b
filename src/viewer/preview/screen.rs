//! Drawing targets straight into the window, among egui's own shapes, with no copy between.

use std::collections::HashMap;

use bytemuck::{Pod, Zeroable};
use egui::{Rect, Ui};

use crate::render::{Format, Gpu, Pipeline, Rows, Target, flat_texture};
use crate::viewer::state::inspector::Lens;

const SOURCE: &str = concat!(include_str!("screen.wgsl"), include_str!("../../../shaders/lib/color.wgsl"));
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
    padding: u32,
}

/// How one target is drawn into the window.
#[derive(PartialEq)]
pub struct ShownTarget {
    entry: &'static str,
    placement: Placement,
    views: [wgpu::TextureView; 2],
}

pub struct Screen {
    /// What this frame has shown so far.
    pub shown: Vec<ShownTarget>,
    gpu: Gpu,
    format: wgpu::TextureFormat,
    module: wgpu::ShaderModule,
    pipelines: HashMap<&'static str, Pipeline>,
    sampler: wgpu::Sampler,
    placements: wgpu::Buffer,
    quads_drawn: u64,
}

/// One draw that egui makes for us, in order among its own.
struct Quad {
    pipeline: wgpu::RenderPipeline,
    group: wgpu::BindGroup,
}

impl egui_wgpu::CallbackTrait for Quad {
    fn paint(
        &self,
        _: egui::PaintCallbackInfo,
        pass: &mut wgpu::RenderPass<'static>,
        _: &egui_wgpu::CallbackResources,
    ) {
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &self.group, &[]);
        pass.draw(0..3, 0..1);
    }
}

impl Screen {
    pub fn new(gpu: &Gpu, format: wgpu::TextureFormat) -> Self {
        let source = wgpu::ShaderSource::Wgsl(SOURCE.into());
        let linear = wgpu::FilterMode::Linear;
        Self {
            shown: Vec::new(),
            gpu: gpu.clone(),
            format,
            module: gpu.device.create_shader_module(wgpu::ShaderModuleDescriptor { label: Some("screen"), source }),
            pipelines: HashMap::new(),
            sampler: gpu.device.create_sampler(&wgpu::SamplerDescriptor {
                mag_filter: linear,
                min_filter: linear,
                ..Default::default()
            }),
            placements: gpu.buffer("placements", MAX_QUADS * QUAD_STRIDE, wgpu::BufferUsages::UNIFORM),
            quads_drawn: 0,
        }
    }

    /// Shows the part of `target` that lies within `visible`, when the whole is laid over `place`.
    pub fn show(&mut self, ui: &Ui, target: &Target, place: Rect, visible: Rect, style: Style<'_>) {
        let visible = visible.intersect(place).intersect(ui.clip_rect());
        if !visible.is_positive() {
            return;
        }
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
            corner: (place.min * ui.pixels_per_point()).round().into(),
            size: (place.size() * ui.pixels_per_point()).round().into(),
            range: [low, high],
            display: lens.display as u32,
            channel: lens.channel.map_or(ALL_CHANNELS, |channel| channel as u32),
            channel_count: target.shape.format.channels() as u32,
            window_encodes: self.format.is_srgb().into(),
            is_upside_down: (target.shape.storage.rows == Rows::BottomFirst).into(),
            padding: 0,
        };
        self.shown.push(ShownTarget { entry, placement, views: [target.view.clone(), other.view.clone()] });

        // Slots are used in a ring, so none is overwritten within a frame.
        let offset = self.quads_drawn % MAX_QUADS * QUAD_STRIDE;
        self.quads_drawn += 1;
        self.gpu.queue.write_buffer(&self.placements, offset, bytemuck::bytes_of(&placement));

        let pipeline =
            self.pipelines.entry(entry).or_insert_with(|| build(&self.gpu, &self.module, self.format, entry));
        let size = wgpu::BufferSize::new(size_of::<Placement>() as u64);
        let resources = [
            wgpu::BindingResource::Buffer(wgpu::BufferBinding { buffer: &self.placements, offset, size }),
            wgpu::BindingResource::TextureView(&target.view),
            wgpu::BindingResource::TextureView(&other.view),
            wgpu::BindingResource::Sampler(&self.sampler),
        ];
        let group = pipeline.bind_group(&self.gpu, entry, &resources);
        let quad = Quad { pipeline: pipeline.pipeline.clone(), group };
        ui.painter().add(egui_wgpu::Callback::new_paint_callback(visible, quad));
    }
}

fn build(gpu: &Gpu, module: &wgpu::ShaderModule, format: wgpu::TextureFormat, entry: &str) -> Pipeline {
    let texture = flat_texture(entry == "picture");
    let uniform = wgpu::BindingType::Buffer {
        ty: wgpu::BufferBindingType::Uniform,
        has_dynamic_offset: false,
        min_binding_size: None,
    };
    let types = [uniform, texture, texture, wgpu::BindingType::Sampler(wgpu::SamplerBindingType::Filtering)];
    Pipeline::full_frame(gpu, module, entry, format, &types)
}
