//! The pipeline cache. Each pipeline is built on first use, with a layout reflected from its shader.

use std::borrow::Cow;
use std::collections::HashMap;
use std::num::NonZeroU64;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use super::full_frame::layouts;
use super::plan::Draw;
use super::targets::MSAA_SAMPLES;
use super::{Blend, Format, FullFramePipeline, Gpu, Instance, Pass, RowOrder};
use crate::assets::model::Vertex;
use crate::base::error::Result;
use crate::base::system::panics;
use crate::compiler::shader::{Dimension, Program, ResourceKind, SourceError, fxc};

const VERTICES: wgpu::VertexBufferLayout<'static> = wgpu::VertexBufferLayout {
    array_stride: size_of::<Vertex>() as u64,
    step_mode: wgpu::VertexStepMode::Vertex,
    attributes: &wgpu::vertex_attr_array![0 => Float32x3, 1 => Float32x3, 2 => Float32x2, 3 => Unorm8x4],
};
const MESH_BUFFERS: [Option<wgpu::VertexBufferLayout<'static>>; 2] = [
    Some(VERTICES),
    Some(wgpu::VertexBufferLayout {
        array_stride: size_of::<Instance>() as u64,
        step_mode: wgpu::VertexStepMode::Instance,
        attributes: &wgpu::vertex_attr_array![
            4 => Float32x4, 5 => Float32x4, 6 => Float32x4, 7 => Float32x4,
            8 => Float32x3, 9 => Uint32, 10 => Float32x3,
        ],
    }),
];

/// A point is an instance, so that all the corners of its square read the same vertex.
const POINT_BUFFERS: [Option<wgpu::VertexBufferLayout<'static>>; 1] =
    [Some(wgpu::VertexBufferLayout { step_mode: wgpu::VertexStepMode::Instance, ..VERTICES })];

/// The state that distinguishes the pipelines of one program.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct PipelineKey {
    vertex: usize,
    fragment: usize,
    format: Format,
    samples: u32,
    has_depth: bool,
    cull_mode: Option<wgpu::Face>,
    blend: Blend,
    is_points: bool,
    rows: RowOrder,
}

/// The shader modules and pipelines of one program.
struct ProgramPipelines {
    /// The weak reference also keeps the program's address from being reused.
    program: Weak<Program>,
    modules: Vec<wgpu::ShaderModule>,
    pipelines: HashMap<PipelineKey, FullFramePipeline>,
}

/// Clones share the cache, so that both sides of a comparison use the same pipelines.
#[derive(Clone, Default)]
pub struct PipelineCache(Arc<Mutex<HashMap<usize, ProgramPipelines>>>);

impl PipelineCache {
    /// Evicts the pipelines of programs that have been dropped, and returns whether there were any.
    pub fn evict_unused(&self) -> bool {
        let mut by_address = self.lock();
        let count = by_address.len();
        by_address.retain(|_, built| built.program.strong_count() > 0);
        by_address.len() < count
    }

    /// The pipeline for one draw of `pass`, into a target of `format`.
    pub fn get(&self, gpu: &Gpu, pass: &Pass, draw: &Draw, format: Format) -> Result<FullFramePipeline> {
        let key = PipelineKey {
            vertex: draw.vertex,
            fragment: draw.fragment,
            format,
            samples: if pass.multisampled { MSAA_SAMPLES } else { 1 },
            has_depth: pass.has_depth(),
            cull_mode: draw.cull_mode,
            // Not every adapter can blend 32-bit floats.
            blend: if format.is_filterable() { draw.blend } else { Blend::Opaque },
            is_points: draw.is_points,
            rows: pass.storage.rows,
        };
        let program = &draw.program.0;
        let address = Arc::as_ptr(program).addr();
        let mut by_address = self.lock();
        let known = by_address.get(&address);
        if let Some(pipeline) = known.and_then(|built| built.pipelines.get(&key)) {
            return Ok(pipeline.clone());
        }

        let known_modules = known.map(|built| built.modules.clone());
        let work = || {
            let modules = known_modules.unwrap_or_else(|| upload(gpu, program));
            Ok((build(gpu, &modules, draw, key), modules))
        };
        let on_panic =
            |cause| program.source.error(SourceError::in_file(format!("the graphics driver failed on it: {cause}")));
        log::debug!("building a pipeline for the pass `{}`", pass.name);
        let (pipeline, modules) = panics::on_large_stack(|| gpu.checked(work), on_panic)?;

        let new = ProgramPipelines { program: Arc::downgrade(program), modules, pipelines: HashMap::new() };
        by_address.entry(address).or_insert(new).pipelines.insert(key, pipeline.clone());
        Ok(pipeline)
    }

    fn lock(&self) -> MutexGuard<'_, HashMap<usize, ProgramPipelines>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn upload(gpu: &Gpu, program: &Program) -> Vec<wgpu::ShaderModule> {
    let mut uploaded = Vec::new();
    for module in &program.modules {
        let module = if gpu.rewrites_for_fxc { fxc::rewritten(module, &program.resources) } else { module.clone() };
        let source = wgpu::ShaderSource::Naga(Cow::Owned(module));
        uploaded.push(gpu.device.create_shader_module(wgpu::ShaderModuleDescriptor { label: Some("scene"), source }));
    }
    uploaded
}

