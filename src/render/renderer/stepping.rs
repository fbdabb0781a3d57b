//! Keeping a stack's simulations at the document's time: stepping, restarting and dropping them.

use std::sync::Arc;

use super::{Renderer, SimulationKey, for_adapter};
use crate::base::error::Result;
use crate::document::SceneId;
use crate::render::encode::EncodeContext;
use crate::render::layer_cache::LayerImage;
use crate::render::loop_blend::loop_blend_of;
use crate::render::simulation::Simulation;
use crate::render::{RenderJob, SceneLayer};

/// Waiting now and then keeps a long replay from queueing without bound.
const STEPS_BETWEEN_WAITS: u32 = 32;
/// A window's frame has to wait for all the steps that are queued before it.
const STEPS_BETWEEN_WAITS_WITH_WINDOW: u32 = 4;

impl Renderer {
    /// Steps the simulations towards the document's time without drawing them. Returns the steps still due.
    pub fn simulate(&mut self, job: &RenderJob<'_>) -> Result<u32> {
        let steps_behind = self.checked(|renderer| renderer.simulate_unchecked(job))?;
        match loop_blend_of(job) {
            Some(blending) => Ok(steps_behind + self.blender().simulate(job, &blending)?),
            None => Ok(steps_behind),
        }
    }

    /// Makes the next draw run the simulations of the stack on `scene` from their start.
    pub fn restart(&mut self, scene: &SceneId) {
        self.drop_simulations(|key, _| key.stack == *scene);
        if let Some(blender) = &mut self.blender {
            blender.later.restart(scene);
        }
    }

    pub(super) fn simulate_unchecked(&mut self, job: &RenderJob<'_>) -> Result<u32> {
        // Every kind of drawing starts here.
        self.encoder.dynamic_textures().timeout = None;
        self.encoder.dynamic_textures().progress = job.progress.clone();
        self.drop_outdated_simulations(job);
        if job.document.composition.looping.is_none_or(|looping| looping.blend == 0.0) {
            self.blender = None;
        }
        let Some(last) = job.last_simulation() else { return Ok(0) };
        let mut layers = job.layers();
        layers.retain(|layer| layer.index <= last);

        // The simulations of a stack stay at the same step, and none can run backwards.
        let steps_wanted = job.document.step() + 1;
        let steps_of_last = self.steps_run(job, last);
        let mut simulated = layers.iter().filter(|layer| layer.scene.is_simulation());
        let is_out_of_step = simulated.any(|layer| self.steps_run(job, layer.index) != steps_of_last);
        let has_gone_back = steps_of_last > steps_wanted;
        if has_gone_back && loop_blend_of(job).is_some() {
            self.hand_simulations_to_blender(job);
        } else if has_gone_back || is_out_of_step {
            self.restart(job.document.composition.scene());
        }

        let first = self.steps_run(job, last);
        let end = steps_wanted.min(first.saturating_add(job.max_steps));
        let between_waits =
            if self.gpu.is_shared_with_window { STEPS_BETWEEN_WAITS_WITH_WINDOW } else { STEPS_BETWEEN_WAITS };
        for step in first..end {
            job.progress.check()?;
            let is_timed = step + 1 == end;
            let mut below = None;
            for &layer in &layers {
                self.step_layer(job, layer, step, below.as_ref(), is_timed)?;
                if layer.index < last {
                    below = self.draw_layer(job, layer, job.document.at_step(step), below.as_ref(), is_timed)?;
                }
            }
            if (step + 1 - first).is_multiple_of(between_waits) {
                self.gpu.wait()?;
            }
        }
        Ok(steps_wanted - end)
    }

    /// Drops the simulations whose shader has been dropped, and those that this stack no longer draws.
    fn drop_outdated_simulations(&mut self, job: &RenderJob<'_>) {
        let layers = job.layers();
        self.drop_simulations(|key, simulation| {
            let is_of_this_stack = key.stack == *job.document.composition.scene();
            let is_drawn = layers.iter().any(|layer| {
                layer.index == key.layer_index && simulation.state_id.as_ptr() == Arc::as_ptr(&layer.scene.state_id)
            });
            simulation.state_id.strong_count() == 0 || (is_of_this_stack && !is_drawn)
        });
    }

    fn steps_run(&self, job: &RenderJob<'_>, layer_index: usize) -> u32 {
        self.simulation(job, layer_index).map_or(0, |simulation| simulation.steps_run)
    }

    fn step_layer(
        &mut self,
        job: &RenderJob<'_>,
        layer: SceneLayer<'_>,
        step: u32,
        below: Option<&LayerImage>,
        is_timed: bool,
    ) -> Result<()> {
        let compiled = job.compile(layer, job.document.at_step(step))?;
        let plan = job.step_plan(compiled, below.map(|below| below.below))?;
        let Some(plan) = plan else { return Ok(()) };
        self.layer_caches.entry(layer.index).or_default().drawn = None;

        // The simulation is put back only after a complete step, since a partial step leaves its state invalid.
        let key = SimulationKey::of(job, layer.index);
        let new_simulation = || Simulation::new(Arc::downgrade(&layer.scene.state_id));
        let mut simulation = self.simulations.remove(&key).unwrap_or_else(new_simulation);
        let context = EncodeContext::new(&mut self.encoder, below.map(|below| &below.target), job.progress)
            .timed(self.timer.as_mut().filter(|_| is_timed), layer.index);
        simulation.step(context, for_adapter(plan, &self.gpu))?;
        self.simulations.insert(key, simulation);
        Ok(())
    }

    /// When a loop wraps, the simulations that have just run through it are the ones that its blend needs next.
    fn hand_simulations_to_blender(&mut self, job: &RenderJob<'_>) {
        let stack = job.document.composition.scene();
        let handed: Vec<_> = self.simulations.extract_if(|key, _| key.stack == *stack).collect();
        self.encoder.clear_bind_groups();
        let blender = self.blender();
        blender.later.restart(stack);
        blender.later.invalidate();
        blender.later.simulations.extend(handed);
        blender.record_simulation_key(job);
    }

    fn drop_simulations(&mut self, is_dropped: impl Fn(&SimulationKey, &Simulation) -> bool) {
        let count = self.simulations.len();
        self.simulations.retain(|key, simulation| !is_dropped(key, simulation));
        if self.simulations.len() < count {
            self.encoder.clear_bind_groups();
        }
    }
}
