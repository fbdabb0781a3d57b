//! The renderer that the window, the command line, the thumbnails and the tests all use.
//!
//! Start with [`Renderer::draw`]. `stepping` advances simulations before the layers are drawn.

mod stepping;

use std::collections::HashMap;
use std::sync::Arc;

use super::encode::{EncodeContext, PassEncoder};
use super::layer_cache::{LayerCache, LayerImage};
use super::loop_blend::{LoopBlender, loop_blend_of};
use super::pipelines::PipelineCache;
use super::plan::TextureSource;
use super::simulation::Simulation;
use super::targets::TargetLayout;
use super::timings::GpuTimer;
use super::{
    AnimatedValues, DrawnPass, Frame, Gpu, Keep, Pass, Plan, Readback, RenderJob, SceneInfo, SceneLayer, Target,
    Timings,
};
use crate::base::error::{Error, Result};
use crate::document::{FrameState, SceneId};

#[derive(Clone, PartialEq, Eq, Hash)]
struct SimulationKey {
    /// The first scene of the stack.
    stack: SceneId,
    layer_index: usize,
}

pub struct Renderer {
    pub gpu: Gpu,
    pub(super) encoder: PassEncoder,
    /// The key is the layer's index.
    pub(super) layer_caches: HashMap<usize, LayerCache>,
    /// Other stacks' simulations are kept, so that switching scenes and back does not restart them.
    simulations: HashMap<SimulationKey, Simulation>,
    /// This exists only while the document has a loop with a blend.
    blender: Option<Box<LoopBlender>>,
    timer: Option<GpuTimer>,
    last_frame: Option<Arc<Frame>>,
    images_drawn: u64,
}

/// The state that a layer is drawn from.
pub(super) struct LayerBase {
    /// The step that the simulations have reached.
    pub step: u32,
    pub below: Option<LayerImage>,
}

impl SimulationKey {
    fn of(job: &RenderJob<'_>, layer_index: usize) -> Self {
        Self { stack: job.document.composition.scene().clone(), layer_index }
    }
}

impl Renderer {
    pub fn new(gpu: &Gpu) -> Self {
        Self::sharing(gpu, PipelineCache::default())
    }

    /// Another renderer that shares this one's pipeline cache.
    pub fn sibling(&self) -> Self {
        Self::sharing(&self.gpu, self.encoder.pipelines.clone())
    }

    fn sharing(gpu: &Gpu, pipelines: PipelineCache) -> Self {
        Self {
            gpu: gpu.clone(),
            encoder: PassEncoder::new(gpu, pipelines),
            layer_caches: HashMap::new(),
            simulations: HashMap::new(),
            blender: None,
            timer: None,
            last_frame: None,
            images_drawn: 0,
        }
    }

    /// Draws the job. A layer is redrawn only if something that its passes read has changed.
    ///
    /// A simulation continues from its current step. Call [`Self::restart`] first if the document's history differs
    /// from the one that it was run with.
    pub fn draw(&mut self, job: &RenderJob<'_>) -> Result<Arc<Frame>> {
        self.gpu.check_size(job.tile.map_or(job.size, |tile| tile.size))?;
        let frame = self.checked(|renderer| renderer.draw_unchecked(job))?;
        match loop_blend_of(job) {
            Some(blending) => self.checked(|renderer| renderer.blender().draw(job, &blending, &frame)),
            None => Ok(frame),
        }
    }

    /// Draws the job, and starts a readback of the pass that it keeps, or of its final image.
    pub fn render(&mut self, job: &RenderJob<'_>) -> Result<Readback> {
        let frame = self.draw(job)?;
        let target = match job.keep {
            Keep::Pass(name) => &frame.pass(name)?.target,
            Keep::Image | Keep::Everything => &frame.image,
        };
        Readback::whole(&self.gpu, target)
    }

    /// Makes the next draw run every pass, changed or not.
    pub fn invalidate(&mut self) {
        for cache in self.layer_caches.values_mut() {
            cache.drawn = None;
        }
        if let Some(blender) = &mut self.blender {
            blender.later.invalidate();
        }
    }