fn build(gpu: &Gpu, modules: &[wgpu::ShaderModule], draw: &Draw, key: PipelineKey) -> FullFramePipeline {
    let vertex = &draw.program.entries[key.vertex];
    let fragment = &draw.program.entries[key.fragment];
    let entries: Vec<_> = draw.bindings.iter().map(|(binding, _)| layout_entry(&draw.program, key, *binding)).collect();
    let (layout, pipeline_layout) = layouts(gpu, &fragment.name, &entries);

    // Additive geometry must not write depth, and nor must the transparent corners of a point's quad.
    let skips_depth_write = key.blend == Blend::Additive || (key.is_points && key.blend == Blend::Normal);
    // Flipping the rows also reverses the winding order.
    let front_face = if key.rows == RowOrder::TopFirst { wgpu::FrontFace::Ccw } else { wgpu::FrontFace::Cw };
    let buffers: &[_] = match draw.meshes {
        Some(_) if key.is_points => &POINT_BUFFERS,
        Some(_) => &MESH_BUFFERS,
        None => &[],
    };
    let target = wgpu::ColorTargetState { blend: blend_state(key.blend), ..key.format.texture_format().into() };

    let depth = wgpu::DepthStencilState {
        format: Format::Depth.texture_format(),
        depth_write_enabled: Some(draw.meshes.is_some() && !skips_depth_write),
        // The full-frame triangle lies on the far plane, and so fills only the background.
        depth_compare: Some(wgpu::CompareFunction::LessEqual),
        stencil: Default::default(),
        bias: Default::default(),
    };
    let pipeline = gpu.pipeline(&wgpu::RenderPipelineDescriptor {
        label: Some(&fragment.name),
        layout: Some(&pipeline_layout),
        vertex: wgpu::VertexState {
            module: &modules[vertex.module],
            entry_point: Some(&vertex.name),
            compilation_options: Default::default(),
            buffers,
        },
        primitive: wgpu::PrimitiveState { cull_mode: key.cull_mode, front_face, ..Default::default() },
        depth_stencil: key.has_depth.then_some(depth),
        multisample: wgpu::MultisampleState { count: key.samples, ..Default::default() },
        fragment: Some(wgpu::FragmentState {
            module: &modules[fragment.module],
            entry_point: Some(&fragment.name),
            compilation_options: Default::default(),
            targets: &[Some(target)],
        }),
        multiview_mask: None,
        cache: None,
    });
    FullFramePipeline { pipeline, layout }
}

fn blend_state(blend: Blend) -> Option<wgpu::BlendState> {
    let normal = wgpu::BlendState::ALPHA_BLENDING;
    match blend {
        Blend::Opaque => None,
        Blend::Normal => Some(normal),
        Blend::Additive => {
            let color = wgpu::BlendComponent { dst_factor: wgpu::BlendFactor::One, ..normal.color };
            Some(wgpu::BlendState { color, ..normal })
        }
    }
}

fn layout_entry(program: &Program, key: PipelineKey, binding: usize) -> wgpu::BindGroupLayoutEntry {
    let vertex = &program.entries[key.vertex];
    let fragment = &program.entries[key.fragment];
    let mut visibility = wgpu::ShaderStages::NONE;
    visibility.set(wgpu::ShaderStages::VERTEX, vertex.used_bindings.contains(&binding));
    visibility.set(wgpu::ShaderStages::FRAGMENT, fragment.used_bindings.contains(&binding));
    // A texture that is only loaded from need not be filterable, so it may hold 32-bit floats on any adapter.
    let filterable = vertex.sampled_textures.contains(&binding) || fragment.sampled_textures.contains(&binding);

    let ty = match &program.resources[binding].kind {
        ResourceKind::Uniform { size, .. } => wgpu::BindingType::Buffer {
            ty: wgpu::BufferBindingType::Uniform,
            has_dynamic_offset: true,
            min_binding_size: NonZeroU64::new(*size as u64),
        },
        ResourceKind::Texture(form) => wgpu::BindingType::Texture {
            sample_type: wgpu::TextureSampleType::Float { filterable },
            view_dimension: match form {
                Dimension::Flat => wgpu::TextureViewDimension::D2,
                Dimension::Cube => wgpu::TextureViewDimension::Cube,
                Dimension::Volume => wgpu::TextureViewDimension::D3,
            },
            multisampled: false,
        },
        ResourceKind::Log => wgpu::BindingType::Buffer {
            ty: wgpu::BufferBindingType::Storage { read_only: false },
            has_dynamic_offset: false,
            min_binding_size: None,
        },
        // The planner never binds a private variable.
        ResourceKind::Sampler(_) | ResourceKind::Private => {
            wgpu::BindingType::Sampler(wgpu::SamplerBindingType::Filtering)
        }
    };
    wgpu::BindGroupLayoutEntry { binding: binding as u32, visibility, ty, count: None }
}
