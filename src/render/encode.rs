//! Turning a plan into GPU commands, reusing all that an earlier frame created.

use std::collections::HashMap;

use glam::UVec2;

use super::bindings::{Bindings, Lookup};
use super::log::Log;
use super::mips::MipChain;
use super::moving::MovingTextures;
use super::pieces::{Pacer, Piece, Treatment};
use super::pipelines::Pipelines;
use super::plan::{Bound, Draw};
use super::stream::Stream;
use super::targets::{Attachments, Shape};
use super::timings::Timer;
use super::{Gpu, Pass, Plan, Storage, Target};
use crate::document::qualified;
use crate::error::Result;
use crate::system::progress::Progress;

/// What a layer's plan is drawn with.
pub struct Tools<'a> {
    pub gpu: &'a Gpu,
    pub encoder: &'a mut Encoder,
    pub timer: Option<&'a mut Timer>,
    /// The layer's place in the document, which its passes are timed under.
    pub layer_index: usize,
    pub below: Option<&'a Target>,
    pub progress: &'a Progress,
}

/// Where one draw's data lie in the streams.
#[derive(Default)]
struct Offsets {
    uniforms: Vec<u32>,
    /// The first instance of each mesh.
    instances: Vec<u32>,
}

/// One pass, with all that it takes to encode it.
struct PassWork<'a> {
    pass: &'a Pass,
    attachments: &'a Attachments<Target>,
    lookup: Lookup<'a>,
    /// One for each draw.
    offsets: &'a [Offsets],
    timestamps: Option<wgpu::RenderPassTimestampWrites<'a>>,
}

pub struct Encoder {
    gpu: Gpu,
    pub pipelines: Pipelines,
    pub pacer: Pacer,
    bindings: Bindings,
    mip_chains: HashMap<wgpu::Texture, MipChain>,
    uniforms: Stream,
    instances: Stream,
    /// The target that the latest slow pass was pieced together in.
    scratch: Option<Target>,
}

impl Tools<'_> {
    /// Submits `plan`, each pass into its `attachments`.
    pub fn run(mut self, plan: &Plan, attachments: &[Attachments<Target>], lookup: Lookup<'_>) -> Result<()> {
        let offsets = self.encoder.write_streams(plan);
        self.encoder.sweep();

        let mut commands = self.gpu.encoder("passes");
        for (index, pass) in plan.passes.iter().enumerate() {
            self.gpu.count(|counts| counts.passes += 1);
            let timer = self.timer.as_mut();
            let timestamps = timer.and_then(|timer| timer.timestamps_for(qualified(self.layer_index, &pass.name)));
            let work =
                PassWork { pass, attachments: &attachments[index], lookup, offsets: &offsets[index], timestamps };
            self.encoder.encode_paced(&mut commands, &work, self.progress)?;
            self.encoder.complete(&mut commands, &work.attachments.output);
        }
        self.gpu.submit(commands);
        self.encoder.pacer.watch(self.gpu);
        Ok(())
    }
}

impl Encoder {
    pub fn new(gpu: &Gpu, pipelines: Pipelines) -> Self {
        Self {
            gpu: gpu.clone(),
            pipelines,
            pacer: Pacer::default(),
            bindings: Bindings::new(gpu),
            mip_chains: HashMap::new(),
            uniforms: Stream::new(gpu, wgpu::BufferUsages::UNIFORM),
            instances: Stream::new(gpu, wgpu::BufferUsages::VERTEX),
            scratch: None,
        }
    }

    /// Call when targets are dropped: a bind group would keep them alive.
    pub fn forget_bind_groups(&mut self) {
        self.bindings.forget_groups();
        self.mip_chains.clear();
        self.scratch = None;
    }

    pub fn moving(&mut self) -> &mut MovingTextures {
        &mut self.bindings.uploads.moving
    }

    pub fn log(&mut self) -> Log {
        self.bindings.log()
    }

    /// Brings a target's mip levels and cube up to date with what was drawn in it.
    pub fn complete(&mut self, commands: &mut wgpu::CommandEncoder, target: &Target) {
        if target.shape.storage.has_mips {
            let mips = &mut self.bindings.uploads.mips;
            let chain = self.mip_chains.entry(target.texture.clone());
            chain.or_insert_with(|| mips.chain(&self.gpu, &target.texture)).fill(commands);
        }
        if let Some(cube) = &target.cube {
            cube.copy_from_strip(commands, &target.texture);
        }
    }

