//! Encodes a plan into GPU commands, reusing the objects that earlier frames created.

use std::collections::HashMap;

use glam::UVec2;

use super::bindings::{BindGroupCache, TargetLookup};
use super::dynamic_textures::DynamicTextures;
use super::mips::MipChain;
use super::pipelines::PipelineCache;
use super::plan::{Binding, Draw};
use super::stream::StreamBuffer;
use super::targets::{Attachments, TargetDesc};
use super::tiles::{SubmitMode, Tile, TileScheduler};
use super::timings::GpuTimer;
use super::trace_log::TraceLog;
use super::{Gpu, Pass, Plan, StorageOptions, Target};
use crate::base::error::Result;
use crate::base::system::progress::Progress;
use crate::document::qualified;

/// What is needed to encode a layer's plan.
pub struct EncodeContext<'a> {
    pub encoder: &'a mut PassEncoder,
    /// The timer, if the passes are to be timed, and the index of their layer.
    pub timing: Option<(&'a mut GpuTimer, usize)>,
    pub below: Option<&'a Target>,
    pub progress: &'a Progress,
}

/// The offsets of one draw's data in the uniform and instance buffers.
#[derive(Default)]
struct DrawOffsets {
    uniforms: Vec<u32>,
    /// The first instance of each mesh.
    instances: Vec<u32>,
}

/// One pass, with all that it takes to encode it.
struct PreparedPass<'a> {
    pass: &'a Pass,
    attachments: &'a Attachments<Target>,
    lookup: TargetLookup<'a>,
    /// One for each draw.
    offsets: &'a [DrawOffsets],
    timestamps: Option<wgpu::RenderPassTimestampWrites<'a>>,
}

pub struct PassEncoder {
    gpu: Gpu,
    pub pipelines: PipelineCache,
    pub scheduler: TileScheduler,
    bindings: BindGroupCache,
    mip_chains: HashMap<wgpu::Texture, MipChain>,
    uniforms: StreamBuffer,
    instances: StreamBuffer,
    /// The scratch target that the latest tiled pass was drawn into.
    scratch: Option<Target>,
}

impl<'a> EncodeContext<'a> {
    pub fn new(encoder: &'a mut PassEncoder, below: Option<&'a Target>, progress: &'a Progress) -> Self {
        Self { encoder, timing: None, below, progress }
    }

    pub fn timed(self, timer: Option<&'a mut GpuTimer>, layer_index: usize) -> Self {
        Self { timing: timer.map(|timer| (timer, layer_index)), ..self }
    }

    pub fn gpu(&self) -> &Gpu {
        &self.encoder.gpu
    }

    /// Submits `plan`, each pass into its `attachments`.
    pub fn run(mut self, plan: &Plan, attachments: &[Attachments<Target>], lookup: TargetLookup<'_>) -> Result<()> {
        let gpu = self.gpu().clone();
        let offsets = self.encoder.write_streams(plan);
        self.encoder.evict_unused();

        let mut commands = gpu.encoder("passes");
        for (index, pass) in plan.passes.iter().enumerate() {
            gpu.count(|counts| counts.passes += 1);
            let timing = self.timing.as_mut();
            let timestamps = timing.and_then(|(timer, layer)| timer.timestamps_for(qualified(*layer, &pass.name)));
            let prepared =
                PreparedPass { pass, attachments: &attachments[index], lookup, offsets: &offsets[index], timestamps };
            self.encoder.encode_or_tile(&mut commands, &prepared, self.progress)?;
            self.encoder.update_derived(&mut commands, &prepared.attachments.output);
        }
        gpu.submit(commands);
        self.encoder.scheduler.monitor_submission(&gpu);
        Ok(())
    }
}

impl PassEncoder {
    pub fn new(gpu: &Gpu, pipelines: PipelineCache) -> Self {
        Self {
            gpu: gpu.clone(),
            pipelines,
            scheduler: TileScheduler::default(),
            bindings: BindGroupCache::new(gpu),
            mip_chains: HashMap::new(),
            uniforms: StreamBuffer::new(gpu, wgpu::BufferUsages::UNIFORM),
            instances: StreamBuffer::new(gpu, wgpu::BufferUsages::VERTEX),
            scratch: None,
        }
    }

    /// Call when targets are dropped: a bind group would keep them alive.
    pub fn clear_bind_groups(&mut self) {
        self.bindings.clear_groups();
        self.mip_chains.clear();
        self.scratch = None;
    }

    pub fn dynamic_textures(&mut self) -> &mut DynamicTextures {
        &mut self.bindings.uploads.dynamic
    }

    pub fn log(&mut self) -> TraceLog {
        self.bindings.log()
    }

    /// Regenerates a target's mip levels and cubemap from what was drawn into it.
    pub fn update_derived(&mut self, commands: &mut wgpu::CommandEncoder, target: &Target) {
        if target.desc.storage.has_mips {
            let mips = &mut self.bindings.uploads.mips;
            let chain = self.mip_chains.entry(target.texture.clone());
            chain.or_insert_with(|| mips.chain(&self.gpu, &target.texture)).fill(commands);
        }
        if let Some(cube) = &target.cube {
            cube.copy_from_strip(commands, &target.texture);
        }
    }

