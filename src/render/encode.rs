//! Turning a plan into GPU commands, reusing all that an earlier frame created.

use std::collections::HashMap;
use std::num::NonZeroU64;
use std::sync::Arc;

use wgpu::DeviceType;

use super::bands::{Bands, Treatment};
use super::mips::{self, MipChain};
use super::pipelines::{Pipeline, Pipelines};
use super::plan::{Bound, Draw, Origin};
use super::stream::Stream;
use super::targets::Attachments;
use super::timings::Timer;
use super::uploads::{MeshBuffers, Uploads};
use super::{Format, Gpu, Mesh, Pass, Plan, Rows, Target};
use crate::assets::Picture;
use crate::document::qualified;
use crate::error::Result;
use crate::shader::{Filter, Sampling, Wrap};

/// Finds the target behind `Origin::Pass` or `Origin::Previous`; `None` reads as zeros.
pub type Lookup<'a> = &'a dyn Fn(&Origin) -> Option<wgpu::TextureView>;

/// A pass, and where its data are in the streams.
struct Work<'a> {
    pass: &'a Pass,
    format: Format,
    lookup: Lookup<'a>,
    uniforms: &'a [u32],
    instances: &'a [u32],
}

/// What a layer's plan is drawn with.
pub struct Tools<'a> {
    pub gpu: &'a Gpu,
    pub encoder: &'a mut Encoder,
    pub timer: Option<&'a mut Timer>,
    pub layer: usize,
    pub below: Option<&'a Target>,
}

pub struct Encoder {
    gpu: Gpu,
    may_be_tiled: bool,
    pub pipelines: Pipelines,
    uploads: Uploads,
    bands: Bands,
    bind_groups: HashMap<(wgpu::BindGroupLayout, Vec<wgpu::TextureView>), wgpu::BindGroup>,
    mip_chains: HashMap<wgpu::Texture, MipChain>,
    samplers: HashMap<Sampling, wgpu::Sampler>,
    uniforms: Stream,
    instances: Stream,
    zeros: Arc<Picture>,
    white: Arc<Picture>,
}

