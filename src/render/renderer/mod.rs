//! The one renderer behind the window, the command line, the thumbnails and the tests.

mod stepping;

use std::collections::HashMap;
use std::sync::Arc;

use super::blending::{Blender, blending_of};
use super::encode::{Encoder, Tools};
use super::layer_cache::{LayerCache, LayerPicture};
use super::pipelines::Pipelines;
use super::plan::Origin;
use super::simulation::Simulation;
use super::targets::Layout;
use super::timings::Timer;
use super::{
    DrawnPass, Frame, Gpu, Job, Keep, MovingValues, Pass, Plan, Readback, SceneLayer, Target, Timings, Traits,
};
use crate::document::{Moment, SceneId};
use crate::error::{Error, Result};

#[derive(Clone, PartialEq, Eq, Hash)]
struct SimulationKey {
    /// The first scene of the stack.
    stack: SceneId,
    layer_index: usize,
}

pub struct Renderer {
    pub gpu: Gpu,
    pub(super) encoder: Encoder,
    /// The key is the layer's index.
    pub(super) layer_caches: HashMap<usize, LayerCache>,
    /// Other stacks' simulations are kept, so that smoke is still there after a look at another scene.
    simulations: HashMap<SimulationKey, Simulation>,
    /// This is there while the document has a blend.
    blender: Option<Box<Blender>>,
    timer: Option<Timer>,
    last_frame: Option<Arc<Frame>>,
    pictures_drawn: u64,
}

/// What a layer is drawn on.
pub(super) struct Ground {
    /// The step that the simulations have reached.
    pub step: u32,
    pub below: Option<LayerPicture>,
}

impl SimulationKey {
    fn of(job: &Job<'_>, layer_index: usize) -> Self {
        Self { stack: job.document.look.scene().clone(), layer_index }
    }
}

impl Renderer {
    pub fn new(gpu: &Gpu) -> Self {
        Self::sharing(gpu, Pipelines::default())
    }

    /// Another renderer, which finds ready every pipeline that either has built.
    pub fn sibling(&self) -> Self {
        Self::sharing(&self.gpu, self.encoder.pipelines.clone())
    }

    fn sharing(gpu: &Gpu, pipelines: Pipelines) -> Self {
        Self {
            gpu: gpu.clone(),
            encoder: Encoder::new(gpu, pipelines),
            layer_caches: HashMap::new(),
            simulations: HashMap::new(),
            blender: None,
            timer: None,
            last_frame: None,
            pictures_drawn: 0,
        }
    }

    /// Draws the job. A layer is drawn only if something that its passes read has changed.
    ///
    /// A simulation goes on from where it stands. Call [`Self::restart`] first if the document's
    /// past is not the one that brought it there.
    pub fn draw(&mut self, job: &Job<'_>) -> Result<Arc<Frame>> {
        self.gpu.check_size(job.size)?;
        let frame = self.checked(|renderer| renderer.draw_unchecked(job))?;
        match blending_of(job) {
            Some(blending) => self.checked(|renderer| renderer.blender().draw(job, &blending, &frame)),
            None => Ok(frame),
        }
    }