    /// Call this when a changed setting may have made the passes far slower.
    pub fn invalidate_costs(&mut self) {
        self.encoder.scheduler.invalidate_costs();
        if let Some(blender) = &mut self.blender {
            blender.later.invalidate_costs();
        }
    }

    /// Turns timestamp queries on or off. They stay off on an adapter that has none.
    pub fn set_timed(&mut self, is_timed: bool) {
        if !is_timed {
            self.timer = None;
        } else if self.timer.is_none() && self.gpu.has_timestamps() {
            self.timer = Some(GpuTimer::new(&self.gpu));
            self.invalidate();
        }
    }

    /// Takes the GPU times of a recent frame, if they have arrived.
    pub fn take_timings(&mut self) -> Option<Timings> {
        self.gpu.poll();
        self.timer.as_mut()?.take(&self.gpu)
    }

    pub fn has_pending_timings(&self) -> bool {
        self.timer.as_ref().is_some_and(GpuTimer::is_pending)
    }

    /// The memory of all allocated targets, in bytes.
    pub fn target_memory(&self) -> u64 {
        let image_bytes: u64 = self.layer_caches.values().map(LayerCache::bytes).sum();
        let simulation_bytes: u64 = self.simulations.values().map(Simulation::bytes).sum();
        image_bytes + simulation_bytes + self.blender.as_ref().map_or(0, |blender| blender.bytes())
    }