    /// Uploads the plan's uniforms and instances. Returns their offsets, by pass and then by draw.
    fn write_streams(&mut self, plan: &Plan) -> Vec<Vec<DrawOffsets>> {
        let mut of_passes = Vec::new();
        for pass in &plan.passes {
            of_passes.push(pass.draws.iter().map(|draw| self.push_data(draw)).collect());
        }
        self.instances.upload(&self.gpu);
        let has_new_buffer = self.uniforms.upload(&self.gpu);
        if has_new_buffer {
            self.clear_bind_groups();
        }
        of_passes
    }

    fn push_data(&mut self, draw: &Draw) -> DrawOffsets {
        let mut offsets = DrawOffsets::default();
        for (_, binding) in &draw.bindings {
            if let Binding::Uniform(words) = binding {
                offsets.uniforms.push(self.uniforms.push(bytemuck::cast_slice(words)));
            }
        }
        for mesh in draw.meshes.iter().flatten() {
            offsets.instances.push(self.instances.push(bytemuck::cast_slice(&mesh.instances)));
        }
        offsets
    }

    /// Evicts the cached objects of programs and images that have been dropped.
    fn evict_unused(&mut self) {
        let has_dropped_programs = self.pipelines.evict_unused();
        let has_dropped_images = self.bindings.uploads.evict_unused();
        if has_dropped_programs {
            self.scheduler.clear_costs();
        }
        if has_dropped_programs || has_dropped_images {
            self.clear_bind_groups();
        }
    }

    /// Adds a cheap pass to `commands`. For a slow one, `commands` is submitted first, and the pass is drawn in tiles.
    fn encode_or_tile(
        &mut self,
        commands: &mut wgpu::CommandEncoder,
        prepared: &PreparedPass<'_>,
        progress: &Progress,
    ) -> Result<()> {
        let whole = Tile { corner: UVec2::ZERO, size: prepared.pass.size, is_first: true, is_last: true };
        if let Some(corner) = prepared.pass.scissor_pixel {
            return self.encode(
                commands,
                prepared,
                &prepared.attachments.output,
                Tile { corner, size: UVec2::ONE, ..whole },
            );
        }
        match self.scheduler.submit_mode(&self.gpu, prepared.pass) {
            SubmitMode::Batched => self.encode(commands, prepared, &prepared.attachments.output, whole),
            SubmitMode::Separate => {
                self.flush(commands);
                if self.gpu.is_shared_with_window {
                    // Waiting here lets the window's next frame into the queue.
                    self.gpu.wait()?;
                }
                progress.check()?;
                self.encode(commands, prepared, &prepared.attachments.output, whole)
            }
            SubmitMode::InTiles => {
                self.flush(commands);
                self.draw_in_tiles(commands, prepared, progress)
            }
        }
    }

    fn flush(&self, commands: &mut wgpu::CommandEncoder) {
        self.gpu.submit(std::mem::replace(commands, self.gpu.encoder("passes")));
    }

    fn draw_in_tiles(
        &mut self,
        commands: &mut wgpu::CommandEncoder,
        prepared: &PreparedPass<'_>,
        progress: &Progress,
    ) -> Result<()> {
        // The window may be showing the pass's target, which must hold a complete image at all times. A multisampled
        // pass needs no scratch target, since only its last tile resolves into the output.
        let output = &prepared.attachments.output;
        let needs_scratch = self.gpu.is_shared_with_window && !prepared.pass.multisampled;
        let canvas = if needs_scratch { self.scratch_like(output) } else { output.clone() };

        let size = canvas.texture.size();
        if needs_scratch && prepared.pass.clear.is_none() {
            commands.copy_texture_to_texture(output.texture.as_image_copy(), canvas.texture.as_image_copy(), size);
            self.flush(commands);
        }

        let gpu = self.gpu.clone();
        let mut scheduler = std::mem::take(&mut self.scheduler);
        let outcome = scheduler.draw_in_tiles(&gpu, prepared.pass, progress, |tile| {
            let mut commands = gpu.encoder("tile");
            self.encode(&mut commands, prepared, &canvas, tile)?;
            gpu.count(|counts| counts.tiles += 1);
            Ok(gpu.submit(commands))
        });
        self.scheduler = scheduler;
        outcome?;

        if needs_scratch {
            commands.copy_texture_to_texture(canvas.texture.as_image_copy(), output.texture.as_image_copy(), size);
        }
        Ok(())
    }

    fn scratch_like(&mut self, target: &Target) -> Target {
        let desc = TargetDesc { storage: StorageOptions::default(), ..target.desc };
        self.scratch.take_if(|scratch| scratch.desc != desc);
        self.scratch.get_or_insert_with(|| Target::new(&self.gpu, "scratch", desc)).clone()
    }

