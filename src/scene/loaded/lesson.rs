//! Sets a document up as a step of its scene's lesson says.

use super::LoadedDocument;
use super::presets::DEFAULT_PRESET;
use crate::base::error::{Error, Result};
use crate::compiler::lesson::Step;
use crate::document::{Composition, Loop, Orbit, Region, TraceView};

impl LoadedDocument {
    /// The steps of the first layer's lesson.
    pub fn steps(&self) -> &[Step] {
        self.scene(0).map_or(&[], |scene| &scene.steps)
    }

    /// The step that a user counts from 1. One that points at nothing is an error, since it would show a wrong image.
    pub fn numbered_step(&self, number: usize) -> Result<&Step> {
        let steps = self.steps();
        let name = &self.require_scene(0)?.name;
        if steps.is_empty() {
            return Err(Error::Usage(format!("--step: `{name}` has no lesson, because no comment has a @step")));
        }
        let Some(step) = number.checked_sub(1).and_then(|index| steps.get(index)) else {
            return Err(Error::Usage(format!("--step: `{name}` has the steps 1 to {}, and no {number}", steps.len())));
        };
        match step.warnings.first() {
            Some(warning) => Err(Error::Failed(warning.to_string())),
            None => Ok(step),
        }
    }

    /// Leaves the first layer alone in the stack, with the step's values and its own camera. Its input files stay.
    pub fn apply_step_settings(&mut self, step: &Step) {
        let composition = &mut self.document.composition;
        composition.layers.truncate(1);
        *composition = Composition {
            orbit: Orbit::default(),
            camera_animations: Default::default(),
            free_camera: None,
            region: Region::WHOLE,
            looping: step.loop_seconds.map(|seconds| Loop::DEFAULT.with_length(seconds)),
            ..composition.clone()
        };
        self.apply_built_in_preset(0, DEFAULT_PRESET);
        for (name, value) in &step.values {
            self.tune(0, name, value.clone());
        }
        self.document.restart();
        self.document.set_time(step.time);
    }

    /// Makes an export draw what the step shows.
    pub fn apply_step_view(&mut self, step: &Step) {
        self.document.pass.clone_from(&step.pass);
        self.document.trace_view = match step.variable.clone() {
            Some((at, expression)) => Some(TraceView::Value { at, expression, visit: None }),
            None => step.pass.as_ref().map(|_| TraceView::Pass),
        };
    }
}