    /// Uploads the plan's uniforms and instances. Returns their offsets, by pass and then by draw.
    fn write_streams(&mut self, plan: &Plan) -> Vec<Vec<Offsets>> {
        let mut of_passes = Vec::new();
        for pass in &plan.passes {
            of_passes.push(pass.draws.iter().map(|draw| self.push_data(draw)).collect());
        }
        self.instances.upload(&self.gpu);
        let has_new_buffer = self.uniforms.upload(&self.gpu);
        if has_new_buffer {
            self.forget_bind_groups();
        }
        of_passes
    }

    fn push_data(&mut self, draw: &Draw) -> Offsets {
        let mut offsets = Offsets::default();
        for (_, bound) in &draw.bindings {
            if let Bound::Uniform(words) = bound {
                offsets.uniforms.push(self.uniforms.push(bytemuck::cast_slice(words)));
            }
        }
        for mesh in draw.meshes.iter().flatten() {
            offsets.instances.push(self.instances.push(bytemuck::cast_slice(&mesh.instances)));
        }
        offsets
    }

    /// Drops what was made for programs and pictures that are gone.
    fn sweep(&mut self) {
        let has_lost_programs = self.pipelines.sweep();
        let has_lost_pictures = self.bindings.uploads.sweep();
        if has_lost_programs {
            self.pacer.forget_costs();
        }
        if has_lost_programs || has_lost_pictures {
            self.forget_bind_groups();
        }
    }

    /// Adds a quick pass to `commands`. For a slow one, `commands` is submitted first and started afresh.
    fn encode_paced(
        &mut self,
        commands: &mut wgpu::CommandEncoder,
        work: &PassWork<'_>,
        progress: &Progress,
    ) -> Result<()> {
        let whole = Piece { corner: UVec2::ZERO, size: work.pass.size, is_first: true, is_last: true };
        if let Some(corner) = work.pass.only_pixel {
            return self.encode(commands, work, &work.attachments.output, Piece { corner, size: UVec2::ONE, ..whole });
        }
        match self.pacer.treatment(&self.gpu, work.pass) {
            Treatment::Whole => self.encode(commands, work, &work.attachments.output, whole),
            Treatment::Apart => {
                self.flush(commands);
                if self.gpu.serves_window {
                    // Waiting here lets a frame of the window into the queue.
                    self.gpu.wait()?;
                }
                progress.check()?;
                self.encode(commands, work, &work.attachments.output, whole)
            }
            Treatment::InPieces => {
                self.flush(commands);
                self.draw_in_pieces(commands, work, progress)
            }
        }
    }

    fn flush(&self, commands: &mut wgpu::CommandEncoder) {
        self.gpu.submit(std::mem::replace(commands, self.gpu.encoder("passes")));
    }

    fn draw_in_pieces(
        &mut self,
        commands: &mut wgpu::CommandEncoder,
        work: &PassWork<'_>,
        progress: &Progress,
    ) -> Result<()> {
        // A window may be showing the pass's own target, which must therefore hold a whole picture at all times.
        // Samples need no second target, since they reach the pass's own only when the last piece resolves them.
        let output = &work.attachments.output;
        let needs_scratch = self.gpu.serves_window && !work.pass.multisampled;
        let canvas = if needs_scratch { self.scratch_like(output) } else { output.clone() };

        let size = canvas.texture.size();
        if needs_scratch && work.pass.clear.is_none() {
            commands.copy_texture_to_texture(output.texture.as_image_copy(), canvas.texture.as_image_copy(), size);
            self.flush(commands);
        }

        let gpu = self.gpu.clone();
        let mut pacer = std::mem::take(&mut self.pacer);
        let outcome = pacer.draw_in_pieces(&gpu, work.pass, progress, |piece| {
            let mut commands = gpu.encoder("piece");
            self.encode(&mut commands, work, &canvas, piece)?;
            gpu.count(|counts| counts.pieces += 1);
            Ok(gpu.submit(commands))
        });
        self.pacer = pacer;
        outcome?;

        if needs_scratch {
            commands.copy_texture_to_texture(canvas.texture.as_image_copy(), output.texture.as_image_copy(), size);
        }
        Ok(())
    }

    fn scratch_like(&mut self, target: &Target) -> Target {
        let shape = Shape { storage: Storage::default(), ..target.shape };
        self.scratch.take_if(|scratch| scratch.shape != shape);
        self.scratch.get_or_insert_with(|| Target::new(&self.gpu, "scratch", shape)).clone()
    }

