//! Pipelines, built on first use with a layout reflected from the shader.

use std::borrow::Cow;
use std::collections::HashMap;
use std::num::NonZeroU64;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use super::plan::Draw;
use super::targets::MSAA_SAMPLES;
use super::{Format, Gpu, Instance, Pass};
use crate::assets::model::Vertex;
use crate::error::Result;
use crate::shader::{Fault, Form, Program, ResourceKind, fxc};
use crate::system::panics;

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
    program: Weak<Program>,
    modules: Vec<wgpu::ShaderModule>,
    pipelines: HashMap<Key, Pipeline>,
}

/// Clones share what is built, so that another thread can build it ahead of the window.
#[derive(Clone, Default)]
pub struct Pipelines(Arc<Mutex<Vec<Compiled>>>);

impl Pipelines {
    /// Drops what was built for programs that have been replaced. Says whether there were any.
    pub fn sweep(&self) -> bool {
        self.lock().extract_if(.., |compiled| compiled.program.strong_count() == 0).count() > 0
    }

    /// For `draw` of `pass`, into a target of `format`.
    pub fn get(&self, gpu: &Gpu, pass: &Pass, draw: &Draw, format: Format) -> Result<Pipeline> {
        let key = Key {
            vertex: draw.vertex,
            fragment: draw.fragment,
            format,
            samples: if pass.multisampled { MSAA_SAMPLES } else { 1 },
            has_depth: pass.has_depth(),
            hidden_side: draw.hidden_side,
        };
        let program = &draw.program.0;
        let is_ours = |compiled: &Compiled| compiled.program.as_ptr() == Arc::as_ptr(program);
        let modules = match self.lock().iter().find(|compiled| is_ours(compiled)) {
            Some(compiled) if compiled.pipelines.contains_key(&key) => return Ok(compiled.pipelines[&key].clone()),
            compiled => compiled.map(|compiled| compiled.modules.clone()),
        };
        // Built outside the lock, which another thread's frame needs.
        let work = || {
            let modules =
                modules.unwrap_or_else(|| program.modules.iter().map(|module| upload(gpu, module, program)).collect());
            Ok((build(gpu, &modules, draw, key), modules))
        };
        let failed = |cause| program.source.error(Fault::in_file(format!("the graphics driver failed on it: {cause}")));
        let (pipeline, modules) = panics::on_large_stack(|| gpu.checked(work), failed)?;
        let mut all = self.lock();
        let index = all.iter().position(is_ours).unwrap_or_else(|| {
            all.push(Compiled { program: Arc::downgrade(program), modules, pipelines: HashMap::new() });
            all.len() - 1
        });
        Ok(all[index].pipelines.entry(key).or_insert(pipeline).clone())
    }

    fn lock(&self) -> MutexGuard<'_, Vec<Compiled>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn upload(gpu: &Gpu, module: &naga::Module, program: &Program) -> wgpu::ShaderModule {
    // Tests take the same way, and so show that the rewrites change no pixel.
    let needs_rewrites = cfg!(test) || gpu.adapter.get_info().backend == wgpu::Backend::Dx12;
    let source = wgpu::ShaderSource::Naga(Cow::Owned(if needs_rewrites {
        fxc::suited(module, &program.resources)
    } else {
        module.clone()
    }));
    gpu.device.create_shader_module(wgpu::ShaderModuleDescriptor { label: Some("scene"), source })
}

fn build(gpu: &Gpu, modules: &[wgpu::ShaderModule], draw: &Draw, key: Key) -> Pipeline {
    let (vertex, fragment) = (&draw.program.entries[key.vertex], &draw.program.entries[key.fragment]);
    let label = Some(fragment.name.as_str());
    let entries: Vec<_> = draw.bindings.iter().map(|(binding, _)| layout_entry(&draw.program, key, *binding)).collect();
    let (layout, pipeline_layout) = gpu.layouts(label, &entries);
    let pipeline = gpu.pipeline(&wgpu::RenderPipelineDescriptor {
        label,
        layout: Some(&pipeline_layout),
        vertex: wgpu::VertexState {
            module: &modules[vertex.module],
            entry_point: Some(&vertex.name),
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
            module: &modules[fragment.module],
            entry_point: label,
            compilation_options: Default::default(),
            targets: &[Some(key.format.texture_format().into())],
        }),
        multiview_mask: None,
        cache: None,
    });
    Pipeline { pipeline, layout }
}

fn layout_entry(program: &Program, key: Key, binding: usize) -> wgpu::BindGroupLayoutEntry {
    let (vertex, fragment) = (&program.entries[key.vertex], &program.entries[key.fragment]);
    let mut visibility = wgpu::ShaderStages::NONE;
    visibility.set(wgpu::ShaderStages::VERTEX, vertex.uses.contains(&binding));
    visibility.set(wgpu::ShaderStages::FRAGMENT, fragment.uses.contains(&binding));
    let ty = match &program.resources[binding].kind {
        ResourceKind::Uniform { size, .. } => wgpu::BindingType::Buffer {
            ty: wgpu::BufferBindingType::Uniform,
            has_dynamic_offset: true,
            min_binding_size: NonZeroU64::new(*size as u64),
        },
        ResourceKind::Texture(form) => wgpu::BindingType::Texture {
            sample_type: wgpu::TextureSampleType::Float {
                filterable: vertex.samples.contains(&binding) || fragment.samples.contains(&binding),
            },
            view_dimension: match form {
                Form::Flat => wgpu::TextureViewDimension::D2,
                Form::Cube => wgpu::TextureViewDimension::Cube,
                Form::Volume => wgpu::TextureViewDimension::D3,
            },
            multisampled: false,
        },
        ResourceKind::Sampler(_) | ResourceKind::Private => {
            wgpu::BindingType::Sampler(wgpu::SamplerBindingType::Filtering)
        }
    };
    wgpu::BindGroupLayoutEntry { binding: binding as u32, visibility, ty, count: None }
}