impl Encoder {
    pub fn new(gpu: &Gpu, pipelines: Pipelines) -> Self {
        Self {
            gpu: gpu.clone(),
            may_be_tiled: !matches!(gpu.adapter.get_info().device_type, DeviceType::DiscreteGpu | DeviceType::Cpu),
            pipelines,
            uploads: Uploads::new(),
            bands: Bands::default(),
            bind_groups: HashMap::new(),
            mip_chains: HashMap::new(),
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
        self.mip_chains.clear();
    }

    /// Submits `plan`, each pass into its `attachments`. The timer comes with the layer's index.
    pub fn run(
        &mut self,
        plan: &Plan,
        attachments: &[Attachments<Target>],
        lookup: Lookup<'_>,
        mut timer: Option<(&mut Timer, usize)>,
    ) -> Result<()> {
        let draws = || plan.passes.iter().flat_map(|pass| &pass.draws);
        let (mut uniform_offsets, outgrown) = self.uniforms.write(&self.gpu, draws().flat_map(uniform_blocks));
        let instance_blocks =
            draws().flat_map(|draw| draw.meshes.iter().flatten()).map(|mesh| bytemuck::cast_slice(&mesh.instances));
        let (mut instance_offsets, _) = self.instances.write(&self.gpu, instance_blocks);
        let has_new_programs = self.pipelines.sweep();
        if has_new_programs {
            self.bands.forget();
        }
        if outgrown | has_new_programs | self.uploads.sweep() {
            self.forget_bind_groups();
        }

        let mut encoder = self.gpu.encoder("passes");
        for (pass, attached) in plan.passes.iter().zip(attachments) {
            self.gpu.count(|counts| counts.passes += 1);
            let timestamps =
                timer.as_mut().and_then(|(timer, layer)| timer.timestamps_for(qualified(*layer, &pass.name)));
            let uniforms: Vec<u32> =
                uniform_offsets.by_ref().take(pass.draws.iter().flat_map(uniform_blocks).count()).collect();
            let instances: Vec<u32> = instance_offsets
                .by_ref()
                .take(pass.draws.iter().flat_map(|draw| draw.meshes.iter().flatten()).count())
                .collect();
            let work =
                Work { pass, format: attached.output.shape.format, lookup, uniforms: &uniforms, instances: &instances };
            let treatment = self.bands.treatment(pass);
            if !matches!(treatment, Treatment::Whole) {
                self.gpu.queue.submit([std::mem::replace(&mut encoder, self.gpu.encoder("passes")).finish()]);
            }
            match treatment {
                Treatment::InBands => self.draw_in_bands(&work, attached, timestamps)?,
                _ => self.draw(&mut begin(&mut encoder, pass, attached, self.clears(pass), timestamps), &work)?,
            }
            self.complete(&mut encoder, &attached.output);
        }
        self.gpu.queue.submit([encoder.finish()]);
        self.bands.watch(&self.gpu);
        Ok(())
    }

    /// A clear that is all drawn over is wasted, except that it spares a tiled GPU loading the target.
    fn clears(&self, pass: &Pass) -> bool {
        self.may_be_tiled || pass.multisampled || !pass.writes_every_pixel()
    }

    fn draw_in_bands(
        &mut self,
        work: &Work<'_>,
        attached: &Attachments<Target>,
        timestamps: Option<wgpu::RenderPassTimestampWrites<'_>>,
    ) -> Result<()> {
        let (gpu, pass, mut bands) = (self.gpu.clone(), work.pass, std::mem::take(&mut self.bands));
        let drawn = bands.draw(&gpu, pass, |rows| {
            let (is_first, is_last) = (rows.start == 0, rows.end == pass.size.y);
            let own =
                timestamps.as_ref().filter(|_| is_first || is_last).map(|whole| wgpu::RenderPassTimestampWrites {
                    query_set: whole.query_set,
                    beginning_of_pass_write_index: whole.beginning_of_pass_write_index.filter(|_| is_first),
                    end_of_pass_write_index: whole.end_of_pass_write_index.filter(|_| is_last),
                });
            let mut encoder = gpu.encoder("band");
            let mut commands = begin(&mut encoder, pass, attached, is_first && self.clears(pass), own);
            commands.set_scissor_rect(0, rows.start, pass.size.x, rows.end - rows.start);
            self.draw(&mut commands, work)?;
            drop(commands);
            gpu.queue.submit([encoder.finish()]);
            Ok(())
        });
        self.bands = bands;
        drawn
    }

    fn draw(&mut self, commands: &mut wgpu::RenderPass<'_>, work: &Work<'_>) -> Result<()> {
        let (mut uniforms, mut instances) = (work.uniforms, work.instances.iter());
        for draw in &work.pass.draws {
            let pipeline = self.pipelines.get(&self.gpu, work.pass, draw, work.format)?;
            let offsets = uniforms.split_off(..uniform_blocks(draw).count()).unwrap_or_default();
            commands.set_pipeline(&pipeline.pipeline);
            let Some(meshes) = &draw.meshes else {
                commands.set_bind_group(0, &self.bind_group(draw, &pipeline, work.lookup, None)?, offsets);
                commands.draw(0..draw.program.entries[draw.vertex].corners, 0..1);
                continue;
            };
            for (mesh, &first_instance) in
                meshes.iter().zip(&mut instances).filter(|(mesh, _)| !mesh.instances.is_empty())
            {
                let MeshBuffers { vertices, indices } = self.uploads.mesh(&self.gpu, &mesh.part.0)?;
                commands.set_bind_group(0, &self.bind_group(draw, &pipeline, work.lookup, Some(mesh))?, offsets);
                commands.set_vertex_buffer(0, vertices.slice(..));
                commands.set_vertex_buffer(1, self.instances.buffer.slice(u64::from(first_instance)..));
                commands.set_index_buffer(indices.slice(..), wgpu::IndexFormat::Uint32);
                commands.draw_indexed(0..mesh.part.indices.len() as u32, 0, 0..mesh.instances.len() as u32);
            }
        }
        Ok(())
    }

    /// Brings a target's mip levels and cube up to date with what was drawn in it.
    pub fn complete(&mut self, encoder: &mut wgpu::CommandEncoder, target: &Target) {
        if target.shape.storage.has_mips {
            let chain = self.mip_chains.entry(target.texture.clone());
            chain.or_insert_with_key(|texture| self.uploads.mips.chain(&self.gpu, texture, false)).fill(encoder);
        }
        if let Some(cube) = &target.cube {
            mips::fold_into_cube(encoder, &target.texture, cube);
        }
    }

    fn bind_group(
        &mut self,
        draw: &Draw,
        pipeline: &Pipeline,
        lookup: Lookup<'_>,
        mesh: Option<&Mesh>,
    ) -> Result<wgpu::BindGroup> {
        let mut views = Vec::new();
        for (_, bound) in &draw.bindings {
            let (picture, rows) = match bound {
                Bound::Texture(Origin::Picture(picture, rows)) => (&picture.0, *rows),
                Bound::Texture(origin) => match lookup(origin) {
                    Some(view) => {
                        views.push(view);
                        continue;
                    }
                    None => (&self.zeros, Rows::TopFirst),
                },
                Bound::MaterialTexture { is_emission } => {
                    let own = mesh.map(|mesh| &mesh.part.material).and_then(|material| {
                        if *is_emission { &material.emission } else { &material.texture }.as_ref()
                    });
                    (own.unwrap_or(&self.white), Rows::TopFirst)
                }
                Bound::Sampler(sampling) => {
                    self.samplers.entry(*sampling).or_insert_with(|| sampler(&self.gpu, *sampling));
                    continue;
                }
                Bound::Uniform(_) => continue,
            };
            views.push(self.uploads.picture(&self.gpu, picture, rows)?);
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
                    Bound::Sampler(sampling) => wgpu::BindingResource::Sampler(self.samplers.get(sampling)?),
                    Bound::Texture(_) | Bound::MaterialTexture { .. } => {
                        wgpu::BindingResource::TextureView(views.next()?)
                    }
                };
                Some(wgpu::BindGroupEntry { binding: *binding as u32, resource })
            };
            let entries: Vec<_> = draw.bindings.iter().filter_map(entry).collect();
            let label = Some(draw.program.entries[draw.fragment].name.as_str());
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

fn sampler(gpu: &Gpu, Sampling { filter, wrap }: Sampling) -> wgpu::Sampler {
    use wgpu::{AddressMode, FilterMode, MipmapFilterMode};
    let address_mode = match wrap {
        Wrap::Clamp => AddressMode::ClampToEdge,
        Wrap::Repeat => AddressMode::Repeat,
        Wrap::Mirror => AddressMode::MirrorRepeat,
    };
    let is_sharp = matches!(filter, Filter::Nearest | Filter::NearestTexelAndLevel);
    let within_level = if is_sharp { FilterMode::Nearest } else { FilterMode::Linear };
    let usual = wgpu::SamplerDescriptor::default();
    gpu.device.create_sampler(&wgpu::SamplerDescriptor {
        label: Some("scene"),
        address_mode_u: address_mode,
        address_mode_v: address_mode,
        address_mode_w: address_mode,
        mag_filter: if filter == Filter::SharpTexels { FilterMode::Nearest } else { within_level },
        min_filter: within_level,
        mipmap_filter: if matches!(filter, Filter::Trilinear | Filter::SharpTexels) {
            MipmapFilterMode::Linear
        } else {
            MipmapFilterMode::Nearest
        },
        lod_max_clamp: if matches!(filter, Filter::Nearest | Filter::Linear) { 0.0 } else { usual.lod_max_clamp },
        ..usual
    })
}

fn begin<'e>(
    encoder: &'e mut wgpu::CommandEncoder,
    pass: &Pass,
    attached: &Attachments<Target>,
    clears: bool,
    timestamp_writes: Option<wgpu::RenderPassTimestampWrites<'_>>,
) -> wgpu::RenderPass<'e> {
    let [r, g, b, a] = pass.clear.map(f64::from);
    let load = if clears { wgpu::LoadOp::Clear(wgpu::Color { r, g, b, a }) } else { wgpu::LoadOp::Load };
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
