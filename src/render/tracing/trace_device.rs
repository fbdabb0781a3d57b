//! The device that traced passes are drawn on. It is either the renderer's own, or a second one with copies of the inputs.

use std::collections::HashMap;

use crate::base::error::{Error, Result};
use crate::base::system::priority;
use crate::base::system::progress::Progress;
use crate::render::encode::{EncodeContext, PassEncoder};
use crate::render::pipelines::PipelineCache;
use crate::render::plan::TextureSource;
use crate::render::targets::{TargetDesc, TargetLayout, TargetPool};
use crate::render::trace_log::TraceLog;
use crate::render::{Gpu, Keep, Plan, Readback, RowOrder, StorageOptions, Target};

/// Passes to draw, the last of which is traced.
#[derive(Clone)]
pub struct TracePlan {
    pub plan: Plan,
    /// The renderer's targets that the passes read.
    pub inputs: Vec<(TextureSource, Target)>,
}

pub struct TraceDevice {
    pub gpu: Gpu,
    /// The renderer's device, if it is a different one.
    renderer_gpu: Option<Gpu>,
    encoder: PassEncoder,
    slots: HashMap<String, Slot>,
}

/// The targets of one view.
#[derive(Default)]
struct Slot {
    pool: TargetPool,
    /// This device's copies of the inputs.
    inputs: Vec<Target>,
    /// The renderer's copy of the result.
    result: Option<Target>,
}

impl TraceDevice {
    pub fn shared_with(gpu: &Gpu, pipelines: PipelineCache) -> Self {
        Self { gpu: gpu.clone(), renderer_gpu: None, encoder: PassEncoder::new(gpu, pipelines), slots: HashMap::new() }
    }

    /// A device that can compile on another thread without blocking `renderer_gpu`.
    pub fn separate_from(renderer_gpu: &Gpu) -> Self {
        if renderer_gpu.stalls_while_compiling() {
            match priority::run_lowered(|| renderer_gpu.open_another()) {
                Ok(gpu) => {
                    return Self {
                        renderer_gpu: Some(renderer_gpu.clone()),
                        ..Self::shared_with(&gpu, PipelineCache::default())
                    };
                }
                Err(error) => log::warn!("traces share the window's device, because {error}"),
            }
        }
        Self::shared_with(renderer_gpu, PipelineCache::default())
    }

    pub fn log(&mut self) -> TraceLog {
        self.encoder.log()
    }

    pub fn retain_slots(&mut self, is_kept: impl Fn(&str) -> bool) {
        let count = self.slots.len();
        self.slots.retain(|name, _| is_kept(name));
        if self.slots.len() < count {
            self.encoder.clear_bind_groups();
        }
    }

    /// Makes a plan's inputs readable on this device.
    pub fn import(&mut self, mut trace: TracePlan, slot: &str) -> Result<TracePlan> {
        let Some(renderer_gpu) = &self.renderer_gpu else { return Ok(trace) };
        let copies = &mut self.slots.entry(slot.into()).or_default().inputs;
        if !copies.iter().map(|copy| copy.desc).eq(trace.inputs.iter().map(|(_, input)| input.desc)) {
            self.encoder.clear_bind_groups();
            *copies = trace.inputs.iter().map(|(_, input)| Target::new(&self.gpu, "trace input", input.desc)).collect();
        }
        let mut commands = self.gpu.encoder("trace inputs");
        for ((_, input), copy) in trace.inputs.iter_mut().zip(copies) {
            transfer(renderer_gpu, input, &self.gpu, copy)?;
            self.encoder.update_derived(&mut commands, copy);
            *input = copy.clone();
        }
        self.gpu.submit(commands);
        Ok(trace)
    }

    /// Draws an imported plan, and returns the target of its last pass.
    pub fn draw(&mut self, TracePlan { plan, inputs }: &TracePlan, slot: &str, progress: &Progress) -> Result<Target> {
        let last = plan.passes.last().ok_or_else(|| Error::Failed("nothing was drawn".into()))?;
        let layout = TargetLayout::new(&plan.passes, Keep::Pass(&last.name), self.gpu.renders_float32());
        let pool = &mut self.slots.entry(slot.into()).or_default().pool;
        if !pool.fits(&layout) {
            self.encoder.clear_bind_groups();
        }
        let attachments = pool.allocate(&self.gpu, &layout)?;

        let lookup = |source: &TextureSource| {
            let target = match (inputs.iter().find(|(known, _)| known == source), source) {
                (Some((_, input)), _) => input,
                (None, TextureSource::Pass(read)) => {
                    &attachments[plan.passes.iter().position(|pass| pass.name == *read)?].output
                }
                (None, _) => return None,
            };
            Some(target.sampled_view.clone())
        };
        self.encoder.scheduler.begin_frame();
        self.encoder.dynamic_textures().progress = progress.clone();
        EncodeContext::new(&mut self.encoder, None, progress).run(plan, &attachments, &lookup)?;
        Ok(attachments[plan.passes.len() - 1].output.clone())
    }

    /// Makes a result readable on the renderer's device.
    pub fn export(&mut self, result: Target, slot: &str) -> Result<Target> {
        let Some(renderer_gpu) = &self.renderer_gpu else { return Ok(result) };
        let copy = &mut self.slots.entry(slot.into()).or_default().result;
        copy.take_if(|copy| copy.desc != result.desc);
        let copy = copy.get_or_insert_with(|| Target::new(renderer_gpu, "trace result", result.desc));
        transfer(&self.gpu, &result, renderer_gpu, copy)?;
        Ok(copy.clone())
    }
}

/// Copies the base level of a target to one of the same size and format on another device.
fn transfer(from_gpu: &Gpu, from: &Target, to_gpu: &Gpu, to: &Target) -> Result<()> {
    // A readback would flip rows that are stored bottom first.
    let storage = StorageOptions { rows: RowOrder::TopFirst, ..from.desc.storage };
    let unflipped = Target { desc: TargetDesc { storage, ..from.desc }, ..from.clone() };
    let pixels = Readback::whole(from_gpu, &unflipped)?.wait()?;
    let row_bytes = pixels.size.x * pixels.format.texel_bytes() as u32;
    let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(row_bytes), ..Default::default() };
    to_gpu.queue.write_texture(to.texture.as_image_copy(), &pixels.bytes, layout, to.texture.size());
    Ok(())
}