    /// Draws the job, and starts reading the pass that it keeps, or its picture.
    pub fn render(&mut self, job: &Job<'_>) -> Result<Readback> {
        let frame = self.draw(job)?;
        let target = match job.keep {
            Keep::Pass(name) => &frame.pass(name)?.target,
            Keep::Picture | Keep::Everything => &frame.picture,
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

    /// Call when a setting has changed that may have made the passes far slower than they were.
    pub fn doubt_costs(&mut self) {
        self.encoder.pacer.doubt_costs();
        if let Some(blender) = &mut self.blender {
            blender.later.doubt_costs();
        }
    }

    /// Turns timestamp queries on or off. They stay off on an adapter that has none.
    pub fn set_timed(&mut self, is_timed: bool) {
        if !is_timed {
            self.timer = None;
        } else if self.timer.is_none() && self.gpu.has_timestamps() {
            self.timer = Some(Timer::new(&self.gpu));
            self.invalidate();
        }
    }

    /// The GPU times of a recent frame, once, when they have arrived.
    pub fn take_timings(&mut self) -> Option<Timings> {
        self.gpu.poll();
        self.timer.as_mut()?.take(&self.gpu)
    }

    pub fn awaits_timings(&self) -> bool {
        self.timer.as_ref().is_some_and(Timer::is_awaited)
    }

    /// The memory of all targets now held.
    pub fn held_bytes(&self) -> u64 {
        let of_pictures: u64 = self.layer_caches.values().map(LayerCache::bytes).sum();
        let of_simulations: u64 = self.simulations.values().map(Simulation::bytes).sum();
        of_pictures + of_simulations + self.blender.as_ref().map_or(0, |blender| blender.bytes())
    }

    pub(super) fn checked<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.encoder.pacer.begin_frame();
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
                *self = Self { pictures_drawn: self.pictures_drawn, ..self.sibling() };
                Err(device_error)
            }
        }
    }

    fn blender(&mut self) -> &mut Blender {
        let blender = self.blender.take().unwrap_or_else(|| Box::new(Blender::new(self.sibling())));
        self.blender.insert(blender)
    }

    fn draw_unchecked(&mut self, job: &Job<'_>) -> Result<Arc<Frame>> {
        // A frame of another size is let go first, since it holds targets that the new frame replaces.
        let last_frame = self.last_frame.take().filter(|last| last.picture.shape.size == job.size);
        let layers = job.layers();
        let cache_count = self.layer_caches.len();
        self.layer_caches.retain(|index, _| layers.iter().any(|layer| layer.index == *index));
        if self.layer_caches.len() < cache_count {
            self.encoder.forget_bind_groups();
        }

        let steps_behind = self.simulate_unchecked(job)?;
        let step = job.document.step().saturating_sub(steps_behind);
        if job.last_simulation().is_none() {
            self.encoder.moving().patience = job.patience;
        }
        let mut picture = None;
        for layer in layers {
            picture = self.draw_layer(job, layer, job.now(layer, step), picture.as_ref(), true)?;
        }
        if let Some(timer) = &mut self.timer {
            timer.end_frame(&self.gpu);
        }
        let Some(LayerPicture { target, .. }) = picture else {
            return Err(Error::Failed("the scene has no passes".into()));
        };

        let unchanged = last_frame.filter(|last| {
            last.serial == self.pictures_drawn
                && last.steps_behind == steps_behind
                && last.picture.texture == target.texture
        });
        let has_late_video = std::mem::take(&mut self.encoder.moving().has_been_late);
        let frame = unchanged.unwrap_or_else(|| Arc::new(self.frame(job, target, steps_behind, has_late_video)));
        self.last_frame = Some(frame.clone());
        if has_late_video {
            self.invalidate();
        }
        Ok(frame)
    }

    /// Brings the simulations up to the job's time, and draws the layers before the one at `index`.
    pub(super) fn draw_below(&mut self, job: &Job<'_>, index: usize) -> Result<Ground> {
        let step = job.document.step().saturating_sub(self.simulate_unchecked(job)?);
        let mut below = None;
        for layer in job.layers().into_iter().filter(|layer| layer.index < index) {
            below = self.draw_layer(job, layer, job.now(layer, step), below.as_ref(), false)?;
        }
        Ok(Ground { step, below })
    }

    pub(super) fn simulation(&self, job: &Job<'_>, layer_index: usize) -> Option<&Simulation> {
        self.simulations.get(&SimulationKey::of(job, layer_index))
    }

    /// Returns the layer's picture, for the next layer to read.
    fn draw_layer(
        &mut self,
        job: &Job<'_>,
        layer: SceneLayer<'_>,
        moment: Moment,
        below: Option<&LayerPicture>,
        is_timed: bool,
    ) -> Result<Option<LayerPicture>> {
        let simulation = self.simulations.get(&SimulationKey::of(job, layer.index));
        let stepped = simulation.and_then(|simulation| simulation.plan.as_ref());
        let plan = job.plan(job.compile(layer, moment)?, stepped, below.map(|below| below.for_planner))?;
        let plan = for_adapter(plan, &self.gpu);

        let tools = Tools {
            gpu: &self.gpu,
            encoder: &mut self.encoder,
            timer: self.timer.as_mut().filter(|_| is_timed),
            layer_index: layer.index,
            below: below.map(|below| &below.target),
            progress: job.progress,
        };
        let cache = self.layer_caches.entry(layer.index).or_default();
        let drawn = cache.draw(tools, plan, job.keep.in_layer(layer.index), simulation, self.pictures_drawn + 1)?;
        self.pictures_drawn = self.pictures_drawn.max(drawn.serial);
        Ok(drawn.picture(layer))
    }

    /// Lists what the layers have just drawn.
    fn frame(&self, job: &Job<'_>, picture: Target, steps_behind: u32, has_late_video: bool) -> Frame {
        let mut frame = Frame {
            passes: Vec::new(),
            insides: Vec::new(),
            picture,
            traits: Traits::default(),
            moving: MovingValues::new(),
            steps_behind,
            has_late_video,
            target_bytes: 0,
            serial: self.pictures_drawn,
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
                    if let Some(target) = simulation.target(&Origin::Pass(pass.name.clone())) {
                        add(pass, target);
                    }
                }
                frame.target_bytes += simulation.bytes();
            }
            for (pass, target) in drawn.plan.passes.iter().zip(&drawn.targets) {
                add(pass, target);
            }
            frame.traits = frame.traits.with(drawn.plan.traits);
            frame.moving.extend(drawn.plan.moving.clone());
            let mut for_picture_alone = drawn.plan.clone();
            for_picture_alone.cull(|_| false);
            frame.target_bytes +=
                Layout::new(&for_picture_alone.passes, Keep::Picture, self.gpu.draws_float32()).bytes();
        }
        frame.mark_used_passes();
        frame
    }
}

/// Narrows the 32-bit targets that this adapter cannot draw into, or cannot filter.
pub(super) fn for_adapter(mut plan: Plan, gpu: &Gpu) -> Plan {
    let draws_float32 = gpu.draws_float32();
    let filters_float32 = gpu.filters_float32();
    for pass in &mut plan.passes {
        if !draws_float32 || (pass.storage.is_filtered && !filters_float32) {
            pass.format = pass.format.narrowed();
        }
    }
    plan
}
