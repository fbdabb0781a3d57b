//! Compiling the program variants that a layer needs at one moment, so that planning never has to compile.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Job, SceneLayer};
use crate::document::{Moment, Slider};
use crate::error::Result;
use crate::shader::{Program, Tuning};

/// All that a layer is planned from, apart from the job and the images that it reads.
pub struct CompiledLayer<'a> {
    pub layer: SceneLayer<'a>,
    pub moment: Moment,
    /// A variant that does not compile is an error only if a pass uses it.
    pub programs: Vec<Result<Arc<Program>>>,
    /// Why the shader's code keeps each of these animated sliders from moving.
    pub fixed_sliders: BTreeMap<Slider, String>,
}

impl Job<'_> {
    /// This blocks while a variant compiles, as it does after a constant's first change. Later calls find it cached.
    pub fn compile<'a>(&self, layer: SceneLayer<'a>, moment: Moment) -> Result<CompiledLayer<'a>> {
        let shader = &layer.scene.shader;
        let animated = moment.look.moving_sliders(layer.index, &shader.params);
        let mut fixed_sliders = BTreeMap::new();
        let mut moving = Vec::new();
        for slider in animated.iter().filter(|animated| animated.animation.is_ok()).map(|animated| &animated.slider) {
            if let Some(cause) = shader.why_fixed(slider, self.progress)? {
                fixed_sliders.insert(slider.clone(), cause);
            } else if let Slider::Param(address) = slider {
                moving.push(address.name.as_str());
            }
        }

        let values = moment.look.layers[layer.index].values(&shader.params);
        let tuning = Tuning { values: &values, moving: &moving, drag: self.document.drag.as_ref() };
        let programs = shader.code.programs(tuning, self.progress);
        Ok(CompiledLayer { layer, moment, programs, fixed_sliders })
    }
}
