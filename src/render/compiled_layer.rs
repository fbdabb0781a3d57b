//! Compiles the program variants that a layer needs for one frame, before it is planned.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{RenderJob, SceneLayer};
use crate::base::error::Result;
use crate::compiler::shader::{Program, ProgramOptions};
use crate::document::{FrameState, Slider};

/// The inputs for planning a layer, apart from the job and the images that it reads.
pub struct CompiledLayer<'a> {
    pub layer: SceneLayer<'a>,
    pub frame_state: FrameState,
    /// A variant that does not compile is an error only if a pass uses it.
    pub programs: Vec<Result<Arc<Program>>>,
    /// The animated sliders that the shader's code prevents from moving, each with the reason.
    pub unanimatable_sliders: BTreeMap<Slider, String>,
}

impl RenderJob<'_> {
    /// This blocks while a variant compiles, as it does after a constant's first change. Later calls find it cached.
    pub fn compile<'a>(&self, layer: SceneLayer<'a>, frame_state: FrameState) -> Result<CompiledLayer<'a>> {
        let shader = &layer.scene.shader;
        let animated = frame_state.composition.animated_sliders(layer.index, &shader.params);
        let mut unanimatable_sliders = BTreeMap::new();
        let mut animated_names = Vec::new();
        for slider in animated.iter().filter(|animated| animated.animation.is_ok()).map(|animated| &animated.slider) {
            if let Some(cause) = shader.why_not_animatable(slider, self.progress)? {
                unanimatable_sliders.insert(slider.clone(), cause);
            } else if let Slider::Param(address) = slider {
                animated_names.push(address.name.as_str());
            }
        }

        let values = frame_state.composition.layers[layer.index].values(&shader.params);
        let tuning = ProgramOptions { values: &values, animated: &animated_names, drag: self.document.drag.as_ref() };
        let programs = shader.code.programs(tuning, self.progress);
        Ok(CompiledLayer { layer, frame_state, programs, unanimatable_sliders })
    }
}