    /// Encodes one tile of a pass into `output`. The tile may cover the whole target.
    fn encode(
        &mut self,
        commands: &mut wgpu::CommandEncoder,
        prepared: &PreparedPass<'_>,
        output: &Target,
        tile: Tile,
    ) -> Result<()> {
        let mut render_pass = begin_pass(commands, prepared, output, tile);
        render_pass.set_scissor_rect(tile.corner.x, tile.corner.y, tile.size.x, tile.size.y);
        for (draw, offsets) in prepared.pass.draws.iter().zip(prepared.offsets) {
            self.encode_draw(&mut render_pass, prepared, draw, offsets)?;
        }
        Ok(())
    }

    fn encode_draw(
        &mut self,
        render_pass: &mut wgpu::RenderPass<'_>,
        prepared: &PreparedPass<'_>,
        draw: &Draw,
        offsets: &DrawOffsets,
    ) -> Result<()> {
        let pipeline = self.pipelines.get(&self.gpu, prepared.pass, draw, prepared.attachments.output.desc.format)?;
        render_pass.set_pipeline(&pipeline.pipeline);
        let Some(meshes) = &draw.meshes else {
            let group = self.bindings.group(draw, None, &pipeline.layout, &self.uniforms.buffer, prepared.lookup)?;
            render_pass.set_bind_group(0, &group, &offsets.uniforms);
            render_pass.draw(0..draw.program.entries[draw.vertex].vertex_count, 0..1);
            return Ok(());
        };

        for (mesh, &first_instance) in meshes.iter().zip(&offsets.instances) {
            if mesh.instances.is_empty() {
                continue;
            }
            let buffers = self.bindings.uploads.mesh(&self.gpu, &mesh.part.0)?;
            let group =
                self.bindings.group(draw, Some(mesh), &pipeline.layout, &self.uniforms.buffer, prepared.lookup)?;
            render_pass.set_bind_group(0, &group, &offsets.uniforms);
            render_pass.set_vertex_buffer(0, buffers.vertices.slice(..));
            if draw.is_points {
                render_pass.draw(0..draw.program.entries[draw.vertex].vertex_count, 0..mesh.part.vertices.len() as u32);
                continue;
            }
            render_pass.set_vertex_buffer(1, self.instances.buffer.slice(u64::from(first_instance)..));
            render_pass.set_index_buffer(buffers.indices.slice(..), wgpu::IndexFormat::Uint32);
            render_pass.draw_indexed(0..mesh.part.indices.len() as u32, 0, 0..mesh.instances.len() as u32);
        }
        Ok(())
    }
}

fn begin_pass<'e>(
    commands: &'e mut wgpu::CommandEncoder,
    prepared: &PreparedPass<'_>,
    output: &Target,
    tile: Tile,
) -> wgpu::RenderPass<'e> {
    use wgpu::{LoadOp, Operations, StoreOp};

    // Samples and depth are not read after the last tile, so a tiled GPU need not write them to memory.
    let store_op = if tile.is_last { StoreOp::Discard } else { StoreOp::Store };
    let as_stored = |number: f32| if output.desc.format.holds_bits() { number.to_bits().into() } else { number.into() };
    let load = match prepared.pass.clear.map(|color| color.map(as_stored)) {
        Some([r, g, b, a]) if tile.is_first => LoadOp::Clear(wgpu::Color { r, g, b, a }),
        _ => LoadOp::Load,
    };
    let color = match &prepared.attachments.multisampled {
        Some(samples) => wgpu::RenderPassColorAttachment {
            view: &samples.view,
            depth_slice: None,
            resolve_target: tile.is_last.then_some(&output.view),
            ops: Operations { load, store: store_op },
        },
        None => wgpu::RenderPassColorAttachment {
            view: &output.view,
            depth_slice: None,
            resolve_target: None,
            ops: Operations { load, store: StoreOp::Store },
        },
    };

    let load_depth = if tile.is_first { LoadOp::Clear(1.0) } else { LoadOp::Load };
    let depth = prepared.attachments.depth.as_ref().map(|depth| wgpu::RenderPassDepthStencilAttachment {
        view: &depth.view,
        depth_ops: Some(Operations { load: load_depth, store: store_op }),
        stencil_ops: None,
    });

    commands.begin_render_pass(&wgpu::RenderPassDescriptor {
        label: Some(&prepared.pass.name),
        color_attachments: &[Some(color)],
        depth_stencil_attachment: depth,
        timestamp_writes: prepared.timestamps.as_ref().and_then(|whole| timestamps_of(tile, whole)),
        ..Default::default()
    })
}

/// A pass is timed from the start of its first tile to the end of its last.
fn timestamps_of<'a>(
    tile: Tile,
    whole: &wgpu::RenderPassTimestampWrites<'a>,
) -> Option<wgpu::RenderPassTimestampWrites<'a>> {
    if !tile.is_first && !tile.is_last {
        return None;
    }
    Some(wgpu::RenderPassTimestampWrites {
        query_set: whole.query_set,
        beginning_of_pass_write_index: whole.beginning_of_pass_write_index.filter(|_| tile.is_first),
        end_of_pass_write_index: whole.end_of_pass_write_index.filter(|_| tile.is_last),
    })
}
