//! Pipelines, built on first use with a layout reflected from the shader.

use std::borrow::Cow;
use std::collections::HashMap;
use std::num::NonZeroU64;
use std::sync::{Arc, Weak};

use super::plan::{Draw, Identity};
use super::targets::Shape;
use super::{Format, Gpu, Instance};
use crate::assets::model::Vertex;
use crate::shader::{ResourceKind, Shader};

const MESH_BUFFERS: [Option<wgpu::VertexBufferLayout<'static>>; 2] = [
    Some(wgpu::VertexBufferLayout {
        array_stride: size_of::<Vertex>() as u64,
        step_mode: wgpu::VertexStepMode::Vertex,
        attributes: &wgpu::vertex_attr_array![0 => Float32x3, 1 => Float32x3, 2 => Float32x2, 3 => Unorm8x4],
    }),
    Some(wgpu::VertexBufferLayout {
        array_stride: size_of::<Instance>() as u64,
        step_mode: wgpu::VertexStepMode::Instance,
        attributes: &wgpu::vertex_attr_array![
            4 => Float32x4, 5 => Float32x4, 6 => Float32x4, 7 => Float32x4,
            8 => Float32x3, 9 => Uint32, 10 => Float32x3,
        ],
    }),
];

#[derive(Clone)]
pub struct Pipeline {
    pub pipeline: wgpu::RenderPipeline,
    pub layout: wgpu::BindGroupLayout,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key {
    vertex: usize,
    fragment: usize,
    format: Format,
    samples: u32,
    has_depth: bool,
    hidden_side: Option<wgpu::Face>,
}

struct Compiled {
    shader: Weak<Shader>,
    module: wgpu::ShaderModule,
    pipelines: HashMap<Key, Pipeline>,
}

#[derive(Default)]
pub struct Pipelines(Vec<Compiled>);

impl Pipelines {
    /// Drops what was built for shaders that a reload has replaced. Says whether there were any.
    pub fn sweep(&mut self) -> bool {
        self.0.extract_if(.., |compiled| compiled.shader.strong_count() == 0).count() > 0
    }

    pub fn get(
        &mut self,
        gpu: &Gpu,
        shader: &Identity<Shader>,
        draw: &Draw,
        target: Shape,
        has_depth: bool,
    ) -> Pipeline {
        let known = self.0.iter().position(|compiled| compiled.shader.as_ptr() == Arc::as_ptr(&shader.0));
        let index = known.unwrap_or_else(|| {
            let source = wgpu::ShaderSource::Naga(Cow::Owned(shader.module.clone()));
            let module = gpu.device.create_shader_module(wgpu::ShaderModuleDescriptor { label: Some("scene"), source });
            self.0.push(Compiled { shader: Arc::downgrade(&shader.0), module, pipelines: HashMap::new() });
            self.0.len() - 1
        });
        let Compiled { module, pipelines, .. } = &mut self.0[index];
        let key = Key {
            vertex: draw.vertex,
            fragment: draw.fragment,
            format: target.format,
            samples: target.samples,
            has_depth,
            hidden_side: draw.hidden_side,
        };
        pipelines.entry(key).or_insert_with(|| build(gpu, shader, module, draw, key)).clone()
    }
}

fn build(gpu: &Gpu, shader: &Shader, module: &wgpu::ShaderModule, draw: &Draw, key: Key) -> Pipeline {
    let label = Some(shader.entries[key.fragment].name.as_str());
    let entries: Vec<_> = draw.bindings.iter().map(|(binding, _)| layout_entry(shader, key, *binding)).collect();
    let (layout, pipeline_layout) = gpu.layouts(label, &entries);
    let pipeline = gpu.pipeline(&wgpu::RenderPipelineDescriptor {
        label,
        layout: Some(&pipeline_layout),
        vertex: wgpu::VertexState {
            module,
            entry_point: Some(&shader.entries[key.vertex].name),
            compilation_options: Default::default(),
            buffers: if draw.meshes.is_some() { &MESH_BUFFERS } else { &[] },
        },
        primitive: wgpu::PrimitiveState { cull_mode: key.hidden_side, ..Default::default() },
        depth_stencil: key.has_depth.then(|| wgpu::DepthStencilState {
            format: Format::Depth.texture_format(),
            depth_write_enabled: Some(draw.meshes.is_some()),
            // The full-frame triangle lies on the far plane, and so fills only the background.
            depth_compare: Some(wgpu::CompareFunction::LessEqual),
            stencil: Default::default(),
            bias: Default::default(),
        }),
        multisample: wgpu::MultisampleState { count: key.samples, ..Default::default() },
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: label,
            compilation_options: Default::default(),
            targets: &[Some(key.format.texture_format().into())],
        }),
        multiview_mask: None,
        cache: None,
    });
    Pipeline { pipeline, layout }
}

fn layout_entry(shader: &Shader, key: Key, binding: usize) -> wgpu::BindGroupLayoutEntry {
    let (vertex, fragment) = (&shader.entries[key.vertex], &shader.entries[key.fragment]);
    let mut visibility = wgpu::ShaderStages::NONE;
    visibility.set(wgpu::ShaderStages::VERTEX, vertex.uses.contains(&binding));
    visibility.set(wgpu::ShaderStages::FRAGMENT, fragment.uses.contains(&binding));
    let ty = match &shader.resources[binding].kind {
        ResourceKind::Uniform { size, .. } => wgpu::BindingType::Buffer {
            ty: wgpu::BufferBindingType::Uniform,
            has_dynamic_offset: true,
            min_binding_size: NonZeroU64::new(*size as u64),
        },
        ResourceKind::Texture => wgpu::BindingType::Texture {
            sample_type: wgpu::TextureSampleType::Float {
                filterable: vertex.samples.contains(&binding) || fragment.samples.contains(&binding),
            },
            view_dimension: wgpu::TextureViewDimension::D2,
            multisampled: false,
        },
        ResourceKind::Sampler | ResourceKind::Private => {
            wgpu::BindingType::Sampler(wgpu::SamplerBindingType::Filtering)
        }
    };
    wgpu::BindGroupLayoutEntry { binding: binding as u32, visibility, ty, count: None }
}
