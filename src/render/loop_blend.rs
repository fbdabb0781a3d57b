//! The crossfade that closes a loop. A second renderer draws the same document one loop later, with its own simulations
//! and videos, and the two images are mixed.

use std::sync::Arc;

use super::crossfade::{Crossfade, Mix};
use super::{Frame, Keep, RenderJob, Renderer};
use crate::base::error::Result;
use crate::document::{Document, LoopBlend};

pub struct LoopBlender {
    pub later: Renderer,
    /// The settings that the later renderer's simulations were run with.
    simulation_key: Option<Document>,
    crossfade: Option<Crossfade>,
    last: Option<LastMix>,
    mixes_drawn: u64,
}

struct LastMix {
    /// The serials of the two frames that were mixed.
    sources: [u64; 2],
    mix: Mix,
    serial: u64,
}

/// Only the final image is blended. An inspected pass stays as its shader wrote it.
pub fn loop_blend_of(job: &RenderJob<'_>) -> Option<LoopBlend> {
    let is_image = job.keep != Keep::Everything && job.document.is_final_image();
    if is_image { job.document.loop_blend() } else { None }
}

impl LoopBlender {
    pub fn new(later: Renderer) -> Self {
        Self { later, simulation_key: None, crossfade: None, last: None, mixes_drawn: 0 }
    }

    /// Call this after handing the later renderer simulations that were run with the job's document.
    pub fn record_simulation_key(&mut self, job: &RenderJob<'_>) {
        self.simulation_key = simulation_key_of(job);
    }

    /// Returns the steps that the later simulations still have to run.
    pub fn simulate(&mut self, job: &RenderJob<'_>, blend: &LoopBlend) -> Result<u32> {
        // The later simulations are a whole loop ahead, so a change of settings now means that they must be replayed.
        let simulation_key = simulation_key_of(job);
        if simulation_key != self.simulation_key {
            self.later.restart(job.document.composition.scene());
            self.simulation_key = simulation_key;
        }
        self.later.simulate(&RenderJob { document: &blend.later, ..*job })
    }

    /// Returns the `present` frame with its image replaced by the mix.
    pub fn draw(&mut self, job: &RenderJob<'_>, blend: &LoopBlend, present: &Frame) -> Result<Arc<Frame>> {
        self.simulate(job, blend)?;
        let later = self.later.draw(&RenderJob { document: &blend.later, max_steps: 0, ..*job })?;
        let mix = Mix {
            weight: blend.weight,
            keeps_alpha: job.document.is_transparent,
            is_premultiplied: job.layers().last().is_some_and(|last| last.scene.shader.annotations.is_premultiplied),
        };

        let gpu = &self.later.gpu;
        let crossfade = self.crossfade.get_or_insert_with(|| Crossfade::new(gpu, &present.image));
        let sources = [later.serial, present.serial];
        self.last.take_if(|last| last.sources != sources || last.mix != mix);
        let mixed = self.last.get_or_insert_with(|| {
            crossfade.draw(gpu, &later.image, &present.image, mix);
            self.mixes_drawn += 1;
            // These serials count down, so that they never collide with those of plain frames.
            LastMix { sources, mix, serial: u64::MAX - self.mixes_drawn }
        });
        Ok(Arc::new(Frame {
            image: crossfade.target.clone(),
            serial: mixed.serial,
            steps_behind: present.steps_behind + later.steps_behind,
            has_late_video: present.has_late_video || later.has_late_video,
            ..present.clone()
        }))
    }

    pub fn bytes(&self) -> u64 {
        self.later.target_memory() + self.crossfade.as_ref().map_or(0, |crossfade| crossfade.target.desc.bytes())
    }
}

/// The document without its time, and without what no simulation reads. Returns `None` if there is no simulation.
fn simulation_key_of(job: &RenderJob<'_>) -> Option<Document> {
    let last = job.last_simulation()?;
    let mut simulation_key = Document { time: 0.0, ..job.document.clone() };
    simulation_key.composition.layers.truncate(last + 1);
    if let Some(looping) = &mut simulation_key.composition.looping {
        looping.blend = 0.0;
    }
    Some(simulation_key)
}
