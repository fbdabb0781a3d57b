//! Turning a plan into GPU commands, reusing all that an earlier frame created.

use std::collections::HashMap;
use std::num::NonZeroU64;
use std::sync::Arc;

use super::pipelines::{Pipeline, Pipelines};
use super::plan::{Bound, Draw, Origin};
use super::targets::Attachments;
use super::timings::Timer;
use super::uploads::{MeshBuffers, Uploads};
use super::{Gpu, Mesh, Pass, Plan, Target};
use crate::assets::Picture;
use crate::error::Result;

/// Finds the target behind `Origin::Pass` or `Origin::Previous`; `None` reads as zeros.
pub type Lookup<'a> = &'a dyn Fn(&Origin) -> Option<wgpu::TextureView>;

/// A buffer that is written afresh for each submission, and only ever grows.
struct Stream {
    buffer: wgpu::Buffer,
    bytes: Vec<u8>,
}

impl Stream {
    const FIRST_SIZE: u64 = 64 * 1024;
    /// Every adapter's alignment for a uniform's offset divides this.
    const ALIGNMENT: usize = 256;

    fn new(gpu: &Gpu, usage: wgpu::BufferUsages) -> Self {
        Self { buffer: gpu.buffer("per-frame data", Self::FIRST_SIZE, usage), bytes: Vec::new() }
    }

    /// Uploads `blocks` and returns their offsets, and whether the buffer had to be replaced.
    fn write<'a>(&mut self, gpu: &Gpu, blocks: impl Iterator<Item = &'a [u8]>) -> (std::vec::IntoIter<u32>, bool) {
        self.bytes.clear();
        let mut offsets = Vec::new();
        for block in blocks {
            offsets.push(self.bytes.len() as u32);
            self.bytes.extend_from_slice(block);
            self.bytes.resize(self.bytes.len().next_multiple_of(Self::ALIGNMENT), 0);
        }
        let outgrown = self.bytes.len() as u64 > self.buffer.size();
        if outgrown {
            self.buffer =
                gpu.buffer("per-frame data", self.bytes.len().next_power_of_two() as u64, self.buffer.usage());
        }
        if !self.bytes.is_empty() {
            gpu.queue.write_buffer(&self.buffer, 0, &self.bytes);
        }
        (offsets.into_iter(), outgrown)
    }
}

pub struct Encoder {
    gpu: Gpu,
    pipelines: Pipelines,
    uploads: Uploads,
    bind_groups: HashMap<(wgpu::BindGroupLayout, Vec<wgpu::TextureView>), wgpu::BindGroup>,
    samplers: HashMap<String, wgpu::Sampler>,
    uniforms: Stream,
    instances: Stream,
    zeros: Arc<Picture>,
    white: Arc<Picture>,
}

impl Encoder {
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            gpu: gpu.clone(),
            pipelines: Pipelines::default(),
            uploads: Uploads::new(),
            bind_groups: HashMap::new(),
            samplers: HashMap::new(),
            uniforms: Stream::new(gpu, wgpu::BufferUsages::UNIFORM),
            instances: Stream::new(gpu, wgpu::BufferUsages::VERTEX),
            zeros: Arc::new(Picture::solid([0; 4])),
            white: Arc::new(Picture::solid([255; 4])),
        }
    }

    /// Call when targets are dropped: a bind group would keep them alive.
    pub fn forget_bind_groups(&mut self) {
        self.bind_groups.clear();
    }

    /// Submits `plan`, each pass into its `attachments`.
    pub fn run(
        &mut self,
        plan: &Plan,
        attachments: &[Attachments<Target>],
        lookup: Lookup<'_>,
        mut timer: Option<&mut Timer>,
    ) -> Result<()> {
        let draws = || plan.passes.iter().flat_map(|pass| &pass.draws);
        let (mut uniform_offsets, outgrown) = self.uniforms.write(&self.gpu, draws().flat_map(uniform_blocks));
        let instance_blocks =
            draws().flat_map(|draw| draw.meshes.iter().flatten()).map(|mesh| bytemuck::cast_slice(&mesh.instances));
        let (mut instance_offsets, _) = self.instances.write(&self.gpu, instance_blocks);
        if outgrown | self.pipelines.sweep() | self.uploads.sweep() {
            self.forget_bind_groups();
        }

        let mut encoder = self.gpu.encoder("passes");
        for (pass, attached) in plan.passes.iter().zip(attachments) {
            self.gpu.count(|counts| counts.passes += 1);
            let timestamps = timer.as_mut().and_then(|timer| timer.timestamps_for(&pass.name));
            let mut commands = begin(&mut encoder, pass, attached, timestamps);
            let shape = attached.multisampled.as_ref().unwrap_or(&attached.output).shape;
            for draw in &pass.draws {
                let pipeline = self.pipelines.get(&self.gpu, &plan.shader, draw, shape, pass.has_depth());
                let offsets: Vec<u32> = uniform_offsets.by_ref().take(uniform_blocks(draw).count()).collect();
                commands.set_pipeline(&pipeline.pipeline);
                let Some(meshes) = &draw.meshes else {
                    commands.set_bind_group(0, &self.bind_group(plan, draw, &pipeline, lookup, None)?, &offsets);
                    commands.draw(0..3, 0..1);
                    continue;
                };
                for (mesh, first_instance) in
                    meshes.iter().zip(&mut instance_offsets).filter(|(mesh, _)| !mesh.instances.is_empty())
                {
                    let MeshBuffers { vertices, indices } = self.uploads.mesh(&self.gpu, &mesh.part.0)?;
                    commands.set_bind_group(0, &self.bind_group(plan, draw, &pipeline, lookup, Some(mesh))?, &offsets);
                    commands.set_vertex_buffer(0, vertices.slice(..));
                    commands.set_vertex_buffer(1, self.instances.buffer.slice(u64::from(first_instance)..));
                    commands.set_index_buffer(indices.slice(..), wgpu::IndexFormat::Uint32);
                    commands.draw_indexed(0..mesh.part.indices.len() as u32, 0, 0..mesh.instances.len() as u32);
                }
            }
        }
        self.gpu.queue.submit([encoder.finish()]);
        Ok(())
    }

    fn bind_group(
        &mut self,
        plan: &Plan,
        draw: &Draw,
        pipeline: &Pipeline,
        lookup: Lookup<'_>,
        mesh: Option<&Mesh>,
    ) -> Result<wgpu::BindGroup> {
        let mut views = Vec::new();
        for (binding, bound) in &draw.bindings {
            let picture = match bound {
                Bound::Texture(Origin::Picture(picture)) => &picture.0,
                Bound::Texture(origin) => match lookup(origin) {
                    Some(view) => {
                        views.push(view);
                        continue;
                    }
                    None => &self.zeros,
                },
                Bound::MaterialTexture => {
                    mesh.and_then(|mesh| mesh.part.material.texture.as_ref()).unwrap_or(&self.white)
                }
                Bound::Sampler => {
                    let name = &plan.shader.resources[*binding].name;
                    self.samplers.entry(name.clone()).or_insert_with(|| sampler(&self.gpu, name));
                    continue;
                }
                Bound::Uniform(_) => continue,
            };
            views.push(self.uploads.picture(&self.gpu, picture)?);
        }
        let group = self.bind_groups.entry((pipeline.layout.clone(), views)).or_insert_with_key(|(layout, views)| {
            self.gpu.count(|counts| counts.bind_groups += 1);
            let mut views = views.iter();
            let entry = |(binding, bound): &(usize, Bound)| {
                let resource = match bound {
                    Bound::Uniform(words) => wgpu::BindingResource::Buffer(wgpu::BufferBinding {
                        buffer: &self.uniforms.buffer,
                        offset: 0,
                        size: NonZeroU64::new(size_of_val(words.as_slice()) as u64),
                    }),
                    Bound::Sampler => {
                        wgpu::BindingResource::Sampler(self.samplers.get(&plan.shader.resources[*binding].name)?)
                    }
                    Bound::Texture(_) | Bound::MaterialTexture => wgpu::BindingResource::TextureView(views.next()?),
                };
                Some(wgpu::BindGroupEntry { binding: *binding as u32, resource })
            };
            let entries: Vec<_> = draw.bindings.iter().filter_map(entry).collect();
            let label = Some(plan.shader.entries[draw.fragment].name.as_str());
            self.gpu.device.create_bind_group(&wgpu::BindGroupDescriptor { label, layout, entries: &entries })
        });
        Ok(group.clone())
    }
}