    pub(super) fn checked<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.encoder.scheduler.begin_frame();
        let gpu = self.gpu.clone();
        match gpu.checked(|| Ok(work(self))) {
            Ok(Ok(value)) => Ok(value),
            Ok(Err(error)) => {
                if let Some(timer) = &mut self.timer {
                    timer.abandon_frame();
                }
                Err(error)
            }
            Err(device_error) => {
                // The caches may now hold invalid objects.
                *self = Self { images_drawn: self.images_drawn, ..self.sibling() };
                Err(device_error)
            }
        }
    }

    fn blender(&mut self) -> &mut LoopBlender {
        let blender = self.blender.take().unwrap_or_else(|| Box::new(LoopBlender::new(self.sibling())));
        self.blender.insert(blender)
    }

    fn draw_unchecked(&mut self, job: &RenderJob<'_>) -> Result<Arc<Frame>> {
        // A frame of another size is dropped first, since it holds targets that the new frame replaces.
        let last_frame = self.last_frame.take().filter(|last| last.image.desc.size == job.size);
        let layers = job.layers();
        let cache_count = self.layer_caches.len();
        self.layer_caches.retain(|index, _| layers.iter().any(|layer| layer.index == *index));
        if self.layer_caches.len() < cache_count {
            self.encoder.clear_bind_groups();
        }

        let steps_behind = self.simulate_unchecked(job)?;
        let step = job.document.step().saturating_sub(steps_behind);
        if job.last_simulation().is_none() {
            self.encoder.dynamic_textures().timeout = job.video_timeout;
        }
        let mut image = None;
        for layer in layers {
            image = self.draw_layer(job, layer, job.frame_state(layer, step), image.as_ref(), true)?;
        }
        if let Some(timer) = &mut self.timer {
            timer.end_frame(&self.gpu);
        }
        let Some(LayerImage { target, .. }) = image else {
            return Err(Error::Failed("the scene has no passes".into()));
        };

        let unchanged = last_frame.filter(|last| {
            last.serial == self.images_drawn
                && last.steps_behind == steps_behind
                && last.image.texture == target.texture
        });
        let has_late_video = std::mem::take(&mut self.encoder.dynamic_textures().has_late_frame);
        let frame = unchanged.unwrap_or_else(|| Arc::new(self.frame(job, target, steps_behind, has_late_video)));
        self.last_frame = Some(frame.clone());
        if has_late_video {
            self.invalidate();
        }
        Ok(frame)
    }

    /// Advances the simulations to the job's time, and draws the layers below the one at `index`.
    pub(super) fn draw_below(&mut self, job: &RenderJob<'_>, index: usize) -> Result<LayerBase> {
        let step = job.document.step().saturating_sub(self.simulate_unchecked(job)?);
        let mut below = None;
        for layer in job.layers().into_iter().filter(|layer| layer.index < index) {
            below = self.draw_layer(job, layer, job.frame_state(layer, step), below.as_ref(), false)?;
        }
        Ok(LayerBase { step, below })
    }

    pub(super) fn simulation(&self, job: &RenderJob<'_>, layer_index: usize) -> Option<&Simulation> {
        self.simulations.get(&SimulationKey::of(job, layer_index))
    }

    /// Returns the layer's image, for the next layer to read.
    fn draw_layer(
        &mut self,
        job: &RenderJob<'_>,
        layer: SceneLayer<'_>,
        frame_state: FrameState,
        below: Option<&LayerImage>,
        is_timed: bool,
    ) -> Result<Option<LayerImage>> {
        let simulation = self.simulations.get(&SimulationKey::of(job, layer.index));
        let stepped = simulation.and_then(|simulation| simulation.plan.as_ref());
        let plan = job.plan(job.compile(layer, frame_state)?, stepped, below.map(|below| below.below))?;
        let plan = for_adapter(plan, &self.gpu);

        let context = EncodeContext::new(&mut self.encoder, below.map(|below| &below.target), job.progress)
            .timed(self.timer.as_mut().filter(|_| is_timed), layer.index);
        let cache = self.layer_caches.entry(layer.index).or_default();
        let drawn = cache.draw(context, plan, job.keep.in_layer(layer.index), simulation, self.images_drawn + 1)?;
        self.images_drawn = self.images_drawn.max(drawn.serial);
        Ok(drawn.image(layer))
    }

    /// Lists what the layers have just drawn.
    fn frame(&self, job: &RenderJob<'_>, image: Target, steps_behind: u32, has_late_video: bool) -> Frame {
        let mut frame = Frame {
            passes: Vec::new(),
            traced: Vec::new(),
            image,
            info: SceneInfo::default(),
            animated_values: AnimatedValues::new(),
            steps_behind,
            has_late_video,
            target_bytes: 0,
            serial: self.images_drawn,
        };
        for layer in job.layers() {
            let Some(LayerCache { drawn: Some(drawn), .. }) = self.layer_caches.get(&layer.index) else { continue };
            let below = frame.passes.last().map(|last| last.pass.name.clone());
            let mut add = |pass: &Pass, target: &Target| {
                let pass = pass.qualified(layer.index, below.as_deref());
                frame.passes.push(DrawnPass { pass, target: target.clone(), is_used: true, title: None });
            };

            if let Some(simulation) = self.simulation(job, layer.index) {
                for pass in simulation.plan.iter().flat_map(|plan| &plan.passes) {
                    if let Some(target) = simulation.target(&TextureSource::Pass(pass.name.clone())) {
                        add(pass, target);
                    }
                }
                frame.target_bytes += simulation.bytes();
            }
            for (pass, target) in drawn.plan.passes.iter().zip(&drawn.targets) {
                add(pass, target);
            }
            frame.info = frame.info.combined_with(drawn.plan.info);
            frame.animated_values.extend(drawn.plan.animated_values.clone());
            let mut for_image_alone = drawn.plan.clone();
            for_image_alone.cull(|_| false);
            frame.target_bytes +=
                TargetLayout::new(&for_image_alone.passes, Keep::Image, self.gpu.renders_float32()).bytes();
        }
        frame.mark_used_passes();
        frame
    }
}

/// Lowers the precision of the 32-bit targets that this adapter cannot render to or filter.
pub(super) fn for_adapter(mut plan: Plan, gpu: &Gpu) -> Plan {
    let draws_float32 = gpu.renders_float32();
    let filters_float32 = gpu.filters_float32();
    for pass in &mut plan.passes {
        if !draws_float32 || (pass.storage.is_filtered && !filters_float32) {
            pass.format = pass.format.half_precision();
        }
    }
    plan
}