    /// Encodes one piece of a pass into `output`. The piece may be the whole.
    fn encode(
        &mut self,
        commands: &mut wgpu::CommandEncoder,
        work: &PassWork<'_>,
        output: &Target,
        piece: Piece,
    ) -> Result<()> {
        let mut render_pass = begin_pass(commands, work, output, piece);
        render_pass.set_scissor_rect(piece.corner.x, piece.corner.y, piece.size.x, piece.size.y);
        for (draw, offsets) in work.pass.draws.iter().zip(work.offsets) {
            self.encode_draw(&mut render_pass, work, draw, offsets)?;
        }
        Ok(())
    }

    fn encode_draw(
        &mut self,
        render_pass: &mut wgpu::RenderPass<'_>,
        work: &PassWork<'_>,
        draw: &Draw,
        offsets: &Offsets,
    ) -> Result<()> {
        let pipeline = self.pipelines.get(&self.gpu, work.pass, draw, work.attachments.output.shape.format)?;
        render_pass.set_pipeline(&pipeline.pipeline);
        let Some(meshes) = &draw.meshes else {
            let group = self.bindings.group(draw, None, &pipeline.layout, &self.uniforms.buffer, work.lookup)?;
            render_pass.set_bind_group(0, &group, &offsets.uniforms);
            render_pass.draw(0..draw.program.entries[draw.vertex].corners, 0..1);
            return Ok(());
        };

        for (mesh, &first_instance) in meshes.iter().zip(&offsets.instances) {
            if mesh.instances.is_empty() {
                continue;
            }
            let buffers = self.bindings.uploads.mesh(&self.gpu, &mesh.part.0)?;
            let group = self.bindings.group(draw, Some(mesh), &pipeline.layout, &self.uniforms.buffer, work.lookup)?;
            render_pass.set_bind_group(0, &group, &offsets.uniforms);
            render_pass.set_vertex_buffer(0, buffers.vertices.slice(..));
            if draw.is_points {
                render_pass.draw(0..draw.program.entries[draw.vertex].corners, 0..mesh.part.vertices.len() as u32);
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
    work: &PassWork<'_>,
    output: &Target,
    piece: Piece,
) -> wgpu::RenderPass<'e> {
    use wgpu::{LoadOp, Operations, StoreOp};

    // Samples and depth are not read after the last piece, so a tiled GPU need not write them to memory.
    let store_working = if piece.is_last { StoreOp::Discard } else { StoreOp::Store };
    let as_stored =
        |number: f32| if output.shape.format.holds_bits() { number.to_bits().into() } else { number.into() };
    let load = match work.pass.clear.map(|color| color.map(as_stored)) {
        Some([r, g, b, a]) if piece.is_first => LoadOp::Clear(wgpu::Color { r, g, b, a }),
        _ => LoadOp::Load,
    };
    let color = match &work.attachments.multisampled {
        Some(samples) => wgpu::RenderPassColorAttachment {
            view: &samples.view,
            depth_slice: None,
            resolve_target: piece.is_last.then_some(&output.view),
            ops: Operations { load, store: store_working },
        },
        None => wgpu::RenderPassColorAttachment {
            view: &output.view,
            depth_slice: None,
            resolve_target: None,
            ops: Operations { load, store: StoreOp::Store },
        },
    };

    let load_depth = if piece.is_first { LoadOp::Clear(1.0) } else { LoadOp::Load };
    let depth = work.attachments.depth.as_ref().map(|depth| wgpu::RenderPassDepthStencilAttachment {
        view: &depth.view,
        depth_ops: Some(Operations { load: load_depth, store: store_working }),
        stencil_ops: None,
    });

    commands.begin_render_pass(&wgpu::RenderPassDescriptor {
        label: Some(&work.pass.name),
        color_attachments: &[Some(color)],
        depth_stencil_attachment: depth,
        timestamp_writes: work.timestamps.as_ref().and_then(|whole| timestamps_of(piece, whole)),
        ..Default::default()
    })
}

/// A pass is timed from the start of its first piece to the end of its last.
fn timestamps_of<'a>(
    piece: Piece,
    whole: &wgpu::RenderPassTimestampWrites<'a>,
) -> Option<wgpu::RenderPassTimestampWrites<'a>> {
    if !piece.is_first && !piece.is_last {
        return None;
    }
    Some(wgpu::RenderPassTimestampWrites {
        query_set: whole.query_set,
        beginning_of_pass_write_index: whole.beginning_of_pass_write_index.filter(|_| piece.is_first),
        end_of_pass_write_index: whole.end_of_pass_write_index.filter(|_| piece.is_last),
    })
}
