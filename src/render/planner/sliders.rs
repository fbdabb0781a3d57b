//! Evaluates a layer's slider animations for the current frame.

use super::Planner;
use crate::base::error::Result;
use crate::base::params::Value;
use crate::document::{AnimatedSlider, Slider};

impl Planner<'_> {
    /// A slider that cannot be animated keeps its static value, and the plan records the reason.
    pub(super) fn evaluate_animations(&mut self) -> Result<()> {
        let index = self.layer.index;
        let params = &self.shader().params;
        self.values = self.frame_state.composition.layers[index].values(params);
        for animated in self.frame_state.composition.animated_sliders(index, params) {
            let outcome = self.evaluate_animation(&animated)?;
            if let (Slider::Param(address), Ok(value)) = (&animated.slider, &outcome) {
                self.values.insert(address.name.clone(), value.clone());
            }
            self.plan.animated_values.insert(animated.slider, outcome);
        }
        Ok(())
    }

    fn evaluate_animation(
        &mut self,
        AnimatedSlider { slider, param, animation }: &AnimatedSlider,
    ) -> Result<Result<Value, String>> {
        let animation = match animation {
            Ok(animation) => animation,
            Err(cause) => return Ok(Err(cause.clone())),
        };
        if let Some(cause) = self.unanimatable_sliders.get(slider) {
            return Ok(Err(cause.clone()));
        }

        self.has_read_time.set(true);
        let time = self.sound_time();
        let loudness = |band| {
            self.has_read_sound.set(true);
            self.job.sound().loudness(band, time)
        };
        self.frame_state.evaluate_animation(slider, &param.kind, animation, loudness).map(Ok)
    }
}
