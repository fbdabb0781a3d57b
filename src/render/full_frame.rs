//! The engine's own small pipelines, which cover a target with one triangle.

use super::Gpu;

const FULL_SCREEN_VERTEX: &str = include_str!("../../shaders/engine/full_screen.wgsl");

pub const UNIFORM: wgpu::BindingType = wgpu::BindingType::Buffer {
    ty: wgpu::BufferBindingType::Uniform,
    has_dynamic_offset: false,
    min_binding_size: None,
};

/// A pipeline whose bindings are all in group 0.
#[derive(Clone, Debug)]
pub struct FullFramePipeline {
    pub pipeline: wgpu::RenderPipeline,
    pub layout: wgpu::BindGroupLayout,
}

impl FullFramePipeline {
    /// Uses `module`'s vertex function `full_screen` and its fragment function `entry`. The bindings are numbered from
    /// 0.
    pub fn full_frame(
        gpu: &Gpu,
        module: &wgpu::ShaderModule,
        entry: &str,
        format: wgpu::TextureFormat,
        bindings: &[wgpu::BindingType],
    ) -> Self {
        let mut entries = Vec::new();
        for (binding, &ty) in (0..).zip(bindings) {
            entries.push(wgpu::BindGroupLayoutEntry {
                binding,
                visibility: wgpu::ShaderStages::FRAGMENT,
                ty,
                count: None,
            });
        }
        let (layout, pipeline_layout) = layouts(gpu, entry, &entries);

        let pipeline = gpu.pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some(entry),
            layout: Some(&pipeline_layout),
            vertex: wgpu::VertexState {
                module,
                entry_point: Some("full_screen"),
                compilation_options: Default::default(),
                buffers: &[],
            },
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: Some(entry),
                compilation_options: Default::default(),
                targets: &[Some(format.into())],
            }),
            primitive: Default::default(),
            depth_stencil: None,
            multisample: Default::default(),
            multiview_mask: None,
            cache: None,
        });
        Self { pipeline, layout }
    }

    /// Binds `resources` from number 0 on.
    pub fn bind_group(&self, gpu: &Gpu, label: &str, resources: &[wgpu::BindingResource<'_>]) -> wgpu::BindGroup {
        let mut entries = Vec::new();
        for (binding, resource) in (0..).zip(resources) {
            entries.push(wgpu::BindGroupEntry { binding, resource: resource.clone() });
        }
        let descriptor = wgpu::BindGroupDescriptor { label: Some(label), layout: &self.layout, entries: &entries };
        gpu.device.create_bind_group(&descriptor)
    }
}

/// Compiles fragment functions together with the vertex function `full_screen`.
pub fn module(gpu: &Gpu, label: &str, fragment_source: &str) -> wgpu::ShaderModule {
    let source = wgpu::ShaderSource::Wgsl(format!("{fragment_source}{FULL_SCREEN_VERTEX}").into());
    gpu.device.create_shader_module(wgpu::ShaderModuleDescriptor { label: Some(label), source })
}

/// The layout of group 0, and that of a pipeline which has only that group.
pub fn layouts(
    gpu: &Gpu,
    label: &str,
    entries: &[wgpu::BindGroupLayoutEntry],
) -> (wgpu::BindGroupLayout, wgpu::PipelineLayout) {
    let label = Some(label);
    let group = gpu.device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label, entries });
    let descriptor = wgpu::PipelineLayoutDescriptor { label, bind_group_layouts: &[Some(&group)], immediate_size: 0 };
    let pipeline = gpu.device.create_pipeline_layout(&descriptor);
    (group, pipeline)
}

pub fn texture_2d_binding(filterable: bool) -> wgpu::BindingType {
    wgpu::BindingType::Texture {
        sample_type: wgpu::TextureSampleType::Float { filterable },
        view_dimension: wgpu::TextureViewDimension::D2,
        multisampled: false,
    }
}

/// Begins a render pass that clears its target to black.
pub fn begin_cleared<'e>(
    commands: &'e mut wgpu::CommandEncoder,
    label: &str,
    view: &wgpu::TextureView,
) -> wgpu::RenderPass<'e> {
    begin_cleared_to(commands, label, view, wgpu::Color::BLACK)
}

pub fn begin_cleared_to<'e>(
    commands: &'e mut wgpu::CommandEncoder,
    label: &str,
    view: &wgpu::TextureView,
    color: wgpu::Color,
) -> wgpu::RenderPass<'e> {
    let ops = wgpu::Operations { load: wgpu::LoadOp::Clear(color), store: wgpu::StoreOp::Store };
    let attachment = wgpu::RenderPassColorAttachment { view, depth_slice: None, resolve_target: None, ops };
    commands.begin_render_pass(&wgpu::RenderPassDescriptor {
        label: Some(label),
        color_attachments: &[Some(attachment)],
        ..Default::default()
    })
}
