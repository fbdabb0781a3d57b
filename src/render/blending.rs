//! The blend that closes a loop. A second renderer draws the same document one loop later, with simulations
//! and videos of its own, and the two pictures are mixed.

use std::sync::Arc;

use super::crossfade::{Crossfade, Mix};
use super::{Frame, Job, Keep, Renderer};
use crate::document::{Blending, Document};
use crate::error::Result;

pub struct Blender {
    pub later: Renderer,
    /// All that decided the course of the later renderer's simulations.
    course: Option<Document>,
    crossfade: Option<Crossfade>,
    last: Option<Mixed>,
    mixes_drawn: u64,
}

struct Mixed {
    /// The serials of the two frames that were mixed.
    sources: [u64; 2],
    mix: Mix,
    serial: u64,
}

/// Only the picture is blended. A pass that is looked at stays as its shader wrote it.
pub fn blending_of(job: &Job<'_>) -> Option<Blending> {
    let is_picture = job.keep != Keep::Everything && job.document.pass.is_none() && job.document.inside.is_none();
    if is_picture { job.document.blending() } else { None }
}

impl Blender {
    pub fn new(later: Renderer) -> Self {
        Self { later, course: None, crossfade: None, last: None, mixes_drawn: 0 }
    }

    /// Call when the later renderer has been given simulations that have followed the job's document.
    pub fn note_course(&mut self, job: &Job<'_>) {
        self.course = course_of(job);
    }

    /// Returns the steps that the later simulations still have to run.
    pub fn simulate(&mut self, job: &Job<'_>, blending: &Blending) -> Result<u32> {
        // A change that is made now lies a whole loop back in the past of the later simulations.
        let course = course_of(job);
        if course != self.course {
            self.later.restart(job.document.look.scene());
            self.course = course;
        }
        self.later.simulate(&Job { document: &blending.later, ..*job })
    }

    /// The `present` frame, with the mix for its picture.
    pub fn draw(&mut self, job: &Job<'_>, blending: &Blending, present: &Frame) -> Result<Arc<Frame>> {
        self.simulate(job, blending)?;
        let later = self.later.draw(&Job { document: &blending.later, max_steps: 0, ..*job })?;
        let mix = Mix {
            share: blending.share,
            keeps_alpha: job.document.is_transparent,
            is_premultiplied: job.layers().last().is_some_and(|last| last.scene.shader.declared.is_premultiplied),
        };

        let gpu = &self.later.gpu;
        let crossfade = self.crossfade.get_or_insert_with(|| Crossfade::new(gpu, &present.picture));
        let sources = [later.serial, present.serial];
        self.last.take_if(|last| last.sources != sources || last.mix != mix);
        let mixed = self.last.get_or_insert_with(|| {
            crossfade.draw(gpu, &later.picture, &present.picture, mix);
            self.mixes_drawn += 1;
            // These serials count down, so that none is ever that of a plain frame.
            Mixed { sources, mix, serial: u64::MAX - self.mixes_drawn }
        });
        Ok(Arc::new(Frame {
            picture: crossfade.target.clone(),
            serial: mixed.serial,
            steps_behind: present.steps_behind + later.steps_behind,
            has_late_video: present.has_late_video || later.has_late_video,
            ..present.clone()
        }))
    }

    pub fn bytes(&self) -> u64 {
        self.later.held_bytes() + self.crossfade.as_ref().map_or(0, |crossfade| crossfade.target.shape.bytes())
    }
}

/// The document without its time, and without what no simulation reads. Returns `None` if there is no simulation.
fn course_of(job: &Job<'_>) -> Option<Document> {
    let last = job.last_simulation()?;
    let mut course = Document { time: 0.0, ..job.document.clone() };
    course.look.layers.truncate(last + 1);
    if let Some(looping) = &mut course.look.looping {
        looping.blend = 0.0;
    }
    Some(course)
}