fn uniform_blocks(draw: &Draw) -> impl Iterator<Item = &[u8]> {
    draw.bindings.iter().filter_map(|(_, bound)| match bound {
        Bound::Uniform(words) => Some(bytemuck::cast_slice(words)),
        _ => None,
    })
}

/// The prelude's samplers by name. One of a scene's own behaves as `clamp_sampler`.
fn sampler(gpu: &Gpu, name: &str) -> wgpu::Sampler {
    use wgpu::{AddressMode, FilterMode, MipmapFilterMode};
    let (address_mode, filter, mipmap_filter) = match name {
        "repeat_sampler" => (AddressMode::Repeat, FilterMode::Linear, MipmapFilterMode::Linear),
        "quick_repeat_sampler" => (AddressMode::Repeat, FilterMode::Linear, MipmapFilterMode::Nearest),
        "picture_sampler" => (AddressMode::ClampToEdge, FilterMode::Linear, MipmapFilterMode::Linear),
        "nearest_sampler" => (AddressMode::ClampToEdge, FilterMode::Nearest, MipmapFilterMode::Nearest),
        _ => (AddressMode::ClampToEdge, FilterMode::Linear, MipmapFilterMode::Nearest),
    };
    gpu.device.create_sampler(&wgpu::SamplerDescriptor {
        label: Some(name),
        address_mode_u: address_mode,
        address_mode_v: address_mode,
        mag_filter: filter,
        min_filter: filter,
        mipmap_filter,
        ..Default::default()
    })
}

fn begin<'e>(
    encoder: &'e mut wgpu::CommandEncoder,
    pass: &Pass,
    attached: &Attachments<Target>,
    timestamp_writes: Option<wgpu::RenderPassTimestampWrites<'_>>,
) -> wgpu::RenderPass<'e> {
    let [r, g, b, a] = pass.clear.map(f64::from);
    let load = wgpu::LoadOp::Clear(wgpu::Color { r, g, b, a });
    // Only the resolved colour is read again, so a tiled GPU need not write the rest to memory.
    let (view, resolve_target, store) = match &attached.multisampled {
        Some(multisampled) => (&multisampled.view, Some(&attached.output.view), wgpu::StoreOp::Discard),
        None => (&attached.output.view, None, wgpu::StoreOp::Store),
    };
    encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        label: Some(&pass.name),
        color_attachments: &[Some(wgpu::RenderPassColorAttachment {
            view,
            depth_slice: None,
            resolve_target,
            ops: wgpu::Operations { load, store },
        })],
        depth_stencil_attachment: attached.depth.as_ref().map(|depth| wgpu::RenderPassDepthStencilAttachment {
            view: &depth.view,
            depth_ops: Some(wgpu::Operations { load: wgpu::LoadOp::Clear(1.0), store: wgpu::StoreOp::Discard }),
            stencil_ops: None,
        }),
        timestamp_writes,
        ..Default::default()
    })
}
